// The views that a visitor keeps for a report, in their own browser: {version, title, views: [{title, remark, query, body}]}.
// A body is the server's HTML of the view, so a report can be saved when its data are long gone.
const [REPORT, REPORT_VERSION] = ["kdeviz-report", 1]  // login.html removes it at a logout
let unstored = null  // where the browser allows no storage, or has no more room

function keptReport() {
  try {
    const kept = unstored ?? JSON.parse(localStorage.getItem(REPORT))
    if (kept?.version === REPORT_VERSION) { return kept }
  } catch {}
  return {version: REPORT_VERSION, title: "", views: []}
}

// Whether it will outlive a reload. One that a later version wrote is left as it is.
function keepReport(report) {
  try {
    if (JSON.parse(localStorage.getItem(REPORT))?.version > REPORT_VERSION) { throw new Error("newer") }
    localStorage.setItem(REPORT, JSON.stringify(report))
    unstored = null
  } catch {
    unstored = report
  }
  return !unstored
}

function made(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children)
  return element
}

function reportPage({title, views}, empty) {
  const page = new DOMParser().parseFromString(empty, "text/html")
  page.title = page.querySelector("h1").textContent = title.trim() || page.title
  for (const view of views) {
    const section = page.querySelector("main").appendChild(page.createElement("section"))
    section.innerHTML = view.body
    section.prepend(made("h2", {}, view.title), ...view.remark ? [made("p", {className: "remark"}, view.remark)] : [])
  }
  return `<!DOCTYPE html>\n${page.documentElement.outerHTML}`
}

// Fills the dialog. `tell` takes a message for the server.
function reportList(dialog, tell) {
  const count = () => tell({kept: keptReport().views.length})
  const status = made("p", {role: "status"})
  let empty = ""

  function change(act, redraws = true) {
    const report = keptReport()
    act(report)
    status.textContent = keepReport(report) ? "" : "This browser cannot keep the list past a reload. Save the report now."
    if (redraws) { draw(); count() }
  }
  const leaving = (message) => () => { dialog.close(); tell(message) }
  const button = (words, onclick, more = {}) => made("button", {type: "button", onclick, ...more}, words)
  const box = (label, value, put) => made("input", {
    type: "text", value, placeholder: label, ariaLabel: label,
    oninput: ({target}) => change((report) => put(report, target.value), false),
  })
  function item(view, place, every) {
    const move = (by) => () => {
      change(({views}) => views.splice(place + by, 0, ...views.splice(place, 1)))
      dialog.querySelectorAll("li")[place + by].querySelector("button:enabled").focus()
    }
    return made("li", {},
      box("Name of the view", view.title, ({views}, text) => { views[place].title = text }),
      box("A line of your own", view.remark, ({views}, text) => { views[place].remark = text }),
      made("div", {},
        button("Up", move(-1), {disabled: !place}),
        button("Down", move(1), {disabled: place === every.length - 1}),
        button("Open", leaving({reopen: view.query})),
        button("Remove", () => change(({views}) => views.splice(place, 1)))))
  }
  function draw() {
    const report = keptReport()
    const saveReport = () => save("report.html", new Blob([reportPage(keptReport(), empty)], {type: "text/html"}))
    dialog.replaceChildren(
      box("Title of the report", report.title, (kept, text) => { kept.title = text }),
      report.views.length ? made("ol", {}, ...report.views.map(item)) : made("p", {}, "Add to report keeps the view that is open, on any tab."),
      status,
      made("div", {},
        button("Save the report", saveReport, {disabled: !report.views.length, className: "chief"}),
        button("Report of every column", leaving({every_column: true})),
        button("Close", () => dialog.close())))
  }

  window.addEventListener("storage", ({key}) => key === REPORT && dialog.isConnected && (draw(), count()))
  if (keptReport().views.length) { count() }
  return ({page, title, query, body}) => {
    empty = page
    change(({views}) => body && views.push({title, remark: "", query, body}))
    if (!dialog.open) { dialog.showModal() }
    if (body) { dialog.querySelector("li:last-child input + input").focus() }
  }
}
