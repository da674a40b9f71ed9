// Parts that hold others.
function holding(part, element) {
  part.follow("children", () => element.replaceChildren(...part.children.map((child) => child.element)))
  return element
}

KINDS.box = (part) => {
  const box = holding(part, make("div"))
  if (part.values.basis) { box.style.setProperty("--basis", `${part.values.basis}px`) }
  return box
}

// ui/text.py has escaped it.
KINDS.text = (part) => {
  const element = make("div")
  part.follow("html", () => { element.innerHTML = part.values.html })
  return element
}

// It has its height before its figure comes, so that the page does not jump.
KINDS.plot = (part) => {
  const [{places}, {figure, height}] = [part.surface, part.values]
  part.removed = () => places.delete(figure)
  return places.set(figure, make("div", {style: `min-height: ${height}px`})).get(figure)
}

KINDS.fold = (part) => {
  const title = make("button", {}, part.values.label, make("span", {className: "arrow"}))
  const body = holding(part, make("div"))
  function show(open) {
    title.ariaExpanded = open
    body.hidden = !open
  }
  title.onclick = () => {
    show(body.hidden)
    part.send({open: !body.hidden})
  }
  part.follow("open", () => show(part.values.open))
  return make("section", {}, title, body)
}

KINDS.tabs = (part) => {
  const {names} = part.values
  const titled = (name) => name[0].toUpperCase() + name.slice(1)
  const tabs = names.map((name) => make("button", {role: "tab", onclick: () => choose(name)}, titled(name)))
  const pages = names.map((name, i) => make("div", {role: "tabpanel", ariaLabel: titled(name)}, part.children[i].element))
  function show(active) {
    names.forEach((name, i) => {
      Object.assign(tabs[i], {ariaSelected: name === active, tabIndex: name === active ? 0 : -1})
      pages[i].hidden = name !== active
    })
  }
  function choose(name) {
    show(name)
    part.send({name})
  }
  const list = make("div", {role: "tablist"}, ...tabs)
  list.onkeydown = ({key, target}) => {
    const move = {ArrowLeft: -1, ArrowRight: 1}[key]
    if (move) { tabs.at((tabs.indexOf(target) + move) % tabs.length).focus() }
  }
  part.follow("active", () => show(part.values.active))
  return make("div", {}, list, ...pages)
}
