"""Writes a figure with Matplotlib, as PDF, SVG or PNG."""

import os
from typing import Any

import holoviews as hv
import matplotlib
from matplotlib import pyplot
from matplotlib.transforms import Bbox

from .carry import Size, for_matplotlib


def write(figure: Any, path: str | os.PathLike[str], dpi: float, size: Size | None) -> None:
    """Write a figure of exactly this size in inches, or with no size, cropped to what it holds."""
    # A kernel's first figure turns on the showing of plots, which `rc_context` would undo.
    pyplot.close(pyplot.figure())
    # Journals refuse the Type 3 fonts that are the default.
    with matplotlib.rc_context({"pdf.fonttype": 42, "savefig.bbox": "standard"}):
        plot = hv.renderer("matplotlib").get_plot(for_matplotlib(figure, size))
        drawn = plot.state
        if size:
            _fit(plot, size)
        crop = {} if size else {"bbox_inches": "tight", "pad_inches": 0.08}
        drawn.savefig(path, dpi=dpi, **crop)
        pyplot.close(drawn)


def _fit(plot: Any, size: Size) -> None:
    """Let the panels share the page, with their text at its own size."""
    drawn = plot.state
    drawn.set_size_inches(size)
    for handles in plot.traverse(lambda part: part.handles):
        if handles.get("cax") in drawn.axes:
            _attach(handles["cax"], handles["axis"])
    places = {axes: axes.get_subplotspec() for axes in drawn.axes if axes.get_subplotspec()}
    rows = sorted({place.rowspan.start for place in places.values()})
    columns = sorted({place.colspan.start for place in places.values()})
    grid = drawn.add_gridspec(len(rows), len(columns))
    for axes, place in places.items():
        axes.set_subplotspec(
            grid[rows.index(place.rowspan.start), columns.index(place.colspan.start)]
        )
        if axes.get_box_aspect() != 1:
            axes.set_box_aspect(None)
        axes.title.set_wrap(True)
    drawn.set_layout_engine("constrained")


def _attach(bar: Any, axes: Any) -> None:
    """Make a colour bar move with its panel, and count as part of it."""
    page = axes.figure
    page.delaxes(bar)
    axes.add_child_axes(bar)
    bar.set_in_layout(True)
    beside = Bbox.from_bounds(1.03, 0, 0.04, 1)
    bar.set_axes_locator(lambda *_: beside.transformed(axes.transAxes - page.transFigure))
