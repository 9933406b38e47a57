"""The picture of a mean exit time."""

import math

import holoviews as hv
import numpy as np

from ..numerals import power_of_ten, scientific
from ..results.exit_time import ExitTime, mean_in_words
from .look import GOOD, INK
from .sketch import Sketch

_MOST_DECADES = 300


def exit_chance(found: ExitTime) -> hv.Overlay:
    """Draw the chance 1 − exp(−rate × t) that a settled path exits within t, and the mean time."""
    y = "chance", "chance of an exit within t"
    # Not "time": a layout would share the axis with a path's, which is far shorter.
    sketch = Sketch("The wait for an exit", ("wait", "waiting time t"), y, "x")
    line = sketch.line("Estimate", "Once settled", GOOD)
    band = sketch.band("Interval", "95% interval", INK, 0.2)
    mark = sketch.line("Mean", "Mean", INK, 1.5, "dashed")
    mean = found.log10_mean_exit_time
    rate = found.log10_rate
    if mean is None:
        return sketch.say(f"{mean_in_words(found)}.")
    if rate is None or any(warning.code == "unsettled" for warning in found.warnings):
        reason = "Exits did not settle to a constant rate, so there is no curve to draw."
        return sketch.say(f"The mean time is {mean_in_words(found)}. {reason}")
    ends = np.array(found.log10_interval or ())
    left = min(-rate - 2, mean - 0.3, *(ends - 0.1))
    right = max(-rate + 1, mean + 0.3, *(ends + 0.1))
    unit = math.floor(mean) if right > _MOST_DECADES else 0
    if unit:
        sketch.x = "wait", f"waiting time t / {power_of_ten(unit)}"
    if found.warnings:
        sketch.title += ", with a warning"
    times = np.linspace(left, right, 200)
    chances = -np.expm1(-(10 ** np.minimum(times + rate, 3)))
    line.show(10 ** (times - unit), chances, label=f"Once settled, at rate {scientific(rate, 2)}")
    band.show(10 ** (ends - unit), [0] * len(ends), [1] * len(ends))
    mark.show([10 ** (mean - unit)] * 2, [0, 1], label=f"Mean: {mean_in_words(found)}")
    return sketch.draw(10 ** (left - unit), 10 ** (right - unit), 0, 1.02)
