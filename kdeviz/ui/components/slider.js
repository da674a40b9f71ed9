// The bandwidth slider. While the hand is ahead of the server, the curves are blended here from a ladder of them.
const REST = 250  // ms without a move, after which the server is asked for the exact curves
const UNAIDED = 30  // ms between requests, where the ladder has no rung
const PATIENCE = 10000  // ms after which an answer is taken for lost

// Heights come as the signed fourth roots of their share of the peak, in 16 bits, which also serves a log axis.
function unpack({steps, tracks, traces, heights, subtitles, floor}) {
  const packed = new Int16Array(Uint8Array.from(atob(heights), (letter) => letter.charCodeAt(0)).buffer)
  let offset = 0
  const trace = ([start, end, size, peak]) => {
    const part = packed.subarray(offset, offset += size)
    return {start, end, y: Float64Array.from(part, (root) => Math.sign(root) * peak * (root / 32767) ** 4)}
  }
  return {steps, tracks, rungs: traces.map((rung) => rung.map(trace)), subtitles, floor}
}

function interpolate({start, end, y}, x) {
  if (!y.length) { return 0 }
  const at = Math.min(Math.max((x - start) / (end - start), 0), 1) * (y.length - 1)
  const left = Math.min(Math.floor(at), y.length - 2)
  return y[left] + (at - left) * (y[left + 1] - y[left])
}

function blend(narrow, wide, share, track, floor) {
  const [start, end] = share ? [Math.min(narrow.start, wide.start), Math.max(narrow.end, wide.end)] : [narrow.start, narrow.end]
  const size = share ? 2 * Math.max(narrow.y.length, wide.y.length) : narrow.y.length
  const along = Float64Array.from({length: size}, (_, i) => start + (end - start) * i / (size - 1))
  return {
    x: along.map((at) => interpolate({start: 0, end: 1, y: track}, at)),
    y: along.map((at) => Math.max((1 - share) * interpolate(narrow, at) + share * interpolate(wide, at), floor ?? -Infinity)),
  }
}

export function render({model, el}) {
  const [lowest, highest] = model.steps
  el.innerHTML = `<label for="h"></label><input id="h" type="range" aria-label="Bandwidth" min="${lowest}" max="${highest}">`
  const [label, input] = el.children
  const covered = new Map()  // for each data source that is drawn over: what the server last gave it, and what it has now
  let ladder = null
  let previewing = false
  let sent = model.drawn.answered
  let sentAt = 0
  let timer = null
  let unsent = null  // a report that waits for the answer to the last, so that a busy server is never asked twice

  // The explorer may have several charts, and in a notebook they may be in other outputs.
  const charts = () => Bokeh.documents.flatMap((page) => [...page.all_models]).filter(({tags}) => tags.includes(model.chart_tag))
  const write = (text) => charts().forEach(({above}) => above.find(({name}) => name === "subtitle").setv({text}, {sync: false}))
  const replace = (source, data) => source.setv({data}, {check_eq: false, sync: false})

  function cover(source, data) {
    if (!covered.has(source)) {
      covered.set(source, {})
      source.properties.data.change.connect(() => source.data === covered.get(source).ours || !el.isConnected || queueMicrotask(show))
    }
    const entry = covered.get(source)
    if (source.data !== entry.ours) { entry.exact = source.data }
    entry.ours = data
    replace(source, data)
  }
  function uncover() {
    for (const [source, entry] of covered) {
      if (source.data === entry.ours && entry.ours !== entry.exact) {
        entry.ours = entry.exact
        replace(source, entry.exact)
      }
    }
    if (previewing) { write(model.drawn.subtitle) }
    previewing = false
  }
  function drawFromLadder(step) {
    const sources = new Set(charts().flatMap(({renderers}) => renderers.map((renderer) => renderer.data_source)))
    if (!sources.size || !ladder || !(ladder.steps[0] <= step && step <= ladder.steps.at(-1))) { return false }
    const below = ladder.steps.findLastIndex((rung) => rung <= step)
    const above = Math.min(below + 1, ladder.steps.length - 1)
    const share = (step - ladder.steps[below]) / (ladder.steps[above] - ladder.steps[below] || 1)
    for (const source of sources) {
      const [kind, number] = source.tags
      if (kind === "curve" && number < ladder.rungs[below].length) {
        const [narrow, wide] = [below, above].map((rung) => ladder.rungs[rung][number])
        cover(source, blend(narrow, wide, share, ladder.tracks[number], ladder.floor))
      } else if (model.stale_kinds.includes(kind) && source.get_length()) {
        cover(source, Object.fromEntries(Object.keys(source.data).map((column) => [column, []])))
      }
    }
    write(ladder.subtitles[step - lowest])
    previewing = true
    return true
  }
  function show() {
    const ahead = timer !== null || unsent !== null || model.drawn.answered < sent
    if (ahead) {
      drawFromLadder(input.valueAsNumber)
    } else {
      uncover()
      input.value = model.drawn.step
    }
    mark()
  }
  function mark() {
    input.style.setProperty("--filled", `${100 * (input.value - input.min) / (input.max - input.min)}%`)
    input.setAttribute("aria-valuenow", input.value)
    const subtitle = (previewing && ladder?.subtitles[input.value - lowest]) || model.drawn.subtitle
    input.setAttribute("aria-valuetext", subtitle)
    label.textContent = model.label && `${model.label}: ${subtitle.split(", h = ")[1] ?? "none"}`
  }
  function send(held) {
    clearTimeout(timer)
    timer = null
    unsent = model.drawn.answered < sent && performance.now() - sentAt < PATIENCE ? {held} : null
    if (!unsent) {
      sentAt = performance.now()
      model.send_msg({step: input.valueAsNumber, held, number: ++sent})
    }
  }

  input.oninput = () => {
    if (drawFromLadder(input.valueAsNumber)) {
      clearTimeout(timer)
      timer = setTimeout(send, REST, true)
    } else {
      timer ??= setTimeout(send, UNAIDED, true)
    }
    mark()
  }
  input.onchange = () => send(false)
  // A drag that ends where it began is no change to the browser, but the server is holding the axes.
  let before = null
  input.onpointerdown = () => { before = [input.value, sent] }
  input.onpointerup = () => setTimeout(() => input.value === before?.[0] && (sent !== before[1] || timer || unsent) && send(false))

  function takeLadder() {
    const packed = JSON.parse(model.ladder)
    ladder = packed?.steps.length ? unpack(packed) : null
    input.dataset.rungs = ladder?.steps.length ?? 0
    show()
  }
  const enable = () => { input.disabled = model.disabled }
  model.on("ladder", takeLadder)
  model.on("drawn", () => queueMicrotask(() => {  // after the chart has taken the curves that came with this
    if (unsent && timer === null) { send(unsent.held) }
    show()
  }))
  model.on("label", mark)
  model.on("disabled", enable)
  takeLadder()
  enable()
  model.send_msg({shown: true})
}
