"""Find where a push or a drift jumps, and cut the horizon into stretches in which it is calm.

A jump between two nodes, or within a step, leaves an error that no extrapolation removes.
"""

from collections.abc import Callable

import numpy as np

from ...arrays import Floats, Ints
from ...numerals import rounded_down
from .chain import FirstPush, push_at
from .problem import FewModes, UnresolvedError

_SAMPLES = 257
_PLACES = 24
# The change of the push within a stretch, as a share of its size.
_CHANGE = 0.3
_SMALLEST_JUMP = 0.02
_MOST_JUMPS = 12
# Past this many relaxations, a float cannot tell the times near the horizon apart.
_LONGEST = 1e12
_GOLDEN = 0.6180339887498949
# From 0 to 1, and uneven, so that no period of the push can hide between them.
_SHARES = np.append((np.arange(_SAMPLES) + np.arange(_SAMPLES) * _GOLDEN % 1 / 2) / _SAMPLES, 1.0)

Sizes = Callable[[Floats], Floats]
"""From a column of points to a row of values for each."""


def jumps_in_space(problem: FewModes, push: FirstPush | None) -> Floats:
    """Return the values of x₁ at which the push jumps at time 0, or the drift of a single mode."""

    def sizes(x: Floats) -> Floats:
        drift = problem.drift(x) / problem.lam if problem.modes == 1 else 0 * x
        return _size(problem, np.hstack([drift, push_at(push, 0.0, x) if push else drift]))

    return _jumps(sizes, problem.radius * (2 * _SHARES - 1) * (1 - 1e-9))[0]


def check_horizon(problem: FewModes) -> None:
    """Refuse a horizon that is too long for a push that depends on time."""
    longest = _LONGEST / float(problem.alpha[0])
    if problem.horizon > longest:
        message = f"A push that depends on t can be followed until {rounded_down(longest):g}."
        advice = "Shorten the horizon, or use scheme2, standard or a push in x alone."
        raise UnresolvedError("horizon", f"{message} {advice}")


def knots_in_time(problem: FewModes, push: FirstPush) -> Floats:
    """Return the ends of the stretches, in the time that is left: from 0 to the horizon."""
    horizon = problem.horizon
    relaxations = horizon * float(problem.alpha[0])
    check_horizon(problem)
    places = problem.radius * np.cos(np.pi * (np.arange(_PLACES) + 0.5) / _PLACES)

    def sizes(left: Floats) -> Floats:
        return _size(problem, push_at(push, horizon - left, places))

    near = 0.5 ** np.arange(6.1, 14 + np.log2(1 + relaxations), 0.25)
    times = horizon * np.unique(np.concatenate([_SHARES, near, 1 - near]))
    changes = _distance(np.diff(sizes(times[:, None]), axis=0))
    jumps, cells = _jumps(sizes, times)
    changes[cells] = 0.0
    way = np.append(0, np.cumsum(changes)) / _CHANGE + times / horizon
    marks = np.linspace(0, way[-1], int(np.ceil(way[-1])) + 1)
    return np.unique(np.append(np.interp(marks, way, times), jumps))


def _size(problem: FewModes, pushes: Floats) -> Floats:
    """Pushes on a scale where a difference is relative, unless both are too weak to matter."""
    usual = float(problem.alpha[0] / problem.lam[0]) * problem.radius
    return np.arcsinh(pushes / max(usual / 4, np.sqrt(problem.epsilon / problem.horizon)))


def _distance(differences: Floats) -> Floats:
    return np.asarray(np.abs(differences).max(axis=1))


def _jumps(sizes: Sizes, points: Floats) -> tuple[Floats, Ints]:
    """Halve the cells that change most, towards their change. Return those where it stays."""
    changes = _distance(np.diff(sizes(points[:, None]), axis=0))
    cells = np.flatnonzero(changes > _SMALLEST_JUMP)
    low = points[cells]
    high = points[cells + 1]
    for _ in range(40):
        if not len(cells):
            break
        middle = (low + high) / 2
        before, between, after = np.split(sizes(np.concatenate([low, middle, high])[:, None]), 3)
        first = _distance(between - before)
        second = _distance(after - between)
        stays = np.maximum(first, second) > _SMALLEST_JUMP
        low = np.where(first > second, low, middle)[stays]
        high = np.where(first > second, middle, high)[stays]
        cells = cells[stays]
    largest = np.argsort(-changes[cells])[:_MOST_JUMPS]
    return high[largest], cells[largest]
