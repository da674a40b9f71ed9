// What only the browser can do: save a file, copy text, picture the chart, rewrite the address, and see the theme around it.
const ADDRESS_PAUSE = 400  // ms between two changes of the address. Safari refuses more than 100 in 30 s.
const LOOK_AROUND = 700  // ms between an explorer's looks at its surroundings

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

// Gives a function that puts a query in the address bar: now, or the latest one after a pause.
function addressBar() {
  let [wanted, pause] = [null, null]
  function write() {
    pause = wanted === null ? null : setTimeout(write, ADDRESS_PAUSE)
    try {
      if (wanted !== null) { history.replaceState(history.state, "", `?${wanted}`) }
      wanted = null
    } catch {}  // it is tried again after the pause
  }
  return (query) => {
    wanted = query
    if (pause === null) { write() }
  }
}

function* ancestors(element) {
  while ((element = element.parentElement ?? element.getRootNode().host)) { yield element }
}

// Whether the nearest background behind this element is a dark one.
function liesOnDark(element) {
  for (const outer of ancestors(element)) {
    const [red, green, blue, alpha = 1] = getComputedStyle(outer).backgroundColor.match(/[\d.]+/g)?.map(Number) ?? [0, 0, 0, 0]
    if (alpha > 0.5) { return (red + green + blue) / 3 < 100 }
  }
  return false
}

// An explorer in another's page is dark if it was asked to be, or if its surroundings are.
function applyTheme(el, dark) {
  const frame = [...ancestors(el)].find((outer) => outer.matches(".page, .explorer"))
  const theme = dark || (frame?.matches(".explorer") && liesOnDark(frame)) ? "dark" : "light"
  if (!frame || frame.dataset.theme === theme) { return }
  const painted = frame.dataset.theme ?? (frame.matches(".dark") ? "dark" : "light")
  frame.dataset.theme = theme
  if (frame.matches(".page")) { document.documentElement.style.background = getComputedStyle(frame).backgroundColor }
  if (theme !== painted) { for (const figure of Bokeh.index.query((view) => view.request_repaint)) { figure.request_repaint() } }
}

export function render({model, el}) {
  // Hosts without HTTPS have no clipboard, and some browsers refuse it this long after the click. The text stays selected.
  el.innerHTML = `<div class="stage"></div>
    <dialog><p role="status"></p><textarea readonly aria-label="Text to copy"></textarea>
    <form method="dialog"><button>Close</button></form></dialog>`
  const [stage, dialog, status, box] = [".stage", "dialog", "p", "textarea"].map((tag) => el.querySelector(tag))

  async function copy(text) {
    box.value = text
    box.rows = Math.min(text.split("\n").length + 2, 20)
    dialog.showModal()
    box.select()
    const copied = await navigator.clipboard?.writeText(text).then(() => true, () => false) || document.execCommand("copy")
    status.textContent = copied ? "Copied to the clipboard." : "Press Ctrl+C or ⌘C to copy."
  }
  const chart = () => Bokeh.documents.flatMap((page) => page.roots()).find(({tags}) => tags.includes(model.chart_tag))
  const actions = {
    save: ({name, text, type}) => save(name, new Blob([text], {type})),
    picture: async ({name, format}) => save(name, await picture(chart(), format, stage)),
    copy: ({text}) => copy(text),
    link: ({query}) => copy(new URL(`?${query}`, location.href).href),
  }
  // If Panel draws this component again, it keeps the old listener too.
  model.on("msg:custom", (message) => el.isConnected && actions[message.action](message))

  const address = addressBar()
  model.on("query", () => address(model.query))
  if (model.query) { address(model.query) }

  const suit = () => applyTheme(el, model.dark)
  const looking = setInterval(suit, LOOK_AROUND)  // no event tells of another page's change of theme
  model.on("remove", () => clearInterval(looking))
  model.on("dark", suit)
  suit()
}
