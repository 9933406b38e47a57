"""A chart as plain data. The browser makes a Bokeh plot of it: see assets/figure.js.

Bokeh's Python models would cost the server about a second for each visitor, on the one thread that
all visitors share. A description costs a few milliseconds, and a change to it is one message.
"""

import base64
import json
import textwrap
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .look import INK, Look

_DASHES = {"solid": [], "dashed": [6, 4], "dotted": [2, 3]}


class Layer:
    """One Bokeh glyph and its data. It is in the legend while it has a label and data.

    `fields` maps the glyph's properties to columns, and `extra` names columns that it does not use.
    """

    def __init__(
        self,
        chart: "Chart",
        glyph: str,
        fields: dict[str, str],
        label: str = "",
        colour: str = "",
        extra: tuple[str, ...] = (),
        **style: Any,
    ) -> None:
        if "line_dash" in style:
            style["line_dash"] = _DASHES[style["line_dash"]]
        self.label, self.colour = label, colour
        self._fixed = {"glyph": glyph, "fields": fields, "style": style}
        self.data = {name: np.zeros(0) for name in (*fields.values(), *extra)}
        chart.layers.append(self)
        self._chart = chart

    def show(self, *columns: Any, label: str | None = None, colour: str | None = None) -> None:
        """Replace the data. With no columns, clear it."""
        columns = columns or ([],) * len(self.data)
        self.data = dict(zip(self.data, map(np.asarray, columns), strict=True))
        self.label = self.label if label is None else label
        self.colour = colour or self.colour
        self._chart.is_changed = True

    def show_many(self, curves: Iterable[tuple[Any, Any]], **style: Any) -> None:
        """Several curves as one line, with gaps between them."""
        pieces = [np.append([x, y], [[np.nan], [np.nan]], axis=1) for x, y in curves]
        self.show(*(np.hstack(pieces) if pieces else ()), **style)

    def describe(self) -> dict[str, Any]:
        is_empty = not len(next(iter(self.data.values())))
        data = {name: _packed(values) for name, values in self.data.items()}
        return {
            **self._fixed,
            "colour": self.colour,
            "label": "" if is_empty else self.label,
            "data": data,
        }


def _packed(values: np.ndarray) -> Any:
    if values.dtype.kind == "U":
        return values.tolist()
    if values.ndim == 3:  # one picture, which spans its palette
        shades = np.round(127.5 * (1 + values[0] / (np.abs(values).max() or 1))).astype(np.uint8)
        return {"shape": shades.shape, "bytes": base64.b64encode(shades.tobytes()).decode()}
    return base64.b64encode(values.astype("<f8").tobytes()).decode()


def same_names(*names: str) -> dict[str, str]:
    return {name: name for name in names}


class Chart:
    def __init__(self, title: str, x: str, y: str, log: str = "", square: bool = False) -> None:
        """`log` holds "x", "y" or both."""
        self.title, self.sentence, self.layers = title, "", list[Layer]()
        self.axes: list[dict[str, Any]] = [
            {"label": label, "log": name in log, "shift": 0} for name, label in (("x", x), ("y", y))
        ]
        self.limits = [1.0, 10.0, 1.0, 10.0]
        self.options: dict[str, Any] = {"square": square, "grid": True, "run": 0}
        self.on_pointer: Callable[[dict[str, Any]], None] = lambda event: None
        """Told of clicks if options["clicks"] is set, and of drags of options["handles"]."""
        self.is_changed = True

    def line(self, label: str = "", colour: str = INK, width: float = 2, **style: Any) -> Layer:
        style |= {"line_width": width, "line_join": "round"}
        return Layer(self, "Line", same_names("x", "y"), label, colour, **style)

    def dots(self, label: str = "", colour: str = INK, size: float = 7, **style: Any) -> Layer:
        return Layer(self, "Scatter", same_names("x", "y"), label, colour, size=size, **style)

    def band(self, label: str = "", colour: str = INK, alpha: float = 0.2) -> Layer:
        fields = {"x": "x", "y1": "low", "y2": "high"}
        return Layer(self, "VArea", fields, label, colour, fill_alpha=alpha)

    def bars(self, label: str = "", colour: str = INK, alpha: float = 0.7) -> Layer:
        sides = same_names("left", "right", "bottom", "top")
        return Layer(self, "Quad", sides, label, colour, fill_alpha=alpha, line_alpha=0)

    def words(self, **style: Any) -> Layer:
        return Layer(self, "Text", same_names("x", "y", "text"), "", INK, **style)

    def frame(self, left: float, right: float, bottom: float, top: float) -> None:
        """What is in view, unless the visitor has zoomed."""
        self.limits = [float(left), float(right), float(bottom), float(top)]

    def scale_y(self, exponent: int) -> None:
        """The data are given over 10^exponent, since a log axis collapses on tiny numbers."""
        self.axes[1]["shift"] = exponent

    def unzoom(self) -> None:
        self.options["run"] += 1

    def name(self, title: str | None = None, x: str | None = None, y: str | None = None) -> None:
        self.title = title or self.title
        for axis, label in zip(self.axes, (x, y), strict=True):
            axis["label"] = label or axis["label"]

    def blank(self, sentence: str) -> None:
        """Show this sentence and nothing else."""
        for layer in self.layers:
            layer.show()
        self.sentence = sentence

    def reveal(self) -> None:
        """Take the sentence away."""
        self.sentence = ""

    def to_json(self, look: Look) -> str:
        description = {
            **self.options,
            "title": self.title,
            "sentence": textwrap.fill(self.sentence, 42),
            "axes": self.axes,
            "frame": self.limits,
            "look": {name: getattr(look, name) for name in ("ink", "muted", "paper", "zoom")},
            "layers": [layer.describe() for layer in self.layers],
        }
        return json.dumps(description, allow_nan=False)
