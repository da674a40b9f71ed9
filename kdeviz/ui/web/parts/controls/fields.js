// Controls, and the small windows that open from them.
const MARGIN = 8  // pixels between such a window and the edge of the screen

// Opens under its anchor, or over it where there is much more room.
function popover(anchor, properties, ...children) {
  const element = make("div", {popover: "auto", ...properties}, ...children)
  element.addEventListener("beforetoggle", () => {
    const {top, bottom, left, right} = anchor.getBoundingClientRect()
    const [over, under] = [top - MARGIN, innerHeight - bottom - MARGIN]
    const [upward, leftward] = [under < 200 && over > under, left > innerWidth - right]
    element.style.cssText = `
      ${upward ? `bottom: ${innerHeight - top + 2}` : `top: ${bottom + 2}`}px;
      ${leftward ? `right: ${innerWidth - right}` : `left: ${left}`}px;
      max-height: ${upward ? over : under}px;
      max-width: ${Math.min(320, (leftward ? right : innerWidth - left) - MARGIN)}px`
  })
  return element
}

// The up and down arrows move among a window's items, and it closes when the focus leaves it.
function withKeys(list, opener) {
  opener.popoverTargetElement = list
  opener.onkeydown = list.onkeydown = (event) => {
    const [items, move] = [[...list.querySelectorAll("button, input")], {ArrowUp: -1, ArrowDown: 1}[event.key]]
    if (move) {
      event.preventDefault()
      list.togglePopover(true)
      items.at((items.indexOf(event.target) + move) % items.length)?.focus()
    }
  }
  list.addEventListener("focusout", ({relatedTarget: next}) => {
    if (next && next !== opener && !list.contains(next)) { list.hidePopover() }
  })
  return list
}

// A mark that explains its control under the pointer. A screen reader finds the words on the control itself.
function hint({tip}, control) {
  if (!tip) { return "" }
  control.ariaDescription = tip
  const mark = make("span", {className: "hint", ariaHidden: true}, "i")
  const words = popover(mark, {role: "tooltip"}, tip)
  mark.onpointerenter = mark.onclick = () => words.togglePopover(true)
  mark.onpointerleave = ({pointerType}) => pointerType === "touch" || words.togglePopover(false)
  return make("span", {}, mark, words)
}

function enabled(part, control) {
  part.follow("disabled", () => { control.disabled = Boolean(part.values.disabled) })
  return control
}

// A framed control with its label inside the frame.
function field(part, control, ...extras) {
  Object.assign(enabled(part, control), {id: `part-${part.number}`}).classList.add("control")
  const label = make("label", {htmlFor: control.id}, part.values.label)
  const caption = make("div", {className: "caption"}, label, hint(part.values, control))
  return make("div", {className: "field"}, caption, control, ...extras)
}

KINDS.select = (part) => {
  const {values} = part
  const select = make("select", {onchange: () => part.send({value: select.value})})
  part.follow("options", () => select.replaceChildren(...values.options.map((label) => new Option(label, label))))
  part.follow("options value", () => { select.title = select.value = values.value ?? "" })
  return field(part, select, make("span", {className: "arrow"}))
}

KINDS.several = (part) => {
  const {values} = part
  const opener = make("button", {ariaHasPopup: true})
  const list = withKeys(popover(opener, {role: "group", ariaLabel: `${values.label}: choices`}), opener)
  let boxes = []
  function tick() {
    for (const box of boxes) { box.checked = values.value.includes(box.value) }
  }
  part.follow("options", () => {
    boxes = values.options.map((value) => make("input", {type: "checkbox", value}))
    list.replaceChildren(...boxes.map((box) => make("label", {}, box, box.value)))
    tick()
  })
  part.follow("value", () => { opener.title = opener.textContent = values.value.join(", ") || "—" })
  list.addEventListener("beforetoggle", tick)  // and not while it is open, when the visitor may be ahead of the server
  list.onchange = ({target}) => part.send({value: target.value, on: target.checked})
  return field(part, opener, make("span", {className: "arrow"}), list)
}

KINDS.entry = (part) => {
  const input = make("input", {type: "text", autocomplete: "off", spellcheck: false})
  let typing = false  // what is half typed is not written over
  const show = () => { if (!typing) { input.value = part.values.value ?? "" } }
  input.oninput = () => { typing = true }
  input.onchange = () => {
    typing = false
    part.send({value: input.value})
  }
  input.onblur = () => {
    if (typing) {  // and yet it is as it was, or there would have been a change
      typing = false
      show()
    }
  }
  part.follow("value", show)
  part.follow("placeholder", () => { input.placeholder = part.values.placeholder ?? "" })
  return field(part, input)
}

KINDS.check = (part) => {
  const box = enabled(part, make("input", {type: "checkbox", onchange: () => part.send({value: box.checked})}))
  part.follow("value", () => { box.checked = Boolean(part.values.value) })
  return make("div", {}, make("label", {}, box, part.values.label), hint(part.values, box))
}

KINDS.button = (part) => {
  const {label, tip = ""} = part.values
  return enabled(part, make("button", {title: tip, onclick: () => part.send({})}, label))
}

KINDS.menu = (part) => {
  const opener = make("button", {className: "button plain", ariaHasPopup: "menu"}, part.values.label, make("span", {className: "arrow"}))
  function choose(label) {
    list.hidePopover()
    part.send({label})
  }
  const items = part.values.items.map((label) => make("button", {role: "menuitem", onclick: () => choose(label)}, label))
  const list = withKeys(popover(opener, {role: "menu"}, ...items), opener)
  part.follow("busy", () => opener.classList.toggle("busy", Boolean(part.values.busy)))
  return make("div", {}, opener, list)
}

KINDS.progress = (part) => {
  const bar = make("progress", {max: 100, ariaLabel: part.values.label})
  part.follow("percent", () => { bar.value = part.values.percent })
  return bar
}
