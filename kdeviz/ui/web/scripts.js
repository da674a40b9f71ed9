// Unpacks the scripts that a notebook's explorer carries. Gives the address of the widgets' bundle.
async function (unpacking) {
  const {fonts, scripts, widgets} = JSON.parse(await unpacking)
  for (const [weight, font] of Object.entries(fonts)) {
    const bytes = Uint8Array.from(atob(font), (letter) => letter.charCodeAt(0))
    document.fonts.add(new FontFace("Roboto", bytes, {weight}))
  }
  for (const script of scripts) {
    document.head.appendChild(Object.assign(document.createElement("script"), {textContent: script})).remove()
  }
  return URL.createObjectURL(new Blob([widgets], {type: "text/javascript"}))
}
