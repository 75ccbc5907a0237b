// Stands in for pyodide.mjs in the kernel's worker. packages.py puts the constant PLAN and download.js
// above these lines.

// See bytecode.py. The timer can only run between cells.
async function keepBytecode(pyodide) {
  const store = await openStore();
  const kept = await readKept(store, BYTECODE);
  const globals = pyodide.toPy({ kept: new Uint8Array(kept ?? 0) });
  pyodide.runPython(`${PLAN.bytecode}\ninstall(bytes(kept))\ndel kept`, { globals });
  const toKeep = globals.get("to_keep");
  setInterval(() => {
    const all = toKeep();
    if (all) store?.put(BYTECODE, new Response(all.toJs())).catch(() => {});
    all?.destroy();
  }, 3000);
}

// With the names that a cell has: without get_ipython, pandas would cut its tables short as for a terminal.
const AS_IN_A_CELL = `
def import_as_in_a_cell(name):
    from pyodide_kernel import ipython_shell
    with ipython_shell.builtin_trap:
        __import__(name)
import_as_in_a_cell`;

// While the student reads, import what most notebooks need. A cell that is run waits for one import at most.
function importAhead(pyodide) {
  const waiting = ["numpy", "pandas", "matplotlib.pyplot", "ipywidgets", "scipy.special", "formulaic", "scipy.stats"];
  const imported = pyodide.runPython("import sys; sys.modules", { globals: pyodide.toPy({}) });
  const load = pyodide.runPython(AS_IN_A_CELL, { globals: pyodide.toPy({}) });
  const next = () => {
    if (imported.has("lifetools") || !waiting.length) return;
    if (imported.has("pyodide_kernel")) load(waiting.shift());
    setTimeout(next, 300);
  };
  next();
}

// Pyodide itself would wait for ever, and say nothing, if its WebAssembly could not be compiled.
function startOrFail(entry, options) {
  return new Promise((resolve, reject) => {
    const fail = (error) => reject(new Error(`Pyodide's own files arrived damaged, or this browser is too old for them: ${error.message}`));
    const instantiate = WebAssembly.instantiateStreaming;
    WebAssembly.instantiateStreaming = (...given) => instantiate(...given).catch((error) => (fail(error), Promise.reject(error)));
    entry.loadPyodide(options).then(resolve, fail).finally(() => (WebAssembly.instantiateStreaming = instantiate));
  });
}

async function start(options, { files, keepPyodide }) {
  const plainFetch = globalThis.fetch.bind(globalThis);
  globalThis.fetch = async (wanted, init) => {
    const url = String(wanted.url ?? wanted), file = files.get(url);
    if (hashes.has(url) || !files.delete(url)) return plainFetch(wanted, init);
    return new Response(await file, { headers: { "Content-Type": url.endsWith(".wasm") ? "application/wasm" : "application/zip" } });
  };
  for (const entry of Object.values(PLAN.lock.packages)) entry.file_name = here(entry.file_name);
  const ours = { indexURL: here(PLAN.base), packageBaseUrl: here(PLAN.base), lockFileContents: PLAN.lock, packages: [] };
  const pyodide = await startOrFail(await import(here(`${PLAN.base}pyodide.mjs`)), { ...options, ...ours });
  keepPyodide();
  await keepBytecode(pyodide);
  const site = pyodide.runPython("import site; site.getsitepackages()[0]", { globals: pyodide.toPy({}) });
  // loadPackage would also load every compiled extension at once, and a notebook needs few of them.
  for (const [url, file] of files) if (hashes.has(url)) pyodide.unpackArchive(await file, "zip", { extractDir: site });
  files.clear();
  pyodide.runPython(`import os; os.environ["LIFETOOLS_COURSE"] = "${site}/lifetools_files/own"`, { globals: pyodide.toPy({}) });
  importAhead(pyodide);
  return pyodide;
}

export async function loadPyodide(options) {
  try {
    const downloads = startDownloads();
    const [, pyodide] = await Promise.all([Promise.all(downloads.files.values()), start(options, downloads)]);
    page.postMessage({ started: true });
    return pyodide;
  } catch (error) {
    page.postMessage({ error: String(error.message ?? error) });
    throw error;
  }
}
