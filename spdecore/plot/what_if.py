"""The picture of θ against one setting, with the value that meets a target."""

import math

import holoviews as hv
import numpy as np

from ..arrays import Floats
from ..numerals import short
from ..plot_data.what_if import Curve
from ..results.result import record_of
from ..results.solution import Solution, value_in_words
from ..settings import PROBLEM, symbol
from .look import BAD, GOOD, GREY, INK, MODES
from .sketch import Sketch

_TITLES = {
    "epsilon": "More noise makes an exit likelier",
    "radius": "A larger radius makes an exit rarer",
    "horizon": "A longer wait makes an exit likelier",
}
PINNED = MODES[1]


def curve(
    along: str,
    found: Curve | None,
    solution: Solution | None = None,
    pinned: Curve | None = None,
    waiting: str = "Starting…",
) -> hv.Overlay:
    """Draw θ against the setting `along`, with a solution marked and a pinned curve beside it."""
    label = PROBLEM[along].label
    x = "setting", label[0].lower() + label[1:]
    y = "log10_probability", "probability θ"
    sketch = Sketch(_TITLES[along], x, y, "x")
    old_band = sketch.band("Band", "", PINNED)
    old = sketch.line("Pinned", "Pinned", PINNED)
    band = sketch.band("Band", "95% band", GOOD, 0.3)
    line = sketch.line("Estimate", "Estimate", GOOD)
    dots = sketch.dots("Runs", "", GOOD, 6)
    formula = sketch.line("Formula", "Formula", INK, 1.5, "dotted")
    exact = sketch.line("Truth", "Exact", INK, 1.5, "dashed")
    now = sketch.line("Now", "Now", GREY, 1.5, "dashed")
    guide = sketch.line("Guide", "", BAD, 1.5)
    mark = sketch.dots("Solution", "Solution", BAD, 11)
    if found is None or found.refusal:
        return sketch.say(found.refusal if found else waiting)
    rows = _rows(found)
    if not rows.size:
        return sketch.say(waiting)
    band.show(rows[0], rows[2], rows[3])
    line.show(*rows[:2])
    dots.show(*rows[:2])
    known = np.array(sorted(found.known, key=lambda point: point.value), dtype=np.float64)
    for layer, column in ((exact, 1), (formula, 2)):
        if len(known) and np.isfinite(known[:, column]).any():
            layer.show(known[:, 0], known[:, column])

    across = [*found.span]
    lows = [rows[1].min()]
    other = _rows(pinned) if pinned else np.empty(0)
    if pinned and other.size:
        old_band.show(other[0], other[2], other[3])
        old.show(*other[:2])
        across = [*across, *pinned.span]
        lows = [*lows, other[1].min()]
    if solution:
        across = [*across, solution.value]
        lows = [*lows, math.log10(solution.target)]
    margin = max(max(across) / min(across), 1.1) ** 0.02
    left = min(across) / margin
    right = max(across) * margin
    bottom = math.floor(min(1.03 * min(lows), -0.5))
    top = min(0.0, max(0.0 if pinned else rows[3].max(), *lows))
    top += 0.04 * (top - bottom)
    now.show(
        [found.now] * 2, [bottom, top], label=f"Now: {symbol(PROBLEM[along])} = {short(found.now)}"
    )
    if solution:
        value = solution.value
        level = math.log10(solution.target)
        guide.show([left, value, value], [level, level, bottom])
        mark.show([value], [level], label=value_in_words(solution)[0])
    return sketch.draw(left, right, bottom, top)


def _rows(found: Curve) -> Floats:
    """The values, ascending, and log₁₀ of the estimates and of the ends of their intervals."""
    points = sorted(
        (record_of(result).inputs[found.along], result.log10_probability, *result.log10_interval)
        for result in found.results
        if result.log10_interval
    )
    return np.array(points).reshape(-1, 4).T
