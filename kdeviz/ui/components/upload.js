// Sends a file or pasted text in pieces. The next piece waits for the server's answer to the last.
export function render({model, el}) {
  el.innerHTML = `
    <div class="choices">
      <label class="drop"><input type="file" aria-label="Open a file"><span>Drop or choose a file</span></label>
      <button class="paste" aria-expanded="false">Paste</button>
    </div>
    <progress max="1" hidden aria-label="Upload"></progress>
    <form hidden>
      <textarea rows="5" aria-label="Pasted numbers" placeholder="Numbers, or cells from a spreadsheet"></textarea>
      <button>Use these</button>
    </form>`
  const [input, progress, form, paste] = ["input", "progress", "form", ".paste"].map((tag) => el.querySelector(tag))
  let file = null
  let transfer = 0

  async function sendFrom(offset) {
    const [sending, id] = [file, transfer]
    const tooLarge = sending.size > model.limit
    // A folder, or a file that has gone, cannot be read. The server then reports it as cut short.
    const data = await sending.slice(offset, tooLarge ? 0 : offset + model.piece).arrayBuffer().catch(() => new ArrayBuffer(0))
    progress.hidden = false
    progress.value = offset / (sending.size || 1)
    model.send_msg({id, name: sending.name, size: sending.size, offset, data})
  }
  function send(chosen) {
    if (chosen) {
      window.kdevizUploads?.remember(chosen)
      file = chosen
      transfer += 1
      sendFrom(0)
    }
  }
  model.on("msg:custom", ({id, offset}) => {
    if (id !== transfer || !el.isConnected) { return }
    if (offset != null) { return sendFrom(offset) }
    progress.hidden = true
    input.value = ""
  })

  input.onchange = () => send(input.files[0])
  paste.onclick = () => {
    form.hidden = !form.hidden
    paste.setAttribute("aria-expanded", !form.hidden)
    form.elements[0].focus()
  }
  form.onsubmit = (event) => {
    event.preventDefault()
    send(new File([form.elements[0].value], "pasted.txt"))
    paste.click()
  }
  const target = model.anywhere ? document : el
  target.ondragover = (event) => event.preventDefault()
  target.ondrop = (event) => {
    if (event.dataTransfer.files.length) {
      event.preventDefault()
      send(event.dataTransfer.files[0])
    }
  }
  window.kdevizUploads?.fromBefore().then(send)  // the file of a page that lost its connection; see connection.js
}
