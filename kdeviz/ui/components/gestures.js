// Reports what a visitor does with the figure that stands before this in its column.
const ZOOM_PAUSE = 40  // ms between two reports of a zoom
const REACH = 14  // pixels, within which a click is on a peak or a stem
const COARSE = 20  // pixels, to which the size is told

const watched = new WeakSet()  // Panel may draw one view again

export function render({model, view}) {
  const [column, [figure]] = [view.parent.el, view.parent.model.children]
  if (watched.has(figure)) { return }
  watched.add(figure)
  const range = figure.x_range
  let [zooming, dragged] = [null, null]

  function reportZoom() {
    zooming ??= setTimeout(() => {
      zooming = null
      model.send_msg({zoomed: [range.start, range.end]})
    }, ZOOM_PAUSE)
  }
  figure.on_event("rangesupdate", reportZoom)
  figure.on_event("panstart", () => { dragged = range.start })
  figure.on_event("pan", () => range.start === dragged || reportZoom())

  const reach = () => REACH * (range.end - range.start) / figure.inner_width
  figure.on_event("selectiongeometry", ({final, geometry}) => final && model.send_msg({selected: [geometry.x0, geometry.x1]}))
  figure.on_event("tap", ({x}) => model.send_msg({tapped: [x - reach(), x + reach()]}))

  for (const legend of [...figure.center, ...figure.below].filter(({items}) => items)) {
    const hidden = () => legend.items.filter(({renderers}) => !renderers[0].visible).map(({name}) => name)
    legend.on_event("legend_item_click", () => setTimeout(() => model.send_msg({hidden: hidden()})))
  }

  if (matchMedia("(pointer: coarse)").matches) { model.send_msg({touch: true}) }
  let told = null
  const width = new ResizeObserver(() => {
    const size = [column.offsetWidth, column.offsetHeight].map((length) => length - length % COARSE)
    if (size[0] && told !== (told = size.join())) { model.send_msg({size}) }
  })
  width.observe(column)
  model.on("remove", () => width.disconnect())

  // In someone else's layout, the chart writes in the colour of the text around it.
  const style = getComputedStyle(column)
  if (!style.getPropertyValue("--paper")) {
    column.style.setProperty("--ink", style.color)
    view.parent.child_views[0].request_repaint()
  }
}
