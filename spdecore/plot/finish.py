"""Turns a picture as the page uses it into one that stands alone in a notebook or a file."""

import sys
from functools import lru_cache
from typing import Any, NamedTuple

import holoviews as hv

from .changes import note_given
from .rivals import mark_rivals
from .sketch import axes_of, layers_of, options_of, sentence_of

_WIDTH = 520
_HEIGHT = 340
_UNSET_WIDTH = 300  # HoloViews' own

# HoloViews makes `hv.opts.Curve` and its like only when a backend that is loaded is chosen.
hv.Store.set_current_backend(hv.Store.current_backend)


class WidthHook(NamedTuple):
    """A Bokeh hook that gives a picture its width. As an option, that would defeat `responsive`."""

    width: int

    def __call__(self, plot: Any, element: Any) -> None:
        figure = plot.state
        if figure.sizing_mode == "fixed" and figure.width in (_UNSET_WIDTH, self.width):
            figure.width = options_of(element).get("width") or self.width


class _Room(NamedTuple):
    """A size that `spaced` chose, and so may choose again."""

    width: float
    height: float


def finished(picture: hv.Overlay, for_matplotlib: bool = True) -> hv.Overlay:
    """Return the picture as users get it: sized, with no empty layers, for both backends.

    Each layer gets the frame's options, since `*` drops an overlay's own.
    """
    x, y = axes_of(picture)
    width = _WIDTH
    frame = {**options_of(picture), "height": _HEIGHT, "xaxis": "bottom", "yaxis": "left"}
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
        width = max(_WIDTH, 100 + 80 * len(frame["xticks"]))
        frame["height"] = max(220, 130 + 38 * len(frame["yticks"]))
    frame["hooks"] = [*frame["hooks"], WidthHook(width)]
    for layer in layers:
        known = hv.Store.registry["bokeh"][type(layer)].param
        shared = {k: v for k, v in frame.items() if k != "legend_position" or k in known}
        layer.opts(backend="bokeh", **shared)
    mark_rivals(layers)
    # It has no label, which would change released paths into a layout, such as `.Overlay.I`.
    overlay = hv.Overlay(layers).opts(backend="bokeh", **frame)
    if for_matplotlib:
        _style_for_matplotlib(overlay, {**frame, "width": width})
        _show_in_notebooks()
    return overlay


def pixels(part: Any) -> tuple[float, float]:
    """Return the width and the height that a picture, or the largest of a layout, has in Bokeh."""
    if isinstance(part, hv.Layout):
        sizes = [pixels(inner) for inner in part] or [(_WIDTH, _HEIGHT)]
        return max(size[0] for size in sizes), max(size[1] for size in sizes)
    frames = part.traverse(options_of, [hv.Overlay, hv.Element])
    hooks = [hook for frame in frames for hook in frame.get("hooks", ())]
    widths = [frame.get("frame_width") or frame.get("width") for frame in frames]
    widths += [hook.width for hook in hooks if isinstance(hook, WidthHook)]
    heights = [frame.get("frame_height") or frame.get("height") for frame in frames]
    return next(filter(None, widths), _WIDTH), next(filter(None, heights), _HEIGHT)


def grid_shape(figure: Any) -> tuple[int, int]:
    """Return the numbers of rows and of columns of a figure's panels."""
    return figure.shape if isinstance(figure, hv.Layout | hv.NdLayout) else (1, 1)


def spaced(layout: hv.Layout) -> hv.Layout:
    """Return the layout with room in Matplotlib for a legend, a colour bar or a wide table.

    HoloViews' own spacing leaves none. Spacing that the user has set still wins.
    """
    import holoviews.plotting.mpl  # noqa: F401

    width, height = (side / 100 for side in pixels(layout))
    rows, columns = layout.shape
    size = _Room((width + 0.6) * columns, (height + 1.3) * rows - 0.7)
    ours = {"hspace": 0.35, "vspace": 0.45, "sublabel_format": "", "fig_inches": size}
    theirs = layout.opts.get(backend="matplotlib", defaults=False).kwargs
    theirs = {name: value for name, value in theirs.items() if not isinstance(value, _Room)}
    # `clone=True` would fail on an `hv.Empty`.
    return layout.clone().opts(backend="matplotlib", **{**ours, "shared_axes": False, **theirs})


def _style_for_matplotlib(overlay: hv.Overlay, frame: dict[str, Any]) -> None:
    from .equivalents import accepted
    from .mpl_style import frame_options, layer_options

    labels = [layer.label for layer in overlay if layer.label]
    options = frame_options(frame, frame["hooks"][0], labels)
    for layer in overlay:
        style = layer_options(layer, options_of(layer))
        layer.opts(backend="matplotlib", **accepted(layer, options, "matplotlib") | style)
        note_given(layer)
    overlay.opts(backend="matplotlib", **options)
    note_given(overlay)


def _show_in_notebooks() -> None:
    shell = "IPython" in sys.modules and sys.modules["IPython"].get_ipython()
    if shell and hasattr(shell, "kernel"):
        _load_in_cell(shell.execution_count)


@lru_cache(maxsize=1)
def _load_in_cell(count: int) -> None:
    """Each cell loads BokehJS itself, as the output of any other may be replaced or deleted."""
    hv.extension(hv.Store.current_backend, logo=False)
