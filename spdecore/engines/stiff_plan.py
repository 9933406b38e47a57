"""The set-up of the sampler for stiff problems, which both engines share.

Cut [0, T] into cells. The first exit lies in exactly one of them, so

    θ = Σ_cells E[ 1{an exit in the cell} · 1{no exit before it} ].

A trial picks a cell, and draws the state at its beginning just inside the sphere. It searches the
cell, and then the past from the latest time back, by bisection (`ladder`). If it has the first
exit, it scores the ratio of the state's true density to the one that it was drawn from. Most trials
fail at once and cost little, so a path is the mean of TRIALS of them.

Three things can bias θ, and each has a budget below. All the rest affects only the variance.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Mask, bisect
from ..model.ou import Modes, Tilt, tilt
from ..model.problem import Model
from ..model.timestep import GRID_SHIFT
from .ladder import Ladder, Room

TRIALS = 48
WIDTH = 4.0
"""An exit in a cell is likely up to the depth in energy peak + WIDTH·√(Σ v_k(cell) x_k²)."""
FLAT = 2 / 3
"""The share of depths that are uniform up to that width. Past it, their density is like d⁻³."""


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
_LEAST_TILT = 0.3
_HALVINGS = 50
_FEWEST_NEAR = 30.0
_FAST, _BOLDNESS = 8.0, 0.8
_PEAK, _WIDEST = 4.0, 1.5
_COMMON_MASS, _COMMON_OUTSIDE = 10.0, 0.15
# Past these, rounding hides the layer at the sphere, or one path takes seconds.
_THINNEST, _DEAREST = 1e-7, 1e9


class Timeline(NamedTuple):
    """Spans of time, each cut into equal cells. The first is one cell that begins at 0."""

    cumulative: Floats
    log_chance: Floats
    """Of each single cell."""
    rung: Ints
    first: Ints
    cells: Ints
    """The cells begin at first, …, first + cells − 1 times the length of the rung."""
    peak: Floats
    """What a mode gains in energy from its many tries within a cell."""
    log_shrink: Floats
    """log(1 − 2γ·max v) for the tilt γ of the draws, at each end of a span."""
    boost: Floats
    """For each mode, a further factor of its shrink."""

    def draw_cells(self, rng: np.random.Generator, size: int) -> tuple[Ints, Ints]:
        """A span for each trial, and the place of its cell in that span."""
        span = np.searchsorted(self.cumulative, rng.random(size), side="right")
        return span, rng.integers(self.cells[span])


@dataclass(frozen=True)
class StiffPlan:
    modes: Modes
    """Those that are drawn."""
    room: Room
    ladder: Ladder
    spans: Timeline
    is_common: bool
    """Whether the exit is so likely that plain paths are searched, and their exits counted."""
    points: float
    """About how many points a path draws, each with all of these modes."""


@dataclass(frozen=True)
class _Survey:
    """The law at the sphere at the end of each span, and the cells that suit it."""

    ends: Floats
    """As shares of T."""
    law: Tilt
    gamma: Floats
    rung: Ints
    peak: Floats
    boost: Floats
    log_mass: Floats
    """The log of the expected number of cells that begin within their width of the sphere."""

    @cached_property
    def squares(self) -> Floats:
        return self.law.variance + self.law.mean**2

    @cached_property
    def shares(self) -> Floats:
        """About what share of the first exits each span has."""
        mass = np.exp(np.minimum(self.log_mass, 50.0)) / _COMMON_MASS
        logs = np.minimum(self.log_mass, math.log(_COMMON_MASS)) - np.append(0, mass.cumsum()[:-1])
        shares = np.exp(logs - logs.max())
        return shares / shares.sum()


@lru_cache(maxsize=4)
def plan_stiff(model: Model, budget: Budget = _BUDGET) -> StiffPlan | None:
    """None if the problem is not stiff, has a step of the user's, or is out of reach."""
    if not model.is_refinable or model.scales.gamma * model.radius**2 * _THINNEST > 1:
        return None
    every, horizon = model.dynamics, model.horizon
    size = np.where(every.start != 0, np.inf, every.variance(horizon))
    order = np.argsort(-size, kind="stable")

    def keep(count: int) -> tuple[Modes, Room, _Survey]:
        count = max(count, int(np.count_nonzero(every.start)) + 1)
        modes, room = every[order[:count]], Room.beside(every[order[count:]], model.radius, horizon)
        return modes, room, _survey(modes, room, model)

    modes, room, survey = keep(_SURVEYED)
    losses = _losses(every[order], modes, survey, horizon)
    if (count := int(np.count_nonzero(losses > 2 * budget.hidden))) != len(modes):
        modes, room, survey = keep(count)
    lost = float(losses[len(modes) :].max(initial=0.0))

    log_mass = float(np.logaddexp.reduce(survey.log_mass))
    log_outside = min(0.0, float(survey.law.log_tail.max()))
    is_common = log_mass > math.log(_COMMON_MASS) or log_outside > math.log(_COMMON_OUTSIDE)
    steepest = survey.gamma[survey.shares > 1e-6].max()
    finest = (budget.finest / (2 * GRID_SHIFT * steepest * model.radius)) ** 2 / modes.power.max()
    rungs = max(math.ceil(math.log2(horizon / finest)), int(survey.rung.max())) + 1
    # A plain path must miss few exits beside θ, and a trial has one for certain.
    cleared = budget.cleared * (math.exp(max(log_outside, -3.0)) if is_common else 1.0)
    ladder, points = _fit_ladder(modes, survey, horizon * 0.5 ** np.arange(rungs), cleared)
    points += 0 if is_common else 10 * TRIALS
    if points * (20 + len(modes)) > _DEAREST:
        return None
    # Half of what the hidden modes may add to the peak is put back, which halves the worst error.
    hidden = model.radius**2 - room.energy
    if lost > 0:
        pull = (survey.shares * survey.gamma) @ (model.radius**2 - room.at(survey.ends * horizon))
        room = room._replace(energy=room.energy - hidden * lost / (2 * max(pull, lost)))
    return StiffPlan(modes, room, ladder, _spans(survey), is_common, points)


