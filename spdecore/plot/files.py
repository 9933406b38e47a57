"""Pictures as files: figures for papers, markup for a report, and the plotted numbers."""

import csv
import io
import math
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.embed import components
from bokeh.resources import Resources

from ..errors import InputError
from ..sweeps.sweep import inert
from .finish import finished, spaced
from .sketch import axes_of, layers_of

SUFFIXES = ".pdf", ".svg", ".png", ".html"
_COLUMNS = ("plot", "series", "x_label", "y_label", "x", "x_end", "y", "y_low", "y_high", "value")
_MEANINGS = {
    hv.Area: ("x", "y_low", "y_high"),
    hv.Rectangles: ("x", "y_low", "x_end", "y", "shade", "value"),
}
_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>spdecore</title>
<link rel="icon" href="data:,">{}</head><body>{}</body></html>
"""
_GRID = "display: grid; grid: auto-flow 320px / repeat(auto-fit, minmax(min(100%, 420px), 1fr))"


def save(figure: Any, path: str | os.PathLike[str]) -> None:
    """Write a figure to a file, with no browser and no network.

    Args:
        figure: A picture of this module, or any overlay or layout of HoloViews objects.
        path: Its suffix chooses the format: .pdf, .svg, .png, or .html for one that can be zoomed.

    Raises:
        InputError: For another suffix.

    >>> spdecore.plot.save(spdecore.plot.psi(spdecore.Problem()), "gap.pdf")
    """
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError("plot", f"The file's name must end in one of {', '.join(SUFFIXES)}.")
    if suffix == ".html":
        script, holder = components(hv.render(figure, backend="bokeh"))
        Path(path).write_text(_PAGE.format(_library(), holder + script), encoding="utf-8")
        return
    import matplotlib

    if isinstance(figure, hv.Layout):
        figure = spaced(figure)
    # Journals refuse the Type 3 fonts that are the default.
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        drawn = hv.render(figure, backend="matplotlib")
        drawn.savefig(path, format=suffix[1:], dpi=200, bbox_inches="tight", pad_inches=0.08)


def report_markup(pictures: Iterable[hv.Overlay]) -> tuple[str, str]:
    """Return the HTML head and body of a grid of the page's pictures, which needs no network."""
    figures = [hv.render(finished(p, for_matplotlib=False), backend="bokeh") for p in pictures]
    for figure in figures:
        figure.update(sizing_mode="stretch_both", width=None, height=None)
    script, holders = components(figures)
    cells = "".join(f'<div style="min-width: 0">{holder}</div>' for holder in holders)
    return _library(), f'<div style="{_GRID}">{cells}</div>{script}'


def _library() -> str:
    codes = Resources(mode="inline", components=["bokeh"]).js_raw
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
            for point in _points(layer, y.name.startswith("log10_")):
                cells = {**about, "series": layer.label or layer.group, **point}
                writer.writerow({name: inert(value) for name, value in cells.items()})
    return text.getvalue()


def _points(layer: hv.Element, powers: bool) -> Iterator[dict[str, Any]]:
    names = _MEANINGS.get(type(layer), ("x", "y", "value"))
    columns = [layer.dimension_values(d).tolist() for d in layer.dimensions()] if len(layer) else []
    for values in zip(*columns, strict=True):
        point = dict(zip(names, values, strict=False))
        for name in point.keys() & {"y", "y_low", "y_high"} if powers else ():
            # Written as text, since the number itself may underflow.
            point[name] = f"{10 ** (point[name] % 1):.9f}e{math.floor(point[name])}"
        if not np.isnan(point["x"]):
            yield point
