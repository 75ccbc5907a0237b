// Gets Python's files. It reports to the page, and keeps the files for the next visit, whatever the host says about
// caching. It runs in a worker of its own: the kernel's is busy while Python starts, and would hold the download up.
const here = (path) => new URL(path, import.meta.url).href;
const sizes = new Map(Object.entries(PLAN.sizes).map(([path, size]) => [here(path), size]));
const integrity = (bytes) => `sha256-${btoa(String.fromCharCode(...bytes))}`;
const hashes = new Map(Object.values(PLAN.lock.packages).map(({ file_name, sha256 }) => (
  [here(file_name), integrity(sha256.match(/../g).map((pair) => parseInt(pair, 16)))]
)));
const total = [...sizes.values()].reduce((sum, size) => sum + size);
const BYTECODE = `${import.meta.url}?bytecode`; // its name in the store, which changes with any package
const page = new BroadcastChannel("lifetools-loading");
const openStore = async () => globalThis.caches?.open(`lifetools ${here(".")}`).catch(() => undefined);
const readKept = async (store, url) => store?.match(url).then((file) => file?.arrayBuffer()).catch(() => undefined);
let [loaded, told] = [0, 0];

function count(bytes) {
  loaded += bytes;
  if (loaded - told > total / 50 || loaded >= total) page.postMessage({ loaded: (told = loaded), total });
}

async function download(url, store, pyodideStarted) {
  const kept = await readKept(store, url);
  if (kept) return count(sizes.get(url)), kept;
  // fetch can check the hash too, but then it shows no progress. Without https it is the only way.
  const checked = { integrity: crypto.subtle ? undefined : hashes.get(url) };
  // With our store, the browser's own cache would only hold a second copy, and would repeat a damaged one.
  const response = await fetch(url, { ...checked, cache: store ? "no-store" : "default" });
  if (!response.ok) throw new Error(`${url} gave the status ${response.status}`);
  const counting = new TransformStream({ transform: (chunk, out) => (count(chunk.length), out.enqueue(chunk)) });
  const content = await new Response(response.body.pipeThrough(counting)).arrayBuffer();
  if (crypto.subtle && hashes.has(url)) {
    const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", content));
    if (integrity(digest) !== hashes.get(url)) throw new Error(`${url} arrived damaged`);
  }
  // Pyodide's own files have no official hash. They are kept only when they have worked, or a damaged one would stay.
  const [copy, sound] = [new Response(content), hashes.has(url) ? Promise.resolve() : pyodideStarted];
  sound.then(() => store?.put(url, copy)).catch(() => {}); // a full disk only costs a download next time
  return content;
}

async function downloadAll() {
  const pyodideStarted = new Promise((resolve) => (onmessage = resolve));
  const store = await openStore();
  for (const request of (await store?.keys()) ?? []) if (!sizes.has(request.url) && request.url !== BYTECODE) store.delete(request);
  const send = (url) => download(url, store, pyodideStarted).then(
    (content) => postMessage({ url, content }, [content]),
    (error) => postMessage({ url, error: error.message }),
  );
  // Pyodide itself comes first, so that it starts while the wheels arrive.
  await Promise.all([...sizes.keys()].filter((url) => !hashes.has(url)).map(send));
  await Promise.all([...sizes.keys()].filter((url) => hashes.has(url)).map(send));
}

// For the kernel's worker: a promise of each file's content by its address, and a call to say that Pyodide has started.
function startDownloads() {
  page.postMessage({ loaded, total });
  const [worker, waiting] = [new Worker(import.meta.url, { type: "module", name: "download" }), new Map()];
  worker.onmessage = ({ data: { url, content, error } }) => (content ? waiting.get(url).resolve(content) : waiting.get(url).reject(new Error(error)));
  worker.onerror = () => waiting.forEach(({ reject }) => reject(new Error("the download could not start")));
  const files = new Map([...sizes.keys()].map((url) => [url, new Promise((resolve, reject) => waiting.set(url, { resolve, reject }))]));
  return { files, keepPyodide: () => worker.postMessage("started") };
}

if (globalThis.name === "download") downloadAll().catch(reportError);
