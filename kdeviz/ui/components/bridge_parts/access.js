// What a keyboard, a mouse and a screen reader need of a page that changes under them.
const FOCUS_WAIT = 10000  // ms within which a pressed button may go
const TREMOR = 8  // pixels that a pointer may move in a click
const UNNAMED = {Checkbox: "input", Slider: "[role=slider]", MultiChoice: "input"}  // widgets, and what to name in each

// A chip goes when it is pressed, and a card's tab is hidden. The focus then moves to the nearest button that is left.
function keepFocus(event) {
  const [pressed, ...around] = event.composedPath()
  if (!["Enter", " "].includes(event.key) || !pressed.matches?.("button")) { return }
  const deadline = Date.now() + FOCUS_WAIT
  const looking = setInterval(() => {
    if (isShown(pressed) && Date.now() < deadline) { return }
    clearInterval(looking)
    if (isShown(pressed) || (document.activeElement !== document.body && !pressed.matches(":focus"))) { return }
    for (const outer of around.filter((node) => node instanceof Element && isShown(node))) {
      const buttons = [...within(outer)].filter((inner) => inner.matches("button:enabled") && isShown(inner))
      if (buttons.length) { return (buttons.find((button) => button.matches(".bk-active")) ?? buttons[0]).focus() }
    }
  }, 50)
}

// A line that arrives late can move a button from under the pointer between press and release. The click is still the
// button's, unless the pointer itself goes away.
function keepPress(press) {
  const pressed = press.composedPath().find((node) => node.matches?.("button, input[type=checkbox]"))
  if (!pressed || press.pointerType !== "mouse") { return }
  pressed.setPointerCapture(press.pointerId)
  pressed.onpointermove = ({clientX, clientY, pointerId}) => {
    if (Math.hypot(clientX - press.clientX, clientY - press.clientY) > TREMOR) { pressed.releasePointerCapture(pointerId) }
  }
}

// Some of Bokeh's and Panel's widgets leave their labels untied, so a screen reader would give them no name.
function nameWidgets() {
  for (const {el, model} of Bokeh.index.query((view) => view.model.type in UNNAMED)) {
    el.shadowRoot.querySelector(UNNAMED[model.type])?.setAttribute("aria-label", model.label ?? model.title)
    // A menu of several marks what is chosen in a way that only an option may be marked.
    for (const item of el.shadowRoot.querySelectorAll("[data-item][aria-selected]")) { item.removeAttribute("aria-selected") }
  }
}
