"""Closed forms for independent Ornstein–Uhlenbeck modes, dx = −α x dt + √ε λ dW."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask, Numbers, bisect


@dataclass(frozen=True)
class Modes:
    """Decay rates α, noise powers ελ² and start values. Times broadcast against modes."""

    alpha: Floats
    power: Floats
    start: Floats

    def __len__(self) -> int:
        return len(self.alpha)

    def __getitem__(self, which: slice | Ints | Mask) -> "Modes":
        return Modes(self.alpha[which], self.power[which], self.start[which])

    def decay(self, time: Numbers) -> Floats:
        return np.exp(-self.alpha * time)

    def mean(self, time: Numbers) -> Floats:
        return self.start * self.decay(time)

    def variance(self, time: Numbers) -> Floats:
        return self.power * -np.expm1(-2 * self.alpha * time) / (2 * self.alpha)

    def bridge(self, before: Numbers, after: Numbers) -> tuple[Floats, Floats, Floats]:
        """A point between two known ones is a·left + b·right + spread·ξ. Returns a, b, spread."""
        early, late = self.variance(before), self.variance(after)
        whole = late + self.decay(after) ** 2 * early
        return (
            self.decay(before) * (late / whole),
            self.decay(after) * (early / whole),
            np.sqrt(early * (late / whole)),
        )


@dataclass(frozen=True)
class Tilt:
    """The Gaussian law reweighted by exp(γ‖x‖²), with γ such that ‖x‖² has a given mean.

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
        """The variance of each x_k²."""
        return 2 * self.variance * (self.variance + 2 * self.mean**2)

    @property
    def log_tail(self) -> Floats:
        """A saddlepoint estimate of log P(‖x‖² ≥ level), good to a factor of about two."""
        spread = np.sqrt(2 * math.pi * self.energy_variance.sum(axis=-1))
        return self.log_bound - np.log(2 + self.gamma * spread)


def tilt(mean: Floats, variance: Floats, level: Numbers, least: float = 0.0) -> Tilt:
    """Solve for the tilt along the last axis.

    `least` is a floor on √2·γ·(the deviation of ‖x‖²), which is 2γv for one centred mode.
    """
    top = variance.max(axis=-1, keepdims=True)
    ratio, level = variance / top, np.asarray(level, dtype=np.float64)[..., None]
    rest, is_centred = 1 - ratio, not mean.any()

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
    gamma, shrink = -np.expm1(log_least) / (2 * top), shrinks(log_least)
    log_bound = (gamma * mean**2 / shrink - np.log(shrink) / 2).sum(axis=-1)
    log_bound -= (gamma * level)[..., 0]
    return Tilt(gamma[..., 0], shrink, variance / shrink, mean / shrink, log_bound)