def _at_sphere(modes: Modes, room: Room, times: Floats, radius: float) -> tuple[Tilt, Floats]:
    """The law there, and the level of the energy."""
    level, column = np.maximum(room.at(times), 1e-9 * radius**2), times[:, None]
    return tilt(modes.mean(column), modes.variance(column), level, _LEAST_TILT), level


def _span_ends(modes: Modes, room: Room, model: Model) -> Floats:
    """Octaves back to before any exit, halved wherever the chance of one is high and changing."""
    gap = model.radius - float(np.linalg.norm(model.start))
    fall = float(np.linalg.norm(modes.alpha * modes.start)) / gap
    quickest = max(fall, model.dynamics.power.sum() / gap**2, 1 / model.horizon)
    new = 0.5 ** np.arange(math.ceil(math.log2(1000 * quickest * model.horizon)) + 1)
    ends = heights = np.zeros(0)
    for _ in range(20):
        law = _at_sphere(modes, room, new * model.horizon, model.radius)[0]
        ends, order = np.unique(np.append(ends, new), return_index=True)
        heights = np.append(heights, np.minimum(law.log_bound, 0.0))[order]
        rises = np.diff(heights)
        # A peak can hide between two equal ends, but not from their neighbours.
        steep = np.pad(np.abs(rises) > 0.7, 1)
        peak = np.append(False, rises > 0) & np.append(rises < 0, False)
        mass = np.maximum(heights[:-1], heights[1:]) + np.log(ends[1:])
        matters = (mass > mass.max() - 15) | peak[:-1] | peak[1:]
        split = matters & (steep[1:-1] | (steep[:-2] & steep[2:]))
        if not len(new := ((ends[:-1] + ends[1:]) / 2)[split]):
            break
    return ends


