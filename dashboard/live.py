"""A plot that HoloViews has built, and that takes each new picture in place.

HoloViews' own update takes tens of milliseconds and forgets the zoom. This writes what has changed,
and nothing else, to the Bokeh models that it made.
"""

import math
import weakref
from collections.abc import Callable
from typing import Any

import holoviews as hv
import numpy as np
from bokeh import events, models
from bokeh.core.properties import value
from bokeh.themes import Theme

from spdecore.plot.bokeh_style import SIZES, colour_text, fit_title, style_legend
from spdecore.plot.look import INK, Look
from spdecore.plot.sketch import axes_of, layers_of, options_of, sentence_of

THEME = Theme(
    json={"attrs": {name: {} for name in ("Plot", "Axis", "Grid", "Title", "Legend", "ColorBar")}}
)
"""A Material page restyles in the browser whatever the document's theme does not name."""

_REACH = 22  # pixels, for a finger
_PLAIN = {"selection_glyph": None, "nonselection_glyph": None, "muted_glyph": None}


def with_build_hook(picture: hv.Overlay, built: Callable[[Any], None]) -> hv.Overlay:
    """Return a copy of the picture that fills its pane, and calls `built` with the Bokeh figure.

    `built` must be a bound method.
    """
    # The option store outlives a session, and must not keep it alive.
    method = weakref.WeakMethod(built)

    def hook(plot: Any, element: Any) -> None:
        alive = method()
        if alive:
            alive(plot.state)

    hooks = [*options_of(picture)["hooks"], hook]
    bare = hv.Overlay([*map(_mappable, layers_of(picture))], label=picture.label, id=picture.id)
    mine = {"responsive": True, "show_legend": False, "apply_ranges": False, "hooks": hooks}
    return bare.opts(backend="bokeh", **mine)


def _mappable(layer: hv.Element) -> hv.Element:
    """The layer, with no rows if a style follows a column: one value would become a constant."""
    columns = [dimension.name for dimension in layer.vdims]
    is_mapped = any(isinstance(v, str) and v in columns for v in options_of(layer).values())
    return layer.iloc[:0] if is_mapped and len(layer) else layer


