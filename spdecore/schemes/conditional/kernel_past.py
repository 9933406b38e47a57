"""Did a conditional path exit long before its chosen time? Found by bisection, not by stepping.

Given both ends of an interval, the path is a bridge. If both ends are deep enough in the ball,
the bridge cannot reach the sphere and the interval is skipped. Otherwise its midpoint is drawn,
and each half is looked at in turn.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...dynamics.ou import Modes
from ...engines.compiled.jit import Flag, bit_length, called, inline
from ...engines.compiled.margins import Sleepers
from ...engines.compiled.sleep import SleeperState, exits
from ...engines.compiled.stream import Stream, normals
from ...engines.compiled.vecmath import expm1
from ...model.linear.model import LinearModel
from .kernel_target import Head

SKIPPED = 6e-5
"""The most that skipped exits add to θ, as a share of it."""

_COMB_POINTS = 16


class Intervals(NamedTuple):
    """The tables for bisection. Row r describes intervals of up to 2^r steps."""

    pull: Floats
    spread: Floats
    """The middle of an interval of exactly 2^r steps is pull·(x + x′) + spread·ξ."""
    quiet: Floats
    """An interval is skipped if the head's energy is below this at both ends."""
    stride: int
    """The longest interval that is usually skipped, in steps."""
    comb: Floats
    """comb[:, r] is `Modes.bridge` over one stride, towards a point r strides further.

    With it, _COMB_POINTS strides are drawn in one go.
    """


class Stack(NamedTuple):
    """Points that are drawn but not yet reached, the earliest on top."""

    point: Ints
    energy: Floats
    x: Floats


def make_intervals(model: LinearModel, head: Modes, sleepers: Sleepers) -> Intervals:
    """Tabulate the bridges, and the energies below which an interval may be skipped.

    Chernoff's bound puts the chance of a skipped exit below SKIPPED/steps at each step.
    """
    halves = 2.0 ** np.arange(model.steps.bit_length() + 1)[:, None] * model.step / 2
    _, pull, spread = head.bridge(halves, halves)
    tail = sleepers.stationary * -np.expm1(-2 * sleepers.alpha * model.horizon)
    within_step = head.power * model.step / 4 if sleepers.continuous else 0.0
    most = tail.max(initial=0.0)
    total = tail.sum()
    squares = tail @ tail
    quiet = []
    for variance in spread**2 + within_step:
        gamma = np.linspace(0.05, 0.95, 19) / (2 * max(variance.max(), most))
        log_mgf = gamma * total + gamma**2 * squares / (1 - 2 * gamma * most)
        log_mgf -= np.log1p(-2 * np.outer(gamma, variance)).sum(axis=1) / 2
        room = model.radius**2 - (math.log(model.steps / SKIPPED) + log_mgf) / gamma
        quiet.append((room * (1 - 2 * gamma * variance.max())).max())
    usual = 2.5 * head.variance(model.horizon).sum()
    stride = 2 ** int(np.count_nonzero(np.array(quiet[1:]) > usual))
    comb = head.bridge(stride * model.step, np.arange(_COMB_POINTS)[:, None] * stride * model.step)
    return Intervals(pull, spread, np.array(quiet), stride, np.array(comb))


def make_stack(intervals: Intervals) -> Stack:
    """Allocate a stack that is deep enough for any search."""
    depth = len(intervals.pull) + _COMB_POINTS
    modes = intervals.pull.shape[1]
    return Stack(np.zeros(depth, dtype=np.int64), np.zeros(depth), np.zeros((depth, modes)))


