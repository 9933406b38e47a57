// What the server needs from the browser itself: its address bar and history, its width and its pace.

const focused = () => {
  let at = document.activeElement
  while (at?.shadowRoot?.activeElement) at = at.shadowRoot.activeElement
  return at
}
const isText = (element) => element?.matches("input[type=text], textarea")

// Each tab and lesson that a click leads to is an entry of its own, so that Back returns from it.
function followAddress(model) {
  const place = (query) => ["tab", "lesson"].map((key) => new URLSearchParams(query).get(key)).join()
  const attempt = (act) => {
    try {
      return act()
    } catch {
      // Storage is full or turned off, so the address alone must do.
    }
  }
  const mark = (bookmark) => attempt(() => history.replaceState(bookmark, ""))
  const show = (method) => {
    const {query, bookmark} = model.address
    try {
      history[method](bookmark, "", `?${query}`)
    } catch {
      history[method](null, "", `?${query}`)  // the bookmark is too large
    }
  }
  const remember = () => {
    const kept = JSON.stringify({search: location.search, memory: model.address.memory})
    attempt(() => sessionStorage.removeItem("spdecore"))  // if there is no room, none is better than an old one
    attempt(() => sessionStorage.setItem("spdecore", kept))
  }

  // Until the server has caught up with Back and Forward, its addresses are those of other entries.
  let asked = model.address.returns
  let answered = asked
  const returnTo = (message) => model.send_msg({...message, count: ++asked})
  model.on("address", () => {
    const {query, left, returns} = model.address
    if (returns < asked) return
    const isNew = returns === answered && place(query) !== place(location.search)
    answered = returns
    if (isNew && left) mark(left)
    show(isNew ? "pushState" : "replaceState")
    remember()
  })
  window.addEventListener("popstate", ({state}) => (state ? returnTo({bookmark: state}) : location.reload()))

  const saved = attempt(() => JSON.parse(sessionStorage.getItem("spdecore")))
  const earlier = {memory: saved?.memory ?? null, is_reload: saved?.search === location.search, bookmark: history.state}
  if (earlier.memory || earlier.bookmark) returnTo(earlier)
  else show("replaceState")
}

export function render({model}) {
  followAddress(model)

  // A field sends its text when it loses the focus, which a tap on a button or a plot may not take.
  const takeInText = (event) => {
    const field = focused()
    const path = event.composedPath()
    if (!isText(field) || path.includes(field.parentElement)) return
    field.blur()
    // News of the edit may move the button from under the pointer before it is let go.
    path.find((part) => part.matches?.("button, input[type=checkbox]"))?.setPointerCapture(event.pointerId)
  }
  document.addEventListener("pointerdown", takeInText, true)

  // In a text field these keys undo typing, as everywhere.
  document.addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase()
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || isText(focused())) return
    event.preventDefault()
    model.send_msg({move: key === "y" || event.shiftKey ? "redo" : "undo"})
  })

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
