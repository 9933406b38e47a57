// A chart on the page: a figure with its toolbar, which is made and redrawn only while in view.

async function saveSvg(figure, name) {
  const {width, height} = figure.view.bbox
  const vector = {output_backend: "svg", sizing_mode: "fixed", toolbar_location: null, width, height}
  const copy = new Figure(figure.spec, vector)
  const holder = document.body.appendChild(document.createElement("div"))
  holder.style.cssText = "position: fixed; left: 0; top: 0; opacity: 0; pointer-events: none"
  await copy.mount(holder)
  await new Promise((done) => setTimeout(done, 200))
  const link = document.createElement("a")
  link.href = URL.createObjectURL(await copy.view.export("svg").to_blob())
  link.download = `${name}.svg`
  link.click()
  copy.remove()
  holder.remove()
}

function addTools(figure) {
  const {spec, plot} = figure
  const name = spec.title.toLowerCase().replace(/[^a-z0-9]+/g, "-").replace(/^-|-$/g, "") || "plot"
  const svgIcon = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><text x="12" y="16"
    font-size="11" font-family="sans-serif" text-anchor="middle" fill="gray">SVG</text></svg>`
  plot.add_tools(
    model("BoxZoomTool", {match_aspect: spec.square}),
    model("ResetTool"),
    model("SaveTool", {filename: name, description: "Save as PNG"}),
    model("CustomAction", {
      icon: `data:image/svg+xml;base64,${btoa(svgIcon)}`,
      description: "Save as SVG",
      callback: () => saveSvg(figure, name),
    }),
  )
  const noted = figure.layers.filter((_, i) => "note" in spec.layers[i].data)
  if (noted.length) {
    const renderers = noted.map((layer) => layer.renderer)
    plot.add_tools(model("HoverTool", {renderers, tooltips: "@note", visible: false}))
  }
  // With no drag tool active, a finger on a plot scrolls the page.
  plot.toolbar.setv({logo: null, autohide: true, active_drag: null})
}

// Reports clicks, and drags of the points of the layer that `spec.handles` names.
function listen(element, figure, send) {
  const onCanvas = ({clientX, clientY}) => {
    const {left, top} = figure.view.canvas_view.el.getBoundingClientRect()
    return [clientX - left, clientY - top]
  }
  const inData = (event) => {
    const {x_scale, y_scale, bbox} = figure.view.frame
    const [x, y] = bbox.clip(...onCanvas(event))
    return {x: x_scale.invert(x), y: y_scale.invert(y)}
  }
  const isFree = (event) => figure.view.frame.bbox.contains(...onCanvas(event)) && !figure.plot.toolbar.gestures.pan.active
  if (figure.spec.clicks) {
    element.addEventListener("click", (event) => isFree(event) && send(inData(event)), true)
  }
  const layer = figure.layers[figure.spec.handles]
  if (!layer) return
  const under = (event) => {
    const {x_scale, y_scale} = figure.view.frame
    const [[sx, sy], {x, y}] = [onCanvas(event), layer.source.data]
    const distances = [...x].map((_, i) => Math.hypot(x_scale.compute(x[i]) - sx, y_scale.compute(y[i]) - sy))
    return Math.min(...distances) < 20 && isFree(event) ? distances.indexOf(Math.min(...distances)) : -1
  }
  let [held, hasMoved] = [-1, false]
  const report = (event, dropped) => {
    const {data} = layer.source
    const place = inData(event)
    data.x[held] = place.x
    data.y[held] = place.y
    layer.source.change.emit()
    layer.content = null
    send({...place, k: data.k[held], dropped})
  }
  element.style.touchAction = "none"
  element.addEventListener("pointerdown", (event) => {
    ;[held, hasMoved] = [under(event), false]
    layer.isHeld = held >= 0
    if (layer.isHeld) element.setPointerCapture(event.pointerId)
  }, true)
  element.addEventListener("pointermove", (event) => {
    figure.view.canvas_view.events_el.style.cursor = held >= 0 || under(event) >= 0 ? "grab" : ""
    if (held >= 0) report(event, !(hasMoved = true))
  })
  element.addEventListener("lostpointercapture", (event) => {
    if (held >= 0 && hasMoved) report(event, true)
    ;[held, layer.isHeld] = [-1, false]
  })
}

// `read` gives the current description. Call `update` when it has changed.
function spdeChart(element, read, send, isEager = false) {
  let [figure, isInView, isStale] = [null, isEager, true]
  const update = () => {
    const spec = read()
    element.setAttribute("aria-label", `${spec.title}. ${spec.sentence}`)
    isStale = !isInView
    if (isStale) return
    if (figure) return figure.show(spec)
    element.figure = figure = new Figure(spec)
    addTools(figure)
    figure.mount(element).then(() => listen(element, figure, send))
  }
  const watcher = new IntersectionObserver((entries) => {
    isInView = isEager || entries.at(-1).isIntersecting
    // A plot takes a while to make, so the text round it goes first.
    if (isStale) setTimeout(update, figure ? 0 : 120)
  })
  element.setAttribute("role", "figure")
  watcher.observe(element)
  update()
  const remove = () => {
    watcher.disconnect()
    figure?.remove()
  }
  return {update, remove}
}
