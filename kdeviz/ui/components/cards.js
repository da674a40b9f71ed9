// A grid of cards, one for each column. Names and labels are set as text, never as HTML.
const FEWEST_SEARCHED = 13

const make = (tag, properties) => Object.assign(document.createElement(tag), properties)
const html = (tag, className, textContent = "") => make(tag, {className, textContent})

function svg(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag)
  for (const [name, value] of Object.entries(attributes)) { element.setAttribute(name, value) }
  return element
}

function picture({x, y, stems}) {
  const frame = svg("svg", {viewBox: "0 0 1 1", preserveAspectRatio: "none", "aria-hidden": true})
  if (x.length) {
    const points = x.map((at, i) => `${at},${1 - y[i]}`).join(" ")
    frame.append(svg("polygon", {points: `${x[0]},1 ${points} ${x.at(-1)},1`}), svg("polyline", {points}))
  }
  frame.append(...stems.map((stem) => svg("line", {x1: stem.x, x2: stem.x, y1: 1, y2: 1 - stem.y})))
  frame.classList.toggle("shares", !x.length)
  return frame
}

function fill(button, card) {
  const [name, plot, ends, facts] = button.children
  plot.replaceChildren(card.excuse ? html("span", "excuse", card.excuse) : picture(card))
  ends.replaceChildren(...[card.ends[0], card.log_x ? "log axis" : "", card.ends[1]].map((text) => html("span", "", text)))
  facts.replaceChildren(html("span", "", card.count), html("span", card.incomplete ? "incomplete" : "", card.missing))
  const range = card.excuse || `from ${card.ends[0]} to ${card.ends[1]}`
  button.setAttribute("aria-label", `${name.textContent}: ${card.count}, ${card.missing}, ${range}`)
  button.removeAttribute("aria-busy")
}

export function render({model, el}) {
  const search = make("input", {type: "search", placeholder: "Find a column", ariaLabel: "Find a column"})
  const grid = make("div", {className: "grid", role: "group", ariaLabel: "Columns"})
  const nothing = make("p", {hidden: true, textContent: "No column has such a name."})
  let buttons
  const send = (message) => model.send_msg({deck: model.deck.number, ...message})
  const shown = () => buttons.filter((button) => !button.hidden)

  const inSight = new IntersectionObserver((entries) => {
    const lacking = entries.filter(({isIntersecting, target}) => isIntersecting && target.hasAttribute("aria-busy"))
    if (lacking.length) { send({wanted: lacking.map(({target}) => buttons.indexOf(target))}) }
  })

  // The grid is one stop for Tab, and the arrow keys move inside it.
  function stopAt(chosen) {
    for (const button of buttons) { button.tabIndex = button === chosen ? 0 : -1 }
  }

  function mark() {
    const current = buttons[model.deck.names.indexOf(model.current)]
    for (const button of buttons) { button.setAttribute("aria-current", button === current) }
    stopAt(current && !current.hidden ? current : shown()[0])
  }

  function narrow() {
    const words = search.hidden ? "" : search.value.trim().toLowerCase()
    buttons.forEach((button, i) => { button.hidden = !model.deck.names[i].toLowerCase().includes(words) })
    nothing.hidden = !words || shown().length > 0
    mark()
  }

  function lay() {
    inSight.disconnect()
    buttons = model.deck.names.map((name, number) => {
      const button = make("button", {className: "card", title: name, onclick: () => send({open: number})})
      button.append(html("span", "name", name), html("span", "picture"), html("span", "ends"), html("span", "facts"))
      button.setAttribute("aria-busy", true)
      inSight.observe(button)
      return button
    })
    grid.replaceChildren(...buttons)
    search.hidden = buttons.length < FEWEST_SEARCHED
    narrow()
  }

  grid.onkeydown = (event) => {
    const cards = shown()
    const here = cards.indexOf(event.target)
    const row = cards.filter((card) => card.offsetTop === cards[0].offsetTop).length
    const moves = {ArrowLeft: -1, ArrowRight: 1, ArrowUp: -row, ArrowDown: row, Home: -here, End: cards.length - 1 - here}
    const next = cards[here + moves[event.key]]
    if (next && !event.altKey) {
      event.preventDefault()
      stopAt(next)
      next.focus()
    }
  }
  search.oninput = narrow
  search.onkeydown = (event) => { if (event.key === "Enter") { shown()[0]?.click() } }

  model.on("msg:custom", (text) => {
    const {deck, cards} = JSON.parse(text)
    if (deck === model.deck.number) { for (const [number, card] of cards) { fill(buttons[number], card) } }
  })
  model.on("remove", () => inSight.disconnect())
  model.on("deck", lay)
  model.on("current", mark)
  lay()
  el.append(search, grid, nothing)
}
