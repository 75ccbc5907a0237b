// Saving that never asks whether to overwrite. JupyterLab's dialog opens in the middle of a word, and a space answers it.
import { parts, placeBeside, typedIn } from "./work.js";

export function saveSafely(Context, tell) {
  const { save, _maybeSave: maybeSave, _revert: revert } = Context.prototype;
  const last = new WeakMap(); // each document's latest save
  const known = new WeakMap(); // what was typed in its file when it last read or wrote that

  // One save at a time. And what is typed during a save is not yet saved.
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

  Context.prototype._revert = async function (...options) {
    await revert.apply(this, options);
    if (!this.isDisposed) known.set(this, typedIn(this._createSaveOptions().content));
  };

  // No other tab may write between our look at the file and our own writing.
  Context.prototype._maybeSave = function (file) {
    const work = async () => {
      this._lastModifiedCheckMargin = 0;
      const saved = await maybeSave.call(this, file);
      known.set(this, typedIn(file.content));
      return saved;
    };
    return navigator.locks ? navigator.locks.request("lifetools saving", work) : work();
  };

  // The file has changed since this tab last saw it.
  Context.prototype._raiseConflict = async function (_, file) {
    const { contents } = this._manager, path = this.path;
    const theirs = await contents.get(path, { content: true, type: file.type, format: file.format });
    const [there, here, before] = [typedIn(theirs.content), typedIn(file.content), known.get(this)];
    if (there !== before && there !== here) {
      if (here === before) return this.contentsModel; // nothing was typed here, so nothing needs saving
      const place = await placeBeside(contents, path, file.content);
      await contents.save(place, file);
      this._updatePath(place);
      tell(`Another tab changed this file. Both are kept. You are now in ${parts(place).name}`);
    } else await contents.save(path, file);
    return contents.get(this.path, { content: false, hash: true });
  };
}
