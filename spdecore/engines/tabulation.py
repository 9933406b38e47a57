"""Turn any push on mode 1 into a table, so that a new formula needs no new kernel.

The weights are exact for the table's own push, so its errors cost variance and no bias. Its columns
are far closer than a step's noise, which hides even a jump. Its rows crowd where the push changes.
"""

import math

import numpy as np

from ..arrays import Floats, Ints
from ..model.base import Model
from .push import FunctionPush, PushTable

_COLUMNS_PER_SPREAD = 8
# The fewest and the most cells in a row. A larger table would leave the processor's cache.
_STEADY_CELLS = 2**12, 2**16
_MOVING_CELLS = 2**9, 2**11
_MOST_VALUES = 2**18
_PROBED_COLUMNS = 48
_PROBED_STEPS = 1024
_VALUES_AT_ONCE = 2**14


def tabulate(push: FunctionPush, model: Model) -> PushTable:
    """Return the table of a push over the model's steps, and across its ball."""
    spread = math.sqrt(model.dynamics.power[0] * model.step)
    wanted = math.ceil(_COLUMNS_PER_SPREAD * model.radius / spread) * 2
    cells = min(max(wanted, _MOVING_CELLS[0]), _MOVING_CELLS[1])
    rows = _share_rows(push, model, _MOST_VALUES // cells)
    if rows[-1] == 0:
        cells = min(max(wanted, _STEADY_CELLS[0]), _STEADY_CELLS[1])
    edges = np.searchsorted(rows, np.arange(rows[-1] + 2))
    times = (edges[:-1] + edges[1:] - 1) / 2 * model.step
    values = _evaluate(push, times, model.radius * np.linspace(-1, 1, cells + 1))
    return PushTable(push.factor, values, rows, -model.radius, cells / (2 * model.radius))


def _share_rows(push: FunctionPush, model: Model, most: int) -> Ints:
    """The row for each step. Half of the rows are spaced by time, and half by the push's change."""
    steps = np.arange(model.steps)
    if not push.depends_on_time:
        return np.zeros_like(steps)
    if model.steps <= most:
        return steps
    last = model.steps - 1
    near_end = np.geomspace(1, last, _PROBED_STEPS // 4)
    spaced = np.linspace(0, last, _PROBED_STEPS)
    probed = np.unique(np.rint(np.concatenate([spaced, near_end, last - near_end])))
    x = model.radius * np.linspace(-1, 1, _PROBED_COLUMNS)
    changes = np.abs(np.diff(_evaluate(push, probed * model.step, x), axis=0)).mean(axis=1)
    if not changes.any():
        return np.zeros_like(steps)
    way = np.interp(steps, probed, np.append(0, np.cumsum(changes) / changes.sum()))
    shares = np.floor((way + steps / last) / 2 * (most - 1))
    return np.append(0, np.cumsum(np.diff(shares) > 0))


def _evaluate(push: FunctionPush, times: Floats, x: Floats) -> Floats:
    """The push, with a row for each time. A few rows at once stay in the cache."""
    blocks = np.array_split(times, min(len(times), 1 + len(times) * len(x) // _VALUES_AT_ONCE))
    return np.concatenate([push.function(block[:, None], x) for block in blocks])
