// What the server needs from the browser itself: its address bar, its width and its pace.

export function render({model}) {
  // A state that is too long for the address waits in this tab's own storage.
  const saved = JSON.parse(sessionStorage.getItem("spdecore") ?? "null")
  const keep = () => {
    const [query, full] = model.address
    history.replaceState(null, "", `?${query}`)
    try {
      if (full) sessionStorage.setItem("spdecore", JSON.stringify({search: location.search, full}))
    } catch {
      // Too long even for that: the page has already offered the spectrum as a file.
    }
  }
  if (saved?.search === location.search) model.restored = saved.full
  else keep()
  model.on("address", keep)

  const phone = matchMedia("(max-width: 599px)")
  phone.onchange = () => {
    model.narrow = phone.matches
    // A phone cannot wait for the server to close the sidebar.
    const page = Bokeh.documents[0].roots().find((root) => root.class_name === "Page")
    if (phone.matches) page.data.sidebar_open = false
  }
  phone.onchange()

  model.on("ticket", () => requestAnimationFrame(() => setTimeout(() => model.send_msg(model.ticket))))
}
