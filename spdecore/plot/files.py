"""Pictures as files: figures for papers, markup for a report, and the plotted numbers."""

import csv
import io
import math
import os
from collections.abc import Iterable, Iterator
from numbers import Real
from pathlib import Path
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.embed import components
from bokeh.embed.bundle import bundle_for_objs_and_resources
from bokeh.resources import Resources

from ..errors import InputError
from ..sweeps.sweep import inert
from .finish import finished
from .sketch import axes_of, layers_of, options_of

SUFFIXES = ".pdf", ".svg", ".png", ".html"
_COLUMNS = (
    *("plot", "series", "x_label", "y_label"),
    *("x", "x_end", "y", "y_low", "y_high", "value", "note"),
)
_MEANINGS = {
    hv.Area: ("x", "y_low", "y_high"),
    hv.Rectangles: ("x", "y_low", "x_end", "y", "shade", "value", "note"),
}
_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>spdecore</title>
<link rel="icon" href="data:,">{}</head><body>{}</body></html>
"""
_MOST_PIXELS = 2e8
_GRID = "display: grid; grid: auto-flow 320px / repeat(auto-fit, minmax(min(100%, 420px), 1fr))"


def save(
    figure: Any,
    path: str | os.PathLike[str],
    *,
    dpi: float = 200,
    size: tuple[float, float] | None = None,
) -> None:
    """Write a figure to a file, with its options, and with no browser and no network.

    Args:
        figure: A picture of this module, or any overlay or layout of HoloViews objects.
        path: Its suffix chooses the format: .pdf, .svg, .png, or .html for one that can be zoomed.
        dpi: The pixels to an inch of a PNG, and of an image within a PDF or an SVG.
        size: The width and the height of the whole figure in inches. Text keeps its size.

    Raises:
        InputError: For another suffix, or a figure, a dpi or a size that cannot be drawn.

    >>> spdecore.plot.save(spdecore.plot.psi(spdecore.Problem()), "gap.pdf", size=(3.4, 3))
    """
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError("plot", f"The file's name must end in one of {', '.join(SUFFIXES)}.")
    if not isinstance(figure, hv.core.Dimensioned):
        raise InputError("figure", "Must be a HoloViews object, such as result.plot() returns.")
    if not _is_between(dpi, 10, 2400):
        raise InputError("dpi", "Must be a number from 10 to 2400.")
    size = None if size is None else _inches(size)
    # These import Matplotlib, which is slow, and which the dashboard does without.
    from . import carry, paper

    if suffix == ".html":
        drawn = hv.render(carry.for_bokeh(figure, size), backend="bokeh")
        script, holder = components(drawn)
        Path(path).write_text(_PAGE.format(_library(drawn), holder + script), encoding="utf-8")
    elif suffix == ".png" and size and size[0] * size[1] * dpi**2 > _MOST_PIXELS:
        raise InputError("dpi", "At this size that is over 200 million pixels. Give a lower one.")
    else:
        paper.write(figure, path, float(dpi), size)


def _is_between(value: Any, low: float, high: float) -> bool:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return is_number and bool(low <= value <= high)


def _inches(size: Any) -> tuple[float, float]:
    sides = list(size) if np.iterable(size) else []
    if len(sides) != 2 or not all(_is_between(side, 1, 100) for side in sides):
        raise InputError("size", "Must be a width and a height of 1 to 100 inches, as in (6, 4).")
    return float(sides[0]), float(sides[1])


def report_markup(pictures: Iterable[hv.Overlay]) -> tuple[str, str]:
    """Return the HTML head and body of a grid of the page's pictures, which needs no network."""
    figures = [hv.render(finished(p, for_matplotlib=False), backend="bokeh") for p in pictures]
    for figure in figures:
        figure.update(sizing_mode="stretch_both", width=None, height=None)
    script, holders = components(figures)
    cells = "".join(f'<div style="min-width: 0">{holder}</div>' for holder in holders)
    return _library(), f'<div style="{_GRID}">{cells}</div>{script}'


def _library(figure: Any = None) -> str:
    """BokehJS, with the further parts that a figure needs, but no link that Panel's models add."""
    if figure is None:
        codes = Resources(mode="inline", components=["bokeh"]).js_raw
    else:
        codes = bundle_for_objs_and_resources([figure], Resources(mode="inline")).js_raw
    return "".join(f"<script>{code}</script>" for code in codes)


def plotted_csv(pictures: Iterable[hv.Overlay | None]) -> str:
    """Return CSV text with a row for each point of each of the page's pictures."""
    text = io.StringIO()
    writer = csv.DictWriter(text, _COLUMNS, lineterminator="\n", extrasaction="ignore")
    writer.writeheader()
    for picture in (picture for picture in pictures if picture is not None):
        x, y = axes_of(picture)
        about = {"plot": picture.label, "x_label": x.label, "y_label": y.label}
        for layer in layers_of(picture):
            series = _series(layer, picture)
            for point in _points(layer, y.name.startswith("log10_")):
                cells = {**about, "series": series, **point}
                writer.writerow({name: inert(value) for name, value in cells.items()})
    return text.getvalue()


def _series(layer: hv.Element, picture: hv.Overlay) -> str:
    """A band with no label is named after the curve that has its colour."""
    if layer.group == "Band" and not layer.label:
        colour = options_of(layer)["color"]
        for curve in layers_of(picture):
            if len(curve) and curve.label and options_of(curve).get("color") == colour:
                return f"{curve.label}: 95% band"
    return str(layer.label or layer.group)


def _points(layer: hv.Element, powers: bool) -> Iterator[dict[str, Any]]:
    names = _MEANINGS.get(type(layer), ("x", "y", "value"))
    columns = [layer.dimension_values(d).tolist() for d in layer.dimensions()] if len(layer) else []
    for values in zip(*columns, strict=True):
        point = dict(zip(names, values, strict=False))
        for name in point.keys() & {"y", "y_low", "y_high"} if powers else ():
            point[name] = _power_text(point[name])
        if not np.isnan(point["x"]):
            yield point


def _power_text(log10: float) -> str:
    """Written as text, since the number itself may underflow. One that is not known is blank."""
    if math.isfinite(log10):
        return f"{10 ** (log10 % 1):.9f}e{math.floor(log10)}"
    return "0" if log10 == -math.inf else ""
