"""The diffusion as a walk on a mesh, and what a push does to the second moment of its weights.

The walk has Scharfetter and Gummel's rates r, which keep the odds of a climb exact however steep it
is. A push u multiplies the rate along an arm d by s = exp(u d/ελ). The second moment then flows at
the rate r/s, and grows at each node at the rate Σ r(s + 1/s − 2), which tends to u²/ε.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Numbers
from .mesh import Mesh
from .problem import UnresolvedError

FirstPush = Callable[[Floats, Floats], Floats]
"""(t, x₁) → u₁, on arrays that broadcast together. The drift of mode 1 gains λ₁u₁."""

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_POINTS = (_POINTS + 1) / 2
_WEIGHTS = _WEIGHTS / 2
_INSTANTS = (np.arange(6) + 0.5) / 6
# Far more than any step can bear, and far from overflow.
_STEEPEST = 100.0


def push_at(push: FirstPush, times: Numbers, places: Numbers) -> Floats:
    """Evaluate a push, as an array of the shape that its arguments broadcast to."""
    t, x = np.broadcast_arrays(np.asarray(times, dtype=np.float64), places)
    values = np.broadcast_to(push(t, x), x.shape)
    if np.isnan(values).any():
        where = np.isnan(values)
        place = f"t = {t[where][0]:g}, x = {x[where][0]:g}"
        raise UnresolvedError("push", f"It is no number at {place}. Change the push.")
    return np.clip(values, -1e100, 1e100)


class Flow(NamedTuple):
    """The equation dQ/dτ = Σ rate·(Q at the neighbour − Q) + growth·Q, with Q = 1 on the circle."""

    rates: Floats
    growth: Floats


class Chain:
    """The walk of a problem on a mesh."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        problem = mesh.problem
        power = np.repeat(problem.power, 2)[:, None]
        drift = np.zeros_like(mesh.arms)
        for direction, arms in enumerate(mesh.arms):
            axis = direction // 2
            for point, weight in zip(_POINTS, _WEIGHTS, strict=True):
                states = mesh.states.copy()
                states[:, axis] += point * arms
                drift[direction] += weight * problem.drift(states)[:, axis]
        self.falls = 2 * drift * mesh.arms / power
        """The log of the odds of each arm against its reverse: the cell's Péclet number."""
        size = np.maximum(np.abs(self.falls), 1e-20)
        bernoulli = size / -np.expm1(-size) * np.exp(np.minimum(self.falls, 0))
        rates = power / (2 * np.abs(mesh.arms) * mesh.widths) * bernoulli
        self.plain = Flow(rates, np.zeros(mesh.size))
        """The flow with no push, which gives θ."""
        first = mesh.axes[0]
        self._gaps = np.diff(first)
        self._places = (first[:-1, None] + self._gaps[:, None] * _POINTS).ravel()
        self._cells = np.array([mesh.index[0], mesh.index[0] - 1])

    def tilts(self, push: FirstPush, time: float, span: float) -> tuple[Floats, Floats]:
        """Return log s on the arms along x₁, for the mean push over a span from this time on.

        The second array is the growth that the push's spread about that mean adds at each node.
        """
        mesh = self.mesh
        problem = mesh.problem
        times = time + span * _INSTANTS if span else np.array([time])
        values = push_at(push, times[:, None], self._places).reshape(len(times), -1, len(_POINTS))
        mean = (values @ _WEIGHTS).mean(axis=0)
        spread = ((values - mean[:, None]) ** 2 @ _WEIGHTS).mean(axis=0) * self._gaps
        hidden = spread[self._cells].sum(axis=0) / (2 * problem.epsilon * mesh.widths[0])
        tilts = mean[self._cells] * mesh.arms[:2] * (problem.lam[0] / problem.power[0])
        # Beyond the tilt that turns the drift round, s grows as a square. An exponential would
        # make a strong push explode on a coarse mesh, where the true Q does not.
        turning = np.clip(tilts, -np.abs(self.falls[:2]), np.abs(self.falls[:2]))
        tilts = turning + 2 * np.arcsinh((tilts - turning) / 2)
        return np.clip(tilts, -_STEEPEST, _STEEPEST), hidden

    def pushed(self, push: FirstPush, time: float, span: float) -> Flow:
        """The flow of the second moment, under the push over a span from this time on."""
        tilts, hidden = self.tilts(push, time, span)
        rates = self.plain.rates.copy()
        growth = hidden + (4 * rates[:2] * np.sinh(tilts / 2) ** 2).sum(axis=0)
        rates[:2] *= np.exp(-tilts)
        return Flow(rates, growth)
