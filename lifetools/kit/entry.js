// A labelled box that looks like the Text of ipywidgets. It sends its whole text at each change, and says if that was Enter.
function render({ model, el }) {
  el.innerHTML = `<label class="jupyter-widgets widget-inline-hbox widget-text" style="width:auto">
    <span class="widget-label" style="width:auto"></span><input type="text" class="widget-input" autocomplete="off" style="width:10em"></label>`;
  const [label, input] = el.querySelectorAll("span, input");
  [label.textContent, input.value] = [model.get("description"), model.get("text")];
  const enable = () => (input.disabled = model.get("disabled"));
  model.on("change:disabled", enable);
  enable();
  input.oninput = () => model.send({ text: input.value, enter: false });
  input.onkeydown = (event) => {
    if (event.key === "Enter" && !event.shiftKey && !event.isComposing) model.send({ text: input.value, enter: true });
  };
}

export default { render };
