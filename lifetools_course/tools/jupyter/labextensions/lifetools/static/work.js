// What a student has typed in a notebook. _course/editions.py has the same rule, and explains it.
export const NEW_EDITION = "new-edition";
export const utf8 = (text) => new TextEncoder().encode(text);

const TABLE = Array.from({ length: 256 }, (_, n) => {
  for (let bit = 0; bit < 8; bit++) n = n & 1 ? 0xedb88320 ^ (n >>> 1) : n >>> 1;
  return n;
});
export const crc32 = (bytes) => ~bytes.reduce((crc, byte) => TABLE[(crc ^ byte) & 255] ^ (crc >>> 8), -1) >>> 0;

// The sources of a notebook's cells, or the whole of any other file.
export function typedIn(content) {
  if (!content?.cells) return typeof content === "string" ? content : JSON.stringify(content);
  return content.cells.map((cell) => [cell.source].flat().join("")).filter((source) => source.trim()).join("\0");
}

export const checksum = (notebook) => crc32(utf8(typedIn(notebook)));
export const stampOf = (notebook) => notebook?.metadata?.lifetools?.sources;
export const hasWork = (notebook) => checksum(notebook) !== stampOf(notebook);

export function parts(path) {
  const [, folder, stem, ending] = path.match(/^(.*\/)?([^/]*?)(\.[^./]*)?$/);
  return { folder: folder ?? "", stem, ending: ending ?? "", name: stem + (ending ?? "") };
}

// A file, or undefined if there is none. Any other fault is passed on: it must not pass for an empty place.
export async function fileAt(contents, path, options = { content: true }) {
  try {
    return await contents.get(path, options);
  } catch (error) {
    if (error.response?.status === 404 || /Could not find/.test(error.message)) return undefined;
    throw error;
  }
}

// The first of "name (version 2)", "name (version 3)", ... that is free, or that already holds this content.
export async function placeBeside(contents, path, content) {
  const { folder, stem, ending } = parts(path);
  for (let version = 2; ; version++) {
    const place = `${folder}${stem.replace(/ \(version \d+\)$/, "")} (version ${version})${ending}`;
    const there = await fileAt(contents, place);
    if (!there || typedIn(there.content) === typedIn(content)) return place;
  }
}
