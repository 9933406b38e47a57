"""The Matplotlib options that match a picture's Bokeh ones. Importing this is slow."""

import math
from typing import Any, NamedTuple

import holoviews as hv
import holoviews.plotting.mpl
import numpy as np
from matplotlib import colors, ticker

from ..numerals import short
from .bokeh_style import StyleHook
from .equivalents import translated
from .look import INK, Look

_SHARED = "color", "alpha", "cmap", "clim", "symmetric", "line_width", "line_dash", "size", "marker"
_LETTERS = 12.7  # of a legend, to an inch
_OUTSIDE = {
    "top": {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "borderaxespad": 2.2},
    "right": {"loc": "center left", "bbox_to_anchor": (1, 0.5), "ncols": 1},
    "left": {"loc": "center right", "bbox_to_anchor": (0, 0.5), "ncols": 1, "borderaxespad": 7},
}
_ALIGN = {"text_align": "horizontalalignment", "text_baseline": "verticalalignment"}


def layer_options(layer: hv.Element, style: dict[str, Any]) -> dict[str, Any]:
    """Return the Matplotlib options that match one layer's Bokeh style."""
    options = translated(layer, {k: v for k, v in style.items() if k in _SHARED}, "matplotlib")
    if type(layer) is hv.Curve or isinstance(layer, hv.Scatter):
        return options
    if isinstance(layer, hv.Labels):
        align = {theirs: style.get(ours, "center") for ours, theirs in _ALIGN.items()}
        weight = style.get("text_font_style", "normal")
        return {**align, "color": INK, "size": 8, "weight": weight}
    if isinstance(layer, hv.Image):
        return {**options, "colorbar": True, "clabel": "", "cformatter": "%g"}
    if isinstance(layer, hv.Text):
        return {"color": Look().muted}
    fill = {"alpha": style["fill_alpha"]} if "cmap" not in style else {}
    if "cmap" in style:
        options.pop("facecolor", None)
    return {**options, **fill, "linewidth": 0}


def frame_options(frame: dict[str, Any], hook: StyleHook, labels: list[str]) -> dict[str, Any]:
    """Return the Matplotlib options for a picture's title, axes and legend, from its Bokeh ones."""
    options = {k: frame[k] for k in ("title", "logx", "logy", "show_grid", "xaxis", "yaxis")}
    options |= {k: frame[k] for k in ("xticks", "yticks", "xlim", "ylim") if k in frame}
    tick_lines = 1 + any("\n" in text for _, text in frame.get("xticks", ()))
    shape = frame["height"] / frame["width"]
    return {
        **options,
        # HoloViews miscounts an aspect when only one axis is logarithmic.
        "aspect": "auto",
        "show_legend": True,
        "fig_inches": frame["width"] / 100,
        "fontsize": {"title": 11, "labels": 10, "ticks": 9, "legend": 9},
        "gridstyle": {"grid_color": "#888888", "grid_alpha": 0.15},
        "show_frame": False,
        "legend_opts": legend_options(labels, frame["width"] / 100, tick_lines),
        "hooks": [AxesHook(hook.y_is_log10, hook.equal_axes, shape, tick_lines)],
    }


def legend_options(
    labels: list[str], inches: float, tick_lines: int, position: str = "bottom"
) -> dict[str, Any]:
    """Return the arguments of a legend that fits a panel of this width, at a `legend_position`."""
    legend = {"frameon": False, "columnspacing": 1.2, "ncols": _columns(labels, inches)}
    if position == "bottom":
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
        return {**legend, **below, "borderaxespad": 2.6 + tick_lines}
    corner = position.replace("top_", "upper ").replace("bottom_", "lower ")
    return legend | _OUTSIDE.get(position, {"loc": corner if " " in corner else "best", "ncols": 1})


