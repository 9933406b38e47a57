"""The sampler for stiff problems, compiled. `plan` explains the method."""

import math
from typing import NamedTuple

import numpy as np

from ....arrays import Floats, Ints
from ....engines.base import Draws, Interrupt
from ....engines.compiled.jit import Flag, called, inline, summing
from ....engines.compiled.sampler import KernelSampler
from ....engines.compiled.stream import Stream, normals, uniform
from ....engines.compiled.vecmath import exp, expm1, log
from ....model.linear.model import LinearModel
from ..plan import PLAIN_SHARE
from .cells import FLAT, WIDTH, Timeline
from .kernel_search import SearchPoints, energy_of, search, threshold_at
from .ladder import Ladder, Threshold
from .plan import TRIALS, StiffPlan

_BATCH_NANOSECONDS = 20e6


class DrawnModes(NamedTuple):
    """The modes that are drawn: their decay rates, their variances ελ²/2α and their start."""

    alpha: Floats
    stationary: Floats
    start: Floats


class Proposal(NamedTuple):
    """A trial's state at the beginning of its cell, and the tilted law that it came from."""

    x: Floats
    mean: Floats
    variance: Floats
    shrink: Floats
    gamma: Floats
    lead_chance: Floats


@summing
def _motion(spread: Floats, x: Floats) -> float:
    """Σ v_k x_k² for the variances v_k = spread_k² of a cell: how far the energy moves in it."""
    total = 0.0
    for k in range(len(x)):
        total += spread[k] * spread[k] * x[k] * x[k]
    return total


@summing
def _tilt(
    modes: DrawnModes,
    time: float,
    least_shrink: float,
    boost: Floats,
    level: float,
    spread: Floats,
    proposal: Proposal,
) -> float:
    """Fill in the tilted law. Returns the sum of `lead_chance`, which is not normalised."""
    _, mean, variance, shrink, gamma, lead_chance = proposal
    for k in range(len(mean)):
        lost = -expm1(-modes.alpha[k] * time)
        mean[k] = modes.start[k] * (1 - lost)
        variance[k] = modes.stationary[k] * lost * (2 - lost)
    top_variance = motion = all_leads = 0.0
    for k in range(len(mean)):
        top_variance = variance[k] if variance[k] > top_variance else top_variance
    for k in range(len(mean)):
        ratio = variance[k] / top_variance
        base = (1 - ratio) + least_shrink * ratio
        shrink[k] = base * boost[k]
        shared_gamma = (1 - least_shrink) / (2 * top_variance)
        gamma[k] = shared_gamma + base * (1 - boost[k]) / (2 * variance[k])
        mean[k] = mean[k] / shrink[k]
        variance[k] = variance[k] / shrink[k]
        motion += spread[k] * spread[k] * (variance[k] + mean[k] * mean[k])
    for k in range(len(mean)):
        mobility = spread[k] * spread[k] * (level / motion)
        lead_chance[k] = variance[k] * (variance[k] + 2 * mean[k] * mean[k]) * (1 + mobility)
        all_leads += lead_chance[k]
    return all_leads


@inline
def _draw_state(
    proposal: Proposal, all_leads: float, level: float, peak: float, spread: Floats, stream: Stream
) -> bool:
    """Draw a state as `StiffSampler._draw_states` does. Returns whether there is one inside."""
    x, mean, variance, _, _, lead_chance = proposal
    noise = normals(stream, len(x))
    for k in range(len(x)):
        x[k] = mean[k] + math.sqrt(variance[k]) * noise[k]
    depth = level - energy_of(x)
    ticket = (uniform(stream) - PLAIN_SHARE) / (1 - PLAIN_SHARE) * all_leads
    if ticket < 0:
        return depth > 0
    lead = 0
    quantile = uniform(stream)
    while lead < len(x) - 1 and ticket > lead_chance[lead]:
        ticket -= lead_chance[lead]
        lead += 1
    width = peak + WIDTH * math.sqrt(abs(_motion(spread, x) + spread[lead] * spread[lead] * depth))
    wanted = width * (
        quantile / FLAT if quantile < FLAT else math.sqrt((1 - FLAT) / abs(1 - quantile))
    )
    square = x[lead] * x[lead] + depth - wanted
    if square <= 0:
        return False
    length = math.sqrt(square)
    is_up = uniform(stream) * (1 + exp(-2 * mean[lead] * length / variance[lead])) < 1
    x[lead] = length if is_up else -length
    return True


