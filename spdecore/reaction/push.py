"""The push of the `profile` scheme.

If ϑ(τ, x) is the chance to exit from x within the time τ, the control u = ελ ∂ log ϑ gives every
path the same weight. On the floor of the valley the problem has one dimension, so there ϑ can be
computed: it solves the backward equation of dy = b(y) dt + √ε λ dW. On a slope this push is W′(y),
which turns the drift round as the paper's does. It fades near the rest state and past a barrier,
favours the lower side, and grows as time runs out, all with nothing to tune.

The push only shifts normals, so any error in it costs variance and no bias.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .landscape import Valley

_COLUMNS = 768
_ROWS_PER_OCTAVE = 8
# Products of two such numbers are still normal floats, which keeps them fast.
_TINY = 1e-150


class PushTable(NamedTuple):
    """λu₁, to be joined by straight lines in y, and held constant beyond the ends."""

    values: Floats
    rows: Ints
    """The row of each step."""
    low: float
    density: float
    """Columns for each unit of y."""

    @classmethod
    def none(cls) -> "PushTable":
        return cls(np.zeros((0, 2)), np.zeros(0, dtype=np.int64), 0.0, 0.0)

    def at(self, step: int, y: Floats) -> Floats:
        """During the step that is counted from 1."""
        row = self.values[self.rows[step - 1]]
        return np.interp((y - self.low) * self.density, np.arange(len(row)), row)


def plan_push(valley: Valley) -> PushTable:
    model, diffusion = valley.model, valley.model.epsilon * valley.power
    # The other modes hold some energy, so the sphere is reached before the end of the valley.
    room = model.radius**2 - model.dynamics.variance(model.horizon)[1:].sum()
    inside = np.flatnonzero(valley.norms**2 < max(room, model.radius**2 / 4) * (1 - 1e-9))
    nodes = slice(max(inside[0] - 1, 0), inside[-1] + 2)
    y, heights = valley.y[nodes], valley.profile[nodes] / model.epsilon

    # The ideal push is infinite at the horizon, so aim a little past it.
    growth = max(1 / model.horizon, valley.climbs[0].haste / (2 * diffusion))
    grace = max(min(0.15 / growth, 0.5 / valley.rate), model.step)
    times, logs = _log_chances(y, heights, diffusion, grace, model.horizon + grace)
    middles, pushes = (y[1:] + y[:-1]) / 2, diffusion * np.diff(logs) / np.diff(y)

    felt = middles[np.abs(pushes[-1]) >= 1e-4 * np.abs(pushes[-1]).max()]
    columns = np.linspace(min(felt[0], y[y < 0][-1]), max(felt[-1], y[y > 0][0]), _COLUMNS)
    left = grace + model.step * (np.arange(model.steps, 0, -1) - 0.5)
    return PushTable(
        values=np.array([np.interp(columns, middles, row) for row in pushes]),
        rows=np.searchsorted((times[1:] + times[:-1]) / 2, left),
        low=float(columns[0]),
        density=float(1 / (columns[1] - columns[0])),
    )


def _log_chances(
    y: Floats, heights: Floats, diffusion: float, first: float, last: float
) -> tuple[Floats, Floats]:
    """Times from `first` to `last`, and for each a row of log ϑ.

    The diffusion becomes a walk on the nodes, with Scharfetter and Gummel's rates. Its transition
    matrix is squared from one octave of time to the next. Nothing is subtracted, so small chances
    keep their digits, and they are divided by their leading order, so that they do not underflow.
    """
    rises, gaps = np.clip(np.diff(heights), -200, 200), np.diff(y)
    to_right = np.append(np.maximum(rises, 0)[::-1].cumsum()[::-1], 0)
    leading = -np.minimum(to_right, np.append(0, np.maximum(-rises, 0).cumsum()))
    rises[rises == 0] = _TINY
    flow, widths = diffusion / 2 * rises / gaps, (gaps[1:] + gaps[:-1]) / 2
    up, down = (flow / np.expm1(rises))[1:] / widths, (flow / -np.expm1(-rises))[:-1] / widths

    step = first / _ROWS_PER_OCTAVE
    halvings = max(0, math.ceil(math.log2(4 * step * (up + down).max())))
    tick, inner, ratios = step / 2**halvings, np.arange(1, len(y) - 1), np.exp(np.diff(leading))
    matrix = np.eye(len(y))
    matrix[inner, inner] -= tick * (up + down)
    matrix[inner, inner + 1] = tick * up * ratios[1:]
    matrix[inner, inner - 1] = tick * down / ratios[:-1]

    def squared(matrix: Floats) -> Floats:
        return np.where(matrix > _TINY, matrix, 0.0) @ np.where(matrix > _TINY, matrix, 0.0)

    for _ in range(halvings):
        matrix = squared(matrix)
    times, rows = [0.0], [np.isin(np.arange(len(y)), (0, len(y) - 1)).astype(np.float64)]
    while times[-1] < last:
        if times[-1] > (2 * _ROWS_PER_OCTAVE - 0.5) * step:
            matrix, step = squared(matrix), 2 * step
        times.append(times[-1] + step)
        rows.append(matrix @ rows[-1])
    kept = slice(_ROWS_PER_OCTAVE, None)
    return np.array(times[kept]), np.log(np.maximum(rows[kept], _TINY)) + leading
