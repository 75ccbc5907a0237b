// The layer over an explorer's picture. It draws the handles, and tells Python where the pointer takes them.
// Positions are fractions of the picture, because the projector scales it.
const PATIENCE = 4000; // milliseconds with no answer from Python, before the reader is told
const SLOW = 60; // milliseconds: after a slower answer to a move, the rest of the drag has coarser pictures
const REACH = 12; // pixels around a unit within which the pointer is on it
const CLICK = 4; // pixels: a press that moves less is a click
const STOPPED = "Python has stopped, so this picture cannot change. To start again, choose Run > Run All Cells.";
const BUSY = "Python has not answered yet. It may be busy with another cell. If it has stopped, choose Run > Run All Cells.";

const percent = (fraction) => `${100 * fraction}%`;
const add = (parent, className) => parent.appendChild(Object.assign(document.createElement("div"), { className }));

// One message is on its way at a time. A newer message of the same kind replaces one that is waiting.
function connect(model, onSilence) {
  const waiting = new Map();
  let timer = null, sent = {}, slow = false;
  function next() {
    const [kind, message] = waiting.entries().next().value ?? [];
    if (timer !== null || !kind) return;
    waiting.delete(kind);
    timer = setTimeout(onSilence, PATIENCE, true);
    model.send({ kind, ...message, slow: slow && kind === "drag" });
    sent = { kind, time: performance.now() };
  }
  model.on("msg:custom", () => {
    clearTimeout(timer);
    timer = null;
    slow = sent.kind === "drag" && performance.now() - sent.time > SLOW;
    onSilence(false);
    next();
  });
  return (kind, message = {}) => {
    waiting.delete(kind);
    waiting.set(kind, message);
    next();
  };
}

// ipywidgets would read 7,5 in a slider's box as 7. So the box gets its old text back, and Python reads the new one.
function takeTypedNumbers(explorer, model) {
  let before = "";
  const inBoxes = (type, act) => explorer.addEventListener(type, (event) => event.target.matches(".widget-readout") && act(event), true);
  inBoxes("focus", ({ target }) => (before = target.textContent));
  inBoxes("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    event.stopPropagation();
    event.target.blur();
  });
  inBoxes("blur", (event) => {
    event.stopPropagation();
    const [text, slider] = [event.target.textContent, event.target.closest(".widget-slider")];
    event.target.textContent = before;
    if (text !== before) model.send({ kind: "typed", control: [...slider.parentNode.children].indexOf(slider), text });
  });
}

