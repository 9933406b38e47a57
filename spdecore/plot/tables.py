"""Pictures of a sweep: its cells as a heat map, and two ways to read them as curves."""

import math
from collections import defaultdict
from collections.abc import Callable

import holoviews as hv
import numpy as np
from bokeh.palettes import interp_palette

from ..arrays import Floats
from ..numerals import percent, scientific, supported_digits
from ..plot_data.estimates import is_doubtful
from ..results.comparison import action_and_rate
from ..results.result import Result, record_of
from ..schemes import SCHEMES
from ..sweeps.agreement import Agreement
from ..sweeps.sheet import Place, Sheet, axis_title, setting_text, value_text
from .look import BAD, BLUE, GREY, INK, SERIES, WEAK, scheme_colour
from .sketch import Layer, Sketch, Ticks

Curves = dict[str, list[tuple[float, float, bool]]]
"""For each curve's name, its points: x, y and whether the cell is in doubt."""

_SHADES = "#88888814", *interp_palette([f"{BLUE}10", f"{BLUE}a0"], 63)
_MOST_NUMBERED = 30
_HOVER = '<div style="max-width: 22em">@note</div>'
_HALF = np.array([[-0.485], [-0.47], [0.485], [0.47]])
_NO_EXIT = "No cell has an exit."


def table(sheet: Sheet | None, waiting: str = "Checking the cells…") -> hv.Overlay:
    """Draw a sweep's cells as a heat map, each over its error or the paper's value.

    A mark in a cell's corner shows that it has a warning, and its hover gives the words.
    """
    sketch = Sketch("The table", ("column", "T"), ("row", "ε"))
    sketch.ticks = ((0, ""),), ((0, ""),)
    shades = {"color": "shade", "cmap": _SHADES, "clim": (0, 64), "line_alpha": 0}
    hover = {"tools": ("hover",), "hover_tooltips": _HOVER}
    cells = sketch.add(hv.Rectangles, "Cells", "", ("shade", "value", "note"), **shades, **hover)
    marks = {
        "disagrees": sketch.line("Disagrees", "Disagrees with the paper", BAD),
        "misprint": sketch.line("Misprint", "Known misprint", WEAK, dash="dashed"),
    }
    ours = sketch.words("Ours", text_font_style="bold")
    theirs = sketch.words("Paper", text_alpha=0.75)
    errors = sketch.words("Errors", text_alpha=0.75)
    doubted = _doubt_layer(sketch)
    warned = sketch.dots("Warned", "Has a warning", GREY, 6)
    if sheet is None:
        return sketch.say(waiting)
    for layer in (ours, theirs, errors) if is_wide(sheet) else ():
        layer.style["text_font_size"] = "11px"
    sketch.title = _title(sheet)
    sketch.x = "column", ", and beneath it ".join(map(axis_title, sheet.column_names))
    sketch.y = "row", axis_title(sheet.row_name)
    columns = ["\n".join(map(value_text, sheet.column_names, key)) for key in sheet.columns]
    rows = [value_text(sheet.row_name, value) for value in sheet.rows]
    sketch.ticks = _ticks(sheet, columns, 1), _ticks(sheet, rows, -1)

    places = sheet.places
    results = [sheet.results[p.cell] if sheet.is_done(p.cell) else None for p in places]
    x, y = np.array([(p.column, -p.row) for p in places], dtype=float).T
    logs = np.array([_log_value(sheet, result) for result in results])
    known = logs[~np.isnan(logs)]
    share = (logs - known.min()) / (np.ptp(known) or 1) if len(known) else logs
    texts = [_cell_text(sheet, result) for result in results]
    verdicts = [sheet.agreement(p) if sheet.is_done(p.cell) else None for p in places]
    notes = [_note(sheet, *cell) for cell in zip(places, results, texts, verdicts, strict=True)]
    sides = np.array([x, y, x, y]) + _HALF
    cells.show(*sides, np.nan_to_num(1.5 + 62 * share), texts, notes)
    if has_numbers(sheet):
        ours.show(x, y + 0.19, texts)
    if sheet.table:
        values = [p.printed and p.printed.value for p in places]
        theirs.show(x, y - 0.21, [_written(sheet, math.log10(v)) if v else "–" for v in values])
    elif has_numbers(sheet):
        errors.show(x, y - 0.21, list(map(_error_text, results)))
    statuses = [
        "misprint" if p.printed and p.printed.misprint else v and v.status
        for p, v in zip(places, verdicts, strict=True)
    ]
    for status, layer in marks.items():
        marked = sides.T[[found == status for found in statuses]]
        layer.show_many((box[[0, 2, 2, 0, 0]], box[[1, 1, 3, 3, 1]]) for box in marked)
    has_doubt = np.array([bool(r and r.hits and is_doubtful(r)) for r in results])
    # The other warnings are about the problem, which in a published table is the paper's.
    has_other = np.array([bool(r and r.hits and r.warnings and not sheet.table) for r in results])
    for layer, chosen in ((doubted, has_doubt), (warned, has_other & ~has_doubt)):
        layer.show(x[chosen] + 0.4, y[chosen] + (0.37 if is_wide(sheet) else -0.25))
    return sketch.draw(-0.5, len(columns) - 0.5, 0.5 - len(rows), 0.5)


