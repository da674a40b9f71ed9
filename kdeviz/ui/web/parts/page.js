// The two frames of the screen: a page of our own, and an explorer inside someone else's.
const ICONS = {
  controls: "M4 6h16M4 12h16M4 18h16",
  theme: "M12 4a8 8 0 1 0 0 16a8 8 0 1 0 0-16v16M12 8h6M12 12h8M12 16h6",
}

function iconButton(name, label, onclick) {
  const button = make("button", {className: "icon", ariaLabel: label, title: label, onclick})
  button.innerHTML = `<svg viewBox="0 0 24 24" aria-hidden="true"><path d="${ICONS[name]}"/></svg>`
  return button
}

// Figures take their colours from the style sheet as they paint.
function setTheme(part, frame, dark) {
  if (frame.classList.contains("dark") === dark) { return }
  frame.classList.toggle("dark", dark)
  for (const figure of frame.isConnected ? part.surface.view.child_views : []) {
    for (const view of figure.computed_renderer_views) { view.model.change.emit() }
    figure.request_repaint()
  }
}

KINDS.page = (part) => {
  const [actions, controls, main] = part.children.map((child) => child.element)
  const sidebar = make("aside", {className: "sidebar"}, controls)
  const subject = make("span", {className: "subject"})
  const toggle = iconButton("controls", "Show or hide the controls", () => showControls(sidebar.hidden))
  function showControls(shown) {
    sidebar.hidden = !shown
    toggle.ariaExpanded = shown
  }
  const theme = iconButton("theme", "Toggle theme", () => {
    part.change({dark: !part.values.dark})
    part.send({dark: part.values.dark})
  })
  const header = make("header", {}, toggle, make("a", {href: "./"}, "kdeviz"), subject, actions, theme)
  const frame = make("div", {}, header, sidebar, make("main", {}, main))
  showControls(true)
  part.follow("subject", () => { subject.textContent = part.values.subject })
  part.follow("dark", () => {
    setTheme(part, frame, part.values.dark)
    document.documentElement.style.background = part.values.dark ? "#121212" : "white"
  })
  return frame
}

// It is dark if it was asked to be, and then has a background of its own, or if the text around it is light.
KINDS.explorer = (part) => {
  const [actions, controls, main] = part.children.map((child) => child.element)
  const frame = make("div", {}, make("aside", {}, actions, controls), make("div", {className: "main"}, main))
  function suit() {
    const [red, green, blue] = getComputedStyle(part.surface.view.el).color.match(/[\d.]+/g) ?? []
    frame.classList.toggle("opaque", part.values.dark)
    setTheme(part, frame, part.values.dark || (Number(red) + Number(green) + Number(blue)) / 3 > 150)
  }
  const surroundings = new MutationObserver(suit)
  for (const element of [document.documentElement, document.body]) { surroundings.observe(element, {attributes: true}) }
  part.removed = () => surroundings.disconnect()
  part.follow("dark", suit)
  return frame
}
