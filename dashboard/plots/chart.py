"""A figure with the page's look, a frame that keeps the visitor's zoom, and room for a sentence."""

import re
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
from bokeh import models as bk
from bokeh.core.properties import value

from ..resources import asset
from .look import INK, Look

_FONT = "Roboto, Helvetica, Arial, sans-serif"
_PLAIN = {"selection_glyph": None, "nonselection_glyph": None, "muted_glyph": None}
_GEOMETRY = ("x", "y", "low", "high", "left", "right", "bottom", "top")


class Layer:
    """One glyph and its data. It is in the legend while it has a label and something to show."""

    def __init__(
        self, chart: "Chart", glyph: Any, columns: Iterable[str], label: str, colour: str
    ) -> None:
        self.chart, self.glyph, self.label, self.colour = chart, glyph, label, colour
        self.width = getattr(glyph, "line_width", None)
        self.source = bk.ColumnDataSource({name: [] for name in columns})
        self.renderer = bk.GlyphRenderer(glyph=glyph, data_source=self.source, **_PLAIN)
        chart.figure.renderers.append(self.renderer)
        self.legend = bk.LegendItem(label=value(label), visible=False)
        if colour and not isinstance(glyph, bk.Text):
            # A legend is rebuilt whenever its renderers' data change, so it gets a still twin.
            twin = bk.GlyphRenderer(
                glyph=glyph, data_source=chart.no_data, view=chart.no_view, visible=False, **_PLAIN
            )
            chart.figure.renderers.append(twin)
            self.legend.renderers = [twin]
            chart.legend.items.append(self.legend)
        chart.layers.append(self)
        self.restyle()

    def show(self, *columns: Any, label: str | None = None, colour: str | None = None) -> None:
        """Replace the data. With no columns, clear it."""
        names = list(self.source.data)
        data = dict(zip(names, map(_column, columns or [[]] * len(names)), strict=True))
        if not all(_same(self.source.data[name], data[name]) for name in names):
            self.source.data = data
        self.label = self.label if label is None else label
        is_listed = bool(self.label) and len(data[names[0]]) > 0
        self.legend.update(visible=is_listed, **({"label": value(self.label)} if is_listed else {}))
        if colour and colour != self.colour:
            self.colour = colour
            self.restyle()

    def show_many(self, curves: Iterable[tuple[Any, Any]], **style: Any) -> None:
        """Several curves as one line, with gaps between them."""
        pieces = [np.append([x, y], [[np.nan], [np.nan]], axis=1) for x, y in curves]
        self.show(*(np.hstack(pieces).astype(np.float32) if pieces else ()), **style)

    def restyle(self) -> None:
        look, known = self.chart.look, self.glyph.properties()
        colour = look.ink if self.colour == INK else self.colour
        style = {"line_color": colour, "fill_color": colour, "text_color": colour} if colour else {}
        style |= {"text_font_size": look.font(12), "text_font": value(_FONT)}
        if self.width:
            style["line_width"] = self.width * look.zoom**2
        self.glyph.update(**{name: style[name] for name in style.keys() & known})


def _same(a: Any, b: Any) -> bool:
    return np.array_equal(a, b, equal_nan=isinstance(a, np.ndarray) and isinstance(b, np.ndarray))


def _column(values: Any) -> Any:
    array = np.asarray(values)
    return array.tolist() if array.dtype.kind in "UO" else list(array) if array.ndim > 1 else array


