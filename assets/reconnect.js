// The address holds the whole state, so the way back from a dropped connection is to load it again.
if (document.getElementById("reconnecting")) return
const note = document.body.appendChild(document.createElement("div"))
note.id = "reconnecting"
note.setAttribute("role", "alert")
note.textContent = "The connection dropped. Reconnecting…"
note.style.cssText = `position: fixed; bottom: 24px; left: 50%; transform: translateX(-50%);
  z-index: 9999; padding: 12px 20px; border-radius: 8px; background: #323232; color: white`
const retry = () =>
  fetch(new URL("static/js/bokeh.min.js", window.location), {method: "HEAD", cache: "no-store"}).then(
    (answer) => (answer.ok ? window.location.reload() : setTimeout(retry, 2000)),
    () => setTimeout(retry, 2000),
  )
setTimeout(retry, 1000)
