"""Makes HoloViews overlays cheaply, and reads them back.

A picture has the same layers whatever it shows, some of them empty, so that a plot on the page can
take a new picture in place. A layer has a label, for the legend, always or never. Setting options
is slow, so each style is set once, on a prototype whose clones share it.
"""

import textwrap
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.palettes import interp_palette

from .bokeh_style import OPTIONS, StyleHook
from .look import BAD, BLUE, INK

Ticks = tuple[tuple[float, str], ...]

# Zero is transparent, so that one palette serves both themes.
_SIGNED = (
    *interp_palette([f"{BLUE}ff", f"{BLUE}00"], 64),
    *interp_palette([f"{BAD}00", f"{BAD}ff"], 64),
)
_DASHES = {"solid": "solid", "dashed": (6, 4), "dotted": (2, 3)}


class Layer:
    """One element in the making. `role` becomes its group, by which users restyle it."""

    def __init__(
        self, kind: type, role: str, label: str, extra: tuple[str, ...], style: dict[str, Any]
    ) -> None:
        self.kind = kind
        self.role = role
        self.label = label
        self.extra = extra
        self.style = style
        self.columns: tuple[Any, ...] = ()

    def show(self, *columns: Any, label: str = "", colour: str = "") -> None:
        """Set the layer's columns: x, y and the extra ones. With none, the layer is empty."""
        self.columns = columns
        self.label = label or self.label
        if colour:
            self.style["color"] = colour

    def show_many(self, curves: Iterable[tuple[Any, Any]], **names: str) -> None:
        """Set the layer's data to several curves, drawn as one line with gaps between them."""
        pieces = [np.append([x, y], [[np.nan], [np.nan]], axis=1) for x, y in curves]
        self.show(*(np.hstack(pieces) if pieces else ()), **names)

    def element(self, x: hv.Dimension, y: hv.Dimension) -> hv.Element:
        """Return the layer as a HoloViews element on these axes."""
        made = self.kind, self.role, self.label, self.extra, tuple(self.style.items()), x, y
        if self.columns and len(self.columns[0]) > 2:
            return _element(*made, self.columns)
        # Levels and empty layers seldom change. Dimensions compare by label alone.
        return _small_element(
            *made, tuple(map(tuple, self.columns)), key=(x.name, x.range, y.range)
        )


class Sketch:
    """Collects layers, bottom first. An axis is a name and a label.

    `log` holds "x", "y" or both. A y whose name starts with log10_ holds logarithms, and its ticks
    read as the values themselves: unlike a logarithmic axis, that works below 1e-308.
    """

    def __init__(
        self,
        title: str,
        x: tuple[str, str],
        y: tuple[str, str],
        log: str = "",
        equal_axes: bool = False,
    ) -> None:
        self.title = title
        self.x = x
        self.y = y
        self.log = log
        self.equal_axes = equal_axes
        self.ticks: tuple[Ticks, Ticks] | None = None
        self._layers: list[Layer] = []

    def add(
        self, kind: type, role: str, label: str = "", extra: tuple[str, ...] = (), **style: Any
    ) -> Layer:
        """Add an empty layer of this HoloViews type on top of the others, and return it."""
        self._layers.append(Layer(kind, role, label, extra, style))
        return self._layers[-1]

    def line(
        self,
        role: str,
        label: str = "",
        colour: str = INK,
        width: float = 2.5,
        dash: str = "solid",
        **style: Any,
    ) -> Layer:
        """Add a curve, which is solid, dashed or dotted. Its columns are x and y."""
        style |= {"line_width": width, "line_dash": _DASHES[dash], "line_join": "round"}
        return self.add(hv.Curve, role, label, color=colour, **style)

    def dots(
        self, role: str, label: str = "", colour: str = INK, size: float = 7, **style: Any
    ) -> Layer:
        """Add a layer of markers. Its columns are x and y."""
        return self.add(hv.Scatter, role, label, color=colour, size=size, **style)

    def band(self, role: str, label: str = "", colour: str = INK, alpha: float = 0.2) -> Layer:
        """Add a shaded band. Its columns are x, low and high."""
        style = {"color": colour, "fill_alpha": alpha, "line_alpha": 0}
        return self.add(hv.Area, role, label, ("high",), **style)

    def bars(self, role: str, label: str = "", colour: str = INK, alpha: float = 0.7) -> Layer:
        """Add a layer of rectangles. Its columns are left, bottom, right and top."""
        return self.add(hv.Rectangles, role, label, color=colour, fill_alpha=alpha, line_alpha=0)

    def words(self, role: str, **style: Any) -> Layer:
        """Add a layer of text labels. Its columns are x, y and the text."""
        style |= {"text_color": INK, "text_font_size": "12px"}
        return self.add(hv.Labels, role, "", ("text",), **style)

    def image(self, role: str) -> Layer:
        """Add an image. Its columns are the grid's x and y, and signed values with a row per y."""
        return self.add(hv.Image, role, "", ("X",), cmap=_SIGNED, colorbar=True, symmetric=True)

    def draw(self, left: float, right: float, bottom: float, top: float) -> hv.Overlay:
        """Return the picture within this frame, which the first layer's dimensions then hold."""
        first, *others = self._layers
        framed = _dimension(*self.x, float(left), float(right))
        elements = [first.element(framed, _dimension(*self.y, float(bottom), float(top)))]
        elements += [layer.element(_dimension(*self.x), _dimension(*self.y)) for layer in others]
        hook = StyleHook(self.y[0].startswith("log10_"), self.equal_axes)
        return hv.Overlay(elements, label=self.title, id=_frame(self.log, hook, self.ticks).id)

    def say(self, sentence: str) -> hv.Overlay:
        """Return the picture with its layers empty, and a sentence that says why."""
        for layer in self._layers:
            layer.show()
        blank = self.draw(1, 10, 1, 10)
        text = hv.Text(5.5, 5.5, textwrap.fill(sentence, 42), fontsize=10, group="Sentence")
        return hv.Overlay([*blank, text], label=self.title, id=blank.id)


