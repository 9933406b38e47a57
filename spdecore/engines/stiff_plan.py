"""The set-up of the sampler for stiff problems, which both engines share.

Cut [0, T] into cells. The first exit lies in exactly one of them, so

    θ = Σ_cells E[ 1{an exit in the cell} · 1{no exit before it} ].

A trial picks a cell, and draws the state at its beginning just inside the sphere. It searches the
cell, and then the past from the latest time back, by bisection (`ladder`). If it has the first exit,
it scores the ratio of the state's true density to the one that it was drawn from. Most trials fail
at once and cost little, so a path is the mean of TRIALS of them.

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
"""An exit within a cell is likely from a depth in energy of up to peak + WIDTH·√(Σ v_k(cell) x_k²)."""
FLAT = 2 / 3
"""The share of depths that are uniform up to that width. Past it, their density is like d⁻³."""


class Budget(NamedTuple):
    """The shares of θ by which each short cut may change it."""

    cleared: float = 1e-3
    """Exits in the intervals that are taken to be clear."""
    hidden: float = 2e-3
    """The small modes that are replaced by their mean energy."""
    finest: float = 1e-4
    """Exits between the points of the last rung."""


_BUDGET = Budget()
_SURVEYED = 256
_LEAST_TILT = 0.3
_HALVINGS = 50
_FEWEST_NEAR = 30.0
_COMMON_MASS, _COMMON_OUTSIDE = 10.0, 0.15
# Past these, rounding hides the layer at the sphere, or one path takes many seconds.
_THINNEST, _DEAREST = 1e-7, 3e9


class Spans(NamedTuple):
    """Stretches of time, each cut into equal cells. The first is one cell that begins at 0."""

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
    spans: Spans
    is_common: bool
    """Whether the exit is so likely that plain paths are searched, and their exits counted."""
    points: float
    """About how many points a path draws."""


@dataclass(frozen=True)
class _Survey:
    """The law at the sphere at the end of each span, and the cells that suit it."""

    ends: Floats
    """As shares of T."""
    law: Tilt
    gamma: Floats
    rung: Ints
    peak: Floats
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
    count = _count_drawn(every[order], modes, survey, model, budget.hidden)
    if count != len(modes):
        modes, room, survey = keep(count)

    log_mass = float(np.logaddexp.reduce(survey.log_mass))
    log_outside = min(0.0, float(survey.law.log_tail.max()))
    is_common = log_mass > math.log(_COMMON_MASS) or log_outside > math.log(_COMMON_OUTSIDE)
    steepest = survey.gamma[survey.shares > 1e-6].max()
    finest = (budget.finest / (2 * GRID_SHIFT * steepest * model.radius)) ** 2 / modes.power.max()
    rungs = max(math.ceil(math.log2(horizon / finest)), int(survey.rung.max())) + 1
    # A plain path must miss few exits beside θ, and a trial has one for certain.
    cleared = budget.cleared * (math.exp(max(log_outside, -3.0)) if is_common else 1.0)
    ladder = _fit_ladder(modes, survey, horizon * 0.5 ** np.arange(rungs), cleared)

    points = _count_points(modes, room, ladder, survey, horizon)
    if points * (10 + len(modes)) > _DEAREST:
        return None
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

    def moves_little(rung: Floats) -> Mask:
        """Whether E exp(3γΔ) < 2 on the sphere, where Δ is the change of energy in one cell."""
        lift = 18 * gamma[:, None] ** 2 * modes.variance(horizon * 0.5 ** rung[:, None])
        shrink = np.maximum(1 - 2 * lift * variance, 1e-3)
        growth = (lift * mean**2 / shrink - np.log(shrink) / 2).sum(axis=1)
        growth += tilt(mean / shrink, variance / shrink, level, _LEAST_TILT).log_bound
        return (growth - law.log_bound < math.log(2)) & (lift * variance < 0.4).all(axis=1)

    whole = np.round(-np.log2(lengths))
    most = np.maximum(np.floor(_HALVINGS - np.log2(ends)), whole)
    rung = np.round(bisect(moves_little, whole, most, rounds=6))
    rung[0] = whole[0]

    cell = horizon * 0.5 ** rung[:, None]
    moved = modes.variance(cell)
    peak = (2 * moved * np.log1p(modes.alpha * cell)).max(axis=1)
    width = peak + WIDTH * np.sqrt((moved * (law.variance + law.mean**2)).sum(axis=1))
    log_density = law.log_bound - np.log(2 * math.pi * law.energy_variance.sum(axis=1)) / 2
    log_density[1:] = np.logaddexp(log_density[1:], log_density[:-1]) - math.log(2)
    log_mass = log_density + np.log(width / FLAT) + (rung - whole) * math.log(2)
    return _Survey(ends, law, gamma, rung.astype(np.int64), peak, log_mass)


def _spans(survey: _Survey) -> Spans:
    begins, scale = np.append(0.0, survey.ends[:-1]), 2.0**survey.rung
    cells = (survey.ends - begins) * scale
    log_chance = survey.log_mass - np.logaddexp.reduce(survey.log_mass)
    cumulative, log_shrink = np.exp(log_chance).cumsum(), np.log(survey.law.shrink.min(axis=1))
    return Spans(
        cumulative=cumulative / cumulative[-1],
        log_chance=log_chance - np.log(cells),
        rung=survey.rung,
        first=(begins * scale).astype(np.int64),
        cells=cells.astype(np.int64),
        peak=survey.peak,
        log_shrink=np.append(log_shrink[0], log_shrink),
    )


def _count_drawn(every: Modes, leading: Modes, survey: _Survey, model: Model, budget: float) -> int:
    """How many modes must be drawn, if all later ones are to be replaced by their mean energy.

    A mode of variance v raises the peak of an energy that diffuses at the rate σ² by 4v²√α/σ, to
    first order, and no group of modes raises it by more than its own largest swing. σ is taken
    from the one mode with the most energy, which errs on the safe side.
    """
    bias = np.zeros(len(every))
    tries = 10 + math.log1p(every.alpha.max() * model.horizon)
    for span, share in enumerate(survey.shares):
        if share < 1e-6:
            continue
        squares, gamma = survey.squares[span], survey.gamma[span]
        sigma = 2 * math.sqrt(squares.max() * leading.power[squares.argmax()])
        v = every.variance(survey.ends[span] * model.horizon)[::-1]
        spread = np.cumsum(v**2)
        swing = 2 * np.sqrt(tries * spread) + 2 * tries * np.maximum.accumulate(v)
        lift = np.minimum(np.cumsum(4 * v**2 * np.sqrt(every.alpha[::-1])) / sigma, swing)
        bias += share * (gamma * lift + gamma**2 * spread)
    return int(np.count_nonzero(bias > budget))


def _fit_ladder(modes: Modes, survey: _Survey, length: Floats, budget: float) -> Ladder:
    """Share the budget of each rung among those of its intervals that are only just clear.

    They lie at some depth D. A path stays there for about D²/σ² and returns e^γD times, where σ²
    is the diffusion of the modes that range further than D.
    """
    strict = Ladder.of(modes, length, np.log(length[0] / length / budget))
    stay = np.zeros(len(length))
    for span in np.flatnonzero(survey.shares > budget):
        squares = survey.squares[span]
        depth = strict.margin + np.sqrt(strict.reach @ squares)
        ranges = survey.law.energy_variance[span] > depth[:, None] ** 2
        diffusion = np.maximum(ranges @ (4 * modes.power * squares), depth**2 / length[0])
        returns = np.exp(np.minimum(survey.gamma[span] * depth, 100.0))
        stay = np.maximum(stay, np.minimum(returns * depth**2 / diffusion, length[0]))
    return Ladder.of(modes, length, np.log(np.maximum(stay / length, _FEWEST_NEAR) / budget))


def _count_points(
    modes: Modes, room: Room, ladder: Ladder, survey: _Survey, horizon: float
) -> float:
    """From the rungs that clear a typical path, at each distance in time from its exit."""
    span = int(survey.shares.argmax())
    time, at_exit = survey.ends[span] * horizon, survey.squares[span]
    ago = ladder.length[(ladder.length < time) & (ladder.length >= ladder.length[survey.rung[span]])]
    from_start, from_exit, wobble = modes.bridge(time - ago[:, None], ago[:, None])
    squares = (from_start * modes.start) ** 2 + from_exit**2 * at_exit + wobble**2
    depth = (room.at(time - ago) - squares.sum(axis=1))[:, None] - ladder.margin
    is_clear = (depth > 0) & (depth**2 > squares @ ladder.reach.T)
    is_clear[:, min(survey.rung[span] + 2, len(ladder.length) - 1)] = True
    return 15.0 * TRIALS + 2 * float((ago / ladder.length[is_clear.argmax(axis=1)]).sum())


def step_of(times: Floats, model: Model) -> Ints:
    """The steps of the model in which these times fall, and 0 for a time of 0."""
    return np.minimum(np.ceil(times / model.step), model.steps).astype(np.int64)
