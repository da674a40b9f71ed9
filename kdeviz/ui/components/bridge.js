// What only the browser can do: save a file, copy text, picture the chart, keep the history, the focus and a press,
// and see the theme around it.
const ADDRESS_PAUSE = 400  // ms between two changes of the address. Safari refuses more than 100 in 30 s.
const LOOK_AROUND = 700  // ms between an explorer's looks at its surroundings
const TOAST = 6000  // ms for which a short message shows
const FOCUS_WAIT = 10000  // ms within which a pressed button may go
const TREMOR = 8  // pixels that a pointer may move in a click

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

// The views that a visitor has been through. `show` takes the query of the present one, and whether that is a new
// step or only another spelling of the last. `go` moves along them, and `restore` hears where it has come to.
function addressBar(restore) {
  let [wanted, isStep, pause] = [null, false, null]
  const depth = () => history.state?.kdeviz ?? 0
  function write() {
    pause = wanted === null ? null : setTimeout(write, ADDRESS_PAUSE)
    try {
      if (wanted !== null) { history[isStep ? "pushState" : "replaceState"]({kdeviz: depth() + isStep}, "", `?${wanted}`) }
      [wanted, isStep] = [null, false]
    } catch {}  // it is tried again after the pause
  }
  window.onpopstate = () => {
    [wanted, isStep] = [null, false]
    restore(location.search)
  }
  return {
    show(query, step) {
      [wanted, isStep] = [query, isStep || step]
      if (pause === null) { write() }
    },
    go(by) {
      if (wanted !== null) { write() }
      if (depth() + by >= 0) { history.go(by) }  // undoing never leaves the app
    },
  }
}

// The same for an explorer in another's page or a notebook, whose address is not ours.
function privateTrail(restore) {
  let [views, place] = [[], 0]
  return {
    show(query, step) {
      if (step) { views.length = ++place }
      views[place] = query
    },
    go(by) { if (views[place + by]) { restore(views[place += by]) } },
  }
}

// Ctrl+Z undoes, and with Shift or as Ctrl+Y redoes, except where it would undo typing.
function undoKeys(event, trail) {
  const key = event.key?.toLowerCase()
  const isTyping = event.composedPath()[0].matches?.("textarea, input:is([type=text], [type=search])")
  if ((event.ctrlKey || event.metaKey) && !event.altKey && !isTyping && ["z", "y"].includes(key)) {
    event.preventDefault()
    event.stopPropagation()
    trail.go(key === "y" || event.shiftKey ? 1 : -1)
  }
}

function* within(element) {
  for (const child of [...element.shadowRoot?.children ?? [], ...element.children]) { yield child; yield* within(child) }
}
const isShown = (element) => element.isConnected && element.getClientRects().length > 0

// A chip goes when it is pressed, and a card's tab is hidden. The focus then moves to the nearest button that is left.
function keepFocus(event) {
  const [pressed, ...around] = event.composedPath()
  if (!["Enter", " "].includes(event.key) || !pressed.matches?.("button")) { return }
  const deadline = Date.now() + FOCUS_WAIT
  const looking = setInterval(() => {
    if (isShown(pressed) && Date.now() < deadline) { return }
    clearInterval(looking)
    if (isShown(pressed) || (document.activeElement !== document.body && !pressed.matches(":focus"))) { return }
    for (const outer of around.filter((node) => node instanceof Element && isShown(node))) {
      const buttons = [...within(outer)].filter((inner) => inner.matches("button:enabled") && isShown(inner))
      if (buttons.length) { return (buttons.find((button) => button.matches(".bk-active")) ?? buttons[0]).focus() }
    }
  }, 50)
}

// A line that arrives late can move a button from under the pointer between press and release. The click is still the
// button's, unless the pointer itself goes away.
function keepPress(press) {
  const pressed = press.composedPath().find((node) => node.matches?.("button, input[type=checkbox]"))
  if (!pressed || press.pointerType !== "mouse") { return }
  pressed.setPointerCapture(press.pointerId)
  pressed.onpointermove = ({clientX, clientY, pointerId}) => {
    if (Math.hypot(clientX - press.clientX, clientY - press.clientY) > TREMOR) { pressed.releasePointerCapture(pointerId) }
  }
}

