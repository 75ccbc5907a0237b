// Puts a wheel's files into Python's file system. Each is listed at once, and decompressed when it is first opened:
// a notebook opens few of them. Pyodide's own way decompresses all, and also loads every compiled extension.

// The entries of a zip file, from the index at its end. The numbers are the places of the fields in the zip format.
function* entriesOf(zip) {
  const [view, decoder] = [new DataView(zip), new TextDecoder()];
  const [short, long] = [(at) => view.getUint16(at, true), (at) => view.getUint32(at, true)];
  let end = zip.byteLength - 22;
  while (long(end) !== 0x06054b50) end--;
  for (let left = short(end + 10), at = long(end + 16); left--; at += 46 + short(at + 28) + short(at + 30) + short(at + 32)) {
    const header = long(at + 42), start = header + 30 + short(header + 26) + short(header + 28);
    const name = decoder.decode(new Uint8Array(zip, at + 46, short(at + 28)));
    yield { name, size: long(at + 24), compressed: short(at + 10) !== 0, bytes: new Uint8Array(zip, start, long(at + 20)) };
  }
}

// With the zlib that is a part of Pyodide. The browser's own cannot answer while Python waits.
function inflate(wasm, { name, bytes, size }) {
  const [STREAM_SIZE, NO_HEADER, FINISH, ENDED] = [56, -15, 4, 1];
  const stream = wasm._malloc(STREAM_SIZE + bytes.length + size) >>> 0;
  if (!stream) throw new Error(`There is no memory left to open ${name}`);
  const input = stream + STREAM_SIZE, output = input + bytes.length;
  wasm.HEAPU8.fill(0, stream, input).set(bytes, input);
  wasm.HEAPU32.set([input, bytes.length, 0, output, size], stream / 4); // next_in, avail_in, total_in, next_out, avail_out
  try {
    if (wasm._inflateInit2_(stream, NO_HEADER, wasm._zlibVersion(), STREAM_SIZE) || wasm._inflate(stream, FINISH) !== ENDED) {
      throw new Error(`${name} could not be decompressed`);
    }
    return wasm.HEAPU8.slice(output, output + size);
  } finally {
    wasm._inflateEnd(stream);
    wasm._free(stream);
  }
}

function mountWheel({ FS, _module: wasm }, zip, site) {
  const folders = new Map();
  for (const entry of entriesOf(zip)) {
    const cut = entry.name.lastIndexOf("/") + 1, path = `${site}/${entry.name.slice(0, cut)}`;
    if (!folders.has(path)) folders.set(path, (FS.mkdirTree(path), FS.lookupPath(path).node));
    if (cut === entry.name.length) continue;
    const folder = folders.get(path), file = folder.node_ops.mknod(folder, entry.name.slice(cut), 0o100644, 0);
    const usual = file.stream_ops;
    const open = () => {
      if (file.usedBytes) file.contents = entry.compressed ? inflate(wasm, entry) : entry.bytes; // unless opened to be replaced
      file.stream_ops = usual;
    };
    Object.assign(file, { usedBytes: entry.size, stream_ops: { ...usual, open } });
  }
}
