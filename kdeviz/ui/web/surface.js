// The browser's half of ui/surface.py. The files in parts/ follow this one, and each adds its kinds to KINDS.
const FIGURES = ["charts", "figures"]  // the lists of Panel's children
const KINDS = {}  // for each, a function from a Part to its element

// Words are given as `textContent` or as children, so they stay text.
function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children)
  return element
}

const bytesOf = (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))

// What a kind's function works with. The values that the server gave are in `values`.
class Part {
  constructor(surface, {number, kind, values}) {
    Object.assign(this, {surface, number, values, followers: [], children: []})
    this.adopt(values.children)
    this.element = KINDS[kind](this)
    this.element.classList.add(kind)
    this.follow("classes", () => this.element.classList.add(...(values.classes ?? "").split(" ").filter(Boolean)))
    this.follow("visible", () => { this.element.hidden = !values.visible })
    this.follow("dimmed", () => this.element.classList.toggle("dimmed", values.dimmed))
  }

  // Call `act` now, and whenever one of these values is sent.
  follow(names, act) {
    this.followers.push([names.split(" "), act])
    act()
  }

  send(message) { this.surface.model.send_msg({part: this.number, message}) }

  // A kind may replace these.
  changed(values) {}
  told(message) {}
  removed() {}

  change(values) {
    Object.assign(this.values, values)
    if (values.children) { this.adopt(values.children) }
    for (const [names, act] of this.followers) {
      if (names.some((name) => name in values)) { act() }
    }
    this.changed(values)
  }

  adopt(described) {
    const before = this.children
    this.children = described.map((child) => this.surface.take(child))
    for (const child of before) {
      if (!this.children.includes(child)) { child.drop() }
    }
  }

  drop() {
    this.adopt([])
    this.surface.parts.delete(this.number)
    this.removed()
  }
}

class Surface {
  constructor(model, view) {
    Object.assign(this, {model, view, parts: new Map(), places: new Map(), chart: null})
    const {edition, whole} = JSON.parse(model.first)
    this.edition = edition
    this.root = this.take(whole)
    this.ask()  // for whatever has changed since
  }

  // The part with this description: a new one, or the one that there is, with what differs.
  take(described) {
    const known = this.parts.get(described.number)
    const differs = ([name, value]) => name === "children" || JSON.stringify(value) !== JSON.stringify(known.values[name])
    known?.change(Object.fromEntries(Object.entries(described.values).filter(differs)))
    return known ?? this.parts.set(described.number, new Part(this, described)).get(described.number)
  }

  ask() { this.model.send_msg({has: this.edition}) }

  receive({edition, whole, changes = [], messages = []}) {
    if (whole && edition > this.edition) {
      this.take(whole)
      this.edition = edition
    } else if (edition === this.edition + 1) {
      for (const [number, values] of changes) { this.parts.get(number)?.change(values) }
      this.edition = edition
    } else if (edition > this.edition) {
      this.ask()
    }
    for (const [number, message] of messages) { this.parts.get(number)?.told(message) }
    this.drawNewFigures()
  }

  // A figure and its place come separately, in either order.
  drawNewFigures() {
    const lacking = FIGURES
      .flatMap((list) => this.model.get_child(list).map((element, i) => [this.places.get(this.model[list][i].id), element]))
      .filter(([place, element]) => place && element && element.parentNode !== place)
    for (const [place, element] of lacking) { place.replaceChildren(element) }
    if (lacking.length) {
      this.view.render_children()
      this.restyleFigures()
    }
  }

  // A figure takes its colours from the style sheet as it paints, but its legend only as that is put together.
  restyleFigures() {
    for (const figure of this.view.child_views.filter(({el}) => el.isConnected)) {
      for (const {model} of figure.computed_renderer_views) { if (model.type === "Legend") { model.change.emit() } }
      figure.request_repaint()
    }
  }

  // It becomes a child like the server's figures, but the server is not told.
  setChart(figure, place) {
    this.places.set((this.chart = figure).id, place)
    this.view.model.data.setv({charts: [figure], syncable: false})
  }
}

const surfaces = new WeakMap()  // Panel may render one view again, and then forgets all but its listeners to messages

export function render({model, view}) {
  if (!surfaces.has(view)) {
    surfaces.set(view, new Surface(model, view))
    model.on("msg:custom", (text) => surfaces.get(view).receive(JSON.parse(text)))
  }
  const surface = surfaces.get(view)
  // Drawing one figure measures them all, so each needs its layout from the moment that it has a view.
  function draw() {
    view.update_layout()
    surface.drawNewFigures()
  }
  model.on("after_render", () => {
    draw()
    view.render_children()
    surface.restyleFigures()
  })
  view.on_child_render("figures", draw)  // called for a change of either list
  model.on("remove", () => surface.root.drop())
  return surface.root.element
}
