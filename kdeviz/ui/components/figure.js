// The main chart. Its Bokeh models are made here from the sketch in charts/live/, in a document of their own.
const ZOOM_PAUSE = 40  // ms between two reports of a zoom
const REACH = 14  // pixels, within which a click is on a peak or a stem
const NARROW = 480  // pixels, under which a legend would cover the curves

class Models {
  made = new Map()  // for each name: the model, and the text of each property

  // The figure comes last, so that it never meets a new scale with an old range.
  follow(sketch) {
    Object.assign(this, {sketch, current: new Set()})
    for (const name of this.made.keys()) { if (!(name in sketch)) { this.made.delete(name) } }
    for (const name in sketch) { if (name !== "figure") { this.named(name) } }
    return this.named("figure")
  }

  named(name) {
    const before = this.made.get(name)
    if (this.current.has(name)) { return before.model }
    const {$model: kind, properties} = this.sketch[name]
    const texts = Object.fromEntries(Object.entries(properties).map(([key, value]) => [key, JSON.stringify(value)]))
    const changes = this.real(Object.fromEntries(Object.entries(properties).filter(([key]) => texts[key] !== before?.texts[key])))
    before?.model.setv(changes)
    this.current.add(name)
    return this.made.set(name, {model: before?.model ?? new Bokeh.Models[kind](changes), texts}).get(name).model
  }

  real(value) {
    if (value === null || typeof value !== "object") { return value }
    if (Array.isArray(value)) { return value.map((item) => this.real(item)) }
    if (value.$named) { return this.named(value.$named) }
    if (value.$model) { return new Bokeh.Models[value.$model](this.real(value.properties)) }
    if ("$floats" in value) { return new Float64Array(Uint8Array.from(atob(value.$floats), (letter) => letter.charCodeAt(0)).buffer) }
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.real(item)]))
  }
}

const removers = new WeakMap()  // Panel may draw one view again, without saying that the first drawing has gone

export function render({model, view, el}) {
  removers.get(view)?.()
  const [models, watched] = [new Models(), new WeakSet()]
  let [page, figure, zooming, narrow] = [null, null, null, false]
  let updating = false  // so that the server's changes are not taken for the visitor's
  const swatches = () => figure.renderers.filter(({tags}) => tags[0] === "swatch")

  function reportZoom() {
    zooming ??= setTimeout(() => {
      zooming = null
      model.send_msg({zoomed: [figure.x_range.start, figure.x_range.end]})
    }, ZOOM_PAUSE)
  }
  const reach = () => REACH * (figure.x_range.end - figure.x_range.start) / figure.inner_width
  const reportHidden = () => model.send_msg({hidden: swatches().filter(({visible}) => !visible).map(({tags}) => tags[1])})

  function introduce() {
    figure.tags = [model.chart_tag]
    figure.x_range.change.connect(() => updating || reportZoom())
    figure.on_event("selectiongeometry", ({final, geometry}) => final && model.send_msg({selected: [geometry.x0, geometry.x1]}))
    figure.on_event("tap", ({x}) => model.send_msg({tapped: [x - reach(), x + reach()]}))
    page = new view.model.document.constructor({roots: [figure]})
    Bokeh.embed.add_document_standalone(page, el)
  }

  function update() {
    const sketch = {...JSON.parse(model.still), ...JSON.parse(model.moving)}
    if (!sketch.figure) { return }
    // In someone else's layout, the chart writes in the colour of the text around it.
    const style = getComputedStyle(view.el)
    if (!style.getPropertyValue("--paper")) { view.el.style.setProperty("--ink", style.color) }
    updating = true
    try {
      figure = models.follow(sketch)
    } finally {
      updating = false
    }
    if (!page) { introduce() }
    for (const swatch of swatches().filter((one) => !watched.has(one))) {
      watched.add(swatch)
      swatch.properties.visible.change.connect(() => updating || reportHidden())
    }
  }

  // The two halves come one after the other, and only together make a sketch.
  let due = null
  model.on(["still", "moving"], () => { due ??= Promise.resolve().then(() => { due = null; update() }) })
  update()

  if (matchMedia("(pointer: coarse)").matches) { model.send_msg({touch: true}) }
  const width = new ResizeObserver(() => {
    if (el.offsetWidth && narrow !== el.offsetWidth < NARROW) { model.send_msg({narrow: narrow = !narrow}) }
  })
  width.observe(el)
  removers.set(view, () => {
    width.disconnect()
    page?.clear()
  })
  model.on("remove", removers.get(view))
}
