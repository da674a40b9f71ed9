// Sends files or pasted text in pieces. The next piece waits for the server's answer to the last.
const KEPT = "kdeviz:kept"  // an event, since a page may have two places to drop a file

export function render({model, el}) {
  el.innerHTML = `
    <div class="choices">
      <label class="drop"><input type="file" multiple aria-label="Open files"><span>Drop or choose files</span></label>
      <button class="paste" aria-expanded="false">Paste</button>
    </div>
    <progress max="1" hidden aria-label="Upload"></progress>
    <form hidden>
      <textarea rows="5" aria-label="Pasted numbers" placeholder="Numbers, or cells from a spreadsheet"></textarea>
      <button>Use these</button>
    </form>
    <p class="kept" hidden>Kept in this browser for a day. <button class="forget">Forget</button></p>`
  const [input, progress, form, paste] = ["input", "progress", "form", ".paste"].map((tag) => el.querySelector(tag))
  const kept = el.querySelector(".kept")
  let files = []
  let transfer = 0
  let wanted = null  // the key under which the server asked for these files, if it was not the visitor who gave them
  let arrived = null  // the last upload that the server has whole, until it is known to have read it

  // Several files go as one stream, which the server cuts apart by their sizes.
  async function sendFrom(offset) {
    const [whole, id] = [new Blob(files), transfer]
    const parts = files.map(({name, size}) => ({name, size}))
    const tooLarge = whole.size > model.limit
    // A folder, or a file that has gone, cannot be read. The server then reports it as cut short.
    const data = await whole.slice(offset, tooLarge ? 0 : offset + model.piece).arrayBuffer().catch(() => new ArrayBuffer(0))
    progress.hidden = false
    progress.value = offset / (whole.size || 1)
    model.send_msg({id, files: parts, offset, data, wanted})
  }
  function send(chosen, key = null) {
    if (chosen?.length) {
      [files, wanted] = [[...chosen], key]
      transfer += 1
      sendFrom(0)
    }
  }
  model.on("msg:custom", ({id, offset, key}) => {
    if (id !== transfer || !el.isConnected) { return }
    if (offset != null) { return sendFrom(offset) }
    arrived = {key, files}
    keepIfRead()
    progress.hidden = true
    input.value = ""
  })

  const store = window.kdevizUploads  // only on a page of our own; see web/uploads.js
  const showKept = async () => { kept.hidden = !(model.shown.startsWith("upload:") && await store?.find(model.shown)) }
  async function keepIfRead() {
    if (arrived?.key === model.shown) {
      const keeping = store?.keep(arrived.key, arrived.files)
      arrived = null
      await keeping
      window.dispatchEvent(new Event(KEPT))
    }
    showKept()
  }
  async function sendWanted() {
    const key = model.wanted
    if (key) { send(await store?.find(key), key) }
  }
  kept.querySelector("button").onclick = () => store.forget().then(showKept)
  window.addEventListener(KEPT, showKept)
  model.on("remove", () => window.removeEventListener(KEPT, showKept))
  model.on("shown", keepIfRead)
  model.on("wanted", sendWanted)
  showKept()
  sendWanted()

  input.onchange = () => send(input.files)
  paste.onclick = () => {
    form.hidden = !form.hidden
    paste.setAttribute("aria-expanded", !form.hidden)
    form.elements[0].focus()
  }
  form.onsubmit = (event) => {
    event.preventDefault()
    send([new File([form.elements[0].value], "pasted.txt")])
    paste.click()
  }
  const target = model.anywhere ? document : el
  target.ondragover = (event) => event.preventDefault()
  target.ondrop = (event) => {
    if (event.dataTransfer.files.length) {
      event.preventDefault()
      event.stopPropagation()
      send(event.dataTransfer.files)
    }
  }
}
