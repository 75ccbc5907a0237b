// The student's files in this browser: bringing them up to date, taking them away, and bringing them back.
import { NEW_EDITION, checksum, crc32, fileAt, hasWork, parts, placeBeside, stampOf, typedIn, utf8 } from "../../lifetools/static/work.js";
import "./jszip.min.js";

const SHARED_STORAGE = "lifetools course"; // release 02b7965 had this one name for all the sites of a host
const KERNELS = {
  desktop: { name: "python3", display_name: "Python 3 (ipykernel)", language: "python" },
  browser: { name: "python", display_name: "Python (Pyodide)", language: "python" },
};
const withKernel = (notebook, place) => ({ ...notebook, metadata: { ...notebook.metadata, kernelspec: KERNELS[place] } });
const done = (request) => new Promise((resolve, reject) => Object.assign(request, { onsuccess: () => resolve(request.result), onerror: () => reject(request.error) }));

function bytesOf({ content, format, path }) {
  if (format === "base64") return Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
  if (format !== "json") return utf8(content);
  return utf8(JSON.stringify(path.endsWith(".ipynb") ? withKernel(content, "desktop") : content, null, 1));
}

function notebookIn(bytes) {
  try {
    const content = JSON.parse(new TextDecoder().decode(bytes));
    return content.cells.every((cell) => "source" in cell) && withKernel(content, "browser");
  } catch {
    return undefined;
  }
}

async function unzip(buffer) {
  try {
    const archive = await JSZip.loadAsync(buffer, { checkCRC32: true });
    return await Promise.all(Object.values(archive.files).map(async (file) => [file.name.replaceAll("\\", "/"), await file.async("uint8array")]));
  } catch {
    throw new Error("it is damaged, or is not a zip file");
  }
}

export class Storage {
  // `course` has the title, the edition and the checksum of each of the site's notebooks, by its path.
  constructor(drive, course, address) {
    Object.assign(this, { drive, course, address });
  }

  async saved() {
    const files = [];
    await (await this.drive.storage).iterate((file) => void (file.type !== "directory" && files.push(file)));
    return files;
  }

  // Do something once for this site in this browser.
  async once(what, work) {
    const key = `lifetools ${this.address} ${what}`;
    if (localStorage.getItem(key)) return;
    await work();
    localStorage.setItem(key, "done");
  }

  // The shared storage stays as it is, since another site of this host may not have taken its copy yet.
  async copySharedStorage() {
    if (!(await indexedDB.databases()).some(({ name }) => name === SHARED_STORAGE)) return;
    const [shared, own] = [await done(indexedDB.open(SHARED_STORAGE)), await this.drive.storage];
    const files = shared.objectStoreNames.contains("files") ? await done(shared.transaction("files").objectStore("files").getAll()) : [];
    shared.close();
    for (const file of files) if (!(await own.getItem(file.path))) await own.setItem(file.path, file);
  }

  async bringUpToDate() {
    await this.once("has copied the shared storage", () => this.copySharedStorage());
    for (const { path, content } of await this.saved()) {
      const now = this.course[path];
      if (!now || !content?.cells) continue;
      if (!hasWork(content)) {
        if (content.metadata.lifetools.edition !== now.edition) await this.drive.delete(path);
      } else if (![stampOf(content), checksum(content)].includes(now.sources)) {
        await this.once(`has offered ${path} ${now.sources}`, () => this.putNewEditionBeside(path));
      }
    }
  }

  async putNewEditionBeside(path) {
    const content = await (await fetch(`${this.address}files/${path}`, { cache: "no-cache" })).json();
    const { folder, name } = parts(path);
    for (let i = 1; ; i++) {
      const place = `${folder}${NEW_EDITION}${i > 1 ? `-${i}` : ""}/${name}`, there = await fileAt(this.drive, place);
      if (!there || !hasWork(there.content)) return this.write(place, { type: "notebook", format: "json", content });
    }
  }

  async write(path, file) {
    const { folder, name } = parts(path), above = folder.slice(0, -1);
    if (above && !(await fileAt(this.drive, above, { content: false }))) await this.write(above, { type: "directory", format: "json", content: null });
    if (file.type !== "directory") return this.drive.save(path, { ...file, name, path });
    const now = new Date().toISOString();
    return (await this.drive.storage).setItem(path, { ...file, name, path, created: now, last_modified: now, mimetype: "application/json", size: 0, writable: true });
  }

  async download() {
    const [files, archive] = [await this.saved(), new JSZip()];
    for (const file of files) archive.file(`lifetools-course/${file.path}`, bytesOf(file), { createFolders: false });
    return { count: files.length, blob: await archive.generateAsync({ type: "blob" }) };
  }

  // The files in a download or in one notebook, each with its place. A notebook that is not the course's goes in `folder`.
  async filesIn(upload, folder) {
    const buffer = await upload.arrayBuffer();
    if (upload.name.toLowerCase().endsWith(".zip")) {
      const named = (await unzip(buffer)).filter(([name]) => !/(^|\/)(\.|__MACOSX\/)|\/$/.test(name));
      return named.map(([name, bytes]) => [name.replace(/^(.*?\/)??(?=(labs|lectures|docs)\/)|^lifetools-course\/|^\/+/, ""), bytes]);
    }
    const bytes = new Uint8Array(buffer), notebook = notebookIn(bytes);
    if (!notebook) throw new Error("it is damaged, or is neither a notebook nor a zip file");
    // A lecture, its lab and its solutions have one file name, and a browser may have changed even that.
    const title = typedIn(notebook).split("\n")[0], paths = Object.keys(this.course).sort((a, b) => a.length - b.length);
    const path = paths.find((each) => this.course[each].sources === stampOf(notebook)) ?? paths.find((each) => this.course[each].title === title);
    return [[path ?? `${folder ? `${folder}/` : ""}${upload.name}`, bytes]];
  }

  // Put one file in its place, or beside that if both hold work. Gives where it is, and whether it was written.
  async restore(path, bytes) {
    const notebook = path.endsWith(".ipynb") && notebookIn(bytes);
    const content = notebook || btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    const file = notebook ? { type: "notebook", format: "json", content } : { type: "file", format: "base64", content };
    const there = await fileAt(this.drive, path);
    if (there && (notebook ? !hasWork(notebook) || typedIn(there.content) === typedIn(notebook) : crc32(bytesOf(there)) === crc32(bytes))) return { path };
    const beside = there && (!notebook || hasWork(there.content));
    if (beside) path = await placeBeside(this.drive, path, content);
    if (beside && (await fileAt(this.drive, path))) return { path };
    await this.write(path, file);
    return { path, written: true, beside };
  }
}
