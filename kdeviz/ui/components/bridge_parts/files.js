// Saving a file, and making one of what is on the screen.
function save(name, blob) {
  const link = Object.assign(document.createElement("a"), {download: name, href: URL.createObjectURL(blob)})
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60000)
}

// A copy is drawn off screen: the chart itself is a canvas, and may be on a hidden tab.
async function picture(chart, format, stage) {
  const shared = ["x_range", "y_range", "x_scale", "y_scale", "extra_x_ranges", "extra_x_scales", "extra_y_ranges",
    "extra_y_scales", "renderers", "above", "below", "left", "center"]
  const copy = new chart.constructor({
    ...Object.fromEntries(shared.map((name) => [name, chart[name]])),
    width: 1100, height: 620, title: null, toolbar_location: null, output_backend: format === "svg" ? "svg" : "canvas",
  })
  const low = chart.below.find(({items}) => items?.length)
  if (low && format === "svg") {  // where BokehJS would give a legend below all of the height
    const inside = new low.constructor({items: low.items, background_fill_alpha: 0.6})
    copy.setv({below: chart.below.filter((part) => part !== low), center: [...chart.center, inside]})
  }
  const view = await Bokeh.require("core/build_views").build_view(copy, {parent: null})
  try {
    view.build(stage)
    await view.ready
    while (!view.has_finished()) { await new Promise((resume) => setTimeout(resume, 20)) }
    return await view.export(format).to_blob()
  } finally {
    view.remove()
  }
}

// The figures of the open tab, one below the other, under the words that name their settings.
async function pictureOfFigures(frame, caption) {
  await new Promise(requestAnimationFrame)  // they may have come with the request
  const views = [...Bokeh.index.query((view) => view.el?.matches?.(".plot") && isShown(view.el) && [...ancestors(view.el)].includes(frame))]
  await Promise.all(views.map((view) => view.root.ready))
  const parts = views.map((view) => view.export("png").canvas)
  const {color, backgroundColor, fontFamily} = getComputedStyle(frame)
  const [canvas, line] = [document.createElement("canvas"), 18 * devicePixelRatio]
  const [context, font] = [canvas.getContext("2d"), `${13 * devicePixelRatio}px ${fontFamily}`]
  const width = Math.max(...parts.map(({width}) => width))
  const lines = wrapped(caption, Object.assign(context, {font}), width - line)
  const top = line * (lines.length + 1)
  Object.assign(canvas, {width, height: parts.reduce((sum, {height}) => sum + height, top)})
  Object.assign(context, {fillStyle: backgroundColor}).fillRect(0, 0, canvas.width, canvas.height)
  lines.forEach((words, number) => Object.assign(context, {font, fillStyle: color}).fillText(words, line / 2, line * (number + 1.2)))
  parts.reduce((top, part) => (context.drawImage(part, 0, top), top + part.height), top)
  return new Promise((resolve) => canvas.toBlob(resolve))
}

function wrapped(text, context, width) {
  const lines = []
  for (const word of text.split(" ")) {
    const fits = lines.length && context.measureText(`${lines.at(-1)} ${word}`).width <= width
    lines.push(fits ? `${lines.pop()} ${word}` : word)
  }
  return lines
}
