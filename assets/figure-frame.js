// The frame round a plot. It names the plot, shows its sentence, and reports when it is in view.

export function render({model}) {
  const [frame, holder, sentence] = ["div", "div", "p"].map((tag) => document.createElement(tag))
  frame.setAttribute("role", "figure")
  frame.style.cssText = `position: absolute; inset: 0; touch-action: ${model.takes_drags ? "none" : "auto"}`
  holder.style.cssText = "display: flex; height: 100%"
  holder.append(model.get_child("content"))
  frame.append(holder, sentence)

  const write = () => {
    const {title = "A plot", words = "", colour, size} = model.caption
    frame.setAttribute("aria-label", `${title}. ${words}`.trim())
    sentence.textContent = words
    sentence.style.cssText = `position: absolute; inset: 0 12%; display: grid; place-content: center;
      margin: 0; text-align: center; pointer-events: none; color: ${colour}; font-size: ${size}px`
  }
  const watcher = new IntersectionObserver((seen) => (model.in_view = seen.at(-1).isIntersecting))
  watcher.observe(frame)
  model.on("caption", write)
  model.on("remove", () => watcher.disconnect())
  write()
  return frame
}
