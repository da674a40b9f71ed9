// What only the browser can do. The functions that it calls are in bridge_parts/.
const LOOK_AROUND = 700  // ms between an explorer's looks at its surroundings
const TOAST = 6000  // ms for which a short message shows

export function render({model, el}) {
  // Hosts without HTTPS have no clipboard, and some browsers refuse it this long after the click. The text stays selected.
  el.innerHTML = `<div class="toast" role="status"></div>
    <dialog><p role="status"></p><textarea readonly aria-label="Text to copy"></textarea>
    <form method="dialog"><button>Close</button></form></dialog>
    <dialog class="report" aria-label="Report"></dialog>`
  const [toast, dialog, status, box] = [".toast", "dialog", "p", "textarea"].map((tag) => el.querySelector(tag))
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
  const actions = {
    save({name, text, base64, type, remark}) {
      save(name, new Blob([text ?? Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))], {type}))
      if (remark) { tell(remark) }
    },
    figures: async ({name, caption}) => save(name, await pictureOfFigures(frame(), caption)),
    report: reportList(el.querySelector(".report"), (message) => model.send_msg(message)),
    tell: ({text}) => tell(text),
    copy: ({text}) => showAndCopy(text),
    async link({query, remark}) {
      const address = new URL(`?${query}`, location.href).href
      await toClipboard(address) ? tell(`Link copied. ${remark}`) : showAndCopy(address, remark)
    },
  }
  // If Panel draws this component again, it keeps the old listener too.
  model.on("msg:custom", (message) => el.isConnected && actions[message.action](message))

  let {steps, move} = model.view
  const trail = (model.owns_page ? addressBar : privateTrail)((query) => model.send_msg({restore: query, move: ++move}))
  // A view that was on its way when the visitor went back or forward belongs to another entry.
  function follow() {
    if (model.view.query && model.view.move === move) { trail.show(model.view.query, model.view.steps !== steps) }
    steps = model.view.steps
  }
  model.on("view", follow)
  follow()

  function suit() {
    applyTheme(frame(), model.dark)
    nameWidgets()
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
