"""The backward equation along a valley: the chance ϑ(τ, y) to reach one of its ends in time τ.

The diffusion becomes a walk on the valley's nodes, with Scharfetter and Gummel's rates. Nothing is
subtracted in solving it, so small chances keep their digits.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Mask

# Products of two such numbers are still normal floats, which keeps them fast.
_TINY = 1e-150
# Rounding errors double with each squaring.
_MOST_HALVINGS = 36


class Chances(NamedTuple):
    """log ϑ, with a row for each of the `times` and a column for each node."""

    times: Floats
    logs: Floats
    is_lost: Mask
    """Where ϑ has underflowed, so that its log is only a floor."""


class Fate(NamedTuple):
    """How the walk from each node ends, if a clock ends it at a constant rate. All are logs."""

    left: Floats
    """The chance to reach the first node before the clock ends the walk."""
    right: Floats
    """The same for the last node."""
    time: Floats
    """The mean time until an end is reached, or the clock ends the walk."""


class Walk:
    """A walk between the ends of the nodes y, over the profile W/ε, with the noise power ελ²."""

    def __init__(self, y: Floats, rises: Floats, power: float) -> None:
        """`rises` are the differences of W/ε from each node to the next."""
        self.y = y
        self._rises = np.clip(rises, -200, 200)
        rises = np.where(np.abs(self._rises) < 1e-20, 1e-20, self._rises)
        gaps = np.diff(y)
        flow = power / 2 * rises / gaps
        widths = (gaps[1:] + gaps[:-1]) / 2
        self._up = (flow / np.expm1(rises))[1:] / widths
        self._down = (flow / -np.expm1(-rises))[:-1] / widths

    def node(self, y: float) -> int:
        """The inner node that is nearest to y."""
        return 1 + int(np.abs(self.y[1:-1] - y).argmin())

    def chances(self, first: float, last: float, per_octave: int) -> Chances:
        """Tabulate ϑ from the time `first` to at least `last`, by one squaring for each octave."""
        up = self._up
        down = self._down
        count = len(self.y)
        step = first / per_octave
        halvings = int(np.clip(math.log2(8 * step * (up + down).max()), 0, _MOST_HALVINGS))
        # Where the drift is too fast even so, the walk is slowed, which changes next to nothing.
        ticks = np.minimum(step / 2**halvings, 0.5 / (up + down))
        inner = np.arange(1, count - 1)
        ratios = np.exp(np.diff(self._leading))
        matrix = np.eye(count)
        matrix[inner, inner] -= ticks * (up + down)
        matrix[inner, inner + 1] = ticks * up * ratios[1:]
        matrix[inner, inner - 1] = ticks * down / ratios[:-1]
        for _ in range(halvings):
            matrix = _squared(matrix)

        times = [0.0]
        rows = [np.isin(np.arange(count), (0, count - 1)).astype(np.float64)]
        while times[-1] < last:
            if times[-1] > (2 * per_octave - 0.5) * step:
                matrix = _squared(matrix)
                step *= 2
            times.append(times[-1] + step)
            rows.append(matrix @ rows[-1])
        logs = np.log(np.maximum(rows[per_octave:], _TINY)) + self._leading
        return Chances(np.array(times[per_octave:]), logs, np.array(rows[per_octave:]) <= _TINY)

    def fate(self, horizon: float) -> Fate:
        """Find how the walk ends, if an exponential clock with the mean `horizon` also ends it.

        The horizon may be infinite. The nodes are eliminated from the left. Each then has a rate to
        the right, a rate to the first node, a rate of being ended, and the time that it stands for.
        """
        up = np.log(self._up)
        down = np.log(self._down)
        clock = -math.log(horizon)
        shares = np.full((len(self.y), 4), -np.inf)  # of right, first node, ended, and time
        shares[0, 1] = 0.0
        for i in range(1, len(self.y) - 1):
            _, first, ended, time = shares[i - 1] + down[i - 1]
            rates = np.array([up[i - 1], first, np.logaddexp(clock, ended), np.logaddexp(0, time)])
            shares[i] = rates - np.logaddexp.reduce(rates[:3])
        found = np.full((len(self.y), 3), -np.inf)
        found[-1, 1] = 0.0
        for i in range(len(self.y) - 2, -1, -1):
            right, first, _, time = shares[i]
            found[i] = np.logaddexp([first, -np.inf, time], right + found[i + 1])
        return Fate(*found.T)

    @cached_property
    def _leading(self) -> Floats:
        """The leading order of log ϑ. Chances are divided by it, so that they do not underflow."""
        to_right = np.append(np.maximum(self._rises, 0)[::-1].cumsum()[::-1], 0)
        return -np.minimum(to_right, np.append(0, np.maximum(-self._rises, 0).cumsum()))


def _squared(matrix: Floats) -> Floats:
    flushed = np.where(matrix > _TINY, matrix, 0.0)
    return flushed @ flushed
