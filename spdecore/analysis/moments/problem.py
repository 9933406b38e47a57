"""The problem of one or two modes that is solved, and how it stands for one with more.

Mode 1 is kept, as it is pushed, and so is its nearest rival. The others hold some energy when a
path exits. One with the share s of the leading variance v multiplies a small θ by (1 − s)^(−1/2),
and so does taking −v log(1 − s) from L². Under a good push, whose Q falls twice as fast with L, it
multiplies Q by (1 − 2s)^(−1/2). The smaller radius gives 1/(1 − s), and a factor makes up the rest.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...model.posing import BallModel, linearised

# From a half on, the factor on Q has no limit as ε falls.
_LARGEST_SHARE = 0.48


class UnresolvedError(InputError):
    """The backward equation cannot be solved to the digits that are needed."""


@dataclass(frozen=True, eq=False)
class FewModes:
    """The exit of one or two modes from a ball: all that the backward equation needs."""

    drift: Callable[[Floats], Floats]
    """From states to their drifts, each with a row for a state."""
    epsilon: float
    lam: Floats
    start: Floats
    radius: float
    horizon: float
    alpha: Floats
    """The decay rates at rest. They only say where the nodes are needed."""
    is_even: bool
    """Whether x₂ ↦ −x₂ changes nothing, so that half of the disc will do."""

    @property
    def modes(self) -> int:
        """The number of modes, 1 or 2."""
        return len(self.start)

    @property
    def power(self) -> Floats:
        """ελ_k², the variance that each mode gains in unit time."""
        return self.epsilon * self.lam**2

    def variance(self, time: float) -> Floats:
        """The variance of each mode after this time, without the reaction."""
        return self.power * -np.expm1(-2 * self.alpha * time) / (2 * self.alpha)


@dataclass(frozen=True)
class Reduction:
    """The few modes that stand for a model, and how much was left out."""

    problem: FewModes
    kept: tuple[int, ...]
    """The numbers k of the modes that are solved for."""
    log_spread: float
    """The log of the factor on Q that the smaller radius misses."""
    doubt: float
    """A rough size for the relative error that the others leave. It is 0 if there are none."""


def reduce_modes(model: BallModel, most: int = 2) -> Reduction:
    """Keep mode 1, and its nearest rival unless `most` is 1. With a reaction all must be kept."""
    linear = linearised(model)
    if model.modes > most and model is not linear:
        message = f"A reaction couples the modes, and at most {most} can be assessed."
        raise UnresolvedError("modes", f"{message} Keep no more than that, or use estimate.")
    law = linear.law
    variance = law.variance(model.horizon)
    kept = [0]
    if min(most, model.modes) == 2:
        room = model.radius - np.abs(law.mean(model.horizon))
        kept.append(1 + int(np.argmin((room**2 / variance)[1:])))
    lead = variance[kept].max()
    shares = np.minimum(np.delete(variance, kept) / lead, 0.9)
    energy = float(-lead * np.log1p(-shares).sum())
    shares = np.minimum(shares, _LARGEST_SHARE)
    log_spread = float((np.log1p(-shares) - np.log1p(-2 * shares) / 2).sum())
    started = float((np.delete(model.start, kept) ** 2).sum())
    doubt = log_spread + started / (2 * lead) + energy / model.radius**2
    start = model.start[kept]
    if energy and model.radius**2 - energy <= start @ start:
        message = "Only two modes are solved for, and the others would fill the ball by themselves."
        raise UnresolvedError("modes", f"{message} Keep 2 modes, lower the noise, or use estimate.")
    alpha = linear.alpha[kept]
    problem = FewModes(
        drift=(lambda x: -alpha * x) if model is linear else model.dynamics.drift,
        epsilon=model.epsilon,
        lam=linear.lam[kept],
        start=start,
        radius=math.sqrt(model.radius**2 - energy),
        horizon=model.horizon,
        alpha=alpha,
        is_even=model is linear,
    )
    return Reduction(problem, tuple(k + 1 for k in kept), log_spread, doubt)
