// The browser's half of ui/notebook/outbox.py.

// Panel sends each of the kernel's changes back to it, where one that is out of date passes for the user's own.
function stopEchoes(page, manager) {
  const [report, receive] = [manager._document_changed.bind(manager), manager.msg_handler.bind(manager)]
  manager._document_changed = (event) => event.sync && report(event)
  manager.msg_handler = (message) => {
    const unreported = new Set(page._new_models)
    receive(message)
    page._new_models.forEach((model) => unreported.has(model) || page._new_models.delete(model))
  }
}

// Tells the kernel when the output is drawn, and so can take updates. One that is out of sight may never go idle.
export function render({model, view}) {
  const [page, deadline] = [view.model.document, Date.now() + 5000]
  const manager = page.roots().find((root) => root.type.endsWith(".CommManager"))
  if (!manager) { return }
  stopEchoes(page, manager)
  const timer = setInterval(() => {
    if (page.is_idle || Date.now() > deadline) {
      clearInterval(timer)
      model.send_msg(view.root.model.id)
    }
  }, 30)
}
