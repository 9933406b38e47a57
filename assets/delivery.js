// Asks the server for text when its button is clicked, and saves that as a file or copies it.

function save(text, filename) {
  const link = Object.assign(document.createElement("a"), {download: filename})
  link.href = URL.createObjectURL(new Blob([text], {type: "application/octet-stream"}))
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
}

// The clipboard must be claimed within the click, so it gets a promise of the text.
async function copy(arriving) {
  if (navigator.clipboard && window.ClipboardItem) {
    const blob = arriving.then((text) => new Blob([text], {type: "text/plain"}))
    return navigator.clipboard.write([new ClipboardItem({"text/plain": blob})])
  }
  // A class reaches the server over plain http, where navigator.clipboard does not exist.
  const text = await arriving
  const area = document.body.appendChild(document.createElement("textarea"))
  area.value = text
  area.select()
  const fill = (event) => {
    event.clipboardData.setData("text/plain", text)
    event.preventDefault()
  }
  document.addEventListener("copy", fill, {once: true})
  const isCopied = document.execCommand("copy")
  document.removeEventListener("copy", fill)
  area.remove()
  if (!isCopied) throw new Error("not copied")
}

export function render({model}) {
  const [holder, note] = ["div", "p"].map((tag) => document.createElement(tag))
  const say = (words, className, role) => Object.assign(note, {textContent: words, className, role, hidden: !words})
  const button = model.get_child("button")
  holder.append(button, say(""))

  let asked = null
  model.on("msg:custom", ({text, waiting, fault}) => {
    if (waiting) return say("Computing…", "muted", "status")
    say(fault ?? "", "error", "alert")
    if (fault) asked?.reject()
    else asked?.resolve(model.is_link ? new URL(`?${text}`, location).href : text)
    asked = null
  })

  // A dialog draws this again each time it opens, with the same button, so no listener is added.
  button.onclick = () => {
    if (asked) return
    const arriving = new Promise((resolve, reject) => (asked = {resolve, reject}))
    const whenHere = (use) => arriving.then(use, () => {})  // a fault is already on show
    model.send_msg("asked")
    if (model.filename) return whenHere((text) => save(text, model.filename))
    const offer = () => whenHere((text) => window.prompt("Copy this:", text))
    copy(arriving).then(() => model.send_msg("copied"), offer)
  }
  return holder
}
