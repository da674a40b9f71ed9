// The theme, which an explorer takes from its surroundings.

// Whether the nearest background behind this element is a dark one.
function liesOnDark(element) {
  for (const outer of ancestors(element)) {
    const [red, green, blue, alpha = 1] = getComputedStyle(outer).backgroundColor.match(/[\d.]+/g)?.map(Number) ?? [0, 0, 0, 0]
    if (alpha > 0.5) { return (red + green + blue) / 3 < 100 }
  }
  return false
}

// An explorer in another's page is dark if it was asked to be, or if its surroundings are.
function applyTheme(frame, dark) {
  const theme = dark || (frame?.matches(".explorer") && liesOnDark(frame)) ? "dark" : "light"
  if (!frame || frame.dataset.theme === theme) { return }
  const painted = frame.dataset.theme ?? (frame.matches(".dark") ? "dark" : "light")
  frame.dataset.theme = theme
  if (frame.matches(".page")) { document.documentElement.style.background = getComputedStyle(frame).backgroundColor }
  if (theme !== painted) { for (const figure of Bokeh.index.query((view) => view.request_repaint)) { figure.request_repaint() } }
}
