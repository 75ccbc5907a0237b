// A bar for the course in the browser. It runs a notebook, shows how far Python has loaded, says where the work is kept, and downloads
// and restores that work. Like our other extension, it is written in the form that JupyterLab loads.
(window._JUPYTERLAB ??= {})["lifetools-live"] = (() => {
  let shared;
  const load = async (name) => (await Object.values(shared[name])[0].get())();
  const here = document.currentScript.src;
  const wantedCell = new URLSearchParams(location.search).get("cell"); // from a page's link to a task or an exercise
  const PHONE = "(max-width: 700px)";
  const STYLE = `
    #lifetools-bar { font: 13px/1.2 var(--jp-ui-font-family); color: var(--jp-ui-font-color1); background: var(--jp-layout-color2) }
    #lifetools-bar > div { display: flex; gap: 4px 12px; align-items: center; padding: 2px 10px; min-height: 32px }
    #lifetools-bar a { text-decoration: underline }
    #lifetools-bar .messages { flex: 1 }
    #lifetools-bar button { height: 26px; line-height: 26px; flex: none }
    @media ${PHONE} {
      #lifetools-bar > div { flex-wrap: wrap; gap: 3px 6px; padding: 3px 6px; font-size: 12px }
      #lifetools-bar .messages { order: 1; flex-basis: 70% }
      #lifetools-bar progress { order: 1; width: 20% }
      #lifetools-bar a { flex: 1 0 min-content }
      #lifetools-bar button { height: 40px; padding: 0 6px; font-size: 12px; letter-spacing: 0 }
      .jp-Notebook :is(.jp-InputPrompt, .jp-OutputPrompt, .jp-Collapser) { display: none }
      .jp-Notebook .jp-WindowedPanel-viewport, .jp-Notebook .jp-Cell { padding-left: 0; padding-right: 0 }
    }`;

  async function plugin() {
    const [{ Widget }, { PageConfig }, { IDocumentManager }, { FileBrowserModel }, { CodeCell }, { INotebookTracker }, { Storage }] = await Promise.all([
      load("@lumino/widgets"),
      ...["coreutils", "docmanager", "filebrowser", "cells", "notebook"].map((name) => load(`@jupyterlab/${name}`)),
      import(new URL("storage.js", here)),
    ]);

    async function activate(app, documents, notebooks) {
      const { contents } = app.serviceManager;
      const drive = contents._defaultDrive; // its storage holds only what the student has saved
      const storage = new Storage(drive, JSON.parse(PageConfig.getOption("lifetoolsNotebooks")), PageConfig.getBaseUrl());
      const bar = new Widget();
      bar.id = "lifetools-bar";
      bar.node.innerHTML = `<style>${STYLE}</style><div><a href="${PageConfig.getBaseUrl()}../index.html">The course</a>
        <progress hidden aria-label="Loading Python"></progress>
        <div class="messages"><span role="status"></span> <span role="status"></span></div>
        <button class="jp-mod-styled jp-mod-accept">Run all</button>
        <button class="jp-mod-styled jp-mod-reject">Download my work</button>
        <button class="jp-mod-styled jp-mod-reject">Restore my work</button>
        <input type="file" accept=".zip,.ipynb" multiple hidden></div>`;
      const [progress, loading, status, runButton, downloadButton, restoreButton, chooser] = bar.node.querySelectorAll("progress, [role=status], button, input");
      const KEPT = "Your work is saved only in this browser, on this device. Clearing the browser's data erases it, and so does closing a private window.";
      // Python and the student's work each have their own message. A restore opens a notebook, which starts Python.
      const say = (text) => ([status.textContent, status.hidden] = [text, false]);
      const sayOfPython = (text, share) => {
        [loading.textContent, progress.hidden] = [text, share === undefined];
        status.hidden = text !== "" && status.textContent === KEPT;
        progress.value = share ?? 0; // never the moving bar of an unknown share: to draw it takes time from Python
      };
      say(KEPT);
      app.shell.add(bar, "header");
      new ResizeObserver(([{ target }]) => { // JupyterLab places its parts by their least heights
        bar.node.style.minHeight = `${target.offsetHeight}px`;
        bar.parent.fit();
      }).observe(bar.node.lastElementChild);

      // One cell at a time, so that an explorer is heard between them. The menu's command queues all cells at once.
      async function runAll({ content, sessionContext } = notebooks.currentWidget ?? {}) {
        if (!content) return say("Open a notebook first.");
        runButton.disabled = true;
        try {
          await sessionContext.ready;
          for (const cell of content.widgets.filter((each) => each instanceof CodeCell)) {
            if (cell.isDisposed || (await CodeCell.execute(cell, sessionContext))?.content.status !== "error") continue;
            await content.scrollToCell(cell);
            return say("A cell has an error, so the cells below it were not run.");
          }
        } finally {
          runButton.disabled = false;
        }
      }
      runButton.onclick = () => runAll();

      // On a phone the list of files takes the screen, so it is open only from a tap on its tab until a file is chosen.
      let wantsTheList = false;
      const makeRoom = () => {
        if (!matchMedia(PHONE).matches) return;
        if (app.shell.isSideTabBarVisible("right")) app.shell.toggleSideTabBarVisibility("right");
        if (app.shell.currentWidget && !wantsTheList && !app.shell.leftCollapsed) app.shell.collapseLeft();
      };
      addEventListener("pointerdown", ({ target }) => (wantsTheList ||= Boolean(target.closest?.(".jp-SideBar"))), true);
      app.shell.currentChanged.connect(() => ((wantsTheList = false), makeRoom()));
      app.shell.layoutModified.connect(makeRoom);

      notebooks.widgetAdded.connect(async (_, panel) => {
        await Promise.all([panel.context.ready, panel.revealed, app.restored]);
        const cell = notebooks.size === 1 && panel.content.widgets.find(({ model }) => model.id === wantedCell);
        if (!cell) return;
        const show = () => panel.content.scrollToItem(panel.content.widgets.indexOf(cell), "start");
        const code = panel.content.widgets.slice(panel.content.widgets.indexOf(cell)).find((next) => next instanceof CodeCell)?.model;
        const hasRun = () => code.executionCount && (code.stateChanged.disconnect(hasRun), setTimeout(show, 500));
        code?.stateChanged.connect(hasRun); // the outputs above it may have changed their heights
        show();
        runAll(panel);
      });

      new BroadcastChannel("lifetools-loading").onmessage = ({ data: { loaded, total, started, error } }) => {
        const MB = (bytes) => Math.round(bytes / 1e6);
        if (error) sayOfPython(`Python could not be loaded. Check the network, and reload this page. Your work is safe. (${error})`);
        else if (started) sayOfPython("");
        else if (loading.textContent.startsWith("Python could not") && loaded) return;
        else if (loaded < total) sayOfPython(`Loading Python: ${MB(loaded)} of ${MB(total)} MB. You can read meanwhile.`, loaded / total);
        else sayOfPython("Starting Python. You can read meanwhile.", 1);
      };

      // With the open notebook in the address, a reload or a bookmark returns to it.
      const remember = () => {
        const path = app.shell.currentWidget && documents.contextForWidget(app.shell.currentWidget)?.path;
        const search = path && `?path=${encodeURIComponent(path).replaceAll("%2F", "/")}`;
        if (search && search !== location.search) history.replaceState(null, "", location.pathname + search);
      };
      setInterval(remember, 500); // JupyterLite clears the address when it has opened a file, and gives no signal

      const ready = navigator.locks.request("lifetools saving", () => storage.bringUpToDate());
      ready.catch((error) => say(`Your earlier work could not be brought up to date. Reload this page. (${error.message})`));
      const get = contents.get.bind(contents);
      contents.get = async (...request) => (await ready.catch(() => {}), get(...request));
      contents.fileChanged.connect(() => navigator.storage?.persist?.()); // or a full disk may clear the work

      const opened = () => [...new Set([...app.shell.widgets("main")].map((widget) => documents.contextForWidget(widget)))].filter(Boolean);
      const saveAll = () => Promise.all(opened().filter((context) => context.model.dirty).map((context) => context.save()));
      const files = (count) => `${count} file${count === 1 ? "" : "s"}`;

      downloadButton.onclick = async () => {
        try {
          await saveAll();
          const { count, blob } = await storage.download();
          if (!count) return say("You have not changed or added any file yet.");
          Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: "my-lifetools-work.zip" }).click();
          say(`${files(count)} downloaded. "Restore my work" brings the download back, here or in another browser. ${KEPT}`);
        } catch (error) {
          say(`The download failed: ${error.message}`);
        }
      };

      async function restore(upload, folder = "labs") {
        try {
          await saveAll();
          const found = [], places = await storage.filesIn(upload, folder);
          await navigator.locks.request("lifetools saving", async () => {
            for (const [path, bytes] of places) found.push(await storage.restore(path, bytes));
            await storage.bringUpToDate();
          });
          const written = found.filter((file) => file.written), beside = written.filter((file) => file.beside);
          for (const context of opened()) if (written.some(({ path }) => path === context.path) && !context.model.dirty) await context.revert();
          const shown = [...written, ...found].find(({ path }) => path.endsWith(".ipynb"));
          if (shown) await app.commands.execute("filebrowser:open-path", { path: shown.path });
          await app.commands.execute("filebrowser:refresh");
          const both = beside.length ? ` Both copies have work, so both are kept. Restored as: ${beside.map(({ path }) => path).join(", ")}.` : "";
          say(written.length ? `${files(written.length)} restored.${both}` : `All the work in ${upload.name} is here already.`);
          return shown;
        } catch (error) {
          say(`${upload.name} could not be restored: ${error.message}.`);
        }
      }

      restoreButton.onclick = () => chooser.click();
      chooser.onchange = async () => {
        for (const upload of [...chooser.files]) await restore(upload);
        chooser.value = "";
      };
      // A notebook or a download that is dragged into the file list is restored too, and so replaces nothing.
      const { upload } = FileBrowserModel.prototype;
      FileBrowserModel.prototype.upload = function (file, ...rest) {
        return /\.ipynb$|lifetools.*\.zip$/i.test(file.name) ? restore(file, this.path) : upload.call(this, file, ...rest);
      };
    }

    return { id: "lifetools-live:bar", autoStart: true, requires: [IDocumentManager, INotebookTracker], activate };
  }

  return {
    init: (scope) => void (shared = scope),
    get: async () => {
      const module = { __esModule: true, default: [await plugin()] };
      return () => module;
    },
  };
})();
