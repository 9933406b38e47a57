"""The sampler for stiff problems, compiled. See `stiff_plan` for the idea."""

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
from .kernel_search import Trail, energy_of, search, threshold_at
from .ladder import Ladder, Threshold
from .plan import TRIALS, StiffPlan

_BATCH_NANOSECONDS = 20e6


class Drawn(NamedTuple):
    alpha: Floats
    stationary: Floats
    start: Floats


class Near(NamedTuple):
    """A trial's state at the beginning of its cell, and the tilted law that it came from."""

    x: Floats
    mean: Floats
    variance: Floats
    shrink: Floats
    gamma: Floats
    lead_chance: Floats


@summing
def _motion(spread: Floats, x: Floats) -> float:
    total = 0.0
    for k in range(len(x)):
        total += spread[k] * spread[k] * x[k] * x[k]
    return total


@summing
def _tilt(
    modes: Drawn, time: float, least: float, boost: Floats, level: float, spread: Floats, near: Near
) -> float:
    """Fill in the law. Returns the sum of the leads' chances."""
    _, mean, variance, shrink, gamma, lead_chance = near
    for k in range(len(mean)):
        lost = -expm1(-modes.alpha[k] * time)
        mean[k], variance[k] = modes.start[k] * (1 - lost), modes.stationary[k] * lost * (2 - lost)
    top = motion = all_leads = 0.0
    for k in range(len(mean)):
        top = variance[k] if variance[k] > top else top
    for k in range(len(mean)):
        ratio = variance[k] / top
        base = (1 - ratio) + least * ratio
        shrink[k] = base * boost[k]
        gamma[k] = (1 - least) / (2 * top) + base * (1 - boost[k]) / (2 * variance[k])
        mean[k], variance[k] = mean[k] / shrink[k], variance[k] / shrink[k]
        motion += spread[k] * spread[k] * (variance[k] + mean[k] * mean[k])
    for k in range(len(mean)):
        hamiltonian = spread[k] * spread[k] * (level / motion)
        lead_chance[k] = variance[k] * (variance[k] + 2 * mean[k] * mean[k]) * (1 + hamiltonian)
        all_leads += lead_chance[k]
    return all_leads


@inline
def _draw_near(
    near: Near, all_leads: float, level: float, peak: float, spread: Floats, stream: Stream
) -> bool:
    """The NumPy engine's `_draw_near`. Returns whether there is a state, and it is inside."""
    x, mean, variance, _, _, lead_chance = near
    noise = normals(stream, len(x))
    for k in range(len(x)):
        x[k] = mean[k] + math.sqrt(variance[k]) * noise[k]
    depth, ticket = (
        level - energy_of(x),
        (uniform(stream) - PLAIN_SHARE) / (1 - PLAIN_SHARE) * all_leads,
    )
    if ticket < 0:
        return depth > 0
    lead, u = 0, uniform(stream)
    while lead < len(x) - 1 and ticket > lead_chance[lead]:
        ticket -= lead_chance[lead]
        lead += 1
    width = peak + WIDTH * math.sqrt(abs(_motion(spread, x) + spread[lead] * spread[lead] * depth))
    wanted = width * (u / FLAT if u < FLAT else math.sqrt((1 - FLAT) / abs(1 - u)))
    square = x[lead] * x[lead] + depth - wanted
    if square <= 0:
        return False
    length = math.sqrt(square)
    is_up = uniform(stream) * (1 + exp(-2 * mean[lead] * length / variance[lead])) < 1
    x[lead] = length if is_up else -length
    return True


@inline
def _log_ratio(near: Near, all_leads: float, level: float, peak: float, spread: Floats) -> float:
    """The state's true density, over the one that it was drawn from."""
    x, mean, variance, shrink, gamma, lead_chance = near
    energy, motion, leads, total = energy_of(x), _motion(spread, x), 0.0, 0.0
    for k in range(len(x)):
        minus, plus, scale = x[k] - mean[k], x[k] + mean[k], -0.5 / variance[k]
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
def _draw_ahead(ladder: Ladder, rung: int, x: Floats, noise: Floats, y: Floats) -> None:
    decay, spread = ladder.decay[rung], ladder.spread[rung]
    for k in range(len(x)):
        y[k] = decay[k] * x[k] + spread[k] * noise[k]


@inline
def _draw_behind(
    modes: Drawn, ladder: Ladder, rung: int, time: float, x: Floats, noise: Floats, y: Floats
) -> None:
    """The point at `time`, given the start and the point x one rung later."""
    decay, spread = ladder.decay[rung], ladder.spread[rung]
    for k in range(len(x)):
        lost = -expm1(-modes.alpha[k] * time)
        mean, early = modes.start[k] * (1 - lost), modes.stationary[k] * lost * (2 - lost)
        share = early / (spread[k] * spread[k] + decay[k] * decay[k] * early)
        y[k] = mean + share * decay[k] * (x[k] - decay[k] * mean)
        y[k] += math.sqrt(share) * spread[k] * noise[k]


