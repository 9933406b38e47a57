"""The nodes on which the backward equation of one or two modes is solved.

One set of angles φ gives both axes, x₁ = ±L cos φ and x₂ = ±L sin φ. So the outer nodes lie on the
circle itself, the error is smooth enough to extrapolate, and the nodes crowd into the thin layer in
which paths exit. The angles also crowd about the rest state and the start, which are nodes.
"""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints, bisect
from .problem import FewModes

# The cells of level 1 for each e-fold of the distance from a place where they crowd.
_CROWDING = 1.0
_SAME_ANGLE = 1e-9


class Angles:
    """The angles from 0 to π/2 at every level. Level k cuts each cell of level 1 into k."""

    def __init__(
        self, problem: FewModes, density: float, way_out: float, jumps: Iterable[float]
    ) -> None:
        """Put `density` cells in each radian at level 1, before any crowding.

        About `way_out` more go between the start and the sphere. The `jumps` are values of x₁ that
        must be nodes, as the push or the drift jumps there.
        """
        self._density = density
        spreads = np.sqrt(problem.variance(problem.horizon)) / problem.radius
        places = np.abs(problem.start) / problem.radius
        crowds = {
            _crowd(axis, place, -2 * spreads[axis], _CROWDING)
            for axis in range(problem.modes)
            for place in (0.0, places[axis])
        }
        room = 1 - float(np.linalg.norm(places))
        lead = int(np.argmin((1 - places) / spreads))
        self._crowds = [*sorted(crowds), _crowd(lead, places[lead], room, way_out)]
        self.start = [_angle(axis, place) for axis, place in enumerate(places)]
        """The angle of each coordinate of the start."""
        ends = [0.0]
        for angle in sorted([*self.start, *(_angle(0, abs(x) / problem.radius) for x in jumps)]):
            if ends[-1] + _SAME_ANGLE < angle < math.pi / 2 - _SAME_ANGLE:
                ends.append(angle)
        self._ends = self._cells_below(np.array([*ends, math.pi / 2]))
        self._counts = np.ceil(np.diff(self._ends)).astype(np.int64)
        self.cells = int(self._counts.sum())
        """How many there are at level 1."""
        self._found: dict[int, Floats] = {}

    def at(self, level: int) -> Floats:
        """The angles of this level, in ascending order."""
        finer = math.lcm(level, 12)  # one search serves the first five levels
        if finer not in self._found:
            self._found[finer] = self._search(finer)
        return self._found[finer][:: finer // level]

    def _search(self, level: int) -> Floats:
        marks = np.append(0, np.cumsum(self._counts)) * level
        wanted = np.interp(np.arange(1, marks[-1]), marks, self._ends)
        low = np.zeros_like(wanted)
        inner = bisect(lambda a: self._cells_below(a) > wanted, low, low + math.pi / 2, rounds=48)
        return np.concatenate([[0.0], inner, [math.pi / 2]])

    def _cells_below(self, angles: Floats) -> Floats:
        cells = self._density * angles
        for centre, width, count in self._crowds:
            cells += count * np.arcsinh((angles - centre) / width)
        return cells


def _angle(axis: int, place: float) -> float:
    return (math.asin if axis else math.acos)(min(max(place, -1.0), 1.0))


def _crowd(axis: int, place: float, way: float, count: float) -> tuple[float, float, float]:
    """The angle of a place on an axis, the angle that a way from there spans, and the count."""
    centre = _angle(axis, place)
    return centre, max(abs(_angle(axis, place + way) - centre), _SAME_ANGLE), count


class Mesh:
    """The nodes inside the ball, and the arms from each to its neighbours.

    Arrays over arms have a row for each direction: +x₁, −x₁, and with two modes +x₂ and −x₂.
    An arm that ends on the circle has the neighbour `size`.
    """

    def __init__(self, problem: FewModes, angles: Angles, level: int) -> None:
        self.problem = problem
        phi = angles.at(level)
        n = len(phi) - 1
        middle = (phi[1:] + phi[:-1]) / 2
        chords = 2 * problem.radius * np.sin(np.diff(phi) / 2)
        halves = [(chords * np.sin(middle))[::-1], chords * np.cos(middle)][: problem.modes]
        gaps = [np.append(half[::-1], half) for half in halves]
        self.axes = [np.concatenate([-h.cumsum()[::-1], [0.0], h.cumsum()]) for h in halves]
        """The places along each axis, from −L to L."""

        rows = np.arange(0 if problem.is_even else 1 - n, n) if problem.modes == 2 else np.zeros(1)
        inside = np.abs(np.arange(1 - n, n))[:, None] + np.abs(rows) < n
        columns, heights = np.nonzero(inside)
        self.size = len(columns)
        self.index: Ints = np.array([columns + 1, rows[heights] + n], dtype=np.int64)
        """The place of each node in each of the `axes`."""
        number = np.full((2 * n + 1, 2 * n + 1 if problem.modes == 2 else 1), self.size)
        across = self.index[0]
        up = self.index[1] % number.shape[1]
        number[across, up] = np.arange(self.size)
        neighbours = [number[across + 1, up], number[across - 1, up]]
        if problem.modes == 2:
            if problem.is_even:
                number[:, :n] = number[:, :n:-1]
            neighbours += [number[across, up + 1], number[across, up - 1]]
        self.neighbours: Ints = np.array(neighbours)
        self.arms: Floats = np.array(
            [arm for g, i in zip(gaps, self.index, strict=False) for arm in (g[i], -g[i - 1])]
        )
        """The length of each arm, with the sign of its direction."""

        away = [int(np.abs(phi - angle).argmin()) for angle in angles.start]
        first = n + int(np.sign(problem.start[0])) * (n - away[0])
        second = n + int(np.sign(problem.start[1])) * away[1] if problem.modes == 2 else 0
        self.start = int(number[first, second])
        """The node of the start. It is `size` if the start is within rounding of the circle."""
        self.centre = int(number[n, n % number.shape[1]])

    @cached_property
    def states(self) -> Floats:
        """The state at each node, as a row."""
        return np.column_stack([axis[i] for axis, i in zip(self.axes, self.index, strict=False)])

    @cached_property
    def widths(self) -> Floats:
        """For each arm, the width of its node's cell along that axis."""
        return np.repeat((self.arms[::2] - self.arms[1::2]) / 2, 2, axis=0)