def has_numbers(sheet: Sheet) -> bool:
    """Whether `table` writes the numbers in the cells, which it does unless they are too many."""
    return max(len(sheet.rows), len(sheet.columns)) <= _MOST_NUMBERED


def is_wide(sheet: Sheet) -> bool:
    """Whether the columns are so many that `table` writes its numbers small, and as 5.56e-10."""
    return len(sheet.columns) > 10


def cell_at(sheet: Sheet, x: float, y: float) -> int | None:
    """Return the number of the cell at this point of `table`, or None if there is none."""
    return next((p.cell for p in sheet.places if (p.column, -p.row) == (round(x), round(y))), None)


def _title(sheet: Sheet) -> str:
    what = "Error per sample" if sheet.shows_error else "Exit probability"
    if sheet.table:
        return f"{what}: ours in bold, Table {sheet.table} beneath"
    return f"{what} ± standard error" if has_numbers(sheet) else f"{what}: bluer is likelier"


def _doubt_layer(sketch: Sketch) -> Layer:
    return sketch.dots("Doubted", "In doubt", WEAK, 8, marker="triangle")


def _ticks(sheet: Sheet, labels: list[str], sign: int) -> Ticks:
    stride = 1 if has_numbers(sheet) else 1 + len(labels) // 12
    return tuple((sign * n, text) for n, text in enumerate(labels))[::stride]


def _log_value(sheet: Sheet, result: Result | None) -> float:
    if result is None or result.log10_probability is None:
        return math.nan
    if sheet.shows_error:
        return math.log10(result.relative_error_per_sample or 1e-3)
    return result.log10_probability


def _cell_text(sheet: Sheet, result: Result | None) -> str:
    if result is None or result.log10_probability is None:
        return "no exit" if result else "…"
    supported = supported_digits(result.log10_probability, result.relative_error or 0.0)
    return _written(sheet, _log_value(sheet, result), 3 if sheet.table else min(3, supported))


def _error_text(result: Result | None) -> str:
    is_known = result and result.hits and result.relative_error is not None
    return f"± {percent(result.relative_error or 0.0)}" if result and is_known else ""


def _note(
    sheet: Sheet, place: Place, result: Result | None, text: str, verdict: Agreement | None
) -> str:
    if result is None:
        return f"{sheet.name(place)}: not finished."
    value = text if sheet.shows_error else f"{text} {_error_text(result)}".strip()
    scheme = SCHEMES[record_of(result).inputs["scheme"]].label
    sentences = [f"{sheet.name(place)}: {value} ({scheme}).", verdict and verdict.reason]
    return " ".join(filter(None, [*sentences, *(w.message for w in result.warnings)]))


def _written(sheet: Sheet, log10: float, digits: int = 3) -> str:
    if sheet.shows_error:
        return f"{10**log10:.1f}" if log10 < 1 else f"{10**log10:.0f}"
    if not is_wide(sheet):
        return scientific(log10, digits).replace(" × ", "×")
    mantissa, _, power = f"{10 ** (log10 % 1):.{digits - 1}e}".partition("e")
    return f"{mantissa}e{math.floor(log10) + int(power)}"


