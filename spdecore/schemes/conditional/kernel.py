"""The conditional sampler, compiled. `plan` explains the method.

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
    """What the kernel needs of a `ConditionalPlan`, and a table of bridges.

    A step towards a target that lies r steps past its end gives keep[r]·x + pull[r]·target +
    bridge_spread[r]·ξ.
    """

    level: Floats
    beta: Floats
    height: Floats
    least_shrink: Floats
    chance: Floats
    window: int
    candidates: int
    keep: Floats
    pull: Floats
    bridge_spread: Floats


@inline
def _g_values(plan: Conditioning, first: int, energies: Floats) -> None:
    """Replace the energies at the points from `first` on by their g."""
    beta = plan.beta[first:]
    level = plan.level[first:]
    height = plan.height[first:]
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
    head: Head, plan: Conditioning, x: Floats, target: Floats, ahead: int, noise: Floats
) -> float:
    """Take one step, bridged to the target unless that has passed, and return the energy.

    `ahead` counts the steps from the end of this one to the target.
    """
    energy = 0.0
    for k in range(len(x)):
        if ahead >= 0:
            x[k] = plan.keep[ahead, k] * x[k] + plan.pull[ahead, k] * target[k]
            x[k] += plan.bridge_spread[ahead, k] * noise[k]
        else:
            x[k] = head.decay[k] * x[k] + head.spread[k] * noise[k]
        energy += x[k] * x[k]
    return energy


@inline
def _conditional(
    head: Head,
    plan: Conditioning,
    intervals: Intervals,
    sleepers: Sleepers,
    points: Ints,
    asleep: SleeperState,
    stream: Stream,
    stack: Stack,
    scratch: Floats,
    energies: Floats,
    draws: Draws,
    interrupt: Flag,
) -> None:
    """Draw a path through each of the chosen grid `points`, and write its score to `draws`."""
    x = scratch[4]
    target = scratch[5]
    steps = len(plan.level) - 1
    step = sleepers.step
    for path in range(len(points)):
        if interrupt[0]:
            return
        chosen = points[path]
        energy = 0.0
        reset(asleep, 0)
        for k in range(len(x)):
            x[k] = head.start[k]
            energy += x[k] * x[k]
        log_mass = min(0.0, plan.beta[0] * (energy - plan.level[0]))
        if chosen > 0:
            level = plan.level[chosen]
            beta = plan.beta[chosen]
            shrink = plan.least_shrink[chosen]
            log_mass = draw_target(
                head,
                chosen * step,
                level,
                beta,
                shrink,
                plan.candidates,
                stream,
                scratch,
                target,
                interrupt,
            )
            if log_mass == -math.inf:
                continue

        # An exit before `begin` is too early to score, so bisection can rule it out.
        begin = max(0, chosen - 2 * plan.window)
        if begin > 0:
            noise = normals(stream, len(x))
            energy = draw_between(
                head, x, target, begin * step, (chosen - begin) * step, noise, stack.x[0]
            )
            stack.point[0] = begin
            stack.energy[0] = energy
            if exits_before(head, intervals, sleepers, asleep, stream, stack, x, interrupt):
                continue

        # Step to one window past the first exit, as Σ g needs.
        j = begin
        exit_step = 0
        end = min(steps, chosen + plan.window)
        energies[0] = energy
        while j < end:
            if interrupt[0]:
                return
            j += 1
            before = energy
            energy = _advance(head, plan, x, target, chosen - j, normals(stream, len(x)))
            energies[j - begin] = energy
            is_near = exit_step == 0 and max(before, energy) >= sleepers.gate
            if is_near and exits(
                sleepers, asleep, stream, 0, j, before, energy, strength_of(head, x)
            ):
                if j < chosen - plan.window:
                    break
                exit_step = j
                end = min(steps, j + plan.window)
        if exit_step > 0:
            since = max(0, exit_step - plan.window)
            shares = energies[since - begin : end - begin + 1]
            _g_values(plan, since, shares)
            draws.log_weights[path] = log_mass - math.log(
                plan.chance[chosen] * _total(shares) / plan.height[chosen]
            )
            draws.exit_steps[path] = exit_step


class ConditionalKernel(KernelSampler):
    """The conditional sampler on equal steps, in Numba. Its weights have the mean

        θ = Σ_i E[ g_i(x_i) · 1{|j* − i| ≤ W} / Σ_{|j − j*| ≤ W} g_j(x_j) ],

    where j* is the step of the first exit and W the window. See "The conditional sampler" in
    docs/methods.md, and "What the fast engine leaves out" for its two short cuts.
    """

    counts_exits = False
    function = staticmethod(_conditional)

    def __init__(self, model: LinearModel, plan: ConditionalPlan) -> None:
        h = model.step
        modes = model.law[plan.head]
        is_tail = np.ones(model.modes, dtype=bool)
        is_tail[plan.head] = False
        margins = Margins(model)
        span = min(2 * plan.window, model.steps)

        self.plan = plan
        self.sleepers = margins.sleepers(margins.order(is_tail))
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
        """Choose a grid point for each path, and gather what `_conditional` takes."""
        count = len(self.head.alpha)
        size = len(draws.log_weights)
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
