"""How much energy the sleeping modes can hold, for all that θ can tell.

Sleeping modes are sorted by variance and grouped in blocks of doubling size. Write R_b for the
energy of block b and all later ones. For any admissible γ, Chernoff's bound gives

    P(‖x‖² ≥ L², R_b > high_b) ≤ E exp(γ(‖x‖² − L²)) · P̃(R_b > high_b),

where under P̃ the variances are v_k/(1 − 2γv_k). The inequalities of Laurent and Massart (2000)
then give margins with P̃ ≤ e^−x. The exponent x is set so that the sum of all such terms, over
steps, blocks and both sides, is below NEGLECTED times a lower bound on θ.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...dynamics.ou import tilt
from ...model.linear.model import LinearModel

NEGLECTED = 2e-5
"""The most by which wrong exit tests change θ, as a share of it."""


class Sleepers(NamedTuple):
    """The sleeping modes, in blocks. `high`, `low` and `most_power` cover a block and all later."""

    edges: Ints
    """Block b holds the modes from edges[b] up to edges[b + 1]."""
    alpha: Floats
    stationary: Floats
    power: Floats
    decay: Floats
    spread: Floats
    high: Floats
    low: Floats
    """The energy is taken to lie between this margin and `high`."""
    most_power: Floats
    step: float
    radius: float
    continuous: bool
    gate: float
    """No step exits unless the other modes have this much energy at one of its ends."""


class Margins:
    """Bounds on the energy of any modes of a model that are put to sleep."""

    def __init__(self, model: LinearModel) -> None:
        self.model = model
        modes = model.law
        level = model.radius**2
        late = modes.variance(model.horizon)
        centred = tilt(np.zeros_like(late), late, level)
        gamma = float(centred.gamma)
        shrink = centred.shrink
        if model.scales.gamma < gamma:
            gamma = model.scales.gamma
            shrink = 1 - 2 * gamma * late
        self.tilted = late / shrink

        # This holds at every step: variances grow with time, and the term γm(t)²/(1 − 2γv(t))
        # of a mode's mean is monotone, so that its two ends bound it.
        ends = np.maximum(modes.start**2, modes.mean(model.horizon) ** 2 / shrink)
        log_bound = float((gamma * ends - np.log(shrink) / 2).sum()) - gamma * level
        terms = 4 * model.steps * (model.modes.bit_length() + 1)
        self.exponent = max(log_bound - log_lower_bound(model), 0) + math.log(terms / NEGLECTED)

        # A step that crosses from depth d does so with chance at most exp(−2d²/s²), while the
        # density of the norm grows inwards by at most exp(2γLd).
        self.reach = 0.0
        if model.exit == "continuous":
            step_variance = model.step * float(modes.power.max())
            slope = 2 * gamma * model.radius
            root = math.sqrt(slope**2 + 8 * self.exponent / step_variance)
            self.reach = step_variance / 4 * (slope + root)
            self.exponent += slope**2 * step_variance / 8

    def order(self, candidates: Mask) -> Ints:
        """The indices of the candidates, from the largest tilted variance to the least."""
        indices = np.flatnonzero(candidates)
        return indices[np.argsort(-self.tilted[indices], kind="stable")]

    def high(self, order: Ints) -> Floats:
        """The upper margin for each mode of `order` together with all later ones."""
        variance = self.tilted[order]
        exponent = self.exponent
        return (
            _suffix_sums(variance)
            + 2 * np.sqrt(exponent * _suffix_sums(variance**2))
            + 2 * exponent * np.append(variance, 0.0)
        )

    def sleepers(self, order: Ints) -> Sleepers:
        """Put the modes of `order` to sleep, in blocks of 1, 2, 4, … modes."""
        model = self.model
        modes = model.law[order]
        edges = np.minimum(2 ** np.arange(len(order).bit_length() + 1) - 1, len(order))
        early = modes.variance(model.step)
        low = _suffix_sums(early) - 2 * np.sqrt(self.exponent * _suffix_sums(early**2))
        high = self.high(order)[edges]
        return Sleepers(
            edges=edges,
            alpha=modes.alpha,
            stationary=modes.power / (2 * modes.alpha),
            power=modes.power,
            decay=modes.decay(model.step),
            spread=np.sqrt(early),
            high=high,
            low=np.maximum(low[edges], 0.0),
            most_power=np.maximum.accumulate(np.append(modes.power, 0.0)[::-1])[::-1][edges],
            step=model.step,
            radius=model.radius,
            continuous=model.exit == "continuous",
            gate=max(model.radius - self.reach, 0.0) ** 2 - float(high[0]),
        )


def _suffix_sums(values: Floats) -> Floats:
    return np.cumsum(np.append(values, 0.0)[::-1])[::-1]


def log_lower_bound(model: LinearModel) -> float:
    """The log of a lower bound on θ, in closed form.

    θ ≥ P(outside at one grid time) ≥ P(one mode is far out)·P(the rest hold their usual energy).

    By Cantelli's inequality the rest are above their mean less one deviation half of the time.
    """
    modes = model.law
    time = max(1, round(model.scales.time / model.step)) * model.step
    variance = modes.variance(time)
    rest = variance.sum() - variance - math.sqrt(2 * variance @ variance)
    needed = np.sqrt(np.maximum(model.radius**2 - np.maximum(rest, 0.0), 0.0))
    z = max(0.0, float(((needed - np.abs(modes.mean(time))) / np.sqrt(variance)).min()))
    return -(z**2) / 2 - math.log(2 * math.sqrt(2 * math.pi) * (z + 1))
