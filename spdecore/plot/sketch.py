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
        self.kind, self.role, self.label, self.extra, self.style = kind, role, label, extra, style
        self.columns: tuple[Any, ...] = ()

    def show(self, *columns: Any, label: str = "", colour: str = "") -> None:
        """The columns are x, y and the extra ones."""
        self.columns, self.label = columns, label or self.label
        if colour:
            self.style["color"] = colour

    def show_many(self, curves: Iterable[tuple[Any, Any]], **names: str) -> None:
        """Several curves as one line, with gaps between them."""
        pieces = [np.append([x, y], [[np.nan], [np.nan]], axis=1) for x, y in curves]
        self.show(*(np.hstack(pieces) if pieces else ()), **names)

    def element(self, x: hv.Dimension, y: hv.Dimension) -> hv.Element:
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
        self.title, self.x, self.y, self.log, self.equal_axes = title, x, y, log, equal_axes
        self.ticks: tuple[Ticks, Ticks] | None = None
        self._layers: list[Layer] = []

    def add(
        self, kind: type, role: str, label: str = "", extra: tuple[str, ...] = (), **style: Any
    ) -> Layer:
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
        style |= {"line_width": width, "line_dash": _DASHES[dash], "line_join": "round"}
        return self.add(hv.Curve, role, label, color=colour, **style)

    def dots(
        self, role: str, label: str = "", colour: str = INK, size: float = 7, **style: Any
    ) -> Layer:
        return self.add(hv.Scatter, role, label, color=colour, size=size, **style)

    def band(self, role: str, label: str = "", colour: str = INK, alpha: float = 0.2) -> Layer:
        """Its columns are x, low and high."""
        style = {"color": colour, "fill_alpha": alpha, "line_alpha": 0}
        return self.add(hv.Area, role, label, ("high",), **style)

    def bars(self, role: str, label: str = "", colour: str = INK, alpha: float = 0.7) -> Layer:
        """Its columns are left, bottom, right and top."""
        return self.add(hv.Rectangles, role, label, color=colour, fill_alpha=alpha, line_alpha=0)

    def words(self, role: str, **style: Any) -> Layer:
        style |= {"text_color": INK, "text_font_size": "12px"}
        return self.add(hv.Labels, role, "", ("text",), **style)

    def image(self, role: str) -> Layer:
        """Its columns are the grid's x and y, and signed values with a row for each y."""
        return self.add(hv.Image, role, "", ("X",), cmap=_SIGNED, colorbar=True, symmetric=True)

    def draw(self, left: float, right: float, bottom: float, top: float) -> hv.Overlay:
        """The picture, within this frame. The first layer's dimensions hold the frame."""
        first, *others = self._layers
        framed = _dimension(*self.x, float(left), float(right))
        elements = [first.element(framed, _dimension(*self.y, float(bottom), float(top)))]
        elements += [layer.element(_dimension(*self.x), _dimension(*self.y)) for layer in others]
        hook = StyleHook(self.y[0].startswith("log10_"), self.equal_axes)
        return hv.Overlay(elements, label=self.title, id=_frame(self.log, hook, self.ticks).id)

    def say(self, sentence: str) -> hv.Overlay:
        """No picture, and the sentence that says why."""
        for layer in self._layers:
            layer.show()
        blank = self.draw(1, 10, 1, 10)
        text = hv.Text(5.5, 5.5, textwrap.fill(sentence, 42), fontsize=10, group="Sentence")
        return hv.Overlay([*blank, text], label=self.title, id=blank.id)


def layers_of(picture: hv.Overlay) -> list[hv.Element]:
    return [layer for layer in picture.values() if not isinstance(layer, hv.Text)]


def sentence_of(picture: hv.Overlay) -> str:
    return " ".join(t.text for t in picture.values() if isinstance(t, hv.Text)).replace("\n", " ")


def options_of(part: hv.Overlay | hv.Element) -> dict[str, Any]:
    """The Bokeh options that were set on it."""
    return part.opts.get(backend="bokeh", defaults=False).kwargs


def axes_of(picture: hv.Overlay) -> list[hv.Dimension]:
    """x and y, whose ranges are the frame."""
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
    about = {"group": role, "label": label, "id": _styled(kind, style).id}
    if kind is hv.Image:
        return kind(data if columns else [], dims[:keys], dims[keys:], **about)
    return kind(data, dims[:keys], dims[keys:], datatype=["dictionary"], **about)


@lru_cache(maxsize=1024)
def _small_element(*parts: Any, key: Any) -> hv.Element:
    return _element(*parts)
