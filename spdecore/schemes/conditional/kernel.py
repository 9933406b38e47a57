"""The conditional sampler, compiled. See `conditional_plan` for the idea.

Only the steps within two windows of the chosen point are taken one by one. The time before them
is searched by bisection, and the time after them is never drawn.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...engines.base import Draws, Interrupt
from ...engines.compiled.jit import Flag, inline, summing
from ...engines.compiled.margins import Margins, Sleepers
from ...engines.compiled.sampler import KernelSampler
from ...engines.compiled.sleep import SleeperState, exits, reset
from ...engines.compiled.stream import Stream, normals
from ...engines.compiled.vecmath import exp
from ...model.linear.model import LinearModel
from .kernel_past import (
    Intervals,
    Stack,
    draw_between,
    exits_before,
    make_intervals,
    make_stack,
    strength_of,
)
from .kernel_target import Head, draw_target
from .plan import ConditionalPlan

_BATCH_NANOSECONDS = 20e6


class Conditioning(NamedTuple):
    """The plan, and the bridge to a point that is r steps past this step's end, in row r."""

    level: Floats
    beta: Floats
    height: Floats
    least_shrink: Floats
    chance: Floats
    window: int
    candidates: int
    keep: Floats
    pull: Floats
    wobble: Floats


@inline
def _g_values(t: Conditioning, first: int, energies: Floats) -> None:
    """Replace the energies at the points from `first` on by their g."""
    beta, level, height = t.beta[first:], t.level[first:], t.height[first:]
    for j in range(len(energies)):
        energies[j] = height[j] * exp(min(0.0, beta[j] * (energies[j] - level[j])))


@summing
def _total(values: Floats) -> float:
    total = 0.0
    for j in range(len(values)):
        total += values[j]
    return total


@inline
def _advance(
    head: Head, t: Conditioning, x: Floats, target: Floats, ahead: int, noise: Floats
) -> float:
    """One step, towards the target if that is still ahead. Returns the new energy."""
    energy = 0.0
    for k in range(len(x)):
        if ahead >= 0:
            x[k] = t.keep[ahead, k] * x[k] + t.pull[ahead, k] * target[k]
            x[k] += t.wobble[ahead, k] * noise[k]
        else:
            x[k] = head.decay[k] * x[k] + head.spread[k] * noise[k]
        energy += x[k] * x[k]
    return energy


@inline
def _conditional(
    head: Head,
    t: Conditioning,
    intervals: Intervals,
    s: Sleepers,
    points: Ints,
    asleep: SleeperState,
    stream: Stream,
    stack: Stack,
    scratch: Floats,
    energies: Floats,
    draws: Draws,
    interrupt: Flag,
) -> None:
    x, target, steps, h = scratch[4], scratch[5], len(t.level) - 1, s.step
    for path in range(len(points)):
        if interrupt[0]:
            return
        i, energy = points[path], 0.0
        reset(asleep, 0)
        for k in range(len(x)):
            x[k] = head.start[k]
            energy += x[k] * x[k]
        log_mass = min(0.0, t.beta[0] * (energy - t.level[0]))
        if i > 0:
            level, beta, shrink = t.level[i], t.beta[i], t.least_shrink[i]
            log_mass = draw_target(
                head, i * h, level, beta, shrink, t.candidates, stream, scratch, target, interrupt
            )
            if log_mass == -math.inf:
                continue

        begin = max(0, i - 2 * t.window)
        if begin > 0:
            noise = normals(stream, len(x))
            energy = draw_between(head, x, target, begin * h, (i - begin) * h, noise, stack.x[0])
            stack.point[0], stack.energy[0] = begin, energy
            if exits_before(head, intervals, s, asleep, stream, stack, x, interrupt):
                continue

        j, first, end, energies[0] = begin, 0, min(steps, i + t.window), energy
        while j < end:
            if interrupt[0]:
                return
            j, before = j + 1, energy
            energy = _advance(head, t, x, target, i - j, normals(stream, len(x)))
            energies[j - begin] = energy
            is_near = first == 0 and max(before, energy) >= s.gate
            if is_near and exits(s, asleep, stream, 0, j, before, energy, strength_of(head, x)):
                if j < i - t.window:
                    break
                first, end = j, min(steps, j + t.window)
        if first > 0:
            since = max(0, first - t.window)
            shares = energies[since - begin : end - begin + 1]
            _g_values(t, since, shares)
            draws.log_weights[path] = log_mass - math.log(
                t.chance[i] * _total(shares) / t.height[i]
            )
            draws.exit_steps[path] = first


class ConditionalKernel(KernelSampler):
    counts_exits = False
    function = staticmethod(_conditional)

    def __init__(self, model: LinearModel, plan: ConditionalPlan) -> None:
        h, modes = model.step, model.law[plan.head]
        is_tail = np.ones(model.modes, dtype=bool)
        is_tail[plan.head] = False
        margins = Margins(model)
        span = min(2 * plan.window, model.steps)

        self.plan, self.sleepers = plan, margins.sleepers(margins.order(is_tail))
        self.head = Head(
            alpha=modes.alpha,
            stationary=modes.power / (2 * modes.alpha),
            power=modes.power,
            start=modes.start,
            decay=modes.decay(h),
            spread=np.sqrt(modes.variance(h)),
        )
        self.conditioning = Conditioning(
            plan.level,
            plan.beta,
            plan.height,
            plan.least_shrink,
            plan.chance,
            plan.window,
            plan.candidates,
            *modes.bridge(h, np.arange(span)[:, None] * h),
        )
        self.intervals = make_intervals(model, modes, self.sleepers)
        points = 2 * span + model.steps / self.intervals.stride / 2 + 5 * plan.candidates
        self.path_cost = points * (8.0 + 2 * len(modes)) + model.modes + 1000
        self.largest_batch = int(np.clip(_BATCH_NANOSECONDS / self.path_cost, 1, 8192))

    def arguments(
        self, rng: np.random.Generator, draws: Draws, interrupt: Interrupt
    ) -> tuple[object, ...]:
        count, size = len(self.head.alpha), len(draws.log_weights)
        return (
            self.head,
            self.conditioning,
            self.intervals,
            self.sleepers,
            self.plan.draw_points(rng, size),
            SleeperState.make(self.sleepers, 1),
            Stream.seeded(rng, max(count, len(self.sleepers.alpha))),
            make_stack(self.intervals),
            np.empty((6, count)),
            np.empty(4 * self.plan.window + 1),
            draws,
            interrupt.flag,
        )
