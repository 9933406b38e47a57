// The frame round a plot. It names the plot, shows its sentence, and reports when it is in view.

const SLACK = 5  // pixels, within which Bokeh takes a pointer to be at rest

// Bokeh takes a pointer that rests for 0.3 s as a long press, which drags nothing. So it hears of
// a press only once the pointer moves or lifts.
function delayPresses(frame) {
  let held = null
  const release = () => {
    held.target.dispatchEvent(new PointerEvent("pointerdown", held.press))
    held = null
  }
  const listen = (type, handle) => frame.addEventListener(type, handle, {capture: true})
  listen("pointerdown", (press) => {
    if (!press.isTrusted || !press.isPrimary || press.button !== 0) return
    held = {press, target: press.composedPath()[0]}
    press.stopPropagation()
  })
  listen("pointermove", ({pointerId, buttons, clientX, clientY}) => {
    if (held?.press.pointerId !== pointerId) return
    if (!buttons) held = null
    else if (Math.hypot(clientX - held.press.clientX, clientY - held.press.clientY) > SLACK) release()
  })
  listen("pointerup", ({pointerId}) => held?.press.pointerId === pointerId && release())
  listen("pointercancel", () => (held = null))
  listen("contextmenu", (menu) => held && menu.preventDefault())  // a resting finger would open it
}

export function render({model}) {
  const [frame, holder, sentence] = ["div", "div", "p"].map((tag) => document.createElement(tag))
  frame.setAttribute("role", "figure")
  frame.style.cssText = `position: absolute; inset: 0; touch-action: ${model.takes_drags ? "none" : "auto"}`
  holder.style.cssText = "display: flex; height: 100%"
  holder.append(model.get_child("content"))
  frame.append(holder, sentence)
  if (model.takes_drags) delayPresses(frame)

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
