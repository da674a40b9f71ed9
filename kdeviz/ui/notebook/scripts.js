// Runs the scripts that a notebook's explorer carries, once they are unpacked.
async function (unpacking) {
  for (const script of JSON.parse(await unpacking)) {
    document.head.appendChild(Object.assign(document.createElement("script"), {textContent: script})).remove()
  }
}