@inline
def _copy(source: Floats, target: Floats) -> None:
    for k in range(len(target)):
        target[k] = source[k]


@called
def _try(
    modes: Drawn,
    spans: Timeline,
    ladder: Ladder,
    threshold: Threshold,
    span: int,
    offset: int,
    near: Near,
    trail: Trail,
    stream: Stream,
    interrupt: Flag,
) -> tuple[float, float]:
    """The log weight and the exit time of one trial."""
    cell, rung, peak = spans.first[span] + offset, spans.rung[span], spans.peak[span]
    time, spread, earlier, later = (
        cell * ladder.length[rung],
        ladder.spread[rung],
        trail.x[0],
        trail.x[1],
    )
    level, all_leads = threshold_at(threshold, time), 0.0
    if cell > 0:
        rise = spans.log_shrink[span + 1] - spans.log_shrink[span]
        least = exp(spans.log_shrink[span] + rise * offset / spans.cells[span])
        all_leads = _tilt(modes, time, least, spans.boost[span], level, spread, near)
        if not _draw_near(near, all_leads, level, peak, spread, stream):
            return -math.inf, 0.0

    _copy(near.x if cell > 0 else modes.start, earlier)
    _draw_ahead(ladder, rung, earlier, normals(stream, len(later)), later)
    found = search(ladder, threshold, trail, stream, time, rung, math.inf, interrupt)
    if found < 0:
        return -math.inf, 0.0

    # The past is a row of ever longer intervals: one for each binary digit 1 of the cell.
    while cell > 0:
        if cell & 1:
            begin = (cell - 1) * ladder.length[rung]
            _copy(earlier, later)
            _draw_behind(modes, ladder, rung, begin, later, normals(stream, len(later)), earlier)
            if search(ladder, threshold, trail, stream, begin, rung, math.inf, interrupt) >= 0:
                return -math.inf, 0.0
        cell, rung = cell >> 1, rung - 1
    log_ratio = _log_ratio(near, all_leads, level, peak, spread) if time > 0 else 0.0
    return log_ratio - spans.log_chance[span], found


@inline
def _stiff(
    modes: Drawn,
    spans: Timeline,
    ladder: Ladder,
    threshold: Threshold,
    is_common: bool,
    step: float,
    steps: int,
    chosen: Ints,
    offsets: Ints,
    near: Near,
    trail: Trail,
    stream: Stream,
    draws: Draws,
    interrupt: Flag,
) -> None:
    log_weights, exit_steps = draws
    for path in range(len(exit_steps)):
        if is_common:
            _copy(modes.start, trail.x[0])
            _draw_ahead(ladder, 0, modes.start, normals(stream, len(modes.start)), trail.x[1])
            found = search(ladder, threshold, trail, stream, 0.0, 0, step, interrupt)
            if found >= 0:
                log_weights[path], exit_steps[path] = 0.0, min(math.ceil(found / step), steps)
            continue
        total = -math.inf
        for trial in range(path * TRIALS, (path + 1) * TRIALS):
            if interrupt[0]:
                return
            span, offset = chosen[trial], offsets[trial]
            score, found = _try(
                modes, spans, ladder, threshold, span, offset, near, trail, stream, interrupt
            )
            if score > -math.inf:
                total = max(total, score) + log(1 + exp(-abs(total - score)))
                if exit_steps[path] == 0 or uniform(stream) < exp(score - total):
                    exit_steps[path] = min(math.ceil(found / step), steps)
        log_weights[path] = total - math.log(TRIALS)


class StiffKernel(KernelSampler):
    function = staticmethod(_stiff)

    def __init__(self, model: LinearModel, plan: StiffPlan) -> None:
        self.model, self.plan, self.counts_exits = model, plan, plan.is_common
        modes = plan.modes
        self.drawn = Drawn(modes.alpha, modes.power / (2 * modes.alpha), modes.start)
        self.path_cost = plan.points * (30.0 + 3 * len(modes))
        self.largest_batch = int(np.clip(_BATCH_NANOSECONDS / self.path_cost, 1, 8192))

    def arguments(
        self, rng: np.random.Generator, draws: Draws, interrupt: Interrupt
    ) -> tuple[object, ...]:
        plan, count = self.plan, len(self.plan.modes)
        return (
            self.drawn,
            plan.spans,
            plan.ladder,
            plan.threshold,
            plan.is_common,
            self.model.step,
            self.model.steps,
            *plan.spans.draw_cells(rng, 0 if plan.is_common else len(draws.exit_steps) * TRIALS),
            Near(*np.empty((6, count))),
            Trail.make(plan.ladder),
            Stream.seeded(rng, count),
            draws,
            interrupt.flag,
        )
