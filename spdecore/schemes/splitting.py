"""No push: copy the paths that get far, thin out those that do not, and keep the weights right.

A sample is a weighted ensemble (Huber and Kim, 1996). Every few steps its paths are sorted into
shells of the score, and each shell that holds any gets an equal share of the paths, drawn
systematically by weight. They divide the shell's weight equally. That changes no expectation, so

    θ = E Σ_exits w.

Ensembles are independent, and the error bar comes from their spread, just as it does for single
paths. The shells affect only the variance. See "`splitting`" in docs/reaction-diffusion.md.
"""

import math
from typing import NamedTuple

import numpy as np
import param

from ..engines import walking_sampler
from ..engines.base import Sampler
from ..engines.shells import Shells
from ..engines.walker import Walker
from ..limits import SMALLEST
from ..model.base import Model
from ..model.posing import BallModel, linearised
from ..model.reaction.landscape import NEGLIGIBLE
from ..model.reaction.model import ReactionModel
from .base import Scheme

_PATHS_PER_SHELL = 16
_FEWEST_SHELLS = 12
_MOST_SHELLS = 200
_PILOT_PATHS = 256
_ONE_SECTOR = [(0, 1.0)]
_CROWDING = 2.0


class Splitting(Scheme):
    """Weighted-ensemble splitting, which needs no way out and serves any dynamics and event."""

    name = param.String("splitting")
    label = "Splitting"
    latex = (
        r"\text{no push:}\quad \theta = \mathbb{E} \sum_{\text{exits}} w_i,\quad"
        r" w_i \leftarrow \frac{\text{weight in the shell of } \|x_i\|}{\text{paths given to it}}"
    )

    def sampler(self, model: Model, engine: str) -> Sampler:
        """Return a sampler that steps ensembles through shells that suit the model."""
        return walking_sampler(model, engine, shells=plan_shells(model))


class Ascent(NamedTuple):
    """The range of the score in which paths need help."""

    low: float
    high: float
    steepness: float
    """How fast the log of the chance to reach a score falls with it, at most."""
    diffusion: float
    """The variance that the score gains in unit time."""


def plan_shells(model: Model) -> Shells:
    """Equally wide shells, across each of which the chance falls by at most about e²."""
    ascent = _known_ascent(model) if isinstance(model, BallModel) else _sampled_ascent(model)
    height = ascent.high - ascent.low
    bands = int(np.clip(ascent.steepness * height / 2, _FEWEST_SHELLS, _MOST_SHELLS))
    width = height / bands
    crossing = (width / 2) ** 2 / (ascent.diffusion * model.step)
    every = int(np.clip(crossing, 1, model.steps / 16 + 1))
    sectors = _sectors(model) if isinstance(model, ReactionModel) else _ONE_SECTOR
    modes, signs = map(np.array, zip(*sectors, strict=True))
    paths = _PATHS_PER_SHELL * bands * len(sectors)
    return Shells(paths, every, bands, ascent.low, 1 / width, modes, signs)


def _sectors(model: ReactionModel) -> list[tuple[int, float]]:
    """A mode and a sign for each side of each valley, if the sides must be kept apart.

    Within a shell, heavy paths crowd light ones out. So a way out is lost if another side is far
    lower at the same norm, though it leads to no exit.
    """
    cheapest = model.way_out.climbs[0].cost
    sides = [(valley, sign) for valley in model.valleys for sign in (-1, 1)]
    must_part = len(model.way_out.wells) > 1
    for valley in model.valleys:
        for climb in valley.climbs:
            nodes = climb.nodes[valley.uphill(climb)]
            lowest = np.min([other.height_at(valley.norms[nodes], s) for other, s in sides], axis=0)
            excess = (valley.profile[nodes] - lowest).max() - (climb.cost - cheapest)
            matters = climb.cost < cheapest + NEGLIGIBLE * model.epsilon
            must_part |= matters and excess > _CROWDING * model.epsilon
    return [(int(v.kept[0]), float(sign)) for v, sign in sides] if must_part else _ONE_SECTOR


def _known_ascent(model: BallModel) -> Ascent:
    high = model.radius
    steepness = 2 * model.scales.gamma * model.radius
    if isinstance(model, ReactionModel):
        valley = model.way_out
        # Another way out may have its barrier further from the centre.
        high = min(high, 1.6 * valley.reach)
        steepness = max(climb.momentum.max() for climb in valley.climbs) / model.epsilon
    usual = math.sqrt(linearised(model).law.variance(model.horizon).sum())
    return Ascent(min(0.7 * usual, 0.9 * high), high, steepness, model.scales.diffusion)


def _sampled_ascent(model: Model) -> Ascent:
    """From a few plain paths, as if their scores were Gaussian. Their seed is always the same."""
    means = []
    variances = []
    powers = []
    for moment in Walker(model).walk(np.random.default_rng(0), _PILOT_PATHS):
        score = model.event.score(moment.x)
        means.append(score.mean())
        variances.append(score.var())
        powers.append(model.dynamics.power_along(model.event.gradient(moment.x, score)).mean())
    variance = max(*variances, SMALLEST)
    low = min(*means, model.radius - math.sqrt(variance))
    return Ascent(low, model.radius, (model.radius - low) / variance, max(*powers, SMALLEST))
