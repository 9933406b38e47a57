// A plot drawn on a canvas has no vector form, so a copy is drawn off screen with the SVG backend.
export default async ({plot, name}) => {
  const {width, height} = Bokeh.index.find_one(plot).bbox
  const {toolbar, js_property_callbacks, js_event_callbacks, ...shared} = plot.dirty_attributes
  const fixed = {output_backend: "svg", sizing_mode: "fixed", toolbar_location: null, width, height}
  const copy = new plot.constructor({...shared, ...fixed})
  const holder = document.body.appendChild(document.createElement("div"))
  holder.style.cssText = "position: fixed; left: -10000px; top: 0"
  const view = await Bokeh.require("core/build_views").build_view(copy)
  view.render_to(holder)
  await view.ready
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))
  const link = document.createElement("a")
  link.href = URL.createObjectURL(await view.export("svg").to_blob())
  link.download = `${name}.svg`
  link.click()
  view.remove()
  holder.remove()
}
