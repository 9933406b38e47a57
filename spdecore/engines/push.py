"""Pushes, in the numbers that both engines need.

A push shifts the normals ξ of a step by q. The path's weight is then the exact likelihood ratio,

    log w ← log w − Σ_k q_k (ξ_k + q_k/2),

whatever the dynamics and however rough q is. So an error in a push costs variance, and no bias.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints

Constants = tuple[float, ...]
Control = Callable[[Any, Any, Any, Constants], tuple[Any, Any]]
"""(x₁, energy, time left, constants) → (gain, offset). See `schemes.forward`."""


class FormulaPush(NamedTuple):
    """q_k = factor_k (gain·x_k + offset), on as many modes as there are factors."""

    factor: Floats
    cost: Floats
    """α_k/λ_k², which weighs x_k² in the energy."""
    control: Control
    constants: Constants

    def shift(self, x: Floats, step: int, time_left: float) -> Floats:
        """The shift q of this step's normals, with a row for each path."""
        pushed = x[:, : len(self.factor)]
        gain, offset = self.control(x[:, 0], pushed**2 @ self.cost, time_left, self.constants)
        return self.factor * (gain * pushed.T + offset).T


class PushTable(NamedTuple):
    """q₁ = factor·value, with values joined by straight lines in x₁, and constant past the ends."""

    factor: Floats
    values: Floats
    rows: Ints
    """The row of `values` for each step."""
    low: float
    density: float
    """Columns for each unit of x₁."""

    def at(self, step: int, y: Floats) -> Floats:
        """Look the push up at the values y of x₁, for a step that is counted from 1."""
        row = self.values[self.rows[step - 1]]
        return np.interp((y - self.low) * self.density, np.arange(len(row)), row)

    def shift(self, x: Floats, step: int, time_left: float) -> Floats:
        """The shift q of this step's normals, with a row for each path."""
        return self.factor * self.at(step, x[:, :1])


class FunctionPush(NamedTuple):
    """q₁ = factor·u₁(t, x₁), for any function of arrays, at the start of each step."""

    factor: Floats
    function: Callable[[Any, Floats], Floats]
    step_length: float
    depends_on_time: bool

    def shift(self, x: Floats, step: int, time_left: float) -> Floats:
        """The shift q of this step's normals, with a row for each path."""
        return self.factor * self.function(np.float64((step - 1) * self.step_length), x[:, :1])


Push = FormulaPush | PushTable | FunctionPush
