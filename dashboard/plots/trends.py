"""Two ways to read a table as curves."""

from collections import defaultdict
from collections.abc import Callable
from itertools import zip_longest
from typing import Any

import numpy as np

from spdecore import Result
from spdecore.results.comparison import action_and_rate

from ..session.tables import Sheet, axis_title, value_text
from .chart import Chart
from .look import INK, SERIES

_CURVES = len(SERIES)


class Curves:
    """One curve for each value of the other settings."""

    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self.lines = [chart.line(colour=colour) for colour in SERIES]
        self.dots = chart.dots(colour=INK, size=4)

    def show(self, curves: dict[str, list[tuple[float, float]]]) -> np.ndarray:
        """Returns every point drawn."""
        kept = dict(list(curves.items())[:: -(-len(curves) // _CURVES)])
        for n, (layer, name) in enumerate(zip_longest(self.lines, kept)):
            # The legend has room to name the setting once.
            label = name and (name if n == 0 else name.rpartition("= ")[2])
            layer.show(
                *(zip(*sorted(kept[name]), strict=True) if name is not None else ()), label=label
            )
        points = np.array([point for curve in kept.values() for point in curve])
        self.dots.show(*points.T)
        self.chart.reveal()
        return points


def _grouped(
    sheet: Sheet, along: str, value: Callable[[Result], float | None]
) -> dict[str, list[Any]]:
    others = [name for name in (sheet.row_name, *sheet.column_names) if name != along]
    curves = defaultdict(list)
    for place in sheet.places:
        where, result = sheet.plan.coordinates(place.cell), sheet.results.get(place.cell)
        # Table 3 has four values of N, whose curves would hide each other.
        if sheet.table == 3 and where["modes"] != 100:
            continue
        if result and (y := value(result)):
            shown = [name for name in others if sheet.table != 3 or name != "modes"]
            curves[", ".join(f"{axis_title(n)} = {value_text(where[n])}" for n in shown)].append(
                (where[along], y)
            )
    return curves


class Trends:
    def __init__(self) -> None:
        self.errors = Curves(Chart("The error per sample", "T", "error per sample", "y"))
        self.rates = Curves(Chart("−ε log θ tends to the action (◆) as ε → 0", "ε", "−ε log θ"))
        self.actions = self.rates.chart.dots(colour=INK, size=11, marker="diamond")

    def draw(self, sheet: Sheet, along: str) -> None:
        names = (sheet.row_name, *sheet.column_names)
        along = (
            along if along in names else next((n for n in ("horizon", "epsilon") if n in names), "")
        )
        curves = _grouped(sheet, along, lambda r: r.relative_error_per_sample) if along else {}
        if curves:
            x, y = self.errors.show(curves).T
            self.errors.chart.name(
                f"The error per sample against {axis_title(along)}", axis_title(along)
            )
            self.errors.chart.frame(0, 1.05 * x.max(), y.min() / 1.3, y.max() * 1.3)
        else:
            self.errors.chart.blank(
                "No cell has an exit yet." if along else "Vary T or ε to see this."
            )

        curves = (
            _grouped(sheet, "epsilon", lambda r: r.hits and action_and_rate(r)[1])
            if "epsilon" in names
            else {}
        )
        if not curves:
            self.rates.chart.blank(
                "No cell has an exit yet." if "epsilon" in names else "Vary ε to see this."
            )
            return
        x, y = self.rates.show(curves).T
        limits = _grouped(sheet, "epsilon", lambda r: r.hits and action_and_rate(r)[0])
        actions = [curve[0][1] for curve in limits.values()]
        self.actions.show([0.0] * len(actions), actions)
        low, high = min([y.min(), *actions]), max([y.max(), *actions])
        self.rates.chart.frame(-0.03 * x.max(), 1.05 * x.max(), low - 0.05 * high, 1.05 * high)