// Bokeh ties no label to a checkbox, so a screen reader would give it no name.
function nameCheckboxes() {
  for (const {el, model} of Bokeh.index.query((view) => view.model.type === "Checkbox")) {
    el.shadowRoot.querySelector("input")?.setAttribute("aria-label", model.label)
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
function applyTheme(frame, dark) {
  const theme = dark || (frame?.matches(".explorer") && liesOnDark(frame)) ? "dark" : "light"
  if (!frame || frame.dataset.theme === theme) { return }
  const painted = frame.dataset.theme ?? (frame.matches(".dark") ? "dark" : "light")
  frame.dataset.theme = theme
  if (frame.matches(".page")) { document.documentElement.style.background = getComputedStyle(frame).backgroundColor }
  if (theme !== painted) { for (const figure of Bokeh.index.query((view) => view.request_repaint)) { figure.request_repaint() } }
}

export function render({model, el}) {
  // Hosts without HTTPS have no clipboard, and some browsers refuse it this long after the click. The text stays selected.
  el.innerHTML = `<div class="stage"></div><div class="toast" role="status"></div>
    <dialog><p role="status"></p><textarea readonly aria-label="Text to copy"></textarea>
    <form method="dialog"><button>Close</button></form></dialog>`
  const [stage, toast, dialog, status, box] = [".stage", ".toast", "dialog", "p", "textarea"].map((tag) => el.querySelector(tag))
  const frame = () => [...ancestors(el)].find((outer) => outer.matches(".page, .explorer"))

  let fading = null
  function tell(words) {
    toast.textContent = words
    clearTimeout(fading)
    fading = setTimeout(() => { toast.textContent = "" }, TOAST)
  }
  const toClipboard = (text) => navigator.clipboard?.writeText(text).then(() => true, () => false)
  async function showAndCopy(text, remark = "") {
    box.value = text
    box.rows = Math.min(text.split("\n").length + 2, 20)
    dialog.showModal()
    box.select()
    const copied = await toClipboard(text) || document.execCommand("copy")
    status.textContent = `${copied ? "Copied to the clipboard." : "Press Ctrl+C or ⌘C to copy."} ${remark}`
  }
  const saveIfAny = (name, blob) => blob ? save(name, blob) : tell("There is nothing of that kind on this tab yet.")
  const chart = (tag = model.chart_tag) => Bokeh.documents.flatMap((page) => [...page.all_models]).find(({tags}) => tags.includes(tag))
  const actions = {
    save: ({name, text, type}) => save(name, new Blob([text], {type})),
    picture: async ({name, format, tag}) => save(name, await picture(chart(tag), format, stage)),
    figures: async ({name}) => saveIfAny(name, await pictureOfFigures(frame())),
    tables: ({name}) => saveIfAny(name, csvOfTables(frame())),
    copy: ({text}) => showAndCopy(text),
    async link({query, remark}) {
      const address = new URL(`?${query}`, location.href).href
      await toClipboard(address) ? tell(`Link copied. ${remark}`) : showAndCopy(address, remark)
    },
  }
  // If Panel draws this component again, it keeps the old listener too.
  model.on("msg:custom", (message) => el.isConnected && actions[message.action](message))

  const trail = (model.owns_page ? addressBar : privateTrail)((query) => model.send_msg({restore: query}))
  let steps = model.view.steps
  function follow() {
    if (model.view.query) { trail.show(model.view.query, model.view.steps !== steps) }
    steps = model.view.steps
  }
  model.on("view", follow)
  follow()

  function suit() {
    applyTheme(frame(), model.dark)
    nameCheckboxes()
    const keyed = model.owns_page ? document.body : frame()
    if (keyed) { keyed.onkeydown = (event) => { undoKeys(event, trail); keepFocus(event) } }
    if (keyed) { keyed.onpointerdown = keepPress }
    if (keyed && !model.owns_page) { keyed.tabIndex = -1 }  // so that a click anywhere on it gives it the keys
  }
  const looking = setInterval(suit, LOOK_AROUND)  // no event tells of another page's change of theme
  model.on("remove", () => clearInterval(looking))
  model.on("dark", suit)
  suit()
}
