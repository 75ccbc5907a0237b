// Zip files, as lists of [name, bytes].
import { crc32, utf8 } from "../../lifetools/static/work.js";

const [FILE, ENTRY, END, UTF8_NAMES, DEFLATED] = [0x04034b50, 0x02014b50, 0x06054b50, 0x800, 8];

export function zip(files) {
  const little = (width, ...values) => values.flatMap((v) => Array.from({ length: width }, (_, i) => (v >>> (8 * i)) & 255));
  const now = new Date(), date = ((now.getFullYear() - 1980) << 9) | ((now.getMonth() + 1) << 5) | now.getDate();
  const [parts, index] = [[], []];
  let offset = 0;
  for (const [path, bytes] of files) {
    const name = [...utf8(path)];
    const about = [...little(2, 20, UTF8_NAMES, 0, 0, date), ...little(4, crc32(bytes), bytes.length, bytes.length), ...little(2, name.length, 0)];
    const header = Uint8Array.from([...little(4, FILE), ...about, ...name]);
    index.push(...little(4, ENTRY), ...little(2, 20), ...about, ...little(2, 0, 0, 0), ...little(4, 0, offset), ...name);
    parts.push(header, bytes);
    offset += header.length + bytes.length;
  }
  const end = [...little(4, END), ...little(2, 0, 0, files.length, files.length), ...little(4, index.length, offset), 0, 0];
  return new Blob([...parts, Uint8Array.from([...index, ...end])], { type: "application/zip" });
}

// A student may have unzipped the download and zipped it again, so the files may be compressed.
export async function unzip(buffer) {
  const view = new DataView(buffer), files = [];
  const [short, long] = [(at) => view.getUint16(at, true), (at) => view.getUint32(at, true)];
  let end = buffer.byteLength - 22;
  while (end >= 0 && long(end) !== END) end--;
  if (end < 0) throw new Error("it is damaged, or is not a zip file");
  for (let i = 0, at = long(end + 16); i < short(end + 10); i++, at += 46 + short(at + 28) + short(at + 30) + short(at + 32)) {
    const name = new TextDecoder().decode(new Uint8Array(buffer, at + 46, short(at + 28))), header = long(at + 42);
    const stored = new Blob([new Uint8Array(buffer, header + 30 + short(header + 26) + short(header + 28), long(at + 20))]);
    const content = short(at + 10) === DEFLATED ? stored.stream().pipeThrough(new DecompressionStream("deflate-raw")) : stored;
    const bytes = new Uint8Array(await new Response(content).arrayBuffer());
    if (crc32(bytes) !== long(at + 16)) throw new Error(`${name} in it is damaged`);
    files.push([name.replaceAll("\\", "/"), bytes]);
  }
  return files;
}
