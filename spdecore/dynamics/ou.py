"""Give closed forms for independent Ornstein–Uhlenbeck modes, dx = −α x dt + √ε λ dW."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask, Numbers, bisect


@dataclass(frozen=True)
class Modes:
    """Each mode has a decay rate α, a noise power ελ² and a start. Times broadcast against them."""

    alpha: Floats
    power: Floats
    start: Floats

    def __len__(self) -> int:
        return len(self.alpha)

    def __getitem__(self, which: slice | Ints | Mask) -> "Modes":
        return Modes(self.alpha[which], self.power[which], self.start[which])

    def decay(self, time: Numbers) -> Floats:
        """Return e^(−αt), the share of each mode's value that is left after this time."""
        return np.exp(-self.alpha * time)

    def mean(self, time: Numbers) -> Floats:
        """Return each mode's mean at this time."""
        return self.start * self.decay(time)

    def variance(self, time: Numbers) -> Floats:
        """Return each mode's variance at this time."""
        return self.power * -np.expm1(-2 * self.alpha * time) / (2 * self.alpha)

    def bridge(self, before: Numbers, after: Numbers) -> tuple[Floats, Floats, Floats]:
        """Return a, b and spread: a point between two known ones is a·left + b·right + spread·ξ."""
        early = self.variance(before)
        late = self.variance(after)
        whole = late + self.decay(after) ** 2 * early
        return (
            self.decay(before) * (late / whole),
            self.decay(after) * (early / whole),
            np.sqrt(early * (late / whole)),
        )


@dataclass(frozen=True)
class Tilt:
    """This is the Gaussian law reweighted by exp(γ‖x‖²), so that ‖x‖² has a given mean.

    It describes a path that is on the sphere. Mode k's variance and mean are divided by
    shrink_k = 1 − 2γv_k. `log_bound` is Chernoff's bound on log P(‖x‖² ≥ level).
    """

    gamma: Floats
    shrink: Floats
    variance: Floats
    mean: Floats
    log_bound: Floats

    @property
    def energy_variance(self) -> Floats:
        """This is the variance of each x_k²."""
        return 2 * self.variance * (self.variance + 2 * self.mean**2)

    @property
    def log_tail(self) -> Floats:
        """This is a saddlepoint estimate of log P(‖x‖² ≥ level), good to a factor of about two."""
        spread = np.sqrt(2 * math.pi * self.energy_variance.sum(axis=-1))
        return self.log_bound - np.log(2 + self.gamma * spread)


def tilt(mean: Floats, variance: Floats, level: Numbers, least: float = 0.0) -> Tilt:
    """Find the tilt under which ‖x‖² has the mean `level`. The modes are on the last axis.

    `least` is a floor on √2·γ·(the deviation of ‖x‖²), which is 2γv for one centred mode.
    """
    top = variance.max(axis=-1, keepdims=True)
    ratio = variance / top
    level = np.asarray(level, dtype=np.float64)[..., None]
    rest = 1 - ratio
    is_centred = not mean.any()

    # The unknown is the log of the smallest shrink, which keeps its digits when it is tiny.
    def shrinks(log_least: Floats) -> Floats:
        return rest + np.exp(log_least) * ratio

    def falls_short(log_least: Floats) -> Mask:
        shrink = shrinks(log_least)
        squares = variance / shrink if is_centred else variance / shrink + (mean / shrink) ** 2
        return squares.sum(axis=-1, keepdims=True) < level

    breadth = np.sqrt((ratio * (ratio + 2 * mean**2 / top)).sum(axis=-1, keepdims=True))
    high = np.log1p(-least / breadth)
    log_least = bisect(falls_short, np.minimum(np.log(top / level), high), high, rounds=26)
    gamma = -np.expm1(log_least) / (2 * top)
    shrink = shrinks(log_least)
    log_bound = (gamma * mean**2 / shrink - np.log(shrink) / 2).sum(axis=-1)
    log_bound -= (gamma * level)[..., 0]
    return Tilt(gamma[..., 0], shrink, variance / shrink, mean / shrink, log_bound)
