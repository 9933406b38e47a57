"""The valley that leads from the rest state to the sphere, and what it costs to climb it.

Hold one mode at y, and let the others settle: that is the `floor` of the valley. With b(y) the
drift that is left on the held mode, its profile is W(y) = −(2/λ²) ∫ b dy, which is the least energy
at that y, over λ². A linear problem has W = α y²/λ². Each dip of W is a well, with a stable state.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...dynamics.remainder import Remainder
from ..linear.model import LinearModel
from .backward import Fate, Walk
from .floor import NODES, energy, find_floor
from .narrow import NO_NARROW, Narrow, find_narrow

NEGLIGIBLE = 7.0
"""A way that costs this many ε more than the cheapest carries too little to matter."""

# A dip of fewer ε than this holds no path, and is no well.
_SHALLOW = 0.5
# A feature between two nodes may be a well if W rises and falls by so many ε in all.
_MAY_HOLD = 2.0


class Climb(NamedTuple):
    """The cheapest way along one side of the valley that takes no longer than the horizon."""

    nodes: Ints
    """The valley's nodes on this side, from the rest state outwards."""
    drift: Floats
    """b at each of them, counted positive outwards."""
    speed: Floats
    momentum: Floats
    """(speed − drift)/λ²: the cost of each unit of the way."""
    hamiltonian: float
    """speed² − drift², which is the same all along, and 0 if there is time to spare."""
    cost: float
    """An exit on this side has a chance like exp(−cost/ε)."""


