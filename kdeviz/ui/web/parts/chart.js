// The main chart. Its Bokeh models are made here from the sketch in charts/live/, and the server has no copy of them.
const ZOOM_PAUSE = 40  // ms between two reports of a zoom
const NARROW = 480  // pixels, under which a legend would cover the curves

class Models {
  constructor(texts) {
    Object.assign(this, {texts, known: new Map()})  // for each name: the model, its text, and that of each property
  }

  // The model of this name, made or brought up to date.
  named(name) {
    const [text, before] = [this.texts[name], this.known.get(name)]
    if (before?.text === text) { return before.model }
    const {$model: kind, properties} = JSON.parse(text)
    const each = Object.fromEntries(Object.entries(properties).map(([key, value]) => [key, JSON.stringify(value)]))
    const changes = this.real(Object.fromEntries(Object.entries(properties).filter(([key]) => each[key] !== before?.each[key])))
    // A new height has the figure laid out at once, which fails if it also has a new legend that is not yet drawn.
    if ("min_height" in changes) { before?.model.setv({min_height: changes.min_height}) }
    before?.model.setv(changes)
    const model = before?.model ?? this.make(kind, changes)
    this.known.set(name, {model, text, each})
    return model
  }

  make(kind, properties) {
    const model = new Bokeh.Models[kind]({...properties, syncable: false})
    for (const inner of model.references()) { inner.syncable = false }  // those that Bokeh made for it
    return model
  }

  real(value) {
    if (value === null || typeof value !== "object") { return value }
    if (Array.isArray(value)) { return value.map((item) => this.real(item)) }
    if (value.$named) { return this.named(value.$named) }
    if (value.$model) { return this.make(value.$model, this.real(value.properties)) }
    if ("$floats" in value) { return new Float64Array(bytesOf(value.$floats).buffer) }
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.real(item)]))
  }

  // The figure comes last, so that it never meets a new scale with an old range.
  update(names) {
    for (const name of names) {
      if (this.texts[name] === null) { this.known.delete(name) } else if (name !== "figure") { this.named(name) }
    }
    return this.named("figure")
  }
}

KINDS.chart = (part) => {
  const {surface, values} = part
  const [place, models, watched] = [make("div"), new Models(values), new WeakSet()]
  let updating = false  // so that the server's changes are not taken for the visitor's
  let zooming = null

  function reportZoom({x_range: range}) {
    zooming ??= setTimeout(() => {
      zooming = null
      part.send({zoomed: [range.start, range.end]})
    }, ZOOM_PAUSE)
  }
  function reportHidden() {
    const entries = [...surface.chart.center, ...surface.chart.below].find(({type}) => type === "Legend").items.map((item) => item.renderers[0])
    part.send({hidden: entries.filter((renderer) => !renderer.visible).map((renderer) => renderer.name)})
  }
  function introduce(figure) {
    figure.x_range.change.connect(() => updating || reportZoom(figure))
    figure.on_event("selectiongeometry", ({final, geometry}) => final && part.send({selected: [geometry.x0, geometry.x1]}))
    surface.setChart(figure, place)
  }

  let narrow = false
  const width = new ResizeObserver(() => {
    if (place.offsetWidth && narrow !== place.offsetWidth < NARROW) { part.send({narrow: narrow = !narrow}) }
  })
  width.observe(place)
  part.removed = () => width.disconnect()

  part.changed = (changes) => {
    if (!values.figure) { return }
    updating = true
    try {
      const figure = models.update(Object.keys(changes).filter((name) => values[name] === null || typeof values[name] === "string"))
      if (figure !== surface.chart) { introduce(figure) }
      if ("figure" in changes) { figure.document?._recompute_all_models() }  // or new layers are not found by name for a while
      for (const renderer of figure.renderers.filter((one) => one.name !== null && !watched.has(one))) {
        watched.add(renderer)
        renderer.properties.visible.change.connect(() => updating || reportHidden())
      }
    } finally {
      updating = false
    }
  }
  part.changed(values)
  return place
}
