"""What both engines need to search a stretch of a path for an exit, by bisection.

Rung l of the ladder is an interval of length T/2^l. Between its two known ends each mode is an
Ornstein–Uhlenbeck bridge m + ξ, so the energy is ‖m‖² + 2m·ξ + ‖ξ‖². The first term stays below
the line between its ends. The last stays below `margin`, by Chernoff's bound. The middle one is a
Gaussian bridge, and is bounded like a Brownian one. So with the depths d and d′ of the two ends
below the sphere, in energy and less the margin, an interval is clear if

    d > 0,   d′ > 0   and   d·d′ > Σ reach_k · max(x_k², x′_k²).

Any other is halved at a drawn point. A path exits when a drawn point is outside.
"""

import math
from typing import NamedTuple

import numpy as np

from ....arrays import Floats, Mask, Numbers, bisect
from ....dynamics.ou import Modes

_KNOTS_PER_E = 24
_RATE_BINS_PER_E = 20


class Threshold(NamedTuple):
    """L², less the mean energy of the modes that are not drawn, at geometrically spaced times."""

    first: float
    last: float
    """The entries of `energy` run from the time `first` to this one. It is 0 if all are drawn."""
    per_e: float
    """The number of entries for each factor e of time."""
    energy: Floats

    @classmethod
    def beside(cls, hidden: Modes, radius: float, horizon: float) -> "Threshold":
        """Tabulate the threshold that the `hidden` modes leave for the drawn ones."""
        if not len(hidden):
            return cls(0.0, 0.0, 0.0, np.full(2, radius**2))
        first = 1e-6 * min(horizon, 1 / hidden.alpha.max())
        last = min(horizon, 10 / hidden.alpha.min())
        count = math.ceil(_KNOTS_PER_E * math.log(last / first))
        # Modes with nearly the same rate are summed, so that the work does not grow with N.
        bins = np.unique(np.round(_RATE_BINS_PER_E * np.log(hidden.alpha)), return_inverse=True)[1]
        power = np.bincount(bins, hidden.power).astype(np.float64)
        rates = power / np.bincount(bins, hidden.power / hidden.alpha)
        summed = Modes(rates, power, np.zeros(len(power)))
        energy = radius**2 - summed.variance(np.geomspace(first, last, count + 1)[:, None]).sum(1)
        return cls(first, last, count / math.log(last / first), energy)

    def at(self, times: Numbers) -> Floats:
        """The energy at which the drawn modes are outside, at each of these times."""
        if not self.last:
            return np.full(np.shape(times), self.energy[-1])
        places = self.per_e * np.log(np.maximum(times, self.first) / self.first)
        return np.asarray(np.interp(places, np.arange(len(self.energy)), self.energy))


class Ladder(NamedTuple):
    """The tables for bisection, with a row for each rung and a column for each mode."""

    length: Floats
    margin: Floats
    reach: Floats
    pull: Floats
    bridge_spread: Floats
    """The middle of an interval is pull·(x + x′) + bridge_spread·ξ."""
    decay: Floats
    spread: Floats
    """The far end of a free interval is decay·x + spread·ξ."""

    @classmethod
    def of(cls, modes: Modes, length: Floats, exponent: Floats) -> "Ladder":
        """Make the rungs of these lengths.

        An interval that passes for clear hides an exit with a chance of about e^−exponent.
        """
        whole = length[:, None]
        pull, _, bridge_spread = modes.bridge(whole / 2, whole / 2)
        # The energy of ξ has a new try at its margin whenever it forgets its value.
        weight = (bridge_spread / bridge_spread.max(axis=1, keepdims=True)) ** 4
        tries = 1 + length * (weight @ modes.alpha) / weight.sum(axis=1)
        return cls(
            length=length,
            margin=_most_energy(bridge_spread**2, exponent + np.log(tries)),
            # The mean of a fast mode has faded by the middle, where its variance is largest.
            reach=8 * exponent[:, None] * (2 * pull * bridge_spread) ** 2,
            pull=pull,
            bridge_spread=bridge_spread,
            decay=modes.decay(whole),
            spread=np.sqrt(modes.variance(whole)),
        )


def _most_energy(variance: Floats, exponent: Floats) -> Floats:
    """For each row, the value of Σ variance·ξ² at which Chernoff's bound is e^−exponent."""
    ratio = variance / variance.max(axis=1, keepdims=True)

    def is_rare(tilt_share: Floats) -> Mask:
        shrink = 1 - tilt_share[:, None] * ratio
        return (1 / shrink - 1 + np.log(shrink)).sum(axis=1) > 2 * exponent

    tilt_share = bisect(is_rare, np.zeros(len(ratio)), np.ones(len(ratio)), rounds=16)
    return (variance / (1 - tilt_share[:, None] * ratio)).sum(axis=1)
