// What only the browser can do: save a file, copy text, picture the chart, and rewrite the address.
function save(name, blob) {
  const link = make("a", {download: name, href: URL.createObjectURL(blob)})
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60000)
}

// A copy is drawn off screen: the chart itself is a canvas, and may be on a hidden tab.
async function picture(chart, format, holder) {
  const shared = ["x_range", "y_range", "x_scale", "y_scale", "extra_y_ranges", "extra_y_scales", "renderers", "above",
    "below", "left", "center"]
  const copy = new chart.constructor({
    ...Object.fromEntries(shared.map((name) => [name, chart[name]])),
    width: 1100, height: 620, title: null, toolbar_location: null, output_backend: format === "svg" ? "svg" : "canvas",
  })
  const stage = holder.appendChild(make("div", {className: "stage"}))
  const view = await Bokeh.require("core/build_views").build_view(copy, {parent: null})
  try {
    view.build(stage)
    await view.ready
    while (!view.has_finished()) { await new Promise((resume) => setTimeout(resume, 20)) }
    return await view.export(format).to_blob()
  } finally {
    view.remove()
    stage.remove()
  }
}

KINDS.bridge = (part) => {
  const el = make("div")
  // Hosts without HTTPS have no clipboard, and some browsers refuse it this long after the click. The text stays selected.
  el.innerHTML = `<dialog><p role="status"></p><textarea readonly aria-label="Text to copy"></textarea>
    <form method="dialog"><button class="button">Close</button></form></dialog>`
  const [dialog, status, box] = ["dialog", "p", "textarea"].map((tag) => el.querySelector(tag))

  async function copy(text) {
    box.value = text
    box.rows = Math.min(text.split("\n").length + 2, 20)
    dialog.showModal()
    box.select()
    const copied = await navigator.clipboard?.writeText(text).then(() => true, () => false) || document.execCommand("copy")
    status.textContent = copied ? "Copied to the clipboard." : "Press Ctrl+C or ⌘C to copy."
  }
  function address(query) {
    history.replaceState(history.state, "", `?${query}`)
    return location.href
  }
  const actions = {
    save: ({name, text, type}) => save(name, new Blob([text], {type})),
    picture: async ({name, format}) => save(name, await picture(part.surface.chart, format, el)),
    copy: ({text}) => copy(text),
    link: ({query}) => copy(address(query)),
  }
  part.told = (message) => actions[message.action](message)
  part.follow("query", () => part.values.query && address(part.values.query))
  return el
}
