"""Tells overlaid pictures of one kind apart, by their colours and in the legend."""

from typing import Any

import holoviews as hv
from bokeh.models import LegendItem

from .look import MODES
from .sketch import options_of

# The layers that show a run itself, and not what it is compared with.
_ROLES = {"Band", "Estimate", "Last", "Error", "Runs", "Tried", "Exits", "Paths", "Norm", "Energy"}
_LATER = MODES[4], MODES[6], MODES[2], MODES[3], MODES[0]  # no scheme has these


def mark_rivals(layers: list[hv.Element]) -> None:
    """Make a run's layers take the next colour when they are laid over another run's."""
    roles = [layer.group for layer in layers]
    if any(roles.count(role) > 1 for role in _ROLES):
        return  # it shows several runs, each in its colour
    for layer in layers:
        if layer.group in _ROLES:
            options = options_of(layer)
            colours = hv.Cycle([options["color"], *_LATER])
            entry = [] if layer.group == "Band" else [_own_entry]  # one entry explains all bands
            layer.opts(backend="bokeh", color=colours, hooks=[*options["hooks"], *entry])


def is_rival(layer: Any) -> bool:
    """Whether a layer keeps its own entry in the legend beside another with its label."""
    return _own_entry in options_of(layer).get("hooks", ())


def numbered(label: str, count: int) -> str:
    """Return the legend's entry for the layer that is the `count`th with this label."""
    return label if count == 1 else f"{label} ({count})"


def _own_entry(plot: Any, element: hv.Element) -> None:
    """A hook that keeps Bokeh from merging the entries of two runs with one label."""
    renderer = plot.handles["glyph_renderer"]
    tag = f"{element.group}: {element.label}"
    if tag in renderer.tags:
        return
    renderer.tags = [*renderer.tags, tag]
    count = sum(tag in other.tags for other in plot.state.renderers)
    for legend in plot.state.legend if count > 1 else ():
        for item in [item for item in legend.items if renderer in item.renderers]:
            item.renderers.remove(renderer)
            label = numbered(element.label, count)
            legend.items.append(LegendItem(label=label, renderers=[renderer]))
