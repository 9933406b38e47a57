"""The Matplotlib options that match a picture's Bokeh ones. Importing this is slow."""

import math
from functools import partial
from typing import Any

import holoviews as hv
import holoviews.plotting.mpl
import numpy as np
from matplotlib import ticker

from ..numerals import short
from .bokeh_style import StyleHook
from .look import INK, Look

_POINTS = 0.72  # to a pixel of the page
_SHARED: tuple[str, ...] = "color", "alpha", "cmap", "clim", "symmetric"
_MARKERS = {"triangle": "^", "diamond": "d"}
_ALIGN = {"text_align": "horizontalalignment", "text_baseline": "verticalalignment"}


def layer_options(layer: hv.Element, style: dict[str, Any]) -> dict[str, Any]:
    """Return the Matplotlib options that match one layer's Bokeh style."""
    options = {k: v for k, v in style.items() if k in _SHARED}
    if type(layer) is hv.Curve:
        dash = style["line_dash"]
        line = "solid" if dash == "solid" else "dashed" if dash[0] > 2 else "dotted"
        return {**options, "linewidth": _POINTS * style["line_width"], "linestyle": line}
    if isinstance(layer, hv.Scatter):
        marker = _MARKERS.get(style.get("marker", ""), "o")
        return {**options, "s": (_POINTS * style["size"]) ** 2, "marker": marker}
    if isinstance(layer, hv.Labels):
        align = {theirs: style.get(ours, "center") for ours, theirs in _ALIGN.items()}
        weight = style.get("text_font_style", "normal")
        return {**align, "color": INK, "size": 8, "weight": weight}
    if isinstance(layer, hv.Image):
        return {**options, "colorbar": True, "clabel": "", "cformatter": "%g"}
    if isinstance(layer, hv.Text):
        return {"color": Look().muted}
    fill = {"alpha": style["fill_alpha"]} if "cmap" not in style else {}
    if isinstance(layer, hv.Area):
        fill["facecolor"] = options["color"]
    return {**options, **fill, "linewidth": 0}


def frame_options(frame: dict[str, Any], hook: StyleHook, labels: list[str]) -> dict[str, Any]:
    """Return the Matplotlib options for a picture's title, axes and legend, from its Bokeh ones."""
    options = {k: frame[k] for k in ("title", "logx", "logy", "show_grid", "xaxis", "yaxis")}
    options |= {k: frame[k] for k in ("xticks", "yticks", "xlim", "ylim") if k in frame}
    columns = max(1, min(len(labels), 66 // (5 + max(map(len, labels), default=0))))
    legend = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": columns}
    legend["borderaxespad"] = 3.6 + any("\n" in text for _, text in frame.get("xticks", ()))
    shape = 1 if hook.equal_axes else frame["height"] / frame["width"]
    return {
        **options,
        # HoloViews miscounts an aspect when only one axis is logarithmic.
        "aspect": "auto",
        "show_legend": True,
        "fig_inches": frame["width"] / 100,
        "fontsize": {"title": 11, "labels": 10, "ticks": 9, "legend": 9},
        "gridstyle": {"grid_color": "#888888", "grid_alpha": 0.15},
        "show_frame": False,
        "legend_opts": {**legend, "frameon": False, "fontsize": 9, "columnspacing": 1.2},
        "hooks": [partial(_style_axes, hook.y_is_log10, shape)],
    }


def _style_axes(y_powers: bool, shape: float, plot: Any, element: Any) -> None:
    axes = plot.handles["axis"]
    for name, axis, powers in (("x", axes.xaxis, False), ("y", axes.yaxis, y_powers)):
        if getattr(plot, f"{name}ticks") is None:
            is_log = powers or axis.get_scale() == "log"
            axis.set_major_locator(_RoundTicks(powers) if is_log else _even())
            if getattr(plot, f"{name}formatter") is None:
                axis.set_major_formatter(_power if powers else _number)
    axes.set_box_aspect(shape)
    axes.minorticks_off()
    axes.set_axisbelow(True)
    axes.spines[:].set_color("#aaaaaa")
    axes.tick_params(color="#aaaaaa", labelcolor=Look().muted)
    axes.tick_params(which="minor", left=False, bottom=False, labelleft=False, labelbottom=False)
    axes.title.set_fontweight("bold")
    for text in axes.texts:
        text.set_clip_on(False)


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
