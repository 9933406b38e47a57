// Asks for a file when its button is clicked, and sends it as one message.

export function render({model}) {
  const [holder, input, fault] = ["div", "input", "p"].map((tag) => document.createElement(tag))
  Object.assign(input, {type: "file", hidden: true})
  Object.assign(fault, {className: "error", role: "alert", hidden: true})
  const button = model.get_child("button")
  button.onclick = () => input.click()  // it replaces that of an earlier drawing
  holder.append(button, input, fault)

  input.addEventListener("change", async () => {
    const [file] = input.files
    input.value = ""  // so that the same file can be sent again
    if (!file) return
    let problem = `is larger than the ${model.limit / 1e6} MB that this server takes`
    if (file.size <= model.limit) {
      const data = await file.arrayBuffer().catch(() => null)
      problem = data ? "" : "could not be read"
      if (data) model.send_msg({name: file.name, data})
    }
    Object.assign(fault, {textContent: `'${file.name}' ${problem}.`, hidden: !problem})
  })
  return holder
}
