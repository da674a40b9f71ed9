// BokehJS holds on to a removed figure in two ways, which together cost half a megabyte for each:
// - its view listens to `visualViewport`, and never stops;
// - its document drops unused models only after 30 seconds with no update, which never come while someone explores.
const MENDED = Symbol.for("kdeviz: removed figures are freed")
const PAUSE = 100  // ms, so that figures that go together are swept together
const sweeps = new WeakMap()  // a timer for each document

function sweep(page) {
  clearTimeout(sweeps.get(page))
  // A document looks for unused models at the end of a freeze, unless it has been cleared meanwhile.
  sweeps.set(page, setTimeout(() => page.roots().length && page.freeze_all_models(() => {}), PAUSE))
}

function freeRemovedFigures() {
  const views = Bokeh.Models.Plot.prototype.default_view.prototype
  if (views[MENDED] || !window.visualViewport) { return }
  views[MENDED] = true
  const connect = views.connect_signals
  views.connect_signals = function () {
    // The listener has no name to remove it by, so it is given a signal while it is being added.
    const listening = new AbortController()
    visualViewport.addEventListener = (type, listener) =>
      EventTarget.prototype.addEventListener.call(visualViewport, type, listener, {signal: listening.signal})
    try {
      connect.call(this)
    } finally {
      delete visualViewport.addEventListener
    }
    this.removed.connect(() => {
      listening.abort()
      if (this.model.document) { sweep(this.model.document) }
    })
  }
}
