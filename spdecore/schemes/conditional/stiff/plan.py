"""The set-up of the sampler for stiff problems, which both engines share.

Cut [0, T] into cells. The first exit lies in exactly one of them, so

    θ = Σ_cells E[ 1{an exit in the cell} · 1{no exit before it} ].

A trial picks a cell, and draws the state at its beginning just inside the sphere (`cells`).
It searches the cell, and then the past from the latest time back, by bisection (`ladder`). If it
has the first exit, it scores the ratio of the state's true density to the one that it was drawn
from. Most trials fail at once and cost little, so a path is the mean of TRIALS of them.

Three things can bias θ, and each has a budget below. All the rest affects only the variance.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....arrays import Floats, Ints
from ....dynamics.ou import Modes
from ....model.linear.model import LinearModel
from ....model.linear.timestep import GRID_SHIFT
from .cells import COMMON_MASS, Survey, Timeline, make_survey, make_timeline
from .ladder import Ladder, Threshold

TRIALS = 48
"""How many trials make up one path."""


class Budget(NamedTuple):
    """The shares of θ by which each short cut may change it."""

    cleared: float = 1e-3
    """Exits in the intervals that are taken to be clear."""
    hidden: float = 2e-3
    """The small modes that keep their mean energy, once half of their estimated effect is added."""
    finest: float = 1e-4
    """Exits between the points of the last rung."""


_BUDGET = Budget()
_SURVEYED = 256
_NEGLIGIBLE = 1e-6
_FEWEST_NEAR = 30.0
_COMMON_OUTSIDE = 0.15
# Past these, rounding hides the layer at the sphere, or one path takes seconds.
_THINNEST_LAYER = 1e-7
_MOST_OPERATIONS = 1e9


@dataclass(frozen=True)
class StiffPlan:
    """All that the samplers need to draw trials and search them."""

    modes: Modes
    """The modes that are drawn. The others keep their mean energy, in `threshold`."""
    threshold: Threshold
    ladder: Ladder
    spans: Timeline
    is_common: bool
    """Whether the exit is so likely that plain paths are searched, and their exits counted."""
    points: float
    """About how many points a path draws, each with all of these modes."""


def plan_stiff(model: LinearModel, budget: Budget = _BUDGET) -> StiffPlan | None:
    """Plan the sampler. None if the problem is not stiff, has a given step, or is out of reach."""
    if not model.grid.refined or model.scales.gamma * model.radius**2 * _THINNEST_LAYER > 1:
        return None
    all_modes = model.law
    horizon = model.horizon
    size = np.where(all_modes.start != 0, np.inf, all_modes.variance(horizon))
    order = np.argsort(-size, kind="stable")

    def keep(count: int) -> tuple[Modes, Threshold, Survey]:
        """Draw only the `count` largest modes, and at least one more than have a start."""
        count = max(count, int(np.count_nonzero(all_modes.start)) + 1)
        modes = all_modes[order[:count]]
        threshold = Threshold.beside(all_modes[order[count:]], model.radius, horizon)
        return modes, threshold, make_survey(modes, threshold, model)

    modes, threshold, survey = keep(_SURVEYED)
    losses = _losses(all_modes[order], modes, survey, horizon)
    count = int(np.count_nonzero(losses > 2 * budget.hidden))
    if count != len(modes):
        modes, threshold, survey = keep(count)
    lost = float(losses[len(modes) :].max(initial=0.0))

    log_mass = float(np.logaddexp.reduce(survey.log_mass))
    log_outside = min(0.0, float(survey.law.log_tail.max()))
    is_common = log_mass > math.log(COMMON_MASS) or log_outside > math.log(_COMMON_OUTSIDE)
    steepest = float(np.max(survey.gamma[survey.shares > _NEGLIGIBLE]))
    finest = (budget.finest / (2 * GRID_SHIFT * steepest * model.radius)) ** 2 / modes.power.max()
    rungs = max(math.ceil(math.log2(horizon / finest)), int(survey.rung.max())) + 1
    # A plain path must miss few exits beside θ, and a trial has one for certain.
    cleared = budget.cleared * (math.exp(max(log_outside, -3.0)) if is_common else 1.0)
    ladder, points = _fit_ladder(modes, survey, horizon * 0.5 ** np.arange(rungs), cleared)
    points += 0 if is_common else 10 * TRIALS
    if points * (20 + len(modes)) > _MOST_OPERATIONS:
        return None
    # Half of what the hidden modes may add to the peak is put back, which halves the worst error.
    if lost > 0:
        hidden = model.radius**2 - threshold.energy
        pull = (survey.shares * survey.gamma) @ (
            model.radius**2 - threshold.at(survey.ends * horizon)
        )
        threshold = threshold._replace(
            energy=threshold.energy - hidden * lost / (2 * max(float(pull), lost))
        )
    return StiffPlan(modes, threshold, ladder, make_timeline(survey), is_common, points)


def _losses(all_modes: Modes, leading: Modes, survey: Survey, horizon: float) -> Floats:
    """For each mode, the share of θ that is lost if it and all later ones keep their mean energy.

    A mode of variance v raises the peak of an energy that diffuses at the rate σ² by 4v²√α/σ, to
    first order, and no group of modes raises it by more than its own largest swing. σ is taken
    from the one mode with the most energy, which errs on the safe side.
    """
    bias = np.zeros(len(all_modes))
    tries = 10 + math.log1p(all_modes.alpha.max() * horizon)
    for span, share in enumerate(survey.shares):
        if share < _NEGLIGIBLE:
            continue
        squares = survey.squares[span]
        gamma = survey.gamma[span]
        sigma = 2 * math.sqrt(squares.max() * leading.power[squares.argmax()])
        variance = all_modes.variance(survey.ends[span] * horizon)[::-1]
        spread = np.cumsum(variance**2)
        swing = 2 * np.sqrt(tries * spread) + 2 * tries * np.maximum.accumulate(variance)
        lift = np.minimum(
            np.cumsum(4 * variance**2 * np.sqrt(all_modes.alpha[::-1])) / sigma, swing
        )
        bias += share * (gamma * lift + gamma**2 * spread)
    return bias[::-1]


def _fit_ladder(
    modes: Modes, survey: Survey, length: Floats, budget: float
) -> tuple[Ladder, float]:
    """Share the budget of each rung among those of its intervals that are only just clear.

    They lie at some depth D. A path stays there for about D²/σ² and returns e^γD times, where σ²
    is the diffusion of the modes that range further than D. Also returns about how many points
    the search of a path with an exit draws.
    """
    strict = Ladder.of(modes, length, np.log(length[0] / length / budget))
    shares = survey.shares
    once = np.zeros(len(length))
    in_all = np.zeros(len(length))
    for span in np.flatnonzero(shares > shares.max() * _BUDGET.cleared):
        squares = survey.squares[span]
        time = survey.ends[span] * length[0]
        depth = strict.margin + np.sqrt(strict.reach @ squares)
        ranges = survey.law.energy_variance[span] > depth[:, None] ** 2
        stay = depth**2 / np.maximum(ranges @ (4 * modes.power * squares), depth**2 / time)
        returns = np.exp(np.minimum(survey.gamma[span] * depth, 100.0))
        once += shares[span] * stay
        in_all = np.maximum(in_all, np.minimum(stay * returns, time))
    exponent = np.log(np.maximum(in_all / length, _FEWEST_NEAR) / budget)
    # A path that comes much nearer than D has exited, so only the outer part of D is visited.
    points = (once / length * (math.log(budget) / exponent) ** 2).sum()
    return Ladder.of(modes, length, exponent), float(points)


def step_of(times: Floats, model: LinearModel) -> Ints:
    """The steps of the model in which these times fall, and 0 for a time of 0."""
    return np.minimum(np.ceil(times / model.step), model.steps).astype(np.int64)
