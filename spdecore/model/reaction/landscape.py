"""The valley that leads from the rest state to the sphere, and what it costs to climb it.

Hold one mode at y, and let the others settle: that is the floor of the valley. With b(y) the drift
that is left on the held mode, its profile is W(y) = −(2/λ²) ∫ b dy. With equal noise strengths the
drift is a gradient, and W is the least energy at that y. A linear problem has W = α y²/λ².
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...dynamics.remainder import Remainder
from ..linear.model import LinearModel

SETTLED_MODES = 12
"""Later modes are too stiff to shape the valley."""

_NODES, _COARSE_NODES = 96, 24
# A way out that costs this many ε more than the cheapest carries too little to matter.
_NEGLIGIBLE = 7.0


class Climb(NamedTuple):
    """The cheapest way along one side of the valley that takes no longer than the horizon."""

    nodes: Ints
    """From the rest state outwards."""
    drift: Floats
    """Outwards."""
    speed: Floats
    momentum: Floats
    """(speed − drift)/λ²: the cost of each unit of the way."""
    hamiltonian: float
    """speed² − drift², which is the same all along, and 0 if there is time to spare."""
    cost: float


@dataclass(frozen=True)
class Valley:
    model: LinearModel
    """The linearisation."""
    remainder: Remainder | None
    """On the modes `kept`."""
    kept: Ints
    """The held mode and then those that settle, counted from 0."""
    floor: Floats
    """A row for each node, from the sphere through the rest state to the sphere."""

    @classmethod
    def of(cls, model: LinearModel, remainder: Remainder | None, kept: Ints) -> "Valley":
        below, above = (_side(model, remainder, kept, sign) for sign in (-1.0, 1.0))
        return cls(model, remainder, kept, np.vstack([below[:0:-1], above]))

    @property
    def y(self) -> Floats:
        return self.floor[:, 0]

    @property
    def rate(self) -> float:
        """α of the held mode."""
        return float(self.model.alpha[self.kept[0]])

    @property
    def lam_squared(self) -> float:
        """λ² of the held mode."""
        return float(self.model.lam[self.kept[0]] ** 2)

    @cached_property
    def norms(self) -> Floats:
        return np.linalg.norm(self.floor, axis=1)

    @cached_property
    def drift(self) -> Floats:
        force = self.remainder.force(self.floor)[:, 0] if self.remainder else 0.0
        return force - self.rate * self.y

    @cached_property
    def profile(self) -> Floats:
        heights = integral(-2 * self.drift / self.lam_squared, self.y)
        return heights - heights[_NODES]

    @cached_property
    def climbs(self) -> list[Climb]:
        """Those of the two sides that matter, the cheaper first."""
        both = sorted((self._climb(sign) for sign in (-1, 1)), key=lambda climb: climb.cost)
        return [c for c in both if c.cost <= both[0].cost + _NEGLIGIBLE * self.model.epsilon]

    @property
    def reach(self) -> float:
        """The largest norm at which a climb that matters still costs anything."""
        return float(
            max(self.norms[climb.nodes[self.uphill(climb)]].max() for climb in self.climbs)
        )

    def uphill(self, climb: Climb) -> Mask:
        """The nodes up to the last one that costs anything. From there a path rolls out."""
        spent = integral(climb.momentum, np.abs(self.y[climb.nodes]))
        return np.append(True, spent[:-1] <= spent[-1] - 0.05 * min(self.model.epsilon, spent[-1]))

    def _climb(self, sign: int) -> Climb:
        model, nodes = self.model, _NODES + sign * np.arange(_NODES + 1)
        way, drift = sign * self.y[nodes], sign * self.drift[nodes]
        ahead = way >= min(sign * model.start[self.kept[0]], way[-2])
        # Where the drift vanishes, noise carries the path on at no cost.
        squares = drift**2 + self.rate * model.epsilon * self.lam_squared
        hamiltonians = (way[-1] / model.horizon) ** 2 * np.geomspace(1, 1e-8, 100)
        times = integral((squares[ahead] + hamiltonians[:, None]) ** -0.5, way[ahead])[:, -1]
        hamiltonian = float(np.interp(model.horizon, times, hamiltonians, right=0.0))
        speed = np.sqrt(drift**2 + hamiltonian)
        momentum = (speed - drift) / self.lam_squared
        cost = integral(momentum, way)[-1] - (hamiltonian and hamiltonian * model.horizon) / (
            2 * self.lam_squared
        )
        # A start on the slope may as well be the foot of the climb, or be past its top.
        if not ahead.all():
            cost = min(cost, integral(momentum[ahead], way[ahead])[-1])
        return Climb(nodes, drift, speed, momentum, hamiltonian, max(0.0, float(cost)))


def integral(values: Floats, points: Floats) -> Floats:
    """The running integral along the last axis, from 0, by the trapezoidal rule."""
    pieces = (values[..., 1:] + values[..., :-1]) * (np.diff(points) / 2)
    return np.concatenate([np.zeros_like(values[..., :1]), pieces.cumsum(axis=-1)], axis=-1)


def _side(model: LinearModel, remainder: Remainder | None, kept: Ints, sign: float) -> Floats:
    """The floor from the rest state to the sphere, by continuation."""
    alpha, end = model.alpha[kept], model.radius
    # The nodes are closest within reach of the noise, and of the first barrier.
    scale = min(end, 12 * math.sqrt(model.epsilon / alpha[0]) * model.lam[kept[0]])
    if remainder:
        tried = np.outer(sign * end * np.geomspace(1e-6, 1, 60), np.eye(len(kept))[0])
        is_past = sign * (remainder.force(tried) - alpha * tried)[:, 0] > 0
        scale = float(np.abs(tried[is_past, 0]).min(initial=scale))

    def nodes(count: int) -> Floats:
        return scale * np.sinh(np.linspace(0, math.asinh(end / scale), count + 1))

    coarse = np.zeros((_COARSE_NODES + 1, len(kept)))
    coarse[:, 0] = nodes(_COARSE_NODES)
    if remainder and len(kept) > 1:
        for i in range(1, len(coarse)):
            x = np.append(sign * coarse[i, 0], 2 * coarse[i - 1, 1:] - coarse[max(i - 2, 0), 1:])
            coarse[i, 1:] = _settle(remainder, alpha, x, model.radius / 8)
        norms = np.maximum.accumulate(np.linalg.norm(coarse, axis=1))
        end = float(np.interp(end, norms, coarse[:, 0]))
    floor = np.column_stack([np.interp(nodes(_NODES), coarse[:, 0], column) for column in coarse.T])
    floor[:, 0] *= sign
    return floor


def _settle(remainder: Remainder, alpha: Floats, x: Floats, longest: float) -> Floats:
    """Newton's method on all modes but the first, made to go downhill."""
    for _ in range(8):
        drift = (remainder.force(x) - alpha * x)[1:]
        rates, axes = np.linalg.eigh((np.diag(alpha) - remainder.jacobian(x))[1:, 1:])
        move = axes @ (drift @ axes / np.maximum(np.abs(rates), 0.05 * alpha[1]))
        if rates[0] < -1e-3 * alpha[1]:  # symmetry alone would keep it on this ridge
            move += math.copysign(longest / 2, drift @ axes[:, 0]) * axes[:, 0]
        x[1:] += move * (longest / max(longest, size := float(np.linalg.norm(move))))
        if size < 0.01 * longest:
            break
    return x[1:]