def _survey(modes: Modes, room: Room, model: Model) -> _Survey:
    ends, horizon = _span_ends(modes, room, model), model.horizon
    times, lengths = ends * horizon, np.diff(ends, prepend=0.0)
    law, level = _at_sphere(modes, room, times, model.radius)
    gamma = np.maximum(law.gamma, model.radius**-2)
    mean, variance = modes.mean(times[:, None]), modes.variance(times[:, None])

    at_exit = _boost(modes, law, times[:, None])

    def in_cell(rung: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The variance that each mode gains, and the boost, the peak and the typical width."""
        cell = horizon * 0.5 ** rung[:, None]
        moved, memory = modes.variance(cell), modes.decay(cell) ** 2
        # A mode that forgets within a cell is at its usual size when the cell begins.
        boost = 1 / (1 + memory * (1 / at_exit - 1))
        boost[boost > 1 - 1e-4] = 1.0
        peak = (2 * moved * (_PEAK + np.log1p(modes.alpha * cell))).max(axis=1)
        motion = moved * (law.variance / boost + (law.mean / boost) ** 2)
        return moved, boost, peak, peak + WIDTH * np.sqrt(motion.sum(axis=1))

    def moves_little(rung: Floats) -> Mask:
        """Whether the width is near 1/γ, and E exp(3γΔ) < 2 for a cell's change of energy Δ."""
        moved, _, _, width = in_cell(rung)
        lift = 18 * gamma[:, None] ** 2 * moved
        shrink = np.maximum(1 - 2 * lift * variance, 1e-3)
        growth = (lift * mean**2 / shrink - np.log(shrink) / 2).sum(axis=1)
        growth += tilt(mean / shrink, variance / shrink, level, _LEAST_TILT).log_bound
        is_mild = (growth - law.log_bound < math.log(2)) & (lift * variance < 0.4).all(axis=1)
        return is_mild & (gamma * width < _WIDEST)

    whole = np.round(-np.log2(lengths))
    most = np.maximum(np.floor(_HALVINGS - np.log2(ends)), whole)
    rung = np.round(bisect(moves_little, whole, most, rounds=6))
    rung[0] = whole[0]

    _, boost, peak, width = in_cell(rung)
    log_density = law.log_bound - np.log(2 * math.pi * law.energy_variance.sum(axis=1)) / 2
    log_density[1:] = np.logaddexp(log_density[1:], log_density[:-1]) - math.log(2)
    log_mass = log_density + np.log(width / FLAT) + (rung - whole) * math.log(2)
    return _Survey(ends, law, gamma, rung.astype(np.int64), peak, boost, log_mass)


def _boost(modes: Modes, law: Tilt, times: Floats) -> Floats:
    """The factors of the shrinks that widen the fast modes to their size at a first exit.

    Fast modes have about σ²_fast/σ²_slow tries while the slow ones pass through the layer, so the
    first exit finds them at a value with about the inverse of that as its chance.
    """
    variance, mean, base = modes.variance(times), modes.mean(times), law.shrink
    squares = law.variance + law.mean**2
    is_fast = modes.alpha > _FAST * np.maximum(modes.alpha[squares.argmax(axis=1), None], 1 / times)
    slow_diffusion = (squares * ~is_fast) @ modes.power
    weight = is_fast * law.variance
    weight /= np.maximum(weight.max(axis=1, keepdims=True), 1e-300)

    def is_too_rare(log_least: Floats) -> Mask:
        shrink = base * (1 + np.expm1(-log_least[:, None]) * weight)
        gain = 1 / shrink - 1
        rarity = (is_fast * (gain + np.log(shrink) + (mean * gain) ** 2 / variance)).sum(axis=1) / 2
        diffusion = (is_fast * (variance / shrink + (mean / shrink) ** 2)) @ modes.power
        return rarity > _BOLDNESS * np.log1p(diffusion / slow_diffusion)

    log_least = bisect(is_too_rare, np.zeros(len(times)), np.full(len(times), 6.0), rounds=10)
    return 1 + np.expm1(-log_least[:, None]) * weight


def _spans(survey: _Survey) -> Timeline:
    begins, scale = np.append(0.0, survey.ends[:-1]), 2.0**survey.rung
    cells = (survey.ends - begins) * scale
    log_chance = survey.log_mass - np.logaddexp.reduce(survey.log_mass)
    cumulative, log_shrink = np.exp(log_chance).cumsum(), np.log(survey.law.shrink.min(axis=1))
    return Timeline(
        cumulative=cumulative / cumulative[-1],
        log_chance=log_chance - np.log(cells),
        rung=survey.rung,
        first=(begins * scale).astype(np.int64),
        cells=cells.astype(np.int64),
        peak=survey.peak,
        log_shrink=np.append(log_shrink[0], log_shrink),
        boost=survey.boost,
    )


def _losses(every: Modes, leading: Modes, survey: _Survey, horizon: float) -> Floats:
    """For each mode, the share of θ that is lost if it and all later ones keep their mean energy.

    A mode of variance v raises the peak of an energy that diffuses at the rate σ² by 4v²√α/σ, to
    first order, and no group of modes raises it by more than its own largest swing. σ is taken
    from the one mode with the most energy, which errs on the safe side.
    """
    bias = np.zeros(len(every))
    tries = 10 + math.log1p(every.alpha.max() * horizon)
    for span, share in enumerate(survey.shares):
        if share < 1e-6:
            continue
        squares, gamma = survey.squares[span], survey.gamma[span]
        sigma = 2 * math.sqrt(squares.max() * leading.power[squares.argmax()])
        v = every.variance(survey.ends[span] * horizon)[::-1]
        spread = np.cumsum(v**2)
        swing = 2 * np.sqrt(tries * spread) + 2 * tries * np.maximum.accumulate(v)
        lift = np.minimum(np.cumsum(4 * v**2 * np.sqrt(every.alpha[::-1])) / sigma, swing)
        bias += share * (gamma * lift + gamma**2 * spread)
    return bias[::-1]


def _fit_ladder(
    modes: Modes, survey: _Survey, length: Floats, budget: float
) -> tuple[Ladder, float]:
    """Share the budget of each rung among those of its intervals that are only just clear.

    They lie at some depth D. A path stays there for about D²/σ² and returns e^γD times, where σ²
    is the diffusion of the modes that range further than D. Also returns about how many points
    the search of a path with an exit draws.
    """
    strict = Ladder.of(modes, length, np.log(length[0] / length / budget))
    shares, once, in_all = survey.shares, np.zeros(len(length)), np.zeros(len(length))
    for span in np.flatnonzero(shares > shares.max() * _BUDGET.cleared):
        squares, time = survey.squares[span], survey.ends[span] * length[0]
        depth = strict.margin + np.sqrt(strict.reach @ squares)
        ranges = survey.law.energy_variance[span] > depth[:, None] ** 2
        stay = depth**2 / np.maximum(ranges @ (4 * modes.power * squares), depth**2 / time)
        returns = np.exp(np.minimum(survey.gamma[span] * depth, 100.0))
        once, in_all = (
            once + shares[span] * stay,
            np.maximum(in_all, np.minimum(stay * returns, time)),
        )
    exponent = np.log(np.maximum(in_all / length, _FEWEST_NEAR) / budget)
    # A path that comes much nearer than D has exited, so only the outer part of D is visited.
    points = (once / length * (math.log(budget) / exponent) ** 2).sum()
    return Ladder.of(modes, length, exponent), float(points)


def step_of(times: Floats, model: Model) -> Ints:
    """The steps of the model in which these times fall, and 0 for a time of 0."""
    return np.minimum(np.ceil(times / model.step), model.steps).astype(np.int64)