@inline
def _log_ratio(
    proposal: Proposal, all_leads: float, level: float, peak: float, spread: Floats
) -> float:
    """The log of the state's true density over the one that it was drawn from."""
    x, mean, variance, shrink, gamma, lead_chance = proposal
    energy = energy_of(x)
    motion = _motion(spread, x)
    leads = 0.0
    total = 0.0
    for k in range(len(x)):
        minus = x[k] - mean[k]
        plus = x[k] + mean[k]
        scale = -0.5 / variance[k]
        folded = exp(scale * minus * minus) + exp(scale * plus * plus)
        width = peak + WIDTH * math.sqrt(motion + spread[k] * spread[k] * (level - energy))
        far = max((level - energy) / width, 1.0)
        density = FLAT / (width * far * far * far)
        leads += (
            lead_chance[k] * density * abs(x[k]) * math.sqrt(8 * math.pi * variance[k]) / folded
        )
        total += gamma[k] * (mean[k] * mean[k] * shrink[k] - x[k] * x[k]) - 0.5 * log(shrink[k])
    return total - math.log((1 - PLAIN_SHARE) * leads / all_leads + PLAIN_SHARE)


@inline
def _draw_ahead(ladder: Ladder, rung: int, x: Floats, noise: Floats, later: Floats) -> None:
    """Draw the point that is one rung after x into `later`."""
    decay = ladder.decay[rung]
    spread = ladder.spread[rung]
    for k in range(len(x)):
        later[k] = decay[k] * x[k] + spread[k] * noise[k]


@inline
def _draw_behind(
    modes: DrawnModes,
    ladder: Ladder,
    rung: int,
    time: float,
    x: Floats,
    noise: Floats,
    earlier: Floats,
) -> None:
    """Draw the point at `time` into `earlier`, given the start and x one rung later."""
    decay = ladder.decay[rung]
    spread = ladder.spread[rung]
    for k in range(len(x)):
        lost = -expm1(-modes.alpha[k] * time)
        mean = modes.start[k] * (1 - lost)
        early = modes.stationary[k] * lost * (2 - lost)
        share = early / (spread[k] * spread[k] + decay[k] * decay[k] * early)
        earlier[k] = mean + share * decay[k] * (x[k] - decay[k] * mean)
        earlier[k] += math.sqrt(share) * spread[k] * noise[k]


@inline
def _copy(source: Floats, target: Floats) -> None:
    for k in range(len(target)):
        target[k] = source[k]


@called
def _trial(
    modes: DrawnModes,
    spans: Timeline,
    ladder: Ladder,
    threshold: Threshold,
    span: int,
    offset: int,
    proposal: Proposal,
    points: SearchPoints,
    stream: Stream,
    interrupt: Flag,
) -> tuple[float, float]:
    """The log weight and the exit time of one trial."""
    cell = spans.first[span] + offset
    rung = spans.rung[span]
    peak = spans.peak[span]
    time = cell * ladder.length[rung]
    spread = ladder.spread[rung]
    earlier = points.x[0]
    later = points.x[1]
    level = threshold_at(threshold, time)
    all_leads = 0.0
    if cell > 0:
        rise = spans.log_shrink[span + 1] - spans.log_shrink[span]
        least_shrink = exp(spans.log_shrink[span] + rise * offset / spans.cells[span])
        all_leads = _tilt(modes, time, least_shrink, spans.boost[span], level, spread, proposal)
        if not _draw_state(proposal, all_leads, level, peak, spread, stream):
            return -math.inf, 0.0

    _copy(proposal.x if cell > 0 else modes.start, earlier)
    _draw_ahead(ladder, rung, earlier, normals(stream, len(later)), later)
    found = search(ladder, threshold, points, stream, time, rung, math.inf, interrupt)
    if found < 0:
        return -math.inf, 0.0

    # The past is a row of ever longer intervals: one for each binary digit 1 of the cell.
    while cell > 0:
        if cell & 1:
            begin = (cell - 1) * ladder.length[rung]
            _copy(earlier, later)
            _draw_behind(modes, ladder, rung, begin, later, normals(stream, len(later)), earlier)
            if search(ladder, threshold, points, stream, begin, rung, math.inf, interrupt) >= 0:
                return -math.inf, 0.0
        cell >>= 1
        rung -= 1
    log_ratio = _log_ratio(proposal, all_leads, level, peak, spread) if time > 0 else 0.0
    return log_ratio - spans.log_chance[span], found


