// A line of words and small buttons. Labels are set as text, never as HTML.
export function render({model, el}) {
  function show() {
    const words = (text) => Object.assign(document.createElement("span"), {textContent: text})
    const buttons = model.items.map(({label, hint, chip}) => {
      const button = Object.assign(document.createElement("button"), {className: chip ? "chip" : "act", title: hint})
      button.append(words(label))
      if (chip) { button.setAttribute("aria-label", `${hint}: ${label}`) }
      button.onclick = () => model.send_msg({label})
      return button
    })
    el.replaceChildren(...[words(model.before), ...buttons, words(model.after)].filter((part) => part.textContent))
  }
  el.classList.add("line")
  for (const name of ["before", "items", "after"]) { model.on(name, show) }
  show()
}
