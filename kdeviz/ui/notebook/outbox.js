// The browser's half of ui/notebook/outbox.py.

// Panel 1.9 sends each of the kernel's changes back to it, where one that is out of date passes for the user's own.
// This stops it in every output, since an explorer's widgets may be in others than its chart.
function stopEchoes(managers) {
  if (managers.stopsEchoes) { return }
  const {_document_changed: report, msg_handler: receive} = managers
  Object.assign(managers, {
    stopsEchoes: true,
    _document_changed(event) { if (event.sync) { report.call(this, event) } },
    msg_handler(message) {
      receive.call(this, message)
      this.document?.create_json_patch([])  // which marks the models that have just come as known to the kernel
    },
  })
}

// Tells the kernel when the output is drawn, and so can take updates. One that is out of sight may never go idle.
export function render({model, view}) {
  const [page, deadline] = [view.model.document, Date.now() + 5000]
  const manager = page.roots().find((root) => root.type.endsWith(".CommManager"))
  if (!manager) { return }
  stopEchoes(Object.getPrototypeOf(manager))
  const timer = setInterval(() => {
    if (page.is_idle || Date.now() > deadline) {
      clearInterval(timer)
      model.send_msg(view.root.model.id)
    }
  }, 30)
}
