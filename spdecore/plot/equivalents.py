"""The table of options that mean the same to HoloViews' Bokeh and Matplotlib backends."""

from collections.abc import Callable
from typing import Any, NamedTuple

import holoviews as hv
from matplotlib import colors

Options = dict[str, Any]

_POINTS = 0.72  # to a pixel of the page
_UNITS = {"px": _POINTS, "pt": 1, "em": 10}
_SHAPES = {"circle": "o", "square": "s", "triangle": "^", "inverted_triangle": "v", "diamond": "d"}
_SHAPES |= {"cross": "+", "x": "x", "star": "*", "hex": "h", "plus": "P", "dot": ".", "dash": "_"}
_DASHES = {"solid": "-", "dashed": "--", "dotted": ":", "dashdot": "-.", "dotdash": "-."}
_LINES = hv.Curve, hv.Path, hv.HLine, hv.VLine, hv.Slope, hv.Segments, hv.Spikes, hv.ErrorBars
_DOTS = hv.Scatter, hv.Points
_FILLS = hv.Area, hv.Spread, hv.Rectangles, hv.Histogram, hv.Polygons, hv.HSpan, hv.VSpan
_WORDS = hv.Labels, hv.Text
_SAME = """
    show_title labelled fontscale show_legend legend_labels
    xlim ylim clim padding logx logy logz invert_axes invert_xaxis invert_yaxis data_aspect
    xaxis yaxis xticks yticks xrotation yrotation xformatter yformatter show_grid show_frame
    colorbar cmap cnorm symmetric alpha visible xoffset yoffset shared_axes transpose
"""


def _unchanged(value: Any) -> Any:
    return value


def _colour(value: Any) -> Any:
    """Bokeh counts the parts of a colour to 255."""
    if isinstance(value, tuple):
        return *(part / 255 for part in value[:3]), *value[3:]
    if isinstance(value, str) and value.startswith(("rgb(", "rgba(")):
        return _colour(tuple(map(float, value.partition("(")[2].rstrip(")").split(","))))
    return value


def _hex(value: Any) -> Any:
    return colors.to_hex(value, keep_alpha=True) if colors.is_color_like(value) else value


def _maths(text: Any) -> Any:
    return text and text.replace("$$", "$")


def _font(size: Any) -> Any:
    if isinstance(size, dict):
        return {name: _font(value) for name, value in size.items()}
    return float(size[:-2]) * _UNITS[size[-2:]] if isinstance(size, str) else size


def _css_font(size: Any) -> Any:
    if isinstance(size, dict):
        return {name: _css_font(value) for name, value in size.items()}
    return f"{size:g}pt"


def _dash(dash: Any) -> Any:
    if isinstance(dash, str):
        return _DASHES[dash]
    return "-" if not dash else "--" if dash[0] > 2 else ":"


def _dash_name(dash: Any) -> Any:
    return dash if dash in _DASHES else _key_in(_DASHES)(dash)


def _key_in(names: dict[str, str]) -> Callable[[str], str]:
    return {value: key for key, value in reversed(names.items())}.__getitem__


class _Pair(NamedTuple):
    """An option's two names, the conversions of its value, and the types for which they hold."""

    bokeh: str
    matplotlib: str
    to_matplotlib: Callable[[Any], Any] = _unchanged
    to_bokeh: Callable[[Any], Any] = _unchanged
    kinds: Any = object


# Where two rows give one option, the later wins.
_PAIRS = (
    *(_Pair(name, name) for name in _SAME.split()),
    *(_Pair(name, name, _maths) for name in ("title", "xlabel", "ylabel", "clabel")),
    _Pair("interpolation", "interpolation", kinds=hv.Curve),
    _Pair("fontsize", "fontsize", _font, _css_font),
    _Pair("bgcolor", "bgcolor", _colour, _hex),
    _Pair("color", "color", _colour, _hex),
    _Pair("color", "facecolor", _colour, _hex, _FILLS),
    _Pair("fill_color", "facecolor", _colour, _hex, _FILLS),
    _Pair("fill_color", "color", _colour, _hex, _FILLS + _DOTS),
    _Pair("line_color", "color", _colour, _hex, _LINES),
    _Pair("line_color", "edgecolor", _colour, _hex, _FILLS + _DOTS),
    _Pair("text_color", "color", _colour, _hex, _WORDS),
    _Pair("line_alpha", "alpha", kinds=_LINES),
    _Pair("fill_alpha", "alpha", kinds=_FILLS + _DOTS),
    _Pair("text_alpha", "alpha", kinds=_WORDS),
    _Pair("line_width", "linewidth", lambda w: w * _POINTS, lambda w: w / _POINTS),
    _Pair("line_dash", "linestyle", _dash, _dash_name),
    _Pair("size", "s", lambda d: (d * _POINTS) ** 2, lambda s: s**0.5 / _POINTS, _DOTS),
    _Pair("marker", "marker", _SHAPES.__getitem__, _key_in(_SHAPES), _DOTS),
    _Pair("text_font_size", "size", _font, _css_font, hv.Labels),
    _Pair("text_align", "horizontalalignment"),
)


def translated(part: Any, options: Options, target: str) -> Options:
    """Return the options of the backend `target` that do to a part what the other's options do.

    An option or a value with no equivalent is left out.
    """
    found = {}
    for pair in _PAIRS:
        name, new_name, convert = pair.bokeh, pair.matplotlib, pair.to_matplotlib
        if target == "bokeh":
            name, new_name, convert = pair.matplotlib, pair.bokeh, pair.to_bokeh
        if name in options and isinstance(part, pair.kinds) and _is_portable(name, options[name]):
            value = options[name]
            is_column = isinstance(value, str) and "color" in name and part.get_dimension(value)
            try:
                found[new_name] = value if is_column else convert(value)
            except (KeyError, TypeError, ValueError):
                continue
    return accepted(part, found, target)


def accepted(part: Any, options: Options, backend: str) -> Options:
    """Return those of the options that a backend has for this type of part."""
    if type(part) not in hv.Store.registry[backend]:
        return {}
    groups = hv.Store.options(backend=backend)[type(part).__name__].groups.values()
    known = {name for group in groups for name in group.allowed_keywords}
    return {name: value for name, value in options.items() if name in known}


def _is_portable(name: str, value: Any) -> bool:
    """A function, or a library's own ticker or formatter, works with one backend only."""
    if name.endswith(("ticks", "formatter")):
        return not callable(value) and not type(value).__module__.startswith("bokeh")
    return True
