"""What the plots show, as one CSV table."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from spdecore.sweeps.sweep import inert

from .chart import Chart, Layer

_COLUMNS = ("plot", "series", "x_label", "y_label", "x", "x_end", "y", "y_low", "y_high", "value")
_RENAMED = {
    "left": "x",
    "right": "x_end",
    "top": "y",
    "low": "y_low",
    "high": "y_high",
    "k": "value",
    "text": "value",
}


def plotted_csv(charts: Iterable[Chart]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, _COLUMNS, lineterminator="\n", extrasaction="ignore")
    writer.writeheader()
    for chart in charts:
        names = chart.title, *(axis["label"] for axis in chart.axes)
        about = dict(zip(("plot", "x_label", "y_label"), names, strict=True))
        exponent = chart.axes[1]["shift"]
        for number, layer in enumerate(chart.layers, 1):
            for point in _points(layer, exponent):
                cells = {**about, "series": layer.label or f"layer {number}", **point}
                writer.writerow({name: inert(value) for name, value in cells.items()})
    return text.getvalue()


def _points(layer: Layer, exponent: int) -> Iterator[dict[str, Any]]:
    data: dict[str, Any] = layer.data
    if "image" in data:
        for image, width, height in zip(data["image"], data["width"], data["height"], strict=True):
            xs, ys = np.linspace(0, width, len(image.T)), np.linspace(0, height, len(image))
            yield from ({"x": xs[j], "y": ys[i], "value": v} for (i, j), v in np.ndenumerate(image))
        return
    for values in zip(*data.values(), strict=True):
        point = {_RENAMED.get(name, name): value for name, value in zip(data, values, strict=True)}
        if np.isnan(point["x"]):
            continue
        for name in point.keys() & {"y", "y_low", "y_high"} if exponent else ():
            # Written as text, since the number itself may underflow.
            digits, _, power = f"{point[name]:.9e}".partition("e")
            point[name] = f"{digits}e{int(power) + exponent}"
        yield point
