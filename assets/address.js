// Keep the state in the address bar. One too long for it waits in this tab's own storage.
const [query, full] = bridge.tags
const saved = JSON.parse(sessionStorage.getItem("spdecore") ?? "null")
if (cb_obj.event_name === "document_ready" && saved?.search === window.location.search) {
  bridge.name = saved.full
  return
}
history.replaceState(null, "", `?${query}`)
try {
  if (full) sessionStorage.setItem("spdecore", JSON.stringify({search: window.location.search, full}))
} catch {
  // Too long even for that: the page has already offered the spectrum as a file.
}
