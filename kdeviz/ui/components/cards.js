// A grid of cards, one for each column. Names and labels are set as text, never as HTML.
const FEWEST_SEARCHED = 13
const MOST_ROWS = 8

const make = (tag, properties) => Object.assign(document.createElement(tag), properties)
const html = (tag, className, textContent = "") => make(tag, {className, textContent})

// A few bars lie in rows beside their labels. Many, such as hours, stand side by side.
function bars(all, parts, sign) {
  const longest = Math.max(...all.flatMap(({shares}) => shares)) || 1
  const list = html("span", all.length > MOST_ROWS ? "bars standing" : `bars lying of-${parts.length}`)
  for (const {label, shares, texts} of all) {
    const [bar, track] = [html("span", "bar"), html("span", "track")]
    bar.title = `${label}: ${texts.map((text, part) => parts.length > 1 ? `${text} of ${parts[part].label}` : text).join(", ")}`
    shares.forEach((share, part) => {
      track.appendChild(html("span", "")).style.cssText = `--share: ${100 * share / longest}%; background: ${parts[part].colour}`
    })
    bar.append(html("span", "label", label), track, html("span", "share", parts.length > 2 ? "" : texts.join(sign)))
    list.append(bar)
  }
  return list
}

function fill(button, card, {parts, sections}) {
  const [name, plot, ends, facts, change] = button.children
  const labels = card.bars.map(({label}) => label)
  plot.innerHTML = card.svg  // which holds no words
  if (!card.svg) { plot.append(card.reason ? html("span", "reason", card.reason) : bars(card.bars, parts, sections.length ? " → " : " : ")) }
  const edges = labels.length > MOST_ROWS ? [labels[0], "", labels.at(-1)] : card.ends
  ends.replaceChildren(...edges.map((text) => html("span", "", text)))
  button.classList.toggle("rows", labels.length > 0 && !edges.length)
  facts.replaceChildren(html("span", "", card.count), html("span", card.incomplete ? "incomplete" : "", card.missing))
  const content = card.reason || (edges.length ? `from ${edges[0]} to ${edges[2]}` : labels.join(", "))
  change.textContent = sections.length ? card.finding : ""
  button.title = card.finding || name.textContent
  button.setAttribute("aria-label", `${name.textContent}: ${card.count}, ${card.missing}, ${content} ${card.finding}`.trim())
  button.removeAttribute("aria-busy")
}

function key({label, colour}) {
  const entry = html("span", "", label)
  entry.style.setProperty("--colour", colour)
  return entry
}

export function render({model, el}) {
  const search = make("input", {type: "search", placeholder: "Find a column", ariaLabel: "Find a column"})
  const grid = make("div", {className: "grid", role: "group", ariaLabel: "Columns"})
  const nothing = make("p", {hidden: true, textContent: "No column has such a name."})
  const legend = html("div", "legend")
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
    for (const title of grid.querySelectorAll(".section")) { title.hidden = words !== "" }
    nothing.hidden = !words || shown().length > 0
    mark()
  }

  function lay() {
    inSight.disconnect()
    buttons = model.deck.names.map((name, number) => {
      const button = make("button", {className: "card", title: name, onclick: () => send({open: number})})
      button.append(html("span", "name", name), html("span", "picture"), html("span", "ends"), html("span", "facts"), html("span", "change"))
      button.setAttribute("aria-busy", true)
      inSight.observe(button)
      return button
    })
    grid.replaceChildren(...buttons)
    for (const [first, title] of model.deck.sections) { buttons[first].before(html("span", "section", title)) }
    legend.replaceChildren(...model.deck.parts.map(key))
    legend.hidden = model.deck.parts.length < 2
    search.hidden = buttons.length < FEWEST_SEARCHED
    narrow()
  }

  grid.onkeydown = (event) => {
    const cards = shown()
    const here = cards.indexOf(event.target)
    const row = getComputedStyle(grid).gridTemplateColumns.split(" ").length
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
    if (deck === model.deck.number) { for (const [number, card] of cards) { fill(buttons[number], card, model.deck) } }
  })
  model.on("remove", () => inSight.disconnect())
  model.on("deck", lay)
  model.on("current", mark)
  lay()
  el.append(search, legend, grid, nothing)
}
