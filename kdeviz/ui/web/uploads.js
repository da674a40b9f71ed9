// Keeps a visitor's uploads in their own browser, so that a reload, a restart of the server or Back finds them again.
// A record is {id: [tab, key], files, time}. The key is that of the link: the files' names and a hash, or in older
// records the names alone.
(() => {
  const [DATABASE, VERSION] = ["kdeviz-uploads", 1]  // login.html deletes it at a logout
  const [MOST_BYTES, MOST_HOURS] = [250 * 2 ** 20, 24]
  const memory = (() => { try { return sessionStorage } catch { return {} } })()  // some frames have none
  const tab = memory.kdevizTab ??= Math.random().toString(36).slice(2)
  const done = (request) => new Promise((resolve, reject) => Object.assign(request, {
    onsuccess: () => resolve(request.result), oncomplete: resolve, onerror: reject, onabort: reject,
  }))

  // Gives what `act` does with the store. Where the browser allows none, nothing is kept.
  async function withStore(act) {
    try {
      const opening = indexedDB.open(DATABASE, VERSION)
      opening.onupgradeneeded = () => opening.result.createObjectStore("uploads", {keyPath: "id"})
      const database = await done(opening)
      const store = database.transaction("uploads", "readwrite").objectStore("uploads")
      const [result] = await Promise.all([act(store), done(store.transaction)])
      database.close()
      return result
    } catch {
      return undefined
    }
  }

  // The newest are kept, as far as they are young enough and fit.
  async function prune(store) {
    let bytes = 0
    for (const {id, files, time} of (await done(store.getAll())).sort((one, other) => other.time - one.time)) {
      bytes += files.reduce((sum, {size}) => sum + size, 0)
      if (bytes > MOST_BYTES || Date.now() - time > MOST_HOURS * 3600e3) { store.delete(id) }
    }
  }

  window.kdevizUploads = {
    keep: (key, files) => withStore((store) => {
      store.put({id: [tab, key], files, time: Date.now()})
      return prune(store)
    }),
    find: (key) => withStore((store) => prune(store).then(() => done(store.get([tab, key])))).then((kept) => kept?.files),
    forget: () => withStore((store) => store.clear()),
  }
  withStore(prune)
})()
