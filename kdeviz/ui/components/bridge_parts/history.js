// Back, Forward and Ctrl+Z.
const ADDRESS_PAUSE = 400  // ms between two changes of the address. Safari refuses more than 100 in 30 s.

// The views that a visitor has been through. `show` takes the query of the present one, and whether that is a new
// step or only another spelling of the last. `go` moves along them, and `restore` hears where it has come to.
function addressBar(restore) {
  let [wanted, isStep, pause] = [null, false, null]
  const depth = () => history.state?.kdeviz ?? 0
  function write() {
    pause = wanted === null ? null : setTimeout(write, ADDRESS_PAUSE)
    try {
      if (wanted !== null) { history[isStep ? "pushState" : "replaceState"]({kdeviz: depth() + isStep}, "", `?${wanted}`) }
      [wanted, isStep] = [null, false]
    } catch {}  // it is tried again after the pause
  }
  window.onpopstate = () => {
    [wanted, isStep] = [null, false]
    restore(location.search)
  }
  return {
    show(query, step) {
      [wanted, isStep] = [query, isStep || step]
      if (pause === null) { write() }
    },
    go(by) {
      if (wanted !== null) { write() }
      if (depth() + by >= 0) { history.go(by) }  // undoing never leaves the app
    },
  }
}

// The same for an explorer in another's page or a notebook, whose address is not ours.
function privateTrail(restore) {
  let [views, place] = [[], 0]
  return {
    show(query, step) {
      if (step) { views.length = ++place }
      views[place] = query
    },
    go(by) { if (views[place + by]) { restore(views[place += by]) } },
  }
}

// Ctrl+Z undoes, and with Shift or as Ctrl+Y redoes, except where it would undo typing.
function undoKeys(event, trail) {
  const key = event.key?.toLowerCase()
  const isTyping = event.composedPath()[0].matches?.("textarea, input:is([type=text], [type=search])")
  if ((event.ctrlKey || event.metaKey) && !event.altKey && !isTyping && ["z", "y"].includes(key)) {
    event.preventDefault()
    event.stopPropagation()
    trail.go(key === "y" || event.shiftKey ? 1 : -1)
  }
}
