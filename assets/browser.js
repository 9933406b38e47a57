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
  const show = (method) => {
    const [query, bookmark] = model.address
    history[method](null, "", `?${query}`)
    attempt(() => history.replaceState(bookmark, ""))
  }
  const remember = () => {
    const kept = JSON.stringify({search: location.search, memory: model.address[2]})
    attempt(() => sessionStorage.setItem("spdecore", kept))
  }

  const saved = attempt(() => JSON.parse(sessionStorage.getItem("spdecore")))
  if (saved?.memory) model.send_msg({memory: saved.memory, is_reload: saved.search === location.search})
  show("replaceState")
  model.on("address", () => {
    show(place(model.address[0]) === place(location.search) ? "replaceState" : "pushState")
    remember()
  })
  window.addEventListener("popstate", ({state}) => (state ? model.send_msg({bookmark: state}) : location.reload()))
}

export function render({model}) {
  followAddress(model)

  // A field sends its text when it loses the focus, which a tap on a button or a plot may not take.
  const takeInText = (event) => {
    const field = focused()
    if (isText(field) && !event.composedPath().includes(field.parentElement)) field.blur()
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
