// A class reaches the server over plain http, where navigator.clipboard does not exist.
const text = source ? source.tags[0] : window.location.href
if (navigator.clipboard) {
  navigator.clipboard.writeText(text).catch(() => window.prompt("Copy this:", text))
} else {
  const area = document.createElement("textarea")
  area.value = text
  const copied = (event) => {
    event.clipboardData.setData("text/plain", text)
    event.preventDefault()
  }
  document.body.appendChild(area).select()
  document.addEventListener("copy", copied, {once: true})
  if (!document.execCommand("copy")) window.prompt("Copy this:", text)
  area.remove()
}
