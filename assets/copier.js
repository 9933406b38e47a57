// Copies text when its button is clicked: a browser allows that only within the click.

// A class reaches the server over plain http, where navigator.clipboard does not exist.
async function copy(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text)
  const area = document.body.appendChild(document.createElement("textarea"))
  area.value = text
  area.select()
  const fill = (event) => {
    event.clipboardData.setData("text/plain", text)
    event.preventDefault()
  }
  document.addEventListener("copy", fill, {once: true})
  const isCopied = document.execCommand("copy")
  area.remove()
  if (!isCopied) throw new Error("not copied")
}

export function render({model}) {
  const holder = document.createElement("div")
  holder.append(model.get_child("button"))
  holder.addEventListener("click", () => {
    const text = model.text || window.location.href
    copy(text).then(() => model.send_msg("copied"), () => window.prompt("Copy this:", text))
  })
  return holder
}
