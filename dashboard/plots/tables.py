"""A table as a heat map, and two ways to read it as curves."""

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import zip_longest
from typing import Any

import numpy as np
from bokeh.palettes import interp_palette

from spdecore import Result
from spdecore.numerals import scientific
from spdecore.results.comparison import action_and_rate

from ..session.tables import Place, Sheet, axis_title
from .chart import Chart, Layer, same_names
from .look import BAD, INK, SERIES, WEAK

_SHADES = interp_palette(["#1f86cf10", "#1f86cfa0"], 64)
_MOST_WRITTEN = 12, 18
_CURVES = len(SERIES)


def _label(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)[:14]


def _compact(log10: float, digits: int) -> str:
    return scientific(log10, digits).replace(" × ", "×")


class HeatMap:
    def __init__(self, opened: Callable[[int], None]) -> None:
        self.chart = chart = Chart("The table", "T", "ε")
        self._sheet: Sheet | None = None
        self._opened = opened
        fields = {"x": "x", "y": "y", "fill_color": "shade"}
        box: dict[str, Any] = {"width": 0.97, "height": 0.94}
        self.cells = Layer(chart, "Rect", fields, extra=("value", "note"), line_color=None, **box)
        self.marks = {}
        for status, label, colour, dash in (
            ("disagrees", "Disagrees with print", BAD, "solid"),
            ("misprint", "Known misprint", WEAK, "dashed"),
        ):
            outline = {**box, "fill_alpha": 0, "line_width": 2.5, "line_dash": dash}
            self.marks[status] = Layer(
                chart, "Rect", same_names("x", "y"), label, colour, **outline
            )
        centred = {"text_align": "center", "text_baseline": "middle"}
        self.ours, self.printed = (
            chart.words(text_font_style="bold", **centred),
            chart.words(text_alpha=0.75, **centred),
        )
        chart.options |= {"grid": False, "clicks": True}
        chart.on_pointer = self._tapped

    def _tapped(self, event: Any) -> None:
        for place in self._sheet.places if self._sheet else ():
            if (place.column, -place.row) == (round(event["x"]), round(event["y"])):
                self._opened(place.cell)

    def _lay_out(self, sheet: Sheet) -> None:
        self._sheet = sheet
        titles = [axis_title(name) for name in sheet.column_names]
        columns = ["\n".join(map(_label, key)) for key in sheet.columns]
        rows = [_label(value) for value in sheet.rows]
        for axis, labels, sign in zip(self.chart.axes, (columns, rows), (1, -1), strict=True):
            axis["ticks"] = [(sign * n, text) for n, text in enumerate(labels)][
                :: 1 + len(labels) // 24
            ]
        what = "Error per sample" if sheet.shows_error else "Exit probability"
        title = f"{what}: ours in bold, Table {sheet.table} beneath" if sheet.table else what
        self.chart.name(
            f"{title}. Click a cell to open it",
            " over ".join(titles) or " ",
            axis_title(sheet.row_name),
        )
        self.chart.frame(-0.5, len(columns) - 0.5, 0.5 - len(rows), 0.5)

    def draw(self, sheet: Sheet) -> None:
        if sheet is not self._sheet:
            self._lay_out(sheet)
        places, is_narrow = sheet.places, len(sheet.columns) > 10
        x, y = np.array([p.column for p in places]), -np.array([p.row for p in places])
        logs = np.array([_log_value(sheet, sheet.results.get(p.cell)) for p in places])
        known = logs[~np.isnan(logs)]
        share = (logs - known.min()) / (np.ptp(known) or 1) if len(known) else logs
        shades = ["#88888814" if np.isnan(s) else _SHADES[int(63 * s)] for s in share]

        def written(log10: float, digits: int) -> str:
            if sheet.shows_error:
                return f"{10**log10:.1f}" if log10 < 1 else f"{10**log10:.0f}"
            return _exponential(log10) if is_narrow else _compact(log10, digits)

        ours = [
            ("…" if p.cell not in sheet.results else "no exit") if np.isnan(v) else written(v, 3)
            for p, v in zip(places, logs, strict=True)
        ]
        printed = [
            (written(math.log10(p.printed.value), 3) if p.printed.value else "–")
            if p.printed
            else ""
            for p in places
        ]
        verdicts = [sheet.agreement(p) for p in places]
        notes = [
            f"{text}. {verdict.reason if verdict else ''}"
            for text, verdict in zip(ours, verdicts, strict=True)
        ]
        self.cells.show(x, y, shades, ours, notes)
        is_written = len(sheet.rows) <= _MOST_WRITTEN[0] and len(sheet.columns) <= _MOST_WRITTEN[1]
        self.ours.show(*((x, y + 0.19 * bool(sheet.table), ours) if is_written else ()))
        self.printed.show(*((x, y - 0.21, printed) if sheet.table else ()))
        for status, layer in self.marks.items():
            marked = np.array(
                [_status(sheet, p, v) == status for p, v in zip(places, verdicts, strict=True)]
            )
            layer.show(x[marked], y[marked])
        self.chart.reveal()


def _exponential(log10: float) -> str:
    digits, _, power = f"{10 ** (log10 % 1):.2e}".partition("e")
    return f"{digits}e{math.floor(log10) + int(power)}"


def _status(sheet: Sheet, place: Place, verdict: Any) -> str:
    if place.printed and place.printed.misprint:
        return "misprint"
    return verdict.status if verdict and sheet.is_done(place.cell) else ""


def _log_value(sheet: Sheet, result: Result | None) -> float:
    if result is None or result.log10_probability is None:
        return math.nan
    if sheet.shows_error:
        return math.log10(result.relative_error_per_sample or 1e-3)
    return result.log10_probability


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
            curves[", ".join(f"{axis_title(n)} = {_label(where[n])}" for n in shown)].append(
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
