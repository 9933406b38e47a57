"""A table as a heat map."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.palettes import interp_palette

from spdecore.numerals import scientific

from ..session.tables import Place, Sheet, axis_title, value_text
from .chart import Chart, Layer, same_names
from .look import BAD, WEAK

_SHADES = interp_palette(["#1f86cf10", "#1f86cfa0"], 64)
_MOST_WRITTEN = 12, 18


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
            ("disagrees", "Disagrees with the paper", BAD, "solid"),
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
        columns = ["\n".join(map(value_text, key)) for key in sheet.columns]
        rows = [value_text(value) for value in sheet.rows]
        for axis, labels, sign in zip(self.chart.axes, (columns, rows), (1, -1), strict=True):
            axis["ticks"] = [(sign * n, text) for n, text in enumerate(labels)][
                :: 1 + len(labels) // 24
            ]
        what = "Error per sample" if sheet.shows_error else "Exit probability"
        title = f"{what}: ours in bold, Table {sheet.table} beneath" if sheet.table else what
        self.chart.name(
            f"{title}. Click a cell to open it",
            ", and beneath it ".join(titles) or " ",
            axis_title(sheet.row_name),
        )
        self.chart.frame(-0.5, len(columns) - 0.5, 0.5 - len(rows), 0.5)

    def draw(self, sheet: Sheet) -> None:
        if sheet is not self._sheet:
            self._lay_out(sheet)
        places, is_narrow = sheet.places, len(sheet.columns) > 10
        x, y = np.array([p.column for p in places]), -np.array([p.row for p in places])
        logs = np.array([_log_value(sheet, p.cell) for p in places])
        known = logs[~np.isnan(logs)]
        share = (logs - known.min()) / (np.ptp(known) or 1) if len(known) else logs
        shades = ["#88888814" if np.isnan(s) else _SHADES[int(63 * s)] for s in share]

        def written(log10: float, digits: int) -> str:
            if sheet.shows_error:
                return f"{10**log10:.1f}" if log10 < 1 else f"{10**log10:.0f}"
            return _exponential(log10) if is_narrow else _compact(log10, digits)

        ours = [
            ("…" if not sheet.is_done(p.cell) else "no exit") if np.isnan(v) else written(v, 3)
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


def _log_value(sheet: Sheet, cell: int) -> float:
    result = sheet.results[cell] if sheet.is_done(cell) else None
    if result is None or result.log10_probability is None:
        return math.nan
    if sheet.shows_error:
        return math.log10(result.relative_error_per_sample or 1e-3)
    return result.log10_probability
