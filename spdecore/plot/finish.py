"""Turns a picture as the page uses it into one that stands alone in a notebook or a file."""

import sys
from functools import cache
from typing import Any

import holoviews as hv

from .sketch import axes_of, layers_of, options_of, sentence_of

_WIDTH = 520
_HEIGHT = 340


def finished(picture: hv.Overlay, for_matplotlib: bool = True) -> hv.Overlay:
    """Return the picture as users get it: sized, with no empty layers, for both backends.

    Each layer gets the frame's options, since `*` drops an overlay's own.
    """
    x, y = axes_of(picture)
    frame = {**options_of(picture), "width": _WIDTH, "height": _HEIGHT}
    frame |= {"xaxis": "bottom", "yaxis": "left"}
    frame["title"] = picture.label.replace("{", "{{").replace("}", "}}")
    layers = [
        layer.redim.range(**{x.name: x.range, y.name: y.range})
        for layer in layers_of(picture)
        if len(layer)
    ]
    if sentence_of(picture):
        frame |= {"xaxis": None, "yaxis": None, "logx": False, "logy": False, "show_grid": False}
        frame |= {"xlim": x.range, "ylim": y.range}
        layers = [picture.values()[-1].clone()]
    elif "xticks" in frame:
        frame["width"] = max(_WIDTH, 100 + 80 * min(len(frame["xticks"]), 18))
        frame["height"] = max(220, 130 + 38 * min(len(frame["yticks"]), 12))
    # Only the options that a single element accepts.
    shared = {k: v for k, v in frame.items() if k != "legend_position"}
    styles = [options_of(layer) for layer in layers]
    for layer in layers:
        layer.opts(backend="bokeh", **shared)
    overlay = hv.Overlay(layers).opts(backend="bokeh", **frame)
    if for_matplotlib:
        _style_for_matplotlib(overlay, frame, styles)
        _show_in_notebooks()
    return overlay


def spaced(layout: hv.Layout) -> hv.Layout:
    """Return the layout with room in Matplotlib for a legend, a colour bar or a wide table.

    HoloViews' own spacing leaves none. Spacing that the user has set still wins.
    """
    import holoviews.plotting.mpl  # noqa: F401

    frames = [part.opts.get(backend="bokeh").kwargs for part in layout.traverse(specs=hv.Element)]
    width = max([_WIDTH, *(frame.get("width") or 0 for frame in frames)]) / 100
    height = max([_HEIGHT, *(frame.get("height") or 0 for frame in frames)]) / 100
    rows, columns = layout.shape
    size = (width + 0.6) * columns, (height + 1.3) * rows - 0.7
    ours = {"hspace": 0.35, "vspace": 0.45, "sublabel_format": "", "fig_inches": size}
    theirs = layout.opts.get(backend="matplotlib", defaults=False).kwargs
    return layout.opts(backend="matplotlib", clone=True, **{**ours, "shared_axes": False, **theirs})


def _style_for_matplotlib(overlay: hv.Overlay, frame: dict[str, Any], styles: list[Any]) -> None:
    from .mpl_style import frame_options, layer_options

    labels = [layer.label for layer in overlay if layer.label]
    options = frame_options(frame, frame["hooks"][0], labels)
    for layer, style in zip(overlay, styles, strict=True):
        known = hv.Store.registry["matplotlib"][type(layer)].param
        shared = {name: value for name, value in options.items() if name in known}
        layer.opts(backend="matplotlib", **shared, **layer_options(layer, style))
    overlay.opts(backend="matplotlib", **options)


@cache
def _show_in_notebooks() -> None:
    shell = "IPython" in sys.modules and sys.modules["IPython"].get_ipython()
    if hasattr(shell, "kernel"):
        hv.extension(hv.Store.current_backend, logo=False)
