"""From mode amplitudes to a function of space, where the eigenfunctions are known."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..dynamics.equation import Equation
from ..model.base import Model
from ..model.posing import equation_of, linearised
from ..spectrum.boxes import box_modes, sine_basis

_POINTS = 96


class Domain(NamedTuple):
    """An interval, a rectangle or a box, and the eigenfunction of each mode on it."""

    sides: tuple[float, ...]
    waves: Ints
    """A row of wave numbers for each mode."""
    equation: Equation | None = None
    """If there is one, the field is its u, and the eigenfunctions are those of its ends."""

    def points(self, axis: int = 0) -> Floats:
        """Evenly spaced positions along one side, at which a field is shown."""
        return np.linspace(0, self.sides[axis], _POINTS)

    def along_line(self, modes: Ints, amplitudes: Floats) -> Floats:
        """On an interval: the field for each row of amplitudes of the modes k."""
        equation = self.equation
        if equation:
            return equation.rest + amplitudes @ equation.eigenfunctions(modes, self.points())
        return amplitudes @ sine_basis(self.sides[0], self.waves[modes - 1, 0], self.points())

    def on_plane(self, modes: Ints, amplitudes: Floats) -> Floats:
        """On a rectangle, or on a box's middle plane: a row for each ξ₂, a column for each ξ₁."""
        waves = self.waves[modes - 1]
        if len(self.sides) == 3:
            middle = np.array([self.sides[2] / 2])
            amplitudes = amplitudes * sine_basis(self.sides[2], waves[:, 2], middle)[:, 0]
        across, up = (sine_basis(self.sides[a], waves[:, a], self.points(a)) for a in (0, 1))
        return (up.T * amplitudes) @ across


def domain_of(model: Model) -> Domain | None:
    """Find the domain on which the modes live, or None if it is not known.

    It is that of an equation or of a formula in box(…), or the interval whose heat equation has αₖ
    = a k² + b.
    """
    equation = equation_of(model)
    if equation:
        waves = equation.waves(np.arange(1, model.modes + 1))
        return Domain((equation.length,), waves[:, None], equation)
    text = linearised(model).dynamics.spectra[0]
    if text.head or text.formula is None or not text.formula.varies:
        return None
    if text.formula.boxes:
        (sides,) = text.formula.boxes
        return Domain(sides, box_modes(sides, model.modes)[1])
    k = np.arange(1.0, 9)
    first = text.values(8)
    rise = (first[1] - first[0]) / 3
    if not (0 < rise < math.inf and np.allclose(first, first[0] + rise * (k**2 - 1), 1e-9, 0)):
        return None
    return Domain((math.pi / math.sqrt(rise),), np.arange(1, model.modes + 1)[:, None])
