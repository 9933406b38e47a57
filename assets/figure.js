// A BokehJS plot, made and kept up to date from the description that plots/chart.py writes.

// For each stroke and each label Bokeh asks the browser for styles that might override its own.
// These plots have none, and the asking took two thirds of the time of a redraw.
try {
  Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""
  const {PlotView} = Bokeh.require("models/plots/plot")
  Object.defineProperty(PlotView.prototype, "base_font_size", {get: () => 13})
} catch {
  // Another version of Bokeh: the plots are slower, and work.
}

// Not the page's web font, which a canvas takes many times longer to select.
const FONT = "Helvetica, Arial, sans-serif"
const model = (kind, attributes) => new (Bokeh.Models.get(kind))(attributes)
const field = (name) => ({field: name})
const PLAIN = {selection_glyph: null, nonselection_glyph: null, muted_glyph: null}

function numbers(base64) {
  return new Float64Array(Uint8Array.from(atob(base64), (c) => c.charCodeAt(0)).buffer)
}

// A column is a list, or numbers in base 64, or a picture of bytes.
function column(packed) {
  if (Array.isArray(packed)) return packed
  if (typeof packed === "string") return numbers(packed)
  const {ndarray} = Bokeh.require("core/util/ndarray")
  const bytes = Uint8Array.from(atob(packed.bytes), (c) => c.charCodeAt(0))
  return [ndarray(bytes, {dtype: "uint8", shape: packed.shape})]
}

class Figure {
  constructor(spec, options = {}) {
    this.spec = spec
    this.box = model("ColumnDataSource", {data: {x: [1, 10], y: [1, 10]}})
    // The ranges follow this invisible box until the visitor zooms, and again after a reset.
    const line = model("Line", {x: field("x"), y: field("y"), line_alpha: 0})
    const box = model("GlyphRenderer", {glyph: line, data_source: this.box, ...PLAIN})
    const [x_range, y_range] = [0, 1].map(() => model("DataRange1d", {renderers: [box], range_padding: 0}))
    const [x_scale, y_scale] = spec.axes.map((axis) => model(axis.log ? "LogScale" : "LinearScale"))
    this.layers = spec.layers.map((layer) => this.makeLayer(layer))
    this.axes = spec.axes.map((_, dimension) => this.makeAxis(dimension))
    this.legend = model("Legend", {
      items: this.layers.filter((layer) => layer.twin).map((layer) => layer.item),
      orientation: "horizontal", location: "top_left", border_line_color: null,
      background_fill_alpha: 0, margin: 2, spacing: 10, glyph_height: 12, label_height: 14,
    })
    const centre = model("Node", {target: "frame", symbol: "center"})
    this.sentence = model("Label", {
      x: centre, y: centre, text: "", text_align: "center", text_baseline: "middle", level: "overlay",
    })
    this.grids = this.axes.map((axis, dimension) => model("Grid", {axis, dimension, grid_line_color: "#88888826"}))
    this.plot = model("Plot", {
      title: model("Title", {standoff: 2}), x_range, y_range, x_scale, y_scale,
      renderers: [box, ...this.layers.flatMap((layer) => [layer.renderer, layer.twin ?? []].flat())],
      below: [this.axes[0]], left: [this.axes[1]], above: [this.legend], center: [...this.grids, this.sentence],
      match_aspect: spec.square, sizing_mode: "stretch_both", outline_line_color: null,
      min_border_top: 2, min_border_bottom: 2, min_border_left: 2, ...options,
    })
    this.show(spec)
  }

  makeLayer({glyph: kind, fields, style, colour}) {
    const bound = Object.fromEntries(Object.entries(fields).map(([name, from]) => [name, field(from)]))
    const columns = (values) => Object.fromEntries(Object.values(fields).map((name) => [name, values]))
    const {palette, ...rest} = style
    if (palette) rest.color_mapper = model("LinearColorMapper", {palette, low: 0, high: 255})
    const glyph = model(kind, {...rest, ...bound})
    const source = model("ColumnDataSource", {data: columns([])})
    const layer = {glyph, source, renderer: model("GlyphRenderer", {glyph, data_source: source, ...PLAIN})}
    if (colour && kind !== "Text") {
      // A legend is rebuilt whenever its renderers' data change, so it gets a still twin.
      const still = model("ColumnDataSource", {data: columns([NaN])})
      layer.twin = model("GlyphRenderer", {glyph, data_source: still, visible: false, ...PLAIN})
      layer.item = model("LegendItem", {renderers: [layer.twin], label: {value: ""}, visible: false})
    }
    return layer
  }

