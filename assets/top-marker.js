// Tells the page's styles where this marker is, so that plots can fill the rest of the screen.

const AMPLE = 360  // pixels, which hold two plots, one above the other

export function render({model}) {
  const marker = document.createElement("div")
  const ancestors = () => {
    const found = []
    for (let node = marker; node; node = node.parentNode ?? node.host)
      if (node instanceof Element) found.push(node)
    return found
  }
  const measure = () => {
    const scrolled = ancestors().reduce((sum, element) => sum + element.scrollTop, 0)
    const top = Math.ceil(marker.getBoundingClientRect().top + scrolled)
    const {style} = document.documentElement
    style.setProperty("--top", `${top}px`)
    style.setProperty("--space", innerHeight - top < AMPLE ? "tight" : "ample")
  }
  // Whatever moves the marker resizes something that holds it.
  const watcher = new ResizeObserver(() => requestAnimationFrame(measure))
  model.on("after_render", () => ancestors().forEach((element) => watcher.observe(element)))
  model.on("remove", () => watcher.disconnect())
  return marker
}