class Chart:
    def __init__(
        self, look: Look, title: str, x: str, y: str, log: str = "", square: bool = False
    ) -> None:
        """`log` holds "x", "y" or both."""
        self.look, self.layers = look, list[Layer]()
        self.no_data = bk.ColumnDataSource({name: [np.nan] for name in _GEOMETRY})
        self.no_view = bk.CDSView()
        ranges = [bk.DataRange1d(range_padding=0) for _ in "xy"]
        scales = [bk.LogScale() if axis in log else bk.LinearScale() for axis in "xy"]
        self.figure = figure = bk.Plot(
            title=bk.Title(text=title, standoff=2),
            x_range=ranges[0],
            y_range=ranges[1],
            x_scale=scales[0],
            y_scale=scales[1],
            match_aspect=square,
            sizing_mode="stretch_both",
            outline_line_color=None,
            min_border_top=2,
            min_border_bottom=2,
            min_border_left=2,
            margin=0,
            styles={"min-width": "0", "min-height": "0"},
        )
        self.axes = [self._axis(0, x, "x" in log), self._axis(1, y, "y" in log)]
        self.legend = bk.Legend(
            orientation="horizontal",
            location="top_left",
            border_line_color=None,
            background_fill_alpha=0,
            padding=1,
            margin=1,
            spacing=12,
            glyph_height=12,
            label_height=14,
        )
        figure.add_layout(self.legend, "above")
        # The ranges follow this invisible box until the visitor zooms, and again after a reset.
        self._box = bk.ColumnDataSource({"x": [1.0, 10.0], "y": [1.0, 10.0]})
        box = figure.add_glyph(self._box, bk.Line(x="x", y="y", line_alpha=0))
        for axis_range in ranges:
            axis_range.renderers = [box]
        centre = bk.Node(target="frame", symbol="center")
        self._sentence = bk.Label(
            x=centre, y=centre, text="", text_align="center", text_baseline="middle", visible=False,
            background_fill_alpha=0.85, padding=6, level="overlay",
        )  # fmt: skip
        figure.add_layout(self._sentence)
        self._add_tools(title)
        self._apply(look)

    def _axis(self, dimension: int, label: str, is_log: bool) -> Any:
        axis_range = (self.figure.x_range, self.figure.y_range)[dimension]
        ticks = bk.CustomJSTickFormatter(args={"range": axis_range}, code=asset("ticks.js"))
        ticker = bk.BasicTicker(desired_num_ticks=5)
        if is_log:
            ticker = bk.CustomJSTicker(major_code=asset("log-ticks.js"))
        axis = bk.LinearAxis(
            axis_label=label,
            ticker=ticker,
            formatter=ticks,
            minor_tick_line_color=None,
            axis_label_standoff=3,
        )
        self.figure.add_layout(axis, ("below", "left")[dimension])
        self.figure.add_layout(bk.Grid(dimension=dimension, axis=axis, grid_line_color="#88888826"))
        return axis

    def _add_tools(self, title: str) -> None:
        figure, name = self.figure, re.sub(r"\W+", "-", title.lower(), flags=re.ASCII).strip("-")
        as_svg = bk.CustomJS(args={"plot": figure, "name": name}, code=asset("save-svg.js"))
        figure.add_tools(
            bk.BoxZoomTool(match_aspect=figure.match_aspect),
            bk.ResetTool(),
            bk.SaveTool(filename=name, description="Save as PNG"),
            bk.CustomAction(icon="polygon_select", description="Save as SVG", callback=as_svg),
        )
        # With no drag tool active, a finger on a plot scrolls the page.
        figure.toolbar.update(logo=None, autohide=True, active_drag=None)
        figure.js_on_change("tags", bk.CustomJS(code="cb_obj.reset.emit()"))

    def line(self, label: str = "", colour: str = INK, width: float = 2, **style: Any) -> Layer:
        glyph = bk.Line(x="x", y="y", line_width=width, line_join="round", **style)
        return Layer(self, glyph, "xy", label, colour)

    def dots(self, label: str = "", colour: str = INK, size: float = 7, **style: Any) -> Layer:
        return Layer(self, bk.Scatter(x="x", y="y", size=size, **style), "xy", label, colour)

    def band(self, label: str = "", colour: str = INK, alpha: float = 0.2) -> Layer:
        glyph = bk.VArea(x="x", y1="low", y2="high", fill_alpha=alpha)
        return Layer(self, glyph, ("x", "low", "high"), label, colour)

    def bars(self, label: str = "", colour: str = INK, alpha: float = 0.7) -> Layer:
        sides = ("left", "right", "bottom", "top")
        glyph = bk.Quad(**{side: side for side in sides}, fill_alpha=alpha, line_alpha=0)
        return Layer(self, glyph, sides, label, colour)

    def words(self, colour: str = INK, **style: Any) -> Layer:
        return Layer(
            self, bk.Text(x="x", y="y", text="text", **style), ("x", "y", "text"), "", colour
        )

    def frame(self, left: float, right: float, bottom: float, top: float) -> None:
        data = {"x": [float(left), float(right)], "y": [float(bottom), float(top)]}
        if data != self._box.data:
            self._box.data = data

    def scale_y(self, exponent: int) -> None:
        """The data are given over 10^exponent, since a log axis collapses on tiny numbers."""
        self.figure.y_range.tags = [exponent]

    def unzoom(self) -> None:
        self.figure.tags = [sum(self.figure.tags) + 1]

    def name(self, title: str | None = None, x: str | None = None, y: str | None = None) -> None:
        self.figure.title.text = title or self.figure.title.text
        for axis, label in zip(self.axes, (x, y), strict=True):
            axis.axis_label = label or axis.axis_label

    def blank(self, sentence: str) -> None:
        """Show this sentence and nothing else."""
        for layer in self.layers:
            layer.show()
        self._say(sentence)

    def reveal(self) -> None:
        """Take the sentence away."""
        self._say("")

    def _say(self, sentence: str) -> None:
        self._sentence.update(text=textwrap.fill(sentence, 42), visible=bool(sentence))
        # The axes keep their room while they are hidden, so that the plot does not jump.
        alpha = 0.0 if sentence else 1.0
        for axis in self.axes:
            axis.update(major_label_text_alpha=alpha, axis_label_text_alpha=alpha)

    def restyle(self, look: Look) -> None:
        if look != self.look:
            self._apply(look)

    def _apply(self, look: Look) -> None:
        self.look = look

        def text(prefix: str, pixels: float, colour: str, style: str = "normal") -> dict[str, str]:
            font = {
                "font": _FONT,
                "font_size": look.font(pixels),
                "font_style": style,
                "color": colour,
            }
            return {f"{prefix}text_{name}": font[name] for name in font}

        self.figure.update(background_fill_color=look.paper, border_fill_color=look.paper)
        self.figure.title.update(**text("", 14, look.ink, "bold"))
        self.legend.update(**text("label_", 12, look.muted))
        self._sentence.update(**text("", 14, look.muted), background_fill_color=look.paper)
        for axis in self.axes:
            axis.update(**text("major_label_", 12, look.muted), **text("axis_label_", 13, look.ink))
            axis.update(axis_line_color="#88888880", major_tick_line_color="#88888880")
        for layer in self.layers:
            layer.restyle()


def grid(charts: Iterable[Chart], row_height: str, narrowest: str = "max(360px, 40%)") -> Any:
    """As many columns as fit."""
    styles = {
        "display": "grid",
        "grid-template-columns": f"repeat(auto-fit, minmax(min(100%, {narrowest}), 1fr))",
        "grid-auto-rows": row_height,
        "gap": "10px 12px",
    }
    return bk.Column(
        children=[c.figure for c in charts], styles=styles, sizing_mode="stretch_width"
    )