class LivePlot:
    """Updates the Bokeh figure that HoloViews built for a picture, as new pictures arrive."""

    def __init__(self, figure: Any, picture: hv.Overlay) -> None:
        self._figure = figure
        self._renderers = list(figure.renderers)
        self._layers: list[Any] = [None] * len(self._renderers)
        self._seen: dict[str, Any] = {}
        self._held: tuple[int, int] | None = None
        # A legend is rebuilt whenever its renderers' data change, so it shows still twins.
        labelled = {i: self._renderers[i] for i, e in enumerate(layers_of(picture)) if e.label}
        columns = {name: [math.nan] for r in labelled.values() for name in r.data_source.data}
        still = {"data_source": models.ColumnDataSource(columns), "view": models.CDSView()}
        self._items = {}
        for i, renderer in labelled.items():
            twin = models.GlyphRenderer(glyph=renderer.glyph, visible=False, **still, **_PLAIN)
            self._items[i] = models.LegendItem(renderers=[twin])
        figure.renderers += [item.renderers[0] for item in self._items.values()]
        for renderer in self._renderers:
            renderer.update(**_PLAIN)
        self._legend = models.Legend(
            items=list(self._items.values()), orientation="horizontal", location="top_left"
        )
        style_legend(figure, self._legend)
        figure.add_layout(self._legend, "above")
        fit_title(figure)
        self._bars = [bar for bar in figure.right if isinstance(bar, models.ColorBar)]

    def show(self, picture: hv.Overlay, look: Look) -> None:
        """Write to the figure whatever differs from the last picture, which had the same layers."""
        figure = self._figure
        layers = layers_of(picture)
        axes = axes_of(picture)
        is_restyled = self._is_new("look", look)
        if is_restyled:
            self._restyle(look)
        if self._is_new("words", (picture.label, axes[0].label, axes[1].label)):
            figure.title.text = picture.label
            figure.xaxis.axis_label = axes[0].label
            figure.yaxis.axis_label = axes[1].label
        is_blank = bool(sentence_of(picture))
        if self._is_new("options", (picture.id, is_blank)):
            self._show_axes(options_of(picture), is_blank)
        if self._is_new("frame", (axes[0].range, axes[1].range)):
            self._reframe(*self._seen["frame"])
        for i, (layer, old) in enumerate(zip(layers, self._layers, strict=True)):
            if is_restyled or old is None or layer.id != old.id:
                _style(self._renderers[i].glyph, options_of(layer), look)
            if layer is not old and not (self._held and layer.group == "Modes"):
                self._write(i, layer, old)
        labels = [(layers[i].label, len(layers[i]) > 0) for i in self._items]
        if self._is_new("legend", (labels, look)):
            for item, (label, is_shown) in zip(self._items.values(), labels, strict=True):
                item.update(label=value(label), visible=is_shown)
            # Hidden items go last, where they leave no holes in the columns.
            self._legend.items = sorted(self._items.values(), key=lambda item: not item.visible)
            self._legend.tags = [look.zoom, *(len(label) * is_shown for label, is_shown in labels)]

    def source_ids(self) -> dict[str, str]:
        """Return the id of each layer's data source, by the layer's group."""
        pairs = zip(self._layers, self._renderers, strict=True)
        return {
            layer.group: renderer.data_source.id for layer, renderer in pairs if layer is not None
        }

    def unzoom(self) -> None:
        """Set both axes back to the picture's own frame."""
        for span in (self._figure.x_range, self._figure.y_range):
            span.update(start=span.reset_start, end=span.reset_end)

    def on_tap(self, tell: Callable[[float, float], None]) -> None:
        """Call `tell` with x and y, in the data's units, on a click within the axes."""
        figure = self._figure

        def tap(event: Any) -> None:
            if _within(figure.x_range, event.x) and _within(figure.y_range, event.y):
                tell(event.x, event.y)

        figure.on_event(events.Tap, tap)

    def on_drag(self, tell: Callable[[int, float, float, bool], None]) -> None:
        """Let the points of the layer Modes be dragged.

        `tell` gets the mode's k, its x and y, and whether it has been let go.
        """
        place = [layer.group for layer in self._layers].index("Modes")
        renderer = self._renderers[place]
        figure = self._figure
        source = renderer.data_source
        names = renderer.glyph.x, renderer.glyph.y

        def pick(event: Any) -> None:
            xs, ys = (source.data[name] for name in names)
            across = _pixels(xs, event.x, figure.x_range, figure.x_scale, figure.inner_width)
            up = _pixels(ys, event.y, figure.y_range, figure.y_scale, figure.inner_height)
            away = np.hypot(across, up)
            if len(away) and away.min() < _REACH:
                self._held = int(away.argmin()), int(source.data["k"][away.argmin()])

        def move(event: Any) -> None:
            if self._held is None:
                return
            row, k = self._held
            is_dropped = isinstance(event, events.PanEnd)
            at = [
                float(np.clip(place, span.start, span.end))
                for place, span in ((event.x, figure.x_range), (event.y, figure.y_range))
            ]
            source.patch({name: [(row, to)] for name, to in zip(names, at, strict=True)})
            if is_dropped:
                self._held = self._layers[place] = None
            tell(k, at[0], at[1], is_dropped)

        figure.on_event(events.PanStart, pick)
        figure.on_event(events.Pan, move)
        figure.on_event(events.PanEnd, move)

    def _is_new(self, name: str, now: Any) -> bool:
        is_new = self._seen.get(name) != now
        self._seen[name] = now
        return is_new

    def _restyle(self, look: Look) -> None:
        figure = self._figure
        size = {k: f"{round(v * look.zoom)}px" for k, v in SIZES.items()}
        colour_text(figure, look)
        figure.update(background_fill_color=look.paper, border_fill_color=look.paper)
        # The fill covers half of the outermost pixels, where the last theme would show through.
        figure.border_line_color = look.paper
        pixels = round(SIZES["title"] * look.zoom)
        if figure.title.tags != [pixels]:
            figure.title.update(text_font_size=size["title"], tags=[pixels])
        figure.axis.axis_label_text_font_size = size["labels"]
        self._legend.update(label_text_color=look.muted, label_text_font_size=size["legend"])
        for scale in (*figure.axis, *self._bars):
            scale.update(
                major_label_text_color=look.muted, major_label_text_font_size=size["ticks"]
            )

    def _show_axes(self, options: dict[str, Any], is_blank: bool) -> None:
        # Behind a sentence the axes keep their room, so that the title does not jump.
        parts = "axis_line", "major_tick_line", "major_label_text", "axis_label_text"
        self._figure.grid.visible = options["show_grid"] and not is_blank
        for axis, name in zip(self._figure.axis, ("xticks", "yticks"), strict=True):
            axis.update(**{f"{part}_alpha": int(not is_blank) for part in parts})
            ticks = options.get(name)
            if ticks:
                axis.ticker.ticks = [at for at, _ in ticks]
                axis.major_label_overrides = dict(ticks)

    def _reframe(self, *frame: tuple[float, float]) -> None:
        figure = self._figure
        spans = figure.x_range, figure.y_range
        if figure.tags:  # a plot with equal axes, which the browser fits to its room
            figure.tags = [frame[1][1]]
            if figure.document:
                return
        is_zoomed = any((s.start, s.end) != (s.reset_start, s.reset_end) for s in spans)
        for span, (start, end) in zip(spans, frame, strict=True):
            span.update(reset_start=start, reset_end=end)
        if not (is_zoomed and figure.document):
            self.unzoom()

    def _write(self, i: int, layer: hv.Element, old: hv.Element | None) -> None:
        self._layers[i] = layer
        renderer = self._renderers[i]
        if old is not None and _bytes(layer) == _bytes(old):
            return
        renderer.data_source.data = _columns(layer, renderer.glyph)
        for bar in self._bars if isinstance(layer, hv.Image) else ():
            reach = float(np.abs(layer.data["X"]).max()) if len(layer) else 0.0
            bar.color_mapper.update(low=-(reach or 1), high=reach or 1)
            bar.visible = len(layer) > 0


