"""What the options of HoloViews cannot ask of Bokeh: round ticks, and a legend that fits."""

import re
from typing import Any, NamedTuple

from bokeh import models

from .look import Look

# Not the page's web font, which a canvas takes many times longer to select.
FONT = "Helvetica, Arial, sans-serif"
# None may equal Bokeh's default, 13 for labels, which a page's theme would then replace.
SIZES = {"title": 14, "labels": 14, "ticks": 12, "legend": 12}
OPTIONS = {
    "fontsize": {name: f"{size}px" for name, size in SIZES.items()},
    "show_grid": True,
    "show_legend": True,
    "show_frame": False,
    "legend_position": "top",
    "default_tools": [],
    # With no drag tool active, a finger on a plot scrolls the page.
    "active_tools": [],
    "autohide_toolbar": True,
}

# Bokeh's own logarithmic ticks bunch up below two decades. mpl_style.py has the same rule.
_PLACE = """
const [low, high] = [cb_data.start, cb_data.end].map((end) => (powers ? end : Math.log10(end)))
if (!(high > low && isFinite(high - low))) return []
const ticks = []
if (high - low < 0.7) {
  const power = Math.floor(low), start = 10 ** (low - power), end = 10 ** (high - power)
  const unit = 10 ** Math.floor(Math.log10((end - start) / 5))
  const step = unit * [1, 2, 5, 10].find((n) => n * unit >= (end - start) / 6.25)
  for (let n = 0; n < 8; n++) ticks.push(power + Math.log10((Math.ceil(start / step) + n) * step))
} else {
  const stride = Math.ceil((high - low) / 6)
  const within = high - low < 1.6 ? [1, 2, 5] : high - low < 2.2 ? [1, 3] : [1]
  for (let n = Math.floor(low / stride); n * stride <= high; n++)
    for (const digit of within) ticks.push(n * stride + Math.log10(digit))
}
return ticks.filter((t) => t >= low - 1e-9 && t <= high + 1e-9).map((t) => (powers ? t : 10 ** t))
"""
_WRITE = """
if (!powers && Math.abs(tick) <= 1e-12 * Math.abs(ticks[1] - ticks[0] || 0)) return "0"
const log = powers ? tick : Math.log10(Math.abs(tick)), sign = !powers && tick < 0 ? "−" : ""
const power = Math.floor(log + 1e-9), digits = Number((10 ** (log - power)).toPrecision(6))
if (power >= -3 && power <= 5)  // toLocaleString would take a third of a plot's layout
  return sign + `${Number(`${digits}e${power}`)}`.replace(/^(\\d+)(\\d{3})(?!\\d)/, "$1,$2")
const raised = [...`${power}`].map((c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻").join("")
return `${sign}${digits === 1 ? "" : `${digits}×`}10${raised}`
"""
# A change can arrive before the plot is laid out, and reading its size would then throw.
_IF_MEASURED = "if (plot.properties.inner_width.is_unset) return"
_FIT_LEGEND = """
const pen = new OffscreenCanvas(1, 1).getContext("2d")
pen.font = `${legend.label_text_font_size} ${legend.label_text_font}`
const widths = legend.items.filter((item) => item.visible)
  .map((item) => pen.measureText(item.label.value).width + 36)
const width = (count) => widths.slice(0, count)
  .reduce((sum, _, i) => sum + Math.max(...widths.filter((_, j) => j % count === i)), 0)
let count = widths.length
while (count > 1 && width(count) > plot.inner_width + 20) count--
if (plot.inner_width) legend.ncols = count < widths.length ? count : "auto"
"""
_FIT_TITLE = """
const {title, inner_width} = plot, [wanted] = title.tags
const pen = new OffscreenCanvas(1, 1).getContext("2d")
pen.font = `bold ${wanted}px ${title.text_font}`
const fitting = Math.floor(wanted * inner_width / pen.measureText(title.text).width)
if (inner_width) title.text_font_size = `${Math.min(wanted, Math.max(11, fitting))}px`
"""
# Bokeh's match_aspect needs ranges that follow the data, which would not keep the frame.
_KEEP_EQUAL_AXES = """
const unit = plot.tags[0] / Math.min(plot.inner_width, plot.inner_height)
const sides = [[plot.x_range, unit * plot.inner_width], [plot.y_range, unit * plot.inner_height]]
const isZoomed = sides.some(([r]) => r.start !== r.reset_start || r.end !== r.reset_end)
if (isFinite(unit)) for (const [range, end] of sides)
  Object.assign(range, {reset_start: -end, reset_end: end}, isZoomed ? {} : {start: -end, end})
"""


