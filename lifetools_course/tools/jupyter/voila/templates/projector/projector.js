// Cells tagged "screen" start a screen and cells tagged "show" join it. This runs before Voilà draws the outputs.
(() => {
  const WIDTH = 900; // of a screen with a picture at full size
  const NARROWEST = 470; // of a screen of text, which is then in the largest type
  const ROOM = [1240, 680]; // pixels, of a screen with an explorer on a projector of 1280 by 720
  const [ACROSS, DOWN] = [0.95, 0.92]; // of the window, that a screen may fill
  const FIGURES = ".jp-RenderedImage img, .lifetools-guess img, .recalled";
  const make = (tag, className, more) => Object.assign(document.createElement(tag), { className, ...more });
  const deck = document.body.appendChild(make("main", "deck"));
  const screens = [];
  let heading = null;
  let core = Infinity; // how many screens stand before the heading "Going further". The others are shown on request

  for (const cell of document.querySelectorAll("#rendered_cells [cell-index]")) {
    const starts = cell.querySelector(".celltag_screen");
    const headings = [...cell.querySelectorAll("h1, h2, h3, h4")];
    if (headings.some((each) => each.matches("h2") && each.textContent.startsWith("Going further"))) core = screens.length;
    if (starts) {
      const [frame, screen] = [make("div", screens.length < core ? "frame" : "frame further"), make("section", "screen")];
      if (heading && !headings.length) screen.append(make("div", "carried", { source: heading }));
      frame.dataset.number = screens.push(screen);
      deck.appendChild(frame).append(screen);
    }
    if (screens.length && (starts || cell.querySelector(".celltag_show"))) {
      if (cell.querySelector(".celltag_recall")) screens.at(-1).append(make("img", "recalled"));
      cell.classList.add("on-screen");
      screens.at(-1).append(cell);
    }
    heading = headings.at(-1) ?? heading;
  }

  const position = document.body.appendChild(make("div", "", { id: "position" }));
  const paper = document.head.appendChild(make("style", ""));
  let current = 0;
  const shown = () => (deck.classList.contains("with-further") ? screens.length : Math.min(core, screens.length));

  // What a screen borrows from earlier ones. It is copied late, when it has been drawn.
  function borrow(screen) {
    const [carried, recalled] = [screen.querySelector(".carried"), screen.querySelector(".recalled")];
    if (carried && carried.innerHTML !== carried.source.innerHTML) carried.innerHTML = carried.source.innerHTML;
    const earlier = screens.slice(0, screens.indexOf(screen)).flatMap((other) => [...other.querySelectorAll("img")]);
    if (recalled && earlier.length && recalled.src !== earlier.at(-1).src) {
      Object.assign(recalled, { src: earlier.at(-1).src, alt: earlier.at(-1).alt });
    }
  }

  // The largest type at which the screen fits. A figure then takes all the room that the text leaves.
  function fit(screen) {
    borrow(screen);
    if (screen.querySelector(".lifetools-explorer")) return fitExplorer(screen);
    const [width, height] = [ACROSS * innerWidth, DOWN * innerHeight];
    const figures = [...screen.querySelectorAll(FIGURES)].filter((figure) => figure.naturalWidth);
    const size = (share) => figures.forEach((figure) => figure.style.setProperty("width", `${share}%`, "important"));
    const fits = () => screen.offsetHeight * scale <= height && screen.scrollWidth <= screen.offsetWidth + 4;
    let scale = width / (figures.length ? 0.8 * WIDTH : NARROWEST);
    let share = 100;
    for (; scale > 0.3; scale *= 0.97) {
      screen.style.width = `${width / scale}px`;
      share = scale > (1.001 * width) / WIDTH ? 98 : 62; // text is larger than usual only if that costs the figure little
      size(share);
      if (fits()) break;
    }
    while (figures.length && share < 100 && (size(share + 2), fits())) share += 2;
    size(share);
    const [left, top] = [(innerWidth - width) / 2, (0.97 * innerHeight - screen.offsetHeight * scale) / 2];
    screen.style.transform = `scale(var(--shrink)) translate(${left}px, ${top}px) scale(${scale})`;
    screen.dataset.scale = scale;
  }

  // Here the type has a fixed size, and Python draws the picture for the room that is left. The read-out never gives
  // room back, or the picture would jump during a drag.
  function fitExplorer(screen) {
    const scale = Math.min(innerWidth / 1280, innerHeight / 720);
    const [picture, readout] = [screen.querySelector(".lifetools-screen"), screen.querySelector(".widget-html-content:has([role=status])")];
    screen.classList.add("with-explorer");
    screen.style.width = `${ROOM[0]}px`;
    if (readout) readout.style.minHeight = `${readout.offsetHeight}px`;
    if (picture) picture.style.height = `${Math.max(ROOM[1] - screen.offsetHeight + picture.offsetHeight, 200)}px`;
    screen.style.transform = `scale(var(--shrink)) translate(${(innerWidth - ROOM[0] * scale) / 2}px, ${0.015 * innerHeight}px) scale(${scale})`;
    screen.dataset.scale = scale;
  }

  function fitAll(all = deck.classList.contains("overview")) {
    deck.style.setProperty("--width", `${innerWidth}px`);
    deck.style.setProperty("--height", `${innerHeight}px`);
    paper.textContent = `@page { size: ${innerWidth}px ${innerHeight}px; margin: 0 }`;
    (all ? screens.slice(0, shown()) : screens.slice(current, current + 2)).forEach(fit);
  }

  function go(number) {
    current = Math.max(0, Math.min(number, shown() - 1));
    screens.forEach((screen, i) => {
      screen.classList.toggle("current", i === current);
      // An explorer is redrawn for the projector's density when its turn is near, and not while it is a thumbnail.
      screen.classList.toggle("out-of-sight", deck.classList.contains("overview") || ![0, 1].includes(i - current));
    });
    const hint = current === 0 ? "← → move · A answer · O overview · P print · F full screen  ·  " : "";
    const more = current === core - 1 && shown() < screens.length ? "G going further  ·  " : "";
    position.textContent = `${hint}${more}${current + 1} / ${shown()}`;
    history.replaceState(null, "", `#${current + 1}`);
    document.activeElement?.blur();
    fitAll();
    if (deck.classList.contains("overview")) screens[current].parentNode.scrollIntoView({ block: "nearest" });
  }

  function overview(on, number = current) {
    deck.classList.toggle("overview", on);
    go(number);
  }
  deck.addEventListener("click", ({ target }) => target.matches(".overview .frame") && overview(false, target.dataset.number - 1));

  // The handout has a page for each screen, with the answers open.
  let [closed, printing] = [[], false];
  addEventListener("beforeprint", () => {
    overview(false);
    closed = [...deck.querySelectorAll("details:not([open])")];
    for (const answer of closed) answer.open = true;
    fitAll(true);
    printing = true;
  });
  addEventListener("afterprint", () => {
    for (const answer of closed) answer.open = false;
    printing = false;
    fitAll();
  });

  function reveal() {
    for (const answer of screens[current].querySelectorAll("details")) answer.open = !answer.open;
  }

  // A clicker sends PageUp and PageDown, and "." or "b" from its third button. Those work wherever the focus is.
  const always = { PageDown: () => go(current + 1), PageUp: () => go(current - 1), a: reveal, b: reveal, ".": reveal };
  always.f = () => (document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen());
  always.o = () => overview(!deck.classList.contains("overview"));
  always.g = () => go(deck.classList.toggle("with-further") ? core : current);
  always.F5 = always.f; // a clicker's button for starting a show, which would reload the page
  always.p = () => print();
  always.Escape = () => overview(false);
  const outsideControls = {
    ArrowRight: always.PageDown, ArrowDown: always.PageDown, " ": always.PageDown,
    ArrowLeft: always.PageUp, ArrowUp: always.PageUp,
    Home: () => go(0), End: () => go(Infinity), Enter: () => overview(false),
  };
  // Every box is for a number, so a letter is never meant for it. A point is, if the box is in use and has none yet.
  let touched = 0;
  for (const type of ["focusin", "input"]) addEventListener(type, () => (touched = performance.now()), true);
  const isTyping = ({ key, target }) => key === "." && target.matches?.("input[type=text], .widget-readout") &&
    performance.now() - touched < 3000 && !/[.,]/.test(getSelection().toString() ? "" : target.value ?? target.textContent);
  addEventListener("keydown", (event) => {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const action = always[key] ?? (event.target.closest?.(".jupyter-widgets") ? null : outsideControls[key]);
    if (!action || isTyping(event) || (key === "Enter" && !deck.classList.contains("overview")) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }, true);

  // Once the mouse is done with a control, the arrow keys turn the page again.
  const release = (event) => setTimeout(() => event.target.matches?.("select") === (event.type === "change") &&
    !document.activeElement.isContentEditable && !document.activeElement.matches("input[type=text]") && document.activeElement.blur());
  addEventListener("pointerup", release, true);
  addEventListener("change", release, true);

  const refit = () => printing || fitAll();
  addEventListener("resize", refit);
  deck.addEventListener("load", ({ target }) => target.matches(FIGURES) && refit(), true);
  const sizes = new ResizeObserver(() => requestAnimationFrame(refit));
  screens.forEach((screen) => sizes.observe(screen));
  const first = (parseInt(location.hash.slice(1)) || 1) - 1;
  deck.classList.toggle("with-further", first >= core);
  go(first);
})();
