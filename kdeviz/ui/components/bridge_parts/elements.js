// Ways around a page whose widgets are each in a shadow root.
function* within(element) {
  for (const child of [...element.shadowRoot?.children ?? [], ...element.children]) { yield child; yield* within(child) }
}
const isShown = (element) => element.isConnected && element.getClientRects().length > 0

function* ancestors(element) {
  while ((element = element.parentElement ?? element.getRootNode().host)) { yield element }
}
