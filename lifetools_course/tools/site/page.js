// What the pages do with no Python. boxes.py writes the HTML of the explorers, guesses and drills.
(() => {
  const make = (tag, more) => Object.assign(document.createElement(tag), more);

  // A typed number, by the rules of lifetools/_text/typed.py. It throws what the reader must be told.
  function typedNumber(typed, wanted, size) {
    const hasSign = /[%％]\s*$/.test(typed);
    const text = typed.replace(/[%％\s]/g, "").replace("−", "-");
    const withMark = (mark, group) => {
      const form = new RegExp(`^[-+]?(\\d*|[1-9]\\d{0,2}([${group}]\\d{3})+)([${mark}]\\d*)?(e[-+]?\\d+)?$`, "i");
      return form.test(text) && /\d/.test(text) ? Number(text.replaceAll(group, "").replace(mark, ".")) : undefined;
    };
    const [point, comma] = [withMark(".", ","), withMark(",", ".")];
    const value = point ?? comma;
    if (!Number.isFinite(value)) throw new Error("Type one number, such as 250 or 0.35.");
    if (hasSign && wanted === "amount") throw new Error("A percentage does not fit here. Type a plain number.");
    if (comma !== undefined && comma !== value && (text.includes(",") || Math.abs(size) >= 100 || /\d\d\.000/.test(text))) {
      const [decimal, whole] = [value, comma].sort((a, b) => Math.abs(a) - Math.abs(b));
      throw new Error(`Does ${text} mean ${whole} or ${String(decimal).replace(/\.\d{3}$/, "$&0")}? Type one of these.`);
    }
    if (wanted === "per cent" && !hasSign && value > 0 && value < 1) {
      throw new Error(`Does ${text} mean ${+(100 * value).toPrecision(6)}% or ${value}%? Type one of these, with its % sign.`);
    }
    return hasSign && wanted === "fraction" ? value / 100 : value;
  }

  function explorer(box, { folder, frames }) {
    const [source, image, slider, label, readout] = ["source", "img", "input", "b", ".readout"].map((part) => box.querySelector(part));
    if (!slider) return;
    const screen = () => (matchMedia(source.media).matches ? "narrow" : "wide");
    const load = (frame) => (frame[`${screen()} image`] ??= make("img", { src: folder + frame[screen()][0] })).decode();
    slider.ariaValueText = label.textContent;
    // The picture and its read-out change together, when the picture has arrived.
    slider.oninput = async () => {
      const [at, frame] = [slider.value, frames[slider.value]];
      slider.ariaValueText = label.textContent = frame.label;
      const arrived = await load(frame).then(() => true, () => void delete frame[`${screen()} image`]);
      if (at !== slider.value) return;
      readout.style.minHeight = `${readout.offsetHeight}px`; // or the slider would move under the finger
      readout.textContent = arrived ? frame.readout : "This picture could not be loaded. Check the network.";
      if (arrived) [source.srcset, image.src] = [folder + frame.narrow[0], folder + frame.wide[0]];
      for (const near of frames.slice(Math.max(at - 2, 0), +at + 3)) load(near).catch(() => {});
    };
  }

  function guess(box, { choices, answer, unit, wanted }) {
    const [form, status, undo, entry] = ["form", "p", "[type=reset]", "input"].map((part) => box.querySelector(part));
    const key = `guess ${[...document.querySelectorAll(".guess")].indexOf(box)}`;
    const show = (verdict) => {
      for (const control of form.elements) control.disabled = control !== undo && verdict !== "";
      [status.textContent, undo.hidden] = [verdict, verdict === ""];
    };
    const settle = (verdict) => {
      show(verdict);
      history.replaceState({ ...history.state, [key]: verdict }, ""); // so that it lasts through a reload, and Back
    };
    show(history.state?.[key] ?? "");
    form.onreset = () => settle("");
    form.onsubmit = (event) => {
      event.preventDefault();
      const choice = event.submitter.textContent;
      if (choices) return settle(`Your guess: ${choice}. ${choice === answer ? "That is right." : `The answer: ${answer}.`}`);
      try {
        const value = typedNumber(entry.value, wanted, +answer.replaceAll(",", ""));
        settle(`Your guess: ${+value.toPrecision(6)}${unit}. The answer: ${answer}${unit}.`);
      } catch (error) {
        status.textContent = error.message;
      }
    };
  }

  function drills(box, { problems, tolerance }) {
    const parts = ["select", ".question", "form", ".fields", "[role=status]", ".working"];
    const [kind, question, form, fields, status, working] = parts.map((part) => box.querySelector(part));
    const [step, another] = box.querySelectorAll("[type=button]");
    const paragraphs = (text) => text.split("\n\n").map((part) => make(part.startsWith("    ") ? "pre" : "p", { textContent: part }));
    let [problem, number, shown] = [null, 0, 0];

    function pose(wanted) {
      const all = problems[kind.value];
      [number, shown] = [wanted % all.length, 0];
      problem = all[number];
      const count = `Problem ${number + 1} of ${all.length} on this page. The notebook has as many as you want.`;
      question.replaceChildren(...paragraphs(problem.question), make("small", { textContent: count }));
      fields.replaceChildren(...problem.fields.map(({ name }) => make("label", { textContent: `${name} ` })));
      for (const label of fields.children) label.append(make("input", { autocomplete: "off" }));
      [status.textContent, working.textContent, step.disabled] = ["", "", false];
    }

    function verdict() {
      const values = problem.fields.map(({ name, wanted, right }, i) => {
        try {
          return typedNumber(form.elements[i].value, wanted, right);
        } catch (error) {
          throw new Error(`“${name}”: ${error.message}`);
        }
      });
      const agreeing = (others) => values.filter((value, i) => Math.abs(value - others[i]) <= tolerance * Math.abs(others[i])).length;
      const right = agreeing(problem.fields.map((field) => field.right));
      if (right === values.length) return "Correct.";
      const known = problem.mistakes.find(([wrong]) => agreeing(wrong) === values.length);
      if (known) return `Not yet. ${known[1].replace("{}", values.length > 1 ? `[${values.join(", ")}]` : values[0])}`;
      const some = right ? `${right} of the ${values.length} values ${right === 1 ? "is" : "are"} right. ` : "";
      return `Not yet. ${some}Keep four figures in each step, or press “Show a step”.`;
    }

    form.onsubmit = (event) => {
      event.preventDefault();
      try {
        status.textContent = verdict();
      } catch (error) {
        status.textContent = error.message;
      }
    };
    form.oninput = () => (status.textContent = "");
    step.onclick = () => {
      working.append(...paragraphs(problem.steps[shown++]));
      step.disabled = shown === problem.steps.length;
    };
    another.onclick = () => pose(number + 1);
    kind.onchange = () => pose(0);
    pose(0);
  }

  // A formula keeps the punctuation around it on its line.
  function bindPunctuation(formula) {
    const [before, after] = [formula.previousSibling, formula.nextSibling];
    const [opens, closes] = [before?.nodeValue?.match(/[(“]*$/)[0] ?? "", after?.nodeValue?.match(/^[.,;:?!)”]*/)[0] ?? ""];
    if (opens) before.nodeValue = before.nodeValue.slice(0, -opens.length);
    if (closes) after.nodeValue = after.nodeValue.slice(closes.length);
    formula.prepend(opens);
    formula.append(closes);
  }

  // What is wider than its box is made a little smaller. If that is not enough, it scrolls, and says so.
  function fitWideParts() {
    const SMALLEST = 0.7;
    const formulas = [...document.querySelectorAll("article .math")];
    for (const formula of formulas) (formula.style.fontSize = ""), formula.classList.remove("wide", "scrolls");
    const shares = formulas.map((formula) => {
      const room = formula.matches("div") ? formula.clientWidth : formula.closest("p, li, div").clientWidth;
      return room / (formula.matches("div") ? formula.scrollWidth : formula.offsetWidth);
    });
    formulas.forEach((formula, i) => {
      if (shares[i] < 1) formula.style.fontSize = `${Math.max(0.97 * shares[i], SMALLEST)}em`;
      if (shares[i] < SMALLEST) formula.classList.add("wide");
    });
    const boxes = [...document.querySelectorAll("article :is(div.math, .math.wide, .table-wrapper, .text_html, .stream pre, .text_plain pre)")];
    const overflows = boxes.map((box) => box.scrollWidth > box.clientWidth + 1);
    boxes.forEach((box, i) => box.classList.toggle("scrolls", overflows[i]));
  }

  // On a narrow screen, a tap doubles a figure where it stands. Elsewhere the link opens its file.
  function enlargeOnTap(link) {
    link.onclick = (event) => {
      if (getComputedStyle(link).overflowX === "visible") return;
      event.preventDefault();
      link.classList.toggle("enlarged");
      link.scrollLeft = event.offsetX > link.clientWidth / 2 ? link.scrollWidth : 0;
    };
  }

  // The excerpts of a search are prose alone.
  function tidyExcerpts() {
    const asText = Search.htmlToText;
    Search.htmlToText = (html, ...rest) => {
      const page = new DOMParser().parseFromString(html, "text/html");
      for (const part of page.querySelectorAll(".ways, .task, .cell, summary, div.math")) part.remove();
      for (const formula of page.querySelectorAll(".math")) {
        const isFlat = !formula.querySelector("msub, msup, msubsup, mfrac, msqrt, mover, munder, munderover");
        formula.replaceWith(isFlat ? formula.textContent : "[formula]");
      }
      return asText(page.documentElement.outerHTML, ...rest);
    };
  }

  addEventListener("DOMContentLoaded", () => {
    for (const [kind, start] of Object.entries({ explorer, guess, drills })) {
      for (const box of document.querySelectorAll(`.${kind}[data-facts]`)) start(box, JSON.parse(box.dataset.facts));
    }
    document.querySelectorAll("span.math").forEach(bindPunctuation);
    document.querySelectorAll(".cell_output .image-reference").forEach(enlargeOnTap);
    if (typeof Search !== "undefined") tidyExcerpts();
  });
  addEventListener("load", () => document.fonts.ready.then(fitWideParts));
  let width = innerWidth;
  addEventListener("resize", () => width !== innerWidth && ((width = innerWidth), fitWideParts()));
  addEventListener("toggle", fitWideParts, true);
})();
