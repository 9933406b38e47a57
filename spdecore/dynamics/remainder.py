"""Compute what the linearisation leaves out, g(v) = f(rest + v) − f′(rest) v, and its force.

    R_k(x) = ∫ g(Σ x_j e_j) e_k dξ

The integral is taken by the midpoint rule, which is exact for waves that the points resolve.
"""

import math
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from .equation import Equation

_TABLE_ERROR = 1e-7
_FEWEST_CELLS = 2**12
_MOST_CELLS = 2**20
_HUGE = 1e60


class Remainder:
    """Calling this gives g(v), and `force` gives R on the given modes k.

    Inside the ball |v| ≤ `bound`. Beyond that, g is held constant.
    """

    def __init__(self, equation: Equation, modes: Ints, radius: float) -> None:
        self.equation = equation
        self._modes = modes
        everywhere = np.linspace(0, equation.length, 129)
        squares = (equation.eigenfunctions(modes, everywhere) ** 2).sum(axis=0)
        most = 2 * len(modes) / equation.length
        self.bound = radius * math.sqrt(squares.max() if len(modes) <= 16 else most)

    @cached_property
    def basis(self) -> Floats:
        """This has a row of e_k at the midpoints for each k. Their number is a multiple of 8."""
        equation = self.equation
        degree = self.equation.degree
        top = int(equation.waves(self._modes).max())
        count = max(64, 3 * top) if degree is None else (degree + 1) * top // 2 + 1
        # Between fixed ends an even power is no sum of the waves, and the error falls like count⁻⁴.
        if equation.ends == "dirichlet" and degree and np.any(self.coefficients[2::2]):
            count = max(count, 24)
        count = -(-count // 8) * 8 if top else 8
        points = (np.arange(count) + 0.5) * (equation.length / count)
        return equation.eigenfunctions(self._modes, points)

    @property
    def points(self) -> int:
        """This is how many values of u each evaluation of R takes."""
        return int(self.basis.shape[1])

    @property
    def width(self) -> float:
        """This is the weight of each point in the midpoint rule."""
        return self.equation.length / self.points

    @cached_property
    def coefficients(self) -> Floats:
        """These are the coefficients of g, lowest first. There are none for no polynomial."""
        whole = self.equation.coefficients
        return np.zeros(0) if whole is None else whole * (np.arange(len(whole)) != 1)

    def __call__(self, v: Floats) -> Floats:
        v = np.clip(v, -self.bound, self.bound)
        if len(self.coefficients):
            return np.asarray(np.polyval(self.coefficients[::-1], v), dtype=np.float64)
        return self.equation.reaction(v) - self.equation.slope * v

    def slope(self, v: Floats) -> Floats:
        """Return g′(v), as a secant over a short way, so that it is finite at a jump too."""
        way = 1e-3 * min(self.equation.size, self.bound)
        v = np.clip(v, way - self.bound, self.bound - way)
        return (self(v + way) - self(v - way)) / (2 * way)

    def force(self, x: Floats) -> Floats:
        """Return the force R on the modes for each row of x."""
        return self(x @ self.basis) @ self.basis.T * self.width

    def work(self, x: Floats) -> Floats:
        """∫ G(v) dξ, where G′ = g and G(0) = 0, for each row of x. Its gradient is R."""
        v = x @ self.basis
        held = np.clip(v, -self.bound, self.bound)
        beyond = self(held) * (v - held)
        return (np.interp(held, *self._antiderivative) + beyond).sum(axis=-1) * self.width

    @cached_property
    def _antiderivative(self) -> tuple[Floats, Floats]:
        """Values of v that crowd about 0, and G at each, by the midpoint rule."""
        v = self.bound * np.sinh(np.linspace(-5, 5, 2 * _FEWEST_CELLS + 1)) / math.sinh(5)
        sums = np.append(0, np.cumsum(self((v[1:] + v[:-1]) / 2) * np.diff(v)))
        return v, sums - sums[_FEWEST_CELLS]

    def jacobian(self, x: Floats) -> Floats:
        """Return the matrix ∂R_j/∂x_k for each row of x."""
        return (self.basis * self.slope(x @ self.basis)[..., None, :]) @ self.basis.T * self.width

    def table(self) -> Floats:
        """Return g at equal steps from −bound to bound, so close that lines can join them."""
        cells = _FEWEST_CELLS
        while True:
            v = np.linspace(-self.bound, self.bound, cells + 1)
            values = self(v)
            usual = np.abs(v[1:-1]) <= 2 * self.equation.size
            error = np.abs(np.diff(values, 2))[usual].mean() / 8
            drift = np.abs(self.equation.reaction(v[1:-1][usual])).mean()
            if error <= _TABLE_ERROR * drift or cells >= _MOST_CELLS:
                return values
            cells *= 4

    def check(self) -> None:
        """Refuse an f that is not finite for every u in the ball, between sampled values too."""
        v = np.linspace(-self.bound, self.bound, 2049)
        with np.errstate(all="ignore"):
            values = self.equation.reaction(v)
            self._require(v, np.abs(values) < _HUGE)
            if len(self.coefficients):
                return
            # Close in on the sharpest bends, down to single floats. Only a pole keeps growing.
            bends = np.abs(np.diff(values, 2))
            peaks = 1 + np.flatnonzero((bends[1:-1] >= bends[:-2]) & (bends[1:-1] >= bends[2:]))
            centres = v[1 + peaks[np.argsort(-bends[peaks])[:16]], None]
            way = v[1] - v[0]
            largest = np.abs(values).max()
            limit = np.full_like(centres, 1e4 * largest)
            for turn in range(18 if len(centres) else 0):
                near = np.clip(centres + way * np.linspace(-2, 2, 33), v[0], v[-1])
                found = self.equation.reaction(near)
                self._require(near, np.abs(found) <= limit)
                if turn == 6:  # even a logarithm still grows from here on
                    limit = 1.2 * np.abs(found).max(axis=1, keepdims=True)
                    limit = np.maximum(limit, largest)
                sharpest = 1 + np.abs(np.diff(found, 2)).argmax(axis=1, keepdims=True)
                centres = np.take_along_axis(near, sharpest, axis=1)
                way = way / 8

    def _require(self, v: Floats, is_finite: np.ndarray) -> None:
        if not is_finite.all():
            bad = v[~is_finite]
            rest = self.equation.rest
            raise InputError(
                "reaction",
                f"f is not finite, or vast, near u = {rest + bad[np.abs(bad).argmin()]:.4g}, and "
                f"inside the ball u ranges from {rest - self.bound:.4g} to {rest + self.bound:.4g}."
                " Change the formula, or use a smaller radius or fewer modes.",
            )
