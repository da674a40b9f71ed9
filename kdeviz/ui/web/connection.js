// Says when the server is gone, and loads the page again once it is back. The address bar holds the view.
(() => {
  // Seconds without a word from the server, after which it is asked for one, the visitor is told, and the socket is given up.
  const [ASK, TELL, GIVE_UP] = [2, 6, 20]
  const MOST_RELOADS = 3  // in a row, of pages that lose their connection at once
  const STEADY = 10  // seconds that a connection must last to end such a row
  const pause = (seconds) => new Promise((resume) => setTimeout(resume, 1000 * seconds))
  const memory = (() => { try { return sessionStorage } catch { return {} } })()  // some frames have none

  // While there is something to tell, the chart can be read and nothing can be used.
  const notice = Object.assign(document.createElement("div"), {id: "connection"})
  notice.innerHTML = `<div><p role="alert"></p><button>Reload</button></div>`
  notice.querySelector("button").onclick = () => location.reload()
  function tell(words) {
    notice.remove()
    for (const part of document.body.children) { part.inert = words != null }
    if (words != null) { document.body.appendChild(notice).querySelector("p").textContent = words }
  }

  // A script of the page's own, since a proxy answers for a server that is gone. A login in front may refuse it.
  async function serverAnswers() {
    const options = {method: "HEAD", cache: "no-store", redirect: "manual", signal: AbortSignal.timeout(5000)}
    const script = document.querySelector("script[src*='static/']")?.src ?? location.href
    const reply = await fetch(script, options).catch(() => null)
    return reply != null && (reply.ok || reply.type === "opaqueredirect" || [401, 403].includes(reply.status))
  }

  async function comeBack() {
    const reloads = Number(memory.kdevizReloads ?? 0)
    if (reloads >= MOST_RELOADS) {
      delete memory.kdevizReloads
      return tell("The page loads, but cannot stay connected to kdeviz. A proxy on the way must let websockets through.")
    }
    tell("The connection to kdeviz is lost. This view will come back when the server does.")
    // At times of their own, so that a restarted server does not meet all its visitors at once.
    do { await pause(0.5 + 2 * Math.random()) } while (document.hidden || !await serverAnswers())
    memory.kdevizReloads = reloads + 1
    location.reload()
  }

  // A cable that is pulled closes nothing, so silence counts too. It is counted in turns: a sleeping page takes none.
  async function watch(socket) {
    let [silence, unsent, age, greeted] = [0, 0, 0, false]
    const ended = new Promise((resolve) => socket.addEventListener("close", resolve))
    socket.addEventListener("message", () => {
      if (silence >= GIVE_UP) { return }
      if (notice.isConnected) { tell(null) }
      silence = 0
      greeted = true
    })
    while (socket.readyState <= WebSocket.OPEN && silence < GIVE_UP) {
      if (!document.hidden) {
        silence = socket.bufferedAmount < unsent ? 0 : silence + 1  // an upload on its way is a sign of life
        unsent = socket.bufferedAmount
        if (silence === ASK && greeted) { ask(socket) }
        if (silence === TELL && greeted) { tell("kdeviz is not answering. Waiting for it…") }
      }
      if (greeted && ++age === STEADY) { delete memory.kdevizReloads }
      await Promise.race([pause(1), ended])
    }
    await pause(0.3)  // leaving the page closes the socket too
    comeBack()
  }

  // The cheapest question in Bokeh's protocol, in its three frames. Bokeh ignores the answer.
  function ask(socket) {
    for (const frame of [{msgid: "alive", msgtype: "SERVER-INFO-REQ"}, {}, {}]) { socket.send(JSON.stringify(frame)) }
  }

  window.WebSocket = class extends WebSocket {
    constructor(url, protocols) {
      super(url, protocols)
      if (protocols?.[0] === "bokeh") { watch(this) }
    }
  }
})()
