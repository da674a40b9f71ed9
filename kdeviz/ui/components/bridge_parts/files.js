// Saving a file, and making one of what is on the screen.
function save(name, blob) {
  const link = Object.assign(document.createElement("a"), {download: name, href: URL.createObjectURL(blob)})
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60000)
}

// A copy is drawn off screen: the chart itself is a canvas, and may be on a hidden tab.
async function picture(chart, format, stage) {
  const shared = ["x_range", "y_range", "x_scale", "y_scale", "extra_y_ranges", "extra_y_scales", "renderers", "above",
    "below", "left", "center"]
  const copy = new chart.constructor({
    ...Object.fromEntries(shared.map((name) => [name, chart[name]])),
    width: 1100, height: 620, title: null, toolbar_location: null, output_backend: format === "svg" ? "svg" : "canvas",
  })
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

// The figures of the open tab, one below the other.
async function pictureOfFigures(frame) {
  const views = [...Bokeh.index.query((view) => view.el?.matches?.(".plot") && isShown(view.el) && [...ancestors(view.el)].includes(frame))]
  const parts = views.map((view) => view.export("png").canvas)
  const canvas = document.createElement("canvas")
  Object.assign(canvas, {width: Math.max(...parts.map(({width}) => width)), height: parts.reduce((sum, {height}) => sum + height, 0)})
  const context = Object.assign(canvas.getContext("2d"), {fillStyle: getComputedStyle(frame).backgroundColor})
  context.fillRect(0, 0, canvas.width, canvas.height)
  parts.reduce((top, part) => (context.drawImage(part, 0, top), top + part.height), 0)
  return parts.length ? new Promise((resolve) => canvas.toBlob(resolve)) : null
}

// The tables of the open tab. A cell that a spreadsheet would run as a formula is marked as text.
function csvOfTables(frame) {
  const cell = ({textContent: text}) => `"${/^\s*[=+@-]/.test(text) && isNaN(text.replace(/%$/, "")) ? "'" : ""}${text.replaceAll('"', '""')}"`
  const tables = [...within(frame)].filter((element) => element.matches("table") && isShown(element))
  const text = tables.map(({rows}) => [...rows].map(({cells}) => [...cells].map(cell).join(",")).join("\n")).join("\n\n")
  return text ? new Blob([text + "\n"], {type: "text/csv"}) : null
}