@inline
def _stiff(
    modes: DrawnModes,
    spans: Timeline,
    ladder: Ladder,
    threshold: Threshold,
    is_common: bool,
    step: float,
    steps: int,
    chosen: Ints,
    offsets: Ints,
    proposal: Proposal,
    points: SearchPoints,
    stream: Stream,
    draws: Draws,
    interrupt: Flag,
) -> None:
    """Score each path by the mean of its trials, or by a plain search if exits are common."""
    log_weights, exit_steps = draws
    for path in range(len(exit_steps)):
        if is_common:
            _copy(modes.start, points.x[0])
            _draw_ahead(ladder, 0, modes.start, normals(stream, len(modes.start)), points.x[1])
            found = search(ladder, threshold, points, stream, 0.0, 0, step, interrupt)
            if found >= 0:
                log_weights[path] = 0.0
                exit_steps[path] = min(math.ceil(found / step), steps)
            continue
        total = -math.inf
        for trial in range(path * TRIALS, (path + 1) * TRIALS):
            if interrupt[0]:
                return
            span = chosen[trial]
            offset = offsets[trial]
            score, found = _trial(
                modes, spans, ladder, threshold, span, offset, proposal, points, stream, interrupt
            )
            if score > -math.inf:
                total = max(total, score) + log(1 + exp(-abs(total - score)))
                if exit_steps[path] == 0 or uniform(stream) < exp(score - total):
                    exit_steps[path] = min(math.ceil(found / step), steps)
        log_weights[path] = total - math.log(TRIALS)


class StiffKernel(KernelSampler):
    """The sampler for stiff problems, in Numba. Its weights have the mean

        θ = Σ_cells P(an exit in the cell, and none before it),

    to within the plan's `Budget`. See "Stiff problems" in docs/methods.md.
    """

    function = staticmethod(_stiff)

    def __init__(self, model: LinearModel, plan: StiffPlan) -> None:
        self.model = model
        self.plan = plan
        self.counts_exits = plan.is_common
        modes = plan.modes
        self.drawn = DrawnModes(modes.alpha, modes.power / (2 * modes.alpha), modes.start)
        self.path_cost = plan.points * (30.0 + 3 * len(modes))
        self.largest_batch = int(np.clip(_BATCH_NANOSECONDS / self.path_cost, 1, 8192))

    def arguments(
        self, rng: np.random.Generator, draws: Draws, interrupt: Interrupt
    ) -> tuple[object, ...]:
        """Choose a cell for each trial, and gather what `_stiff` takes."""
        plan = self.plan
        count = len(self.plan.modes)
        return (
            self.drawn,
            plan.spans,
            plan.ladder,
            plan.threshold,
            plan.is_common,
            self.model.step,
            self.model.steps,
            *plan.spans.draw_cells(rng, 0 if plan.is_common else len(draws.exit_steps) * TRIALS),
            Proposal(*np.empty((6, count))),
            SearchPoints.make(plan.ladder),
            Stream.seeded(rng, count),
            draws,
            interrupt.flag,
        )
