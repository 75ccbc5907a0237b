// What JupyterLab lacks: alternative text for images, a still picture in place of a widget that has gone, saving that keeps
// the work of two tabs, and word of a new edition.
// It is written in the form that JupyterLab loads (a module federation container), so nothing has to be built.
(window._JUPYTERLAB ??= {}).lifetools = (() => {
  let shared;
  const load = async (name) => (await Object.values(shared[name])[0].get())();
  const here = document.currentScript.src;

  const WIDGET = "application/vnd.jupyter.widget-view+json";

  // A stored widget would open as "model not found". Says whether the notebook has a still to show in its place.
  function keepStills(notebook) {
    const outputs = (notebook.cells ?? []).flatMap((cell) => cell.outputs ?? []);
    const stills = outputs.filter(({ data, metadata }) => metadata?.lifetools || (data?.[WIDGET] && data["image/png"]));
    for (const { data } of stills) delete data[WIDGET];
    return stills.length > 0;
  }

  const stills = {
    id: "lifetools:stills",
    autoStart: true,
    activate({ serviceManager: { contents } }) {
      const [get, save] = [contents.get.bind(contents), contents.save.bind(contents)];
      const isNotebook = (file) => file?.type === "notebook" && file.content;
      contents.get = async (...request) => {
        const file = await get(...request);
        if (isNotebook(file) && keepStills(file.content)) { // numbered prompts would say that the cells have been run
          for (const cell of file.content.cells.filter(({ cell_type }) => cell_type === "code")) {
            for (const part of [cell, ...cell.outputs]) if (part.execution_count) part.execution_count = null;
          }
        }
        return file;
      };
      contents.save = (path, file, ...rest) => {
        if (isNotebook(file)) keepStills((file = JSON.parse(JSON.stringify(file))).content);
        return save(path, file, ...rest);
      };
    },
  };

  async function images() {
    const { IRenderMimeRegistry, RenderedImage } = await load("@jupyterlab/rendermime");

    class DescribedImage extends RenderedImage {
      async render(model) {
        await super.render(model);
        const alt = model.metadata[this.mimeType]?.alt;
        if (alt) this.node.querySelector("img").alt = alt;
      }
    }

    function activate(_, registry) {
      const createRenderer = (options) => new DescribedImage(options);
      registry.addFactory({ safe: true, mimeTypes: ["image/png"], createRenderer }, registry.getRank("image/png"));
    }

    return { id: "lifetools:images", autoStart: true, requires: [IRenderMimeRegistry], activate };
  }

  async function work() {
    const [{ Notification }, { Context }, { INotebookTracker }, { saveSafely }, { NEW_EDITION, fileAt, parts, stampOf }] = await Promise.all([
      ...["@jupyterlab/apputils", "@jupyterlab/docregistry", "@jupyterlab/notebook"].map(load),
      ...["saving.js", "work.js"].map((name) => import(new URL(name, here))),
    ]);
    const tell = (text, actions) => Notification.warning(text, { autoClose: false, actions }); // it never takes the keys
    saveSafely(Context, tell);

    function activate({ commands, serviceManager: { contents } }, notebooks) {
      notebooks.widgetAdded.connect(async (_, { context }) => {
        await context.ready;
        const { folder, name } = parts(context.path);
        const folders = (await contents.get(folder.slice(0, -1), { content: true })).content.filter((each) => each.name.startsWith(NEW_EDITION));
        for (const path of folders.map((each) => `${each.path}/${name}`).sort().reverse()) {
          const newer = await fileAt(contents, path);
          if (!newer || stampOf(newer.content) === stampOf(context.model.toJSON())) continue;
          const open = { label: "Open it", callback: () => commands.execute("docmanager:open", { path }) };
          return tell(`Your work is kept. A new edition of this notebook is in the folder ${parts(path).folder}`, [open]);
        }
      });
    }

    return { id: "lifetools:work", autoStart: true, requires: [INotebookTracker], activate };
  }

  return {
    init: (scope) => void (shared = scope),
    get: async () => {
      const module = { __esModule: true, default: [await images(), stills, await work()] };
      return () => module;
    },
  };
})();