def has_rival(valley: Valley) -> bool:
    """Whether paths that leave the valley of mode 1 would spoil a push along it.

    This is the spectral gap, asked of the landscape. Each test bounds a way in which the second
    moment of the weights can exceed θ².
    """
    model, remainder, climb = valley.model, valley.remainder, valley.climbs[0]
    assert remainder
    if model.modes == 1:
        return False
    if model.lam[1:].max() > model.lam[0] or model.start[1:].any():
        return True
    epsilon, alpha = model.epsilon, model.alpha[valley.kept]
    for side in valley.climbs:
        nodes, p = side.nodes[uphill := valley.uphill(side)], side.momentum[uphill]
        if len(nodes) < 3:
            return True
        floor, way = valley.floor[nodes], np.abs(valley.y[nodes])
        # The walls must stand, and not give way faster than the other modes can follow.
        walls = np.linalg.eigvalsh((np.diag(alpha) - remainder.jacobian(floor))[:, 1:, 1:])[:, 0]
        if (walls <= 0).any() or (
            -p * valley.lam_squared * np.gradient(walls, way) > walls**2
        ).any():
            return True
        # Where the floor bends, the noise of the other modes enters the weights.
        bend = (np.gradient(floor[:, 1:], way, axis=0) ** 2).sum(axis=1)
        if integral(2 * p * bend, way)[-1] > 1.5 * epsilon:
            return True
        # A path that leaves sideways has been pushed only so far, and weighs so much more.
        pushed = integral(p, way)[::4] * (side.cost / max(integral(p, way)[-1], 1e-300))
        for k in range(1, min(4, len(alpha))):
            sideways = _sideways(valley, floor[::4], k)
            if (2 * pushed + sideways).min() < 2 * climb.cost - 0.5 * epsilon:
                return True
    return False


def _sideways(valley: Valley, points: Floats, k: int) -> Floats:
    """The cost of going straight from each point to the sphere along the kth of the kept modes."""
    model, remainder, mode = valley.model, valley.remainder, valley.kept[k]
    assert remainder
    room = np.maximum(model.radius**2 - (points**2).sum(axis=1), 0) + points[:, k] ** 2
    ways = np.sqrt(room) * np.array([[-1.0], [1.0]]) - points[:, k]
    shares = np.linspace(0, 1, 17)
    x = points[:, None] + (ways[..., None] * shares)[..., None] * np.eye(points.shape[1])[k]
    drift = remainder.force(x)[..., k] - model.alpha[mode] * x[..., k]
    costs = integral(-2 * drift * ways[..., None], shares).max(axis=-1).min(axis=0)
    return costs / model.lam[mode] ** 2 / -math.expm1(-2 * model.alpha[mode] * model.horizon)
