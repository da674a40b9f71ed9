// The two frames of the screen: a page of our own, and an explorer inside someone else's.
const LOOK_AROUND = 700  // ms between an explorer's looks at its surroundings
const ICONS = {
  controls: "M4 6h16M4 12h16M4 18h16",
  theme: "M12 4a8 8 0 1 0 0 16a8 8 0 1 0 0-16v16M12 8h6M12 12h8M12 16h6",
}

function iconButton(name, label, onclick) {
  const button = make("button", {className: "icon", ariaLabel: label, title: label, onclick})
  button.innerHTML = `<svg viewBox="0 0 24 24" aria-hidden="true"><path d="${ICONS[name]}"/></svg>`
  return button
}

function setTheme(part, frame, dark) {
  if (frame.classList.contains("dark") !== dark) {
    frame.classList.toggle("dark", dark)
    part.surface.restyleFigures()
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

// Whether the nearest background behind this element is a dark one.
function liesOnDark(element) {
  for (let outer = element; outer; outer = outer.parentElement ?? outer.getRootNode().host) {
    const [red, green, blue, alpha = 1] = getComputedStyle(outer).backgroundColor.match(/[\d.]+/g)?.map(Number) ?? [0, 0, 0, 0]
    if (alpha > 0.5) { return (red + green + blue) / 3 < 100 }
  }
  return false
}

// It is dark if it was asked to be, or if its surroundings are.
KINDS.explorer = (part) => {
  const [actions, controls, main] = part.children.map((child) => child.element)
  const frame = make("div", {}, make("aside", {}, actions, controls), make("div", {className: "main"}, main))
  const suit = () => setTheme(part, frame, part.values.dark || liesOnDark(part.surface.view.el))
  const looking = setInterval(suit, LOOK_AROUND)  // no event tells of another page's change of theme
  part.removed = () => clearInterval(looking)
  part.follow("dark", suit)
  return frame
}
