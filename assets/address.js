// Keep the state in the address bar. One too long for it waits in this tab's own storage.
const [query, full] = bridge.tags
const saved = JSON.parse(sessionStorage.getItem("spdecore") ?? "null")
const isFirst = !window.spdeAddressRead
window.spdeAddressRead = true
if (isFirst && saved?.search === window.location.search) {
  bridge.name = saved.full
  return
}
if (query === undefined) return
history.replaceState(null, "", `?${query}`)
try {
  if (full) sessionStorage.setItem("spdecore", JSON.stringify({search: window.location.search, full}))
} catch {
  // Too long even for that: the page has already offered the spectrum as a file.
}
