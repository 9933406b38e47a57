"""The cells of time from which a stiff problem's trials begin, and the law that they begin with.

A cell is about as long as the norm takes to cross the layer at the sphere, which can differ widely
from one time to another. Nothing here can bias an estimate: a poor choice only costs variance.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....arrays import Floats, Ints, Mask, bisect
from ....dynamics.ou import Modes, Tilt, tilt
from ....model.linear.model import LinearModel
from .ladder import Threshold

WIDTH = 4.0
"""An exit in a cell is likely up to the depth in energy peak + WIDTH·√(Σ v_k(cell) x_k²)."""
FLAT = 2 / 3
"""The share of depths that are uniform up to that width. Past it, their density is like d⁻³."""
COMMON_MASS = 10.0
"""About one exit is expected when so many cells begin within their width of the sphere."""

_LEAST_TILT = 0.3
_MOST_HALVINGS = 50
_FAST = 8.0  # times the rate of the leading mode
_RARITY_SHARE = 0.8  # the share of their rarity at an exit that fast modes are drawn with
_PEAK = 4.0  # a mode's x² is taken to peak at 2v·(this + log(1 + α·cell)), if it gains variance v
_WIDEST = 1.5  # the limit on a cell's width in energy, in units of 1/γ


class Timeline(NamedTuple):
    """Spans of time, each cut into equal cells. The first is one cell that begins at 0."""

    cumulative: Floats
    """The running sum of the spans' chances."""
    log_chance: Floats
    """For each span, the log of the chance that a trial picks a given one of its cells."""
    rung: Ints
    """For each span, the rung of the ladder that has the length of its cells."""
    first: Ints
    cells: Ints
    """The cells begin at first, …, first + cells − 1 times the length of the rung."""
    peak: Floats
    """What a mode gains in energy from its many tries within a cell."""
    log_shrink: Floats
    """log(1 − 2γ·max v) for the tilt γ of the draws, at each end of a span."""
    boost: Floats
    """For each mode, a further factor of its shrink. It is below 1 for a widened fast mode."""

    def draw_cells(self, rng: np.random.Generator, size: int) -> tuple[Ints, Ints]:
        """Choose a span for each of `size` trials, and the place of its cell in that span."""
        span = np.searchsorted(self.cumulative, rng.random(size), side="right")
        return span, rng.integers(self.cells[span])


@dataclass(frozen=True)
class Survey:
    """The law at the sphere at the end of each span, and the cells that suit it."""

    ends: Floats
    """The times at which the spans end, as shares of T."""
    law: Tilt
    gamma: Floats
    rung: Ints
    peak: Floats
    boost: Floats
    log_mass: Floats
    """The log of the expected number of cells that begin within their width of the sphere."""

    @cached_property
    def squares(self) -> Floats:
        """E x_k² at the sphere, with a row for each span."""
        return self.law.variance + self.law.mean**2

    @cached_property
    def shares(self) -> Floats:
        """About what share of the first exits each span has."""
        mass = np.exp(np.minimum(self.log_mass, 50.0)) / COMMON_MASS
        logs = np.minimum(self.log_mass, math.log(COMMON_MASS)) - np.append(0, mass.cumsum()[:-1])
        shares = np.exp(logs - logs.max())
        return shares / shares.sum()


def _at_sphere(
    modes: Modes, threshold: Threshold, times: Floats, radius: float
) -> tuple[Tilt, Floats]:
    """The law there, and the level of the energy."""
    level = np.maximum(threshold.at(times), 1e-9 * radius**2)
    column = times[:, None]
    return tilt(modes.mean(column), modes.variance(column), level, _LEAST_TILT), level


def _span_ends(modes: Modes, threshold: Threshold, model: LinearModel) -> Floats:
    """Octaves back to before any exit, halved wherever the chance of one is high and changing."""
    gap = model.radius - float(np.linalg.norm(model.start))
    fall = float(np.linalg.norm(modes.alpha * modes.start)) / gap
    quickest = max(fall, model.law.power.sum() / gap**2, 1 / model.horizon)
    new = 0.5 ** np.arange(math.ceil(math.log2(1000 * quickest * model.horizon)) + 1)
    ends = log_bounds = np.zeros(0)
    for _ in range(20):
        law = _at_sphere(modes, threshold, new * model.horizon, model.radius)[0]
        ends, order = np.unique(np.append(ends, new), return_index=True)
        log_bounds = np.append(log_bounds, np.minimum(law.log_bound, 0.0))[order]
        rises = np.diff(log_bounds)
        # A peak can hide between two equal ends, but not from their neighbours.
        steep = np.pad(np.abs(rises) > 0.7, 1)
        peak = np.append(False, rises > 0) & np.append(rises < 0, False)
        mass = np.maximum(log_bounds[:-1], log_bounds[1:]) + np.log(ends[1:])
        matters = (mass > mass.max() - 15) | peak[:-1] | peak[1:]
        split = matters & (steep[1:-1] | (steep[:-2] & steep[2:]))
        new = ((ends[:-1] + ends[1:]) / 2)[split]
        if not len(new):
            break
    return ends