class StyleHook(NamedTuple):
    """A HoloViews hook that gives a Bokeh figure its tools, ticks, fonts and legend.

    It may run once for each layer, and leaves a user's own ticks alone.
    """

    y_is_log10: bool
    """The y axis holds logarithms."""
    equal_axes: bool
    """Both axes have one scale, and 0 in the middle."""

    def __call__(self, plot: Any, element: Any) -> None:
        figure = plot.state
        if not isinstance(figure.tools and figure.tools[-1], models.SaveTool):
            self._once(figure)
        for legend in figure.legend:
            if not legend.tags:
                style_legend(figure, legend)
        for bar in figure.right:
            if isinstance(bar, models.ColorBar) and not bar.tags:
                bar.update(tags=["styled"], width=10, padding=6, bar_line_color=None)
                bar.update(background_fill_alpha=0, major_tick_line_color=None, title=None)
                bar.update(formatter=_formatter(False), major_label_text_font=FONT)

    def _once(self, figure: Any) -> None:
        name = re.sub(r"[^a-z0-9]+", "-", figure.title.text.lower()).strip("-") or "plot"
        zoom = models.BoxZoomTool(match_aspect=self.equal_axes)
        figure.add_tools(zoom, models.ResetTool(), models.SaveTool(filename=name))
        figure.toolbar.update(logo=None, active_drag=None)
        figure.update(output_backend="canvas", min_border_top=2, min_border_bottom=2)
        figure.title.update(text_font=FONT, text_font_style="bold", standoff=2)
        for axis, powers in ((figure.xaxis[0], False), (figure.yaxis[0], self.y_is_log10)):
            _style_axis(axis, powers)
        for grid in figure.grid:
            grid.update(ticker=None, grid_line_color="#88888826")
        colour_text(figure, Look())
        if self.equal_axes:
            figure.tags = [figure.y_range.end]
            keep = models.CustomJS(args={"plot": figure}, code=_IF_MEASURED + _KEEP_EQUAL_AXES)
            for change in ("inner_width", "inner_height", "tags"):
                figure.js_on_change(change, keep)


def _formatter(powers: bool) -> Any:
    return models.CustomJSTickFormatter(args={"powers": powers}, code=_WRITE)


def _style_axis(axis: Any, powers: bool) -> None:
    axis.update(axis_line_color="#88888880", major_tick_line_color="#88888880")
    axis.update(minor_tick_line_color=None, axis_label_standoff=3, axis_label_text_font=FONT)
    axis.update(axis_label_text_font_style="normal", major_label_text_font=FONT)
    if isinstance(axis.ticker, models.FixedTicker):
        return
    if powers or isinstance(axis, models.LogAxis):
        axis.ticker = models.CustomJSTicker(args={"powers": powers}, major_code=_PLACE)
    else:
        axis.ticker.desired_num_ticks = 5
    if isinstance(axis.formatter, models.BasicTickFormatter | models.LogTickFormatter):
        axis.formatter = _formatter(powers)


def style_legend(figure: Any, legend: Any) -> None:
    """Style a legend, and make it take as many columns as fit whenever its tags change."""
    legend.update(tags=["styled"], border_line_color=None, background_fill_alpha=0, margin=2)
    legend.update(spacing=2, glyph_height=12, label_height=14, label_text_font=FONT)
    legend.update(
        label_text_color=Look().muted, stylesheets=[":host > * {column-gap: 10px !important}"]
    )
    fit = models.CustomJS(args={"plot": figure, "legend": legend}, code=_IF_MEASURED + _FIT_LEGEND)
    figure.js_on_change("inner_width", fit)
    legend.js_on_change("tags", fit)


def fit_title(figure: Any) -> None:
    """Make a title shrink where it would be cut. Its first tag is its full size in pixels."""
    fit = models.CustomJS(args={"plot": figure}, code=_IF_MEASURED + _FIT_TITLE)
    figure.js_on_change("inner_width", fit)
    for change in ("text", "tags"):
        figure.title.js_on_change(change, fit)


def colour_text(figure: Any, look: Look) -> None:
    """Colour a figure's title and axis labels for a light or a dark page."""
    figure.title.text_color = look.ink
    for axis in figure.axis:
        axis.update(axis_label_text_color=look.ink, major_label_text_color=look.muted)