@dataclass(frozen=True)
class Valley:
    """The way from the sphere through the rest state to the sphere, along one mode."""

    model: LinearModel
    """The linearisation."""
    remainder: Remainder | None
    """The nonlinear part R of the drift, on the modes `kept`. A linear problem has none."""
    kept: Ints
    """The held mode and then those that settle, counted from 0."""
    floor: Floats
    """The state of least energy, with a row for each node and a column for each kept mode."""
    jumps: bool
    """Whether the floor changes its shape abruptly."""

    @classmethod
    def of(cls, model: LinearModel, remainder: Remainder | None, kept: Ints) -> "Valley":
        """Make the valley along the first of the modes `kept`, with its floor on each side."""
        alpha = model.alpha[kept]
        noise = 12 * math.sqrt(model.epsilon / alpha[0]) * model.lam[kept[0]]
        below, jumps_below = find_floor(remainder, alpha, model.radius, noise, -1.0)
        above, jumps_above = find_floor(remainder, alpha, model.radius, noise, 1.0)
        floor = np.vstack([below[:0:-1], above])
        return cls(model, remainder, kept, floor, jumps_below or jumps_above)

    @property
    def y(self) -> Floats:
        """The held mode at each node."""
        return self.floor[:, 0]

    @property
    def start(self) -> float:
        """The held mode at time 0."""
        return self.model.start[self.kept[0]]

    @property
    def starts_off_axis(self) -> bool:
        """Whether any mode but the held one starts away from rest."""
        return bool(np.delete(self.model.start, self.kept[0]).any())

    @property
    def rate(self) -> float:
        """The decay rate α of the held mode."""
        return float(self.model.alpha[self.kept[0]])

    @property
    def lam_squared(self) -> float:
        """The squared noise strength λ² of the held mode."""
        return float(self.model.lam[self.kept[0]] ** 2)

    @cached_property
    def norms(self) -> Floats:
        """The distance ‖x‖ from rest at each node."""
        return np.linalg.norm(self.floor, axis=1)

    @cached_property
    def drift(self) -> Floats:
        """The drift b of the held mode at each node."""
        force = self.remainder.force(self.floor)[:, 0] if self.remainder else 0.0
        return force - self.rate * self.y

    @cached_property
    def profile(self) -> Floats:
        """The energy profile W at each node, which is 0 at rest."""
        # The integral of b would blur a jump, and add up its errors over several wells.
        has_dip = np.count_nonzero(np.diff(self.drift > 0)) > 2
        if self.remainder and (self.jumps or has_dip):
            alpha = self.model.alpha[self.kept]
            return energy(self.remainder, alpha, self.floor) / self.lam_squared
        heights = integral(-2 * self.drift / self.lam_squared, self.y)
        return heights - heights[NODES]

    @cached_property
    def wells(self) -> list[int]:
        """The nodes at the bottoms of the wells that can hold a path. That of rest comes first."""
        found = [NODES]
        slopes = np.diff(self.profile)
        for node in 1 + np.flatnonzero((slopes[:-1] < 0) & (slopes[1:] >= 0)):
            sides = self.profile[node::-1], self.profile[node:]
            if node != NODES and min(map(_rim, sides)) > _SHALLOW * self.model.epsilon:
                found.append(int(node))
        return found

    @cached_property
    def narrow(self) -> Narrow:
        """What the nodes miss of f, where paths can reach it. They resolve any polynomial."""
        if self.remainder is None or self.remainder.equation.degree is not None:
            return NO_NARROW
        power = self.model.epsilon * self.lam_squared
        found = find_narrow(self.remainder, self.floor, self.rate, power)
        # Where the floor jumps, the line between two nodes is no part of it.
        is_floor = np.linalg.norm(np.diff(self.floor, axis=0), axis=1) < 4 * np.diff(self.y)
        reached = self.reached_from_start
        counts = (is_floor & (reached[:-1] | reached[1:]))[found.nodes]
        return Narrow(found.nodes[counts], found.heights[counts], found.slopes[counts])

    @property
    def hidden_wells(self) -> Ints:
        """The nodes beside which there may be a well that is too narrow for them to show."""
        return self.narrow.nodes[self.narrow.heights > _MAY_HOLD]

    @property
    def reached_from_start(self) -> Mask:
        """The nodes that are `within_reach` of the start."""
        return self.within_reach(int(np.abs(self.y - self.start).argmin()))

    @cached_property
    def fate(self) -> Fate:
        """How the walk from the start ends, with a clock whose mean time is the horizon."""
        walk = self.walk(self.model.horizon)
        start = walk.node(self.start)
        return Fate(*(column[start] for column in walk.fate(self.model.horizon)))

    def height_at(self, norms: Floats, sign: int) -> Floats:
        """W at these norms, on the side that has this sign."""
        side = slice(NODES, None, sign)
        return np.interp(norms, np.maximum.accumulate(self.norms[side]), self.profile[side])

    def within_reach(self, node: int) -> Mask:
        """The nodes that cost little more to reach from this one than an exit, at any noise."""
        heights = self.profile - self.profile[node]
        left = np.maximum.accumulate(heights[node::-1])
        right = np.maximum.accumulate(heights[node:])
        costs = np.append(left[:0:-1], right) * self.lam_squared / self.model.lam.max() ** 2
        return costs < min(left[-1], right[-1]) + NEGLIGIBLE * self.model.epsilon

    def walk(self, time: float) -> Walk:
        """Return the random walk along it, with the other modes' variance at this time."""
        model = self.model
        # They take up room, so the sphere is reached before the end of the valley.
        room = model.radius**2 - np.delete(model.law.variance(time), self.kept[0]).sum()
        inside = np.flatnonzero(self.norms**2 < max(room, model.radius**2 / 4) * (1 - 1e-9))
        nodes = slice(max(inside[0] - 1, 0), inside[-1] + 2)
        rises = np.diff(self.profile[nodes]) / model.epsilon
        return Walk(self.y[nodes], rises, model.epsilon * self.lam_squared)

    @cached_property
    def climbs(self) -> list[Climb]:
        """The climbs of the sides that matter, one or both, with the cheaper first."""
        model = self.model
        both = [self._climb(-1), self._climb(1)]
        if len(self.wells) > 1 and not any(climb.hamiltonian for climb in both):
            # A path can wait in each well for its next chance, so the costs do not add up.
            log_tries = math.log(self.rate) + self.fate.time
            costs = (model.epsilon * float(log_tries - side) for side in self.fate[:2])
            both = [c._replace(cost=max(0.0, cost)) for c, cost in zip(both, costs, strict=True)]
        both.sort(key=lambda climb: climb.cost)
        return [c for c in both if c.cost <= both[0].cost + NEGLIGIBLE * model.epsilon]

    @property
    def reach(self) -> float:
        """The largest norm at which a climb that matters still costs anything."""
        return float(max(self.norms[c.nodes[self.uphill(c)]].max() for c in self.climbs))

    def uphill(self, climb: Climb) -> Mask:
        """Mark a climb's nodes up to the last that costs anything. From there a path rolls out."""
        spent = integral(climb.momentum, np.abs(self.y[climb.nodes]))
        return np.append(True, spent[:-1] <= spent[-1] - 0.05 * min(self.model.epsilon, spent[-1]))

    def _climb(self, sign: int) -> Climb:
        """The climb on this side, with the least Hamiltonian that gets it out by the horizon."""
        model = self.model
        horizon = self.model.horizon
        nodes = NODES + sign * np.arange(NODES + 1)
        way = sign * self.y[nodes]
        drift = sign * self.drift[nodes]
        ahead = way >= min(sign * self.start, way[-2])
        # Where the drift vanishes, noise carries the path on at no cost.
        squares = drift**2 + self.rate * model.epsilon * self.lam_squared
        tried = (way[-1] / horizon) ** 2 * np.geomspace(1, 1e-8, 100)
        times = integral((squares[ahead] + tried[:, None]) ** -0.5, way[ahead])[:, -1]
        hamiltonian = float(np.interp(horizon, times, tried, right=0.0))
        speed = np.sqrt(drift**2 + hamiltonian)
        momentum = (speed - drift) / self.lam_squared
        cost = integral(momentum, way)[-1]
        if hamiltonian:
            cost -= hamiltonian * horizon / (2 * self.lam_squared)
        # A start on the slope may as well be the foot of the climb, or be past its top.
        if not ahead.all():
            cost = min(cost, integral(momentum[ahead], way[ahead])[-1])
        return Climb(nodes, drift, speed, momentum, hamiltonian, max(0.0, float(cost)))


def _rim(heights: Floats) -> float:
    """How far these heights rise above the first, before any of them falls below it."""
    is_before = np.minimum.accumulate(heights) >= heights[0]
    return float(heights[is_before].max() - heights[0])


def integral(values: Floats, points: Floats) -> Floats:
    """The running integral along the last axis, from 0, by the trapezoidal rule."""
    pieces = (values[..., 1:] + values[..., :-1]) * (np.diff(points) / 2)
    return np.concatenate([np.zeros_like(values[..., :1]), pieces.cumsum(axis=-1)], axis=-1)