def _within(span: Any, place: float | None) -> bool:
    low, high = sorted((span.start, span.end))
    return place is not None and low <= place <= high


def _bytes(layer: hv.Element) -> list[bytes]:
    return [column.tobytes() for column in layer.data.values()] if len(layer) else []


def _columns(layer: hv.Element, glyph: Any) -> dict[str, Any]:
    """What HoloViews would put in the layer's source, under the names that the glyph reads."""
    if isinstance(layer, hv.Image):
        if not len(layer):
            return {name: [] for name in ("image", "x", "y", "dw", "dh")}
        left, bottom, right, top = layer.bounds.lbrt()
        place = {"x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]}
        return {"image": [layer.data["X"].astype(np.float32)], **place}
    # Lists, since each array travels as messages of its own, which costs more than a short list.
    data = {k: v.tolist() if len(v) < 50 else v.copy() for k, v in layer.data.items()}
    if isinstance(layer, hv.Area):
        x, low, high = layer.data.values()
        return {"x": np.append(x, x[::-1]), "y": np.append(low, high[::-1])}
    if isinstance(layer, hv.Rectangles):
        data = dict(
            zip(("left", "bottom", "right", "top", *list(data)[4:]), data.values(), strict=True)
        )
    else:  # an axis may have had another name when the plot was built
        data = dict(zip((glyph.x, glyph.y, *list(data)[2:]), data.values(), strict=True))
    return {("color" if name == "shade" else name): column for name, column in data.items()}


def _style(glyph: Any, options: dict[str, Any], look: Look) -> None:
    wanted: dict[str, Any] = {}
    colour = options.get("color", "")
    if colour.startswith("#"):
        wanted = dict.fromkeys(("line_color", "fill_color"), look.ink if colour == INK else colour)
    if "line_width" in options:
        wanted["line_width"] = options["line_width"] * look.zoom**2
    if "size" in options:
        wanted["size"] = options["size"] * look.zoom
    size = options.get("text_font_size")
    if size:
        pixels = round(int(size.removesuffix("px")) * look.zoom)
        wanted |= {"text_color": look.ink, "text_font_size": f"{pixels}px"}
    glyph.update(**{name: wanted[name] for name in wanted.keys() & glyph.properties()})


def _pixels(values: Any, origin: float, span: Any, scale: Any, length: int) -> Any:
    """How far on the screen the values are from the origin."""
    at = np.log if isinstance(scale, models.LogScale) else np.asarray
    return length * (at(values) - at(origin)) / (at(span.end) - at(span.start))