  makeAxis(dimension) {
    const axis = () => this.spec.axes[dimension]
    const even = model("BasicTicker", {desired_num_ticks: 5})
    const place = ({start, end}) => {
      if (axis().ticks) return axis().ticks.map(([at]) => at)
      return axis().log ? logTicks(start, end) : even.get_ticks_no_defaults(start, end, NaN, 5).major
    }
    const write = (tick) => axis().ticks?.find(([at]) => at === tick)?.[1] ?? tickText(tick, axis().shift)
    return model("LinearAxis", {
      ticker: model("CustomJSTicker", {args: {place}, major_code: "return place(cb_data)"}),
      formatter: model("CustomJSTickFormatter", {args: {write}, code: "return write(tick)"}),
      axis_line_color: "#88888880", major_tick_line_color: "#88888880", axis_label_standoff: 3,
    })
  }

  // Setting a property to the value that it has costs nothing, so everything is set every time.
  show(spec) {
    const {ink, muted, paper, zoom} = spec.look
    const text = (prefix, pixels, color, font_style = "normal") => {
      const font = {font: FONT, font_size: `${Math.round(pixels * zoom)}px`, font_style, color}
      return Object.fromEntries(Object.entries(font).map(([name, value]) => [`${prefix}text_${name}`, value]))
    }
    const isNewRun = spec.run !== this.spec.run
    this.spec = spec
    this.plot.setv({background_fill_color: paper, border_fill_color: paper})
    this.plot.title.setv({text: spec.title, ...text("", 14, ink, "bold")})
    this.legend.setv(text("label_", 12, muted))
    this.sentence.setv({text: spec.sentence, ...text("", 14, muted)})
    // Behind a sentence the axes keep their room, so that the plot does not jump.
    const alpha = spec.sentence ? 0 : 1
    this.axes.forEach((axis, dimension) => {
      const {label} = spec.axes[dimension]
      const fonts = {...text("major_label_", 12, muted), ...text("axis_label_", 13, ink)}
      axis.setv({axis_label: label, major_label_text_alpha: alpha, axis_label_text_alpha: alpha, ...fonts})
      this.grids[dimension].visible = spec.grid && !spec.sentence
    })
    spec.layers.forEach((layer, i) => this.showLayer(this.layers[i], layer, spec.look))
    this.box.data = {x: spec.frame.slice(0, 2), y: spec.frame.slice(2)}
    if (isNewRun && this.plot.x_range.have_updated_interactively) this.plot.reset.emit()
  }

  showLayer(made, {style, colour, label, data}, {ink, zoom}) {
    const paint = colour === "ink" ? ink : colour
    const looks = {
      ...(paint && {line_color: paint, fill_color: paint, text_color: paint}),
      ...(style.line_width && {line_width: style.line_width * zoom ** 2}),
      text_font: {value: FONT}, text_font_size: {value: `${Math.round(12 * zoom)}px`},
    }
    const key = JSON.stringify([looks, label])
    if (key !== made.key) {
      made.glyph.setv(Object.fromEntries(Object.entries(looks).filter(([name]) => name in made.glyph.properties)))
      made.item?.setv({label: {value: label}, visible: label !== ""})
    }
    const content = JSON.stringify(data)
    if (content !== made.content && !made.isHeld) {
      made.source.data = Object.fromEntries(Object.entries(data).map(([name, packed]) => [name, column(packed)]))
      made.content = content
    }
    made.key = key
  }

  async mount(element) {
    const page = new (Bokeh.require("document").Document)()
    page.add_root(this.plot)
    this.views = await Bokeh.embed.add_document_standalone(page, element)
    this.view = this.views.get_one(this.plot)
    await this.view.ready
  }

  remove() {
    this.views?.clear()
    const {documents} = Bokeh.require("document")
    if (this.plot.document) documents.splice(documents.indexOf(this.plot.document), 1)
  }
}
