"""Carries what a user did to a figure over to the backend that will draw it.

HoloViews keeps each backend's options apart, and `.opts` reaches only the current one. Everything
here returns a clone.
"""

from collections import Counter
from functools import partial
from typing import Any

import holoviews as hv

from .changes import changes, given_to
from .equivalents import Options, accepted, translated
from .finish import grid_shape, pixels, spaced
from .mpl_style import AxesHook, legend_options
from .rivals import is_rival, numbered

Size = tuple[float, float]

_PARTS = [hv.Element, hv.Overlay, hv.NdOverlay, hv.Layout, hv.NdLayout]
_PIXELS = 96  # to an inch of a web page
# A layer sets these on Matplotlib's axes, and its overlay does not take them back.
_OF_AXES = "logx", "logy", "xaxis", "yaxis", "show_grid"


def for_bokeh(figure: Any, size: Size | None) -> Any:
    """Return the figure with the user's options for Bokeh, and of this size in inches."""
    figure = figure.map(partial(_carried, "matplotlib", "bokeh"), _PARTS)
    if size is None:
        return figure.map(_widened, [hv.Overlay])
    rows, columns = grid_shape(figure)
    fixed = {"width": round(_PIXELS * size[0] / columns), "height": round(_PIXELS * size[1] / rows)}
    fixed |= {"responsive": False}
    return figure.map(lambda part: _with(part, fixed, "bokeh"), _PARTS[:3])


def for_matplotlib(figure: Any, size: Size | None) -> Any:
    """Return the figure with the user's options for Matplotlib, and legends that fit this size."""
    inches = size and size[0] / grid_shape(figure)[1]
    figure = figure.map(partial(_carried, "bokeh", "matplotlib"), _PARTS)
    figure = figure.map(partial(_framed, inches), [hv.Overlay])
    if isinstance(figure, hv.Layout):
        return spaced(figure)
    return figure


def _with(part: Any, options: Options, backend: str) -> Any:
    options = accepted(part, options, backend)
    return part.clone().opts(backend=backend, **options) if options else part


def _carried(source: str, target: str, part: Any) -> Any:
    options = translated(part, changes(part, source), target)
    return _with(part, options | changes(part, target), target)


def _widened(overlay: hv.Overlay) -> hv.Overlay:
    """Tell the layers an overlay's width, as their hook cannot tell 300 pixels from none given."""
    width = changes(overlay, "bokeh").get("width")
    if not width:
        return overlay
    return overlay.clone([_with(layer, {"width": width}, "bokeh") for layer in overlay])


def _framed(inches: float | None, overlay: hv.Overlay) -> hv.Overlay:
    """Fit the shape and the legend, which are known only now, of an overlay of our layers."""
    hooks = (hook for layer in overlay for hook in given_to(layer).matplotlib.get("hooks", ()))
    hook = next((hook for hook in hooks if isinstance(hook, AxesHook)), None)
    if hook is None:
        return overlay
    theirs = changes(overlay, "matplotlib")
    wishes = changes(overlay, "bokeh") | theirs
    of_axes = {name: theirs[name] for name in _OF_AXES if name in theirs}
    layers = [_with(layer, of_axes, "matplotlib") for layer in _named(list(overlay))]
    width, height = pixels(overlay)
    if isinstance(wishes.get("aspect"), int | float):
        height = width / wishes["aspect"]
    hook = hook._replace(shape=height / width)
    present = overlay.opts.get(backend="matplotlib", defaults=False).kwargs
    others = [other for other in present.get("hooks", ()) if not isinstance(other, AxesHook)]
    legend = legend_options(
        [layer.label for layer in layers if layer.label],
        inches or width / 100,
        hook.tick_lines,
        wishes.get("legend_position", "bottom"),
    )
    if wishes.get("legend_cols"):
        legend["ncols"] = wishes["legend_cols"]
    ours = {"fig_inches": width / 100, **theirs, "hooks": [hook, *others]}
    ours["legend_opts"] = {**legend, **theirs.get("legend_opts", {})}
    return _with(overlay.clone(layers), ours, "matplotlib")


def _named(layers: list[Any]) -> list[Any]:
    """Give the layers the entries in the legend that Bokeh shows."""
    seen: Counter[tuple[str, str]] = Counter()
    named = []
    for layer in layers:
        if layer.label and is_rival(layer):
            key = layer.group, layer.label
            seen[key] += 1
            layer = layer.relabel(numbered(layer.label, seen[key]))
        named.append(layer)
    # Bokeh draws all the layers of one label in its entry, and Matplotlib only the first.
    lines = {layer.label for layer in named if type(layer) is hv.Curve}
    return [
        _with(layer, {"show_legend": False}, "matplotlib")
        if layer.label and layer.label in lines and type(layer) is not hv.Curve
        else layer
        for layer in named
    ]