def error_trend(sheet: Sheet | None, along: str = "horizon") -> hv.Overlay:
    """Draw the error per sample against `along`, with a curve for each value of the rest.

    If the sheet does not vary `along`, another of its numbers takes its place.
    """
    names = [n for n in (along, "horizon", "epsilon", *_numbers(sheet)) if n in _numbers(sheet)]
    symbol = axis_title(names[0] if names else along)
    y = "error_per_sample", "error per sample"
    sketch = Sketch(f"The error per sample against {symbol}", ("setting", symbol), y, "y")
    layers = _curve_layers(sketch)
    if sheet is None or not names:
        return sketch.say("Vary a number, such as T or ε, to see this." if sheet else _NO_EXIT)
    curves = _grouped(sheet, names[0], lambda r: r.relative_error_per_sample)
    if not curves:
        return sketch.say(_NO_EXIT)
    across, up = _show(layers, curves)
    return sketch.draw(0, 1.05 * across.max() or 1, up.min() / 1.3, up.max() * 1.3)


def action_trend(sheet: Sheet | None) -> hv.Overlay:
    """Draw −ε log θ against ε, with the action to which it tends."""
    title = "−ε log θ tends to the action (◆) as ε → 0"
    sketch = Sketch(title, ("epsilon", "ε"), ("rate", "−ε log θ"))
    layers = _curve_layers(sketch)
    limits = sketch.dots("Action", size=11, marker="diamond")
    if sheet is None or "epsilon" not in _numbers(sheet):
        return sketch.say("Vary ε to see this." if sheet else _NO_EXIT)
    curves = _grouped(sheet, "epsilon", lambda r: r.hits and action_and_rate(r)[1])
    if not curves:
        return sketch.say(_NO_EXIT)
    across, up = _show(layers, curves)
    found = _grouped(sheet, "epsilon", lambda r: r.hits and action_and_rate(r)[0])
    actions = [curve[0][1] for curve in found.values()]
    limits.show([0.0] * len(actions), actions)
    if not actions:  # a reaction's is not known
        sketch.title = "−ε log θ against ε"
    low = min([up.min(), *actions])
    high = max([up.max(), *actions])
    return sketch.draw(-0.03 * across.max(), 1.05 * across.max(), low - 0.05 * high, 1.05 * high)


def _numbers(sheet: Sheet | None) -> list[str]:
    """The varied settings whose values are all numbers."""
    if sheet is None:
        return []
    values = [sheet.rows, *zip(*sheet.columns, strict=True)]
    varied = zip((sheet.row_name, *sheet.column_names), values, strict=True)
    return [name for name, found in varied if all(isinstance(v, int | float) for v in found)]


def _curve_layers(sketch: Sketch) -> list[Layer]:
    lines = [sketch.line("Trend", "Cells", colour, 2) for colour in SERIES]
    return [*lines, sketch.dots("Cells", "", INK, 4), _doubt_layer(sketch)]


def _show(layers: list[Layer], curves: Curves) -> Floats:
    """Returns the x and y of every point drawn."""
    kept = list(curves.items())[:: -(-len(curves) // len(SERIES))]
    colours = {scheme.label: scheme_colour(name) for name, scheme in SCHEMES.items()}
    for n, (name, points) in enumerate(kept):
        # The legend has room to name one setting once.
        label = (
            name.partition("= ")[2] if n and name.count("= ") == 1 and ", " not in name else name
        )
        layers[n].show(*np.array(sorted(points)).T[:2], label=label, colour=colours.get(name, ""))
    every = np.array([point for _, points in kept for point in points]).T
    layers[-2].show(*every[:2])
    layers[-1].show(*every[:2, every[2] > 0])
    return every[:2]


def _grouped(sheet: Sheet, along: str, value: Callable[[Result], float | None]) -> Curves:
    """One curve for each value of the other settings."""
    # Table 3 has four values of N, whose curves would hide each other.
    fixed = {"modes": 100} if sheet.table == 3 else {}
    others = [n for n in (sheet.row_name, *sheet.column_names) if n != along and n not in fixed]
    curves = defaultdict(list)
    for place in sheet.places:
        where = sheet.plan.coordinates(place.cell)
        result = sheet.results.get(place.cell)
        y = value(result) if result and fixed.items() <= where.items() else None
        if result and y:
            name = ", ".join(setting_text(n, where[n]) for n in others)
            curves[name].append((where[along], y, is_doubtful(result)))
    return curves