@called
def draw_between(
    head: Head, left: Floats, right: Floats, before: float, after: float, noise: Floats, out: Floats
) -> float:
    """Draw a point of the bridge from `left` to `right` into `out`, and return its energy.

    The point is the time `before` past the one, and `after` short of the other, as in
    `Modes.bridge`.
    """
    energy = 0.0
    for k in range(len(out)):
        lost_before = -expm1(-head.alpha[k] * before)
        lost_after = -expm1(-head.alpha[k] * after)
        early = lost_before * (2 - lost_before)
        late = lost_after * (2 - lost_after)
        whole = late + (1 - lost_after) ** 2 * early
        mean = ((1 - lost_before) * late * left[k] + (1 - lost_after) * early * right[k]) / whole
        out[k] = mean + math.sqrt(head.stationary[k] * early * late / whole) * noise[k]
        energy += out[k] ** 2
    return energy


@inline
def strength_of(head: Head, x: Floats) -> float:
    """The strength Σ ελ²x² of the head, which sets how fast its energy diffuses."""
    strength = 0.0
    for k in range(len(x)):
        strength += head.power[k] * x[k] ** 2
    return strength


@inline
def _push_comb(intervals: Intervals, stream: Stream, stack: Stack, top: int, left: Floats) -> None:
    """Fill _COMB_POINTS strides from right to left, as a bridge is the same backwards."""
    for place in range(1, _COMB_POINTS):
        stack.point[top + place] = stack.point[top] - place * intervals.stride
        stack.energy[top + place] = 0.0
    for k in range(len(left)):
        value = stack.x[top, k]
        noise = normals(stream, _COMB_POINTS)
        comb = intervals.comb
        for place in range(1, _COMB_POINTS):
            rest = _COMB_POINTS - place
            value = comb[0, rest, k] * value + (
                comb[1, rest, k] * left[k] + comb[2, rest, k] * noise[place]
            )
            stack.x[top + place, k] = value
            stack.energy[top + place] += value * value


@inline
def _push_middle(
    head: Head,
    intervals: Intervals,
    step: float,
    stream: Stream,
    stack: Stack,
    top: int,
    at: int,
    x: Floats,
) -> None:
    """Split an interval after the largest power of two that is shorter than it."""
    length = stack.point[top] - at
    row = bit_length(length - 1)
    half = 1 << (row - 1)
    noise = normals(stream, len(x))
    energy = 0.0
    if length == 2 * half:
        for k in range(len(x)):
            value = (
                intervals.pull[row, k] * (x[k] + stack.x[top, k])
                + intervals.spread[row, k] * noise[k]
            )
            stack.x[top + 1, k] = value
            energy += value * value
    else:
        before = half * step
        after = (length - half) * step
        energy = draw_between(head, x, stack.x[top], before, after, noise, stack.x[top + 1])
    stack.point[top + 1] = at + half
    stack.energy[top + 1] = energy


@called
def exits_before(
    head: Head,
    intervals: Intervals,
    sleepers: Sleepers,
    asleep: SleeperState,
    stream: Stream,
    stack: Stack,
    x: Floats,
    interrupt: Flag,
) -> bool:
    """Whether the path exits by the point at the bottom of the stack. If not, x is moved there."""
    at = 0
    top = 0
    energy = 0.0
    for k in range(len(x)):
        energy += x[k] ** 2
    while top >= 0:
        if interrupt[0]:
            return True
        if stack.point[top] - at == _COMB_POINTS * intervals.stride:
            _push_comb(intervals, stream, stack, top, x)
            top += _COMB_POINTS - 1
        began = top
        while top >= 0:
            length = stack.point[top] - at
            ahead = stack.energy[top]
            if length > 1 and max(energy, ahead) >= intervals.quiet[bit_length(length - 1)]:
                break
            at = stack.point[top]
            if length == 1 and max(energy, ahead) >= sleepers.gate:
                strength = strength_of(head, stack.x[top])
                if exits(sleepers, asleep, stream, 0, at, energy, ahead, strength):
                    return True
            energy = ahead
            top -= 1
        if top < began:
            for k in range(len(x)):
                x[k] = stack.x[top + 1, k]
        if top >= 0 and stack.point[top] - at != _COMB_POINTS * intervals.stride:
            _push_middle(head, intervals, sleepers.step, stream, stack, top, at, x)
            top += 1
    return False
