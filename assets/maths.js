// views/maths.py defines SOURCE, the address of MathJax, and mathJax(), its module once loaded.
const FORMULA = /(\\\(.+?\\\)|\$\$.+?\$\$)/s
let loading = null, isLoaded = false

function load() {
  return loading ??= new Promise((resolve) => {
    const script = Object.assign(document.createElement("script"), {src: SOURCE})
    script.onload = () => resolve(isLoaded = true)
    script.onerror = () => resolve(loading = null)
    document.head.append(script)
  })
}

// Hides each formula in a span of its own, so that the words round it can be read meanwhile.
function hideFormulas(element) {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT), nodes = [], spans = []
  while (walker.nextNode()) nodes.push(walker.currentNode)
  for (const node of nodes.filter((node) => !node.parentElement.closest("code, pre, style"))) {
    node.replaceWith(...node.data.split(FORMULA).map((part, place) => {
      if (place % 2 === 0) return part
      const span = Object.assign(document.createElement("span"), {textContent: part})
      span.style.visibility = "hidden"
      if (part.startsWith("$$")) span.style.cssText += "display: block; text-align: center"
      spans.push(span)
      return span
    }))
  }
  return spans
}

// TeX can make links, images and styles. A lesson's formula may neither run nor fetch anything.
function inert(formula) {
  for (const link of formula.querySelectorAll("a")) link.replaceWith(...link.childNodes)
  for (const image of formula.querySelectorAll("image")) image.remove()
  for (const part of formula.querySelectorAll("svg [style]")) part.removeAttribute("style")
  return formula
}

function typeset(span) {
  const tex = span.textContent.slice(2, -2), display = span.textContent.startsWith("$$")
  span.replaceChildren(inert(mathJax().tex2svg(tex, {display})))
  Object.assign(span, {role: "math", ariaLabel: tex})
}

export function render({model}) {
  const element = document.createElement("div")
  let waiting = [], isInView = false

  async function reveal() {
    if (!isInView || !waiting.length) return
    if (!isLoaded) await load()
    // If MathJax could not be fetched, the TeX is better than a gap.
    for (const span of waiting.splice(0)) {
      if (isLoaded) typeset(span)
      span.style.visibility = ""
    }
  }

  function update() {
    element.innerHTML = model.object
    waiting = hideFormulas(element)
    reveal()
  }

  const observer = new IntersectionObserver((entries) => {
    isInView = entries.at(-1).isIntersecting
    reveal()
  })
  observer.observe(element)
  model.on("object", update)
  model.on("remove", () => observer.disconnect())
  update()
  return element
}
