"""A scheme on a problem, in the numbers that both engines need.

A step is exponential Heun: the linear step with R frozen, and then a correction for its change:

    x* = e^(−αh) x + φ₁ R(x) + spread (ξ + q),      φ₁ = (1 − e^(−αh))/α
    x  ← x* + φ₂ (R(x*) − R(x)),                    φ₂ = (e^(−αh) − 1 + αh)/(α²h)

A push only shifts the normals by q, so the likelihood ratio is that of the linear case, and exact.

Splitting has no push. Its sample is a weighted ensemble (Huber and Kim, 1996). Every few steps the
paths are sorted into shells of the norm, and each shell that holds any gets an equal share of the
paths, drawn systematically by weight. They divide the shell's weight equally. That changes no
expectation, so the total weight that exits has the mean θ. Ensembles are independent, and the
error bar comes from their spread, just as it does for single paths.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..model.problem import Model
from ..schemes import Scheme
from ..schemes.base import ForwardScheme
from ..schemes.profile import Profile
from ..schemes.splitting import Splitting
from .model import ReactionModel, first_valley
from .push import PushTable, plan_push

_PATHS_PER_SHELL = 16
_FEWEST_SHELLS, _MOST_SHELLS = 12, 200
_MOST_MODES = 4096


class Stepping(NamedTuple):
    """An entry for each mode, but `push` and `cost` have one for each pushed mode."""

    start: Floats
    decay: Floats
    spread: Floats
    first: Floats
    second: Floats
    power: Floats
    push: Floats
    """q over the control."""
    cost: Floats


class Shells(NamedTuple):
    """Shell 0 reaches in to the centre, and the last one out to the sphere."""

    paths: int = 1
    every: int = 0
    """The steps between two resamplings. 0 is never."""
    total: int = 1
    low: float = 0.0
    density: float = 0.0
    """Shells for each unit of the norm."""


class Course:
    def __init__(self, model: Model, scheme: Scheme) -> None:
        if model.modes > _MOST_MODES:
            message = f"{scheme.name} steps every mode, and takes at most {_MOST_MODES:,}."
            raise InputError("scheme", f"{message} Use fewer modes, or the conditional sampler.")
        self.model = model
        self.remainder = model.remainder if isinstance(model, ReactionModel) else None
        self.shells = _plan_shells(model) if isinstance(scheme, Splitting) else Shells()
        m, alpha, h = scheme.pushed_modes(model), model.alpha, model.step
        self.counts_exits = m == 0 and not self.shells.every
        self.forward = scheme if isinstance(scheme, ForwardScheme) and m else None
        """One of the paper's schemes, whose control is that of the linearisation."""
        self.table = PushTable.none()

        spread, first = np.sqrt(model.dynamics.variance(h)), -np.expm1(-alpha * h) / alpha
        push = (2 * alpha * first / spread)[:m]
        if isinstance(scheme, Profile):
            self.table, push = plan_push(first_valley(model)), (first / spread)[:1]
        self.stepping = Stepping(
            start=model.start.copy(),
            decay=model.dynamics.decay(h),
            spread=spread,
            first=first,
            second=np.where(alpha * h < 1e-6, h / 2, (1 - first / h) / alpha),
            power=model.dynamics.power,
            push=push,
            cost=(alpha / model.lam**2)[:m],
        )

    @property
    def points(self) -> int:
        """How many values of u each evaluation of R takes."""
        return self.remainder.basis.shape[1] if self.remainder else 0


def _plan_shells(model: Model) -> Shells:
    """Equally wide shells, across each of which the chance falls by at most about e²."""
    reach, steepness = model.radius, 2 * model.scales.gamma * model.radius
    if isinstance(model, ReactionModel):
        valley = model.way_out
        # Another way out may have its barrier further from the centre.
        reach = min(reach, 1.6 * valley.reach)
        steepness = max(climb.momentum.max() for climb in valley.climbs) / model.epsilon
    low = min(0.7 * math.sqrt(model.dynamics.variance(model.horizon).sum()), 0.9 * reach)
    total = int(np.clip(steepness * (reach - low) / 2, _FEWEST_SHELLS, _MOST_SHELLS))
    width = (reach - low) / total
    crossing = (width / 2) ** 2 / (model.scales.diffusion * model.step)
    every = int(np.clip(crossing, 1, model.steps / 16 + 1))
    return Shells(_PATHS_PER_SHELL * total, every, total, low, 1 / width)