def make_survey(modes: Modes, threshold: Threshold, model: LinearModel) -> Survey:
    """Cut [0, T] into spans, and choose for each the longest cells in which little moves."""
    ends = _span_ends(modes, threshold, model)
    horizon = model.horizon
    times = ends * horizon
    lengths = np.diff(ends, prepend=0.0)
    law, level = _at_sphere(modes, threshold, times, model.radius)
    gamma = np.maximum(law.gamma, model.radius**-2)
    mean = modes.mean(times[:, None])
    variance = modes.variance(times[:, None])

    at_exit = _boost(modes, law, times[:, None])

    def in_cell(rung: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The variance that each mode gains, and the boost, the peak and the typical width."""
        cell = horizon * 0.5 ** rung[:, None]
        cell_variance = modes.variance(cell)
        memory = modes.decay(cell) ** 2
        # A mode that forgets within a cell is at its usual size when the cell begins.
        boost = 1 / (1 + memory * (1 / at_exit - 1))
        boost[boost > 1 - 1e-4] = 1.0
        peak = (2 * cell_variance * (_PEAK + np.log1p(modes.alpha * cell))).max(axis=1)
        motion = cell_variance * (law.variance / boost + (law.mean / boost) ** 2)
        return cell_variance, boost, peak, peak + WIDTH * np.sqrt(motion.sum(axis=1))

    def moves_little(rung: Floats) -> Mask:
        """Whether the width is near 1/γ, and E exp(3γΔ) < 2 for a cell's change of energy Δ."""
        cell_variance, _, _, width = in_cell(rung)
        lift = 18 * gamma[:, None] ** 2 * cell_variance
        shrink = np.maximum(1 - 2 * lift * variance, 1e-3)
        growth = (lift * mean**2 / shrink - np.log(shrink) / 2).sum(axis=1)
        growth += tilt(mean / shrink, variance / shrink, level, _LEAST_TILT).log_bound
        is_mild = (growth - law.log_bound < math.log(2)) & (lift * variance < 0.4).all(axis=1)
        return is_mild & (gamma * width < _WIDEST)

    coarsest = np.rint(-np.log2(lengths)).astype(np.float64)
    finest = np.maximum(np.floor(_MOST_HALVINGS - np.log2(ends)), coarsest)
    rung = np.round(bisect(moves_little, coarsest, finest, rounds=6))
    rung[0] = coarsest[0]

    _, boost, peak, width = in_cell(rung)
    log_density = law.log_bound - np.log(2 * math.pi * law.energy_variance.sum(axis=1)) / 2
    log_density[1:] = np.logaddexp(log_density[1:], log_density[:-1]) - math.log(2)
    log_mass = log_density + np.log(width / FLAT) + (rung - coarsest) * math.log(2)
    return Survey(ends, law, gamma, rung.astype(np.int64), peak, boost, log_mass)


def _boost(modes: Modes, law: Tilt, times: Floats) -> Floats:
    """The factors of the shrinks that widen the fast modes to their size at a first exit.

    Fast modes have about σ²_fast/σ²_slow tries while the slow ones pass through the layer, so the
    first exit finds them at a value with about the inverse of that as its chance.
    """
    variance = modes.variance(times)
    mean = modes.mean(times)
    base = law.shrink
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
        return rarity > _RARITY_SHARE * np.log1p(diffusion / slow_diffusion)

    log_least = bisect(is_too_rare, np.zeros(len(times)), np.full(len(times), 6.0), rounds=10)
    return 1 + np.expm1(-log_least[:, None]) * weight


def make_timeline(survey: Survey) -> Timeline:
    """Turn a survey into the tables from which trials draw their cells."""
    begins = np.append(0.0, survey.ends[:-1])
    scale = 2.0**survey.rung
    cells = (survey.ends - begins) * scale
    log_chance = survey.log_mass - np.logaddexp.reduce(survey.log_mass)
    cumulative = np.exp(log_chance).cumsum()
    log_shrink = np.log(survey.law.shrink.min(axis=1))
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