def layers_of(picture: hv.Overlay) -> list[hv.Element]:
    """Return a picture's layers, bottom first, without its sentence."""
    return [layer for layer in picture.values() if not isinstance(layer, hv.Text)]


def sentence_of(picture: hv.Overlay) -> str:
    """Return the sentence that a blank picture shows, or "" if the picture has data."""
    return " ".join(t.text for t in picture.values() if isinstance(t, hv.Text)).replace("\n", " ")


def options_of(part: hv.Overlay | hv.Element) -> dict[str, Any]:
    """Return the Bokeh options that were set on a picture or a layer."""
    return part.opts.get(backend="bokeh", defaults=False).kwargs


def axes_of(picture: hv.Overlay) -> list[hv.Dimension]:
    """Return a picture's x and y dimensions, whose ranges are its frame."""
    return picture.values()[0].dimensions()[:2]


@lru_cache(maxsize=512)
def _dimension(name: str, label: str, low: float | None = None, high: float | None = None) -> Any:
    return hv.Dimension(name, label=label or " ", range=(low, high))


@lru_cache(maxsize=64)
def _frame(log: str, hook: StyleHook, ticks: tuple[Ticks, Ticks] | None) -> hv.Overlay:
    options = {**OPTIONS, "logx": "x" in log, "logy": "y" in log, "hooks": [hook]}
    if ticks:
        options |= {"xticks": list(ticks[0]), "yticks": list(ticks[1]), "show_grid": False}
    return hv.Overlay([]).opts(backend="bokeh", **options)


@lru_cache(maxsize=512)
def _styled(kind: type, style: tuple[tuple[str, Any], ...]) -> hv.Element:
    options = {k: list(v) if k in ("cmap", "tools") else v for k, v in style}
    # Otherwise each layer brings its own tools to the overlay.
    return kind([]).opts(backend="bokeh", default_tools=[], **options)


def _element(
    kind: type,
    role: str,
    label: str,
    extra: tuple[str, ...],
    style: tuple[tuple[str, Any], ...],
    x: hv.Dimension,
    y: hv.Dimension,
    columns: Sequence[Any],
) -> hv.Element:
    corner = ("x_end", "y_end") if kind is hv.Rectangles else ()
    dims = [x, y, *(_dimension(name, name) for name in (*corner, *extra))]
    keys = {hv.Rectangles: 4, hv.Labels: 2, hv.Image: 2}.get(kind, 1)
    data = {d.name: np.asarray(c) for d, c in zip(dims, columns or [()] * len(dims), strict=True)}
    shade = dict(style).get("color")
    if shade in data:  # HoloViews takes a whole number that all rows share for the colour itself
        data[shade] = data[shade].astype(float)
    about = {"group": role, "label": label, "id": _styled(kind, style).id}
    if kind is hv.Image:
        return kind(data if columns else [], dims[:keys], dims[keys:], **about)
    return kind(data, dims[:keys], dims[keys:], datatype=["dictionary"], **about)


@lru_cache(maxsize=1024)
def _small_element(*parts: Any, key: Any) -> hv.Element:
    return _element(*parts)
