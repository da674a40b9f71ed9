// A line of words and small buttons.
KINDS.chips = (part) => {
  const line = make("div")
  const words = (text) => make("span", {}, text)
  part.follow("before items after", () => {
    const buttons = part.values.items.map(({label, hint, chip}) => make(
      "button",
      {className: chip ? "chip" : "act", title: hint, ariaLabel: chip ? `${hint}: ${label}` : null, onclick: () => part.send({label})},
      words(label),
    ))
    line.replaceChildren(...[words(part.values.before), ...buttons, words(part.values.after)].filter((one) => one.textContent))
  })
  return line
}
