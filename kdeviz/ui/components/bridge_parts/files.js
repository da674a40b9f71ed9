// Saving a file, and making one of what is on the screen.
function save(name, blob) {
  const link = Object.assign(document.createElement("a"), {download: name, href: URL.createObjectURL(blob)})
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60000)
}

// The figures of the open tab, one below the other, under the words that name their settings.
async function pictureOfFigures(frame, caption) {
  await new Promise(requestAnimationFrame)  // they may have come with the request
  const views = [...Bokeh.index.query((view) => view.el?.matches?.(".plot") && isShown(view.el) && [...ancestors(view.el)].includes(frame))]
  await Promise.all(views.map((view) => view.root.ready))
  const parts = views.map((view) => view.export("png").canvas)
  const {color, backgroundColor, fontFamily} = getComputedStyle(frame)
  const [canvas, line] = [document.createElement("canvas"), 18 * devicePixelRatio]
  const [context, font] = [canvas.getContext("2d"), `${13 * devicePixelRatio}px ${fontFamily}`]
  const width = Math.max(...parts.map(({width}) => width))
  const lines = wrapped(caption, Object.assign(context, {font}), width - line)
  const top = line * (lines.length + 1)
  Object.assign(canvas, {width, height: parts.reduce((sum, {height}) => sum + height, top)})
  Object.assign(context, {fillStyle: backgroundColor}).fillRect(0, 0, canvas.width, canvas.height)
  lines.forEach((words, number) => Object.assign(context, {font, fillStyle: color}).fillText(words, line / 2, line * (number + 1.2)))
  parts.reduce((top, part) => (context.drawImage(part, 0, top), top + part.height), top)
  return new Promise((resolve) => canvas.toBlob(resolve))
}

function wrapped(text, context, width) {
  const lines = []
  for (const word of text.split(" ")) {
    const fits = lines.length && context.measureText(`${lines.at(-1)} ${word}`).width <= width
    lines.push(fits ? `${lines.pop()} ${word}` : word)
  }
  return lines
}
