// A bar for the course in the browser. It shows how far Python has loaded, says where the work is kept, and offers that
// work as one download. Like our other extension, it is written in the form that JupyterLab loads.
(window._JUPYTERLAB ??= {})["lifetools-live"] = (() => {
  let shared;
  const load = async (name) => (await Object.values(shared[name])[0].get())();
  const utf8 = (text) => new TextEncoder().encode(text);

  const TABLE = Array.from({ length: 256 }, (_, n) => {
    for (let bit = 0; bit < 8; bit++) n = n & 1 ? 0xedb88320 ^ (n >>> 1) : n >>> 1;
    return n;
  });
  const crc32 = (bytes) => ~bytes.reduce((crc, byte) => TABLE[(crc ^ byte) & 255] ^ (crc >>> 8), -1) >>> 0;

  // A zip file with no compression, of [name, bytes] pairs.
  function zip(files) {
    const little = (width, ...values) => values.flatMap((v) => Array.from({ length: width }, (_, i) => (v >>> (8 * i)) & 255));
    const now = new Date(), date = ((now.getFullYear() - 1980) << 9) | ((now.getMonth() + 1) << 5) | now.getDate();
    const [parts, index] = [[], []];
    let offset = 0;
    for (const [path, bytes] of files) {
      const name = [...utf8(path)], UTF8_NAMES = 0x800;
      const about = [...little(2, 20, UTF8_NAMES, 0, 0, date), ...little(4, crc32(bytes), bytes.length, bytes.length), ...little(2, name.length, 0)];
      const header = Uint8Array.from([...little(4, 0x04034b50), ...about, ...name]);
      index.push(...little(4, 0x02014b50), ...little(2, 20), ...about, ...little(2, 0, 0, 0), ...little(4, 0, offset), ...name);
      parts.push(header, bytes);
      offset += header.length + bytes.length;
    }
    const end = [...little(4, 0x06054b50), ...little(2, 0, 0, files.length, files.length), ...little(4, index.length, offset), 0, 0];
    return new Blob([...parts, Uint8Array.from([...index, ...end])], { type: "application/zip" });
  }

  function bytesOf({ content, format, path }) {
    if (format === "base64") return Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
    if (format !== "json") return utf8(content);
    if (path.endsWith(".ipynb")) { // the kernel has another name on a desktop
      const kernelspec = { name: "python3", display_name: "Python 3 (ipykernel)", language: "python" };
      content = { ...content, metadata: { ...content.metadata, kernelspec } };
    }
    return utf8(JSON.stringify(content, null, 1));
  }

  // Whether this is a notebook of an earlier edition in which nothing was typed.
  function isOutdated(file, editions) {
    const stamp = file.content?.metadata?.lifetools, edition = editions[file.path];
    if (!stamp || edition === undefined || stamp.edition === edition) return false;
    return stamp.sources === crc32(utf8(file.content.cells.map((cell) => [cell.source].flat().join("")).join("\0")));
  }

  // We save every few seconds, which makes two faults of JupyterLab common. If saves overlap, it says that the file has
  // changed on disk, and offers to discard the work. And it marks what was typed during a save as saved.
  function saveInTurn(Context) {
    const [save, last] = [Context.prototype.save, new WeakMap()];
    Context.prototype.save = function () {
      const saveOnce = async () => {
        let changed = false;
        const note = () => (changed = true);
        this.model.contentChanged.connect(note);
        await save.call(this).finally(() => this.model.contentChanged.disconnect(note));
        if (changed && !this.isDisposed) this.model.dirty = true;
      };
      const turn = Promise.resolve(last.get(this)).then(saveOnce, saveOnce);
      last.set(this, turn);
      return turn;
    };
  }

  async function plugin() {
    const [{ Widget }, { PageConfig }, { IDocumentManager }, { Context }] = await Promise.all(
      ["@lumino/widgets", "@jupyterlab/coreutils", "@jupyterlab/docmanager", "@jupyterlab/docregistry"].map(load),
    );
    saveInTurn(Context);

    async function activate(app, documents) {
      const { contents } = app.serviceManager;
      const drive = contents._defaultDrive; // it holds only what the student has saved
      const bar = new Widget();
      bar.id = "lifetools-bar";
      bar.node.style.cssText = "min-height:36px;display:flex;gap:12px;align-items:center;padding:0 10px;font:13px/1.2 var(--jp-ui-font-family);color:var(--jp-ui-font-color1);background:var(--jp-layout-color2)";
      bar.node.innerHTML = `<a href="${PageConfig.getBaseUrl()}../index.html" style="text-decoration:underline">The course</a>
        <progress hidden aria-label="Loading Python"></progress><span role="status" style="flex:1"></span>
        <button class="jp-mod-styled jp-mod-accept" style="height:26px;line-height:26px;flex:none">Download my work</button>`;
      const [progress, status, button] = ["progress", "[role=status]", "button"].map((part) => bar.node.querySelector(part));
      const KEPT = "Your work is saved only in this browser, on this device. Clearing the browser's data erases it, and so does closing a private window.";
      const say = (text, share) => {
        [status.textContent, progress.hidden] = [text, share === undefined];
        progress.value = share ?? 0; // never the moving bar of an unknown share: to draw it takes time from Python
      };
      say(KEPT);
      app.shell.add(bar, "header");

      new BroadcastChannel("lifetools-loading").onmessage = ({ data: { loaded, total, started, error } }) => {
        const MB = (bytes) => Math.round(bytes / 1e6);
        if (error) say(`Python could not be loaded. Check the network, and reload this page. Your work is safe. (${error})`);
        else if (started) say(KEPT);
        else if (status.textContent.startsWith("Python could not") && loaded) return;
        else if (loaded < total) say(`Loading Python: ${MB(loaded)} of ${MB(total)} MB. You can read meanwhile.`, loaded / total);
        else say("Starting Python. You can read meanwhile.", 1);
      };

      // With the open notebook in the address, a reload or a bookmark returns to it.
      const remember = () => {
        const path = app.shell.currentWidget && documents.contextForWidget(app.shell.currentWidget)?.path;
        const search = path && `?path=${encodeURIComponent(path).replaceAll("%2F", "/")}`;
        if (search && search !== location.search) history.replaceState(null, "", location.pathname + search);
      };
      setInterval(remember, 500); // JupyterLite clears the address when it has opened a file, and gives no signal

      const saved = async () => {
        const files = [];
        await (await drive.storage).iterate((file) => void (file.type !== "directory" && files.push(file)));
        return files;
      };
      const editions = JSON.parse(PageConfig.getOption("lifetoolsEditions"));
      const renewed = saved().then((files) => Promise.all(files.filter((file) => isOutdated(file, editions)).map((file) => drive.delete(file.path))));
      const get = contents.get.bind(contents);
      contents.get = async (...request) => (await renewed.catch(console.warn), get(...request));
      contents.fileChanged.connect(() => navigator.storage?.persist?.()); // or a full disk may clear the work

      button.onclick = async () => {
        try {
          const open = [...app.shell.widgets("main")].map((widget) => documents.contextForWidget(widget));
          await Promise.all([...new Set(open)].filter((context) => context?.model.dirty).map((context) => context.save()));
          const files = (await saved()).map((file) => [`lifetools-course/${file.path}`, bytesOf(file)]);
          if (!files.length) return say("You have not changed or added any file yet.");
          const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(zip(files)), download: "my-lifetools-work.zip" });
          link.click();
          say(`${files.length} file${files.length > 1 ? "s" : ""} downloaded. Unzip the download, and open the notebooks in JupyterLab. ${KEPT}`);
        } catch (error) {
          say(`The download failed: ${error.message}`);
        }
      };
    }

    return { id: "lifetools-live:bar", autoStart: true, requires: [IDocumentManager], activate };
  }

  return {
    init: (scope) => void (shared = scope),
    get: async () => {
      const module = { __esModule: true, default: [await plugin()] };
      return () => module;
    },
  };
})();