def _columns(labels: list[str], inches: float) -> int:
    """The fewest columns that give the fewest rows. Matplotlib fills them one after another."""
    widths = [5 + len(label) for label in dict.fromkeys(labels)]
    for rows in range(1, len(widths)):
        count = math.ceil(len(widths) / rows)
        if sum(map(max, np.array_split(widths, count))) <= _LETTERS * inches:
            return count
    return 1


class AxesHook(NamedTuple):
    """A HoloViews hook that gives Matplotlib's axes their shape, ticks and colours."""

    y_is_log10: bool
    equal_axes: bool
    shape: float
    """The height over the width."""
    tick_lines: int
    """The lines of text in a tick of the x axis."""

    def __call__(self, plot: Any, element: Any) -> None:
        axes = plot.handles["axis"]
        for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
            powers = self.y_is_log10 and name == ("x" if plot.invert_axes else "y")
            if getattr(plot, f"{name}ticks") is None:
                is_log = powers or axis.get_scale() == "log"
                axis.set_major_locator(_RoundTicks(powers) if is_log else _even())
                if getattr(plot, f"{name}formatter") is None:
                    axis.set_major_formatter(_power if powers else _number)
        if not plot.data_aspect and plot.aspect not in ("equal", "square"):
            axes.set_aspect("auto")
            axes.set_box_aspect(1 if self.equal_axes else self.shape)
        else:
            axes.set_box_aspect(None)
        axes.minorticks_off()
        axes.set_axisbelow(True)
        axes.spines[:].set_color("#aaaaaa")
        axes.tick_params(color="#aaaaaa", labelcolor=_look_on(axes.figure).muted)
        axes.title.set_fontweight("bold")
        for text in axes.texts:
            text.set_clip_on(False)
        _recolour(axes, _look_on(axes))


def _look_on(background: Any) -> Look:
    *rgb, _ = background.get_facecolor()
    return Look(dark=sum(rgb) < 1.2)


def _recolour(axes: Any, look: Look) -> None:
    """Replace the neutral colours, which suit a light background, with those of this look."""
    swaps = {INK: look.ink, Look().muted: look.muted}
    for artist in (*axes.lines, *axes.texts):
        if colour := swaps.get(colors.to_hex(artist.get_color())):
            artist.set_color(colour)
    for shapes in axes.collections:
        if {colors.to_hex(face) for face in shapes.get_facecolor()} == {INK}:
            shapes.set_color(look.ink)


def _even() -> ticker.MaxNLocator:
    return ticker.MaxNLocator(6, steps=[1, 2, 5, 10])


def _number(value: float, position: Any = None) -> str:
    return _power(math.log10(value)) if value > 0 else f"−{_number(-value)}" if value else "0"


def _power(log10: float, position: Any = None) -> str:
    power = math.floor(log10 + 1e-9)
    if -3 <= power <= 5:
        return short(10**log10, 6)
    digits = f"{10 ** (log10 - power):.6g}"
    return "$" + ("" if digits == "1" else rf"{digits}{{\times}}") + f"10^{{{power}}}$"


class _RoundTicks(ticker.Locator):
    """Round values on a logarithmic axis of any span, by the rule of bokeh_style.py."""

    def __init__(self, powers: bool) -> None:
        self._powers = powers

    def __call__(self) -> Any:
        assert self.axis
        ends = self.axis.get_view_interval()
        low, high = sorted(ends if self._powers else np.log10(np.maximum(ends, 1e-308)))
        span = high - low
        if span < 0.7:
            even = _even()
            power = math.floor(low)
            values = np.array(even.tick_values(10 ** (low - power), 10 ** (high - power)))
            ticks = power + np.log10(values[values > 0])
        else:
            stride = math.ceil(span / 6)
            within = [1, 2, 5] if span < 1.6 else [1, 3] if span < 2.2 else [1]
            ticks = np.add.outer(stride * (low // stride + np.arange(8)), np.log10(within)).ravel()
        ticks = ticks[(ticks >= low - 1e-9) & (ticks <= high + 1e-9)]
        return ticks if self._powers else 10**ticks