function render({ model, el }) {
  const layer = add(el, "lifetools-layer");
  const [tip, notice] = [add(layer, "lifetools-tip"), add(layer, "lifetools-notice")];
  const explorer = () => el.closest(".lifetools-explorer");
  notice.role = "alert";
  let stopped = false;
  const send = connect(model, (silent) => (notice.textContent = stopped ? STOPPED : silent ? BUSY : ""));
  model.on("comm_live_update", () => {
    stopped = true;
    notice.textContent = STOPPED;
    explorer()?.classList.add("lifetools-stopped");
  });

  function place(event) {
    const box = layer.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  }

  function unitAt(event) {
    const [box, [x, y]] = [layer.getBoundingClientRect(), place(event)];
    const near = model.get("marks").flatMap(({ units, clicks }, set) => units.map((unit) => (
      { ...unit, set, clicks, distance: Math.hypot((unit.at[0] - x) * box.width, (unit.at[1] - y) * box.height) }
    )));
    return near.filter(({ distance }) => distance < REACH).sort((a, b) => a.distance - b.distance)[0];
  }

  function say(text, [x, y] = [0, 0]) {
    tip.textContent = text ?? "";
    Object.assign(tip.style, { left: percent(x), top: percent(y), translate: `${percent(-x)} ${y < 0.2 ? "22px" : "calc(-100% - 18px)"}` });
  }

  const rings = [], areas = [];
  function drawHandles() {
    const handles = model.get("handles");
    for (let i = 0; i < Math.max(handles.length, rings.length); i++) {
      const [handle, area, ring] = [handles[i], (areas[i] ??= add(layer, "lifetools-area")), (rings[i] ??= add(layer, "lifetools-handle"))];
      area.dataset.handle = ring.dataset.handle = i;
      ring.hidden = !handle || handle.at[0] < 0 || handle.at[1] < 0;
      area.hidden = !handle?.area;
      if (!handle) continue;
      Object.assign(ring.dataset, { name: handle.name, along: handle.along });
      Object.assign(ring.style, { left: percent(handle.at[0]), top: percent(handle.at[1]) });
      const [left, top, width, height] = (handle.area ?? []).map(percent);
      Object.assign(area.style, { left, top, width, height });
    }
  }
  model.on("change:handles", drawHandles);
  drawHandles();

  let held = null;
  layer.addEventListener("pointerdown", (event) => {
    if (event.button || held || stopped) return;
    const [handle, unit, at] = [+event.target.dataset.handle, unitAt(event), place(event)];
    const onRing = rings.includes(event.target);
    if (!onRing && unit?.clicks) return send("unit", { set: unit.set, unit: unit.unit });
    if (Number.isNaN(handle)) return say(unit?.text, unit?.at); // a finger cannot hover
    event.preventDefault();
    layer.setPointerCapture(event.pointerId);
    // A ring is held where it was touched, so that it does not jump.
    const grip = model.get("handles")[handle].at.map((centre, k) => (onRing ? centre - at[k] : 0));
    held = { handle, grip, unit, start: [event.clientX, event.clientY], moved: !onRing };
    rings[handle].classList.add("held");
    layer.style.cursor = getComputedStyle(event.target).cursor;
    say("");
    if (held.moved) send("drag", { handle, at });
  });
  layer.addEventListener("pointermove", (event) => {
    if (held) {
      held.moved ||= Math.hypot(event.clientX - held.start[0], event.clientY - held.start[1]) > CLICK;
      if (held.moved) send("drag", { handle: held.handle, at: place(event).map((value, k) => value + held.grip[k]) });
      return;
    }
    const unit = unitAt(event), handle = model.get("handles")[rings.indexOf(event.target)];
    say([handle?.name, unit?.text].filter(Boolean).join("\n"), (handle ?? unit)?.at);
    layer.style.cursor = unit?.clicks ? "pointer" : "";
  });
  layer.addEventListener("lostpointercapture", (event) => {
    if (event.target !== layer || !held) return;
    const { handle, moved, unit } = held;
    if (moved) send("drop");
    else if (unit?.clicks) send("unit", { set: unit.set, unit: unit.unit });
    else send("click", { handle });
    rings[handle].classList.remove("held");
    layer.style.cursor = "";
    held = null;
  });
  layer.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && say(""));

  // The element is not in the page yet, a slider's label can change, and nothing reports a change of scale.
  let reported = "", pixels = 0, watched = null;
  function look() {
    const box = explorer();
    if (!box) return;
    for (const image of box.querySelectorAll("img")) image.alt = model.get("alt");
    for (const knob of box.querySelectorAll(".noUi-handle")) {
      knob.ariaLabel = knob.closest(".widget-slider").querySelector(".widget-label").textContent;
    }
    if (watched !== box) {
      watched = box;
      takeTypedNumbers(box, model);
      for (const type of ["pointerup", "keyup"]) box.querySelector(".widget-gridbox")?.addEventListener(type, () => stopped || send("ask"));
    }
    const now = Math.round(layer.getBoundingClientRect().width * devicePixelRatio);
    const { offsetWidth, offsetHeight } = el.closest(".lifetools-screen");
    const room = el.closest(".with-explorer") && [offsetWidth, offsetHeight]; // on a projector, the picture must fit its box
    const isEarly = el.closest(".out-of-sight, .deck .screen:not(.with-explorer)"); // the projector has not yet made its box
    if (!now || stopped || isEarly || (Math.abs(now - pixels) <= 20 && `${room}` === reported)) return;
    [pixels, reported] = [now, `${room}`];
    send("size", { pixels, room, width: offsetWidth });
  }
  const timer = setInterval(look, 250);
  return () => clearInterval(timer);
}

export default { render };
