"""The push of the `profile` scheme.

If ϑ(τ, x) is the chance to exit from x within the time τ, the control u = ελ ∂ log ϑ gives every
path the same weight. On the floor of the valley the problem has one dimension, so there ϑ can be
computed: it solves the backward equation of dy = b(y) dt + √ε λ dW. On a slope this push is W′(y),
which turns the drift round as the paper's does. It fades near the rest state and past a barrier,
favours the lower side, and grows as time runs out, all with nothing to tune.

The push only shifts normals, so any error in it costs variance and no bias.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .landscape import Valley
from .walk import exit_chances

_COLUMNS = 1024
_ROWS_PER_OCTAVE = 32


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
    # The ideal push is infinite at the horizon, so aim a little past it.
    growth = max(1 / model.horizon, valley.climbs[0].haste / (2 * diffusion))
    grace = max(min(0.15 / growth, 0.5 / valley.rate), model.step)
    times, y, logs = exit_chances(valley, grace, model.horizon + grace, _ROWS_PER_OCTAVE)
    middles, pushes = (y[1:] + y[:-1]) / 2, diffusion * np.diff(logs) / np.diff(y)

    # Far past the barrier a path rolls out by itself, and the columns are better spent inside.
    reach = 8 * valley.reach
    columns = np.linspace(max(y[0], -reach), min(y[-1], reach), _COLUMNS)
    left = grace + model.step * (np.arange(model.steps, 0, -1) - 0.5)
    return PushTable(
        values=np.array([np.interp(columns, middles, row) for row in pushes]),
        rows=np.searchsorted((times[1:] + times[:-1]) / 2, left),
        low=float(columns[0]),
        density=float(1 / (columns[1] - columns[0])),
    )
