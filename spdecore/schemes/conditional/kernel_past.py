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

_TEETH = 16


class Intervals(NamedTuple):
    """Row r describes intervals of up to 2^r steps."""

    pull: Floats
    wobble: Floats
    quiet: Floats
    """An interval is skipped if the head's energy is below this at both ends."""
    stride: int
    """The longest interval that is usually skipped. _TEETH of these are drawn in one go."""
    comb: Floats
    """The bridge one stride long, towards a point r strides further, as comb[:, r]."""


class Stack(NamedTuple):
    """Points that are drawn but not yet reached, the earliest on top."""

    point: Ints
    energy: Floats
    x: Floats


def make_intervals(model: LinearModel, head: Modes, sleepers: Sleepers) -> Intervals:
    """Chernoff's bound puts the chance of a skipped exit below SKIPPED/steps at each step."""
    halves = 2.0 ** np.arange(model.steps.bit_length() + 1)[:, None] * model.step / 2
    _, pull, wobble = head.bridge(halves, halves)
    tail = sleepers.stationary * -np.expm1(-2 * sleepers.alpha * model.horizon)
    within_step = head.power * model.step / 4 if sleepers.continuous else 0.0
    most, total, squares = tail.max(initial=0.0), tail.sum(), tail @ tail
    quiet = []
    for variance in wobble**2 + within_step:
        s = np.linspace(0.05, 0.95, 19) / (2 * max(variance.max(), most))
        log_mgf = s * total + s**2 * squares / (1 - 2 * s * most)
        log_mgf -= np.log1p(-2 * np.outer(s, variance)).sum(axis=1) / 2
        room = model.radius**2 - (math.log(model.steps / SKIPPED) + log_mgf) / s
        quiet.append((room * (1 - 2 * s * variance.max())).max())
    usual = 2.5 * head.variance(model.horizon).sum()
    stride = 2 ** int(np.count_nonzero(np.array(quiet[1:]) > usual))
    comb = head.bridge(stride * model.step, np.arange(_TEETH)[:, None] * stride * model.step)
    return Intervals(pull, wobble, np.array(quiet), stride, np.array(comb))


def make_stack(intervals: Intervals) -> Stack:
    depth, modes = len(intervals.pull) + _TEETH, intervals.pull.shape[1]
    return Stack(np.zeros(depth, dtype=np.int64), np.zeros(depth), np.zeros((depth, modes)))


@called
def draw_between(
    head: Head, left: Floats, right: Floats, before: float, after: float, noise: Floats, out: Floats
) -> float:
    """`Modes.bridge`, applied. Returns the energy of the point drawn."""
    energy = 0.0
    for k in range(len(out)):
        a, b = -expm1(-head.alpha[k] * before), -expm1(-head.alpha[k] * after)
        early, late = a * (2 - a), b * (2 - b)
        whole = late + (1 - b) ** 2 * early
        mean = ((1 - a) * late * left[k] + (1 - b) * early * right[k]) / whole
        out[k] = mean + math.sqrt(head.stationary[k] * early * late / whole) * noise[k]
        energy += out[k] ** 2
    return energy


@inline
def strength_of(head: Head, x: Floats) -> float:
    strength = 0.0
    for k in range(len(x)):
        strength += head.power[k] * x[k] ** 2
    return strength


@inline
def _push_comb(intervals: Intervals, stream: Stream, stack: Stack, top: int, left: Floats) -> None:
    """Fill an interval of _TEETH strides, from right to left: a bridge is the same backwards."""
    for tooth in range(1, _TEETH):
        stack.point[top + tooth] = stack.point[top] - tooth * intervals.stride
        stack.energy[top + tooth] = 0.0
    for k in range(len(left)):
        value, noise, comb = stack.x[top, k], normals(stream, _TEETH), intervals.comb
        for tooth in range(1, _TEETH):
            rest = _TEETH - tooth
            value = comb[0, rest, k] * value + (
                comb[1, rest, k] * left[k] + comb[2, rest, k] * noise[tooth]
            )
            stack.x[top + tooth, k] = value
            stack.energy[top + tooth] += value * value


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
    half, noise, energy = 1 << (row - 1), normals(stream, len(x)), 0.0
    if length == 2 * half:
        for k in range(len(x)):
            value = (
                intervals.pull[row, k] * (x[k] + stack.x[top, k])
                + intervals.wobble[row, k] * noise[k]
            )
            stack.x[top + 1, k] = value
            energy += value * value
    else:
        before, after = half * step, (length - half) * step
        energy = draw_between(head, x, stack.x[top], before, after, noise, stack.x[top + 1])
    stack.point[top + 1], stack.energy[top + 1] = at + half, energy


@called
def exits_before(
    head: Head,
    intervals: Intervals,
    s: Sleepers,
    asleep: SleeperState,
    stream: Stream,
    stack: Stack,
    x: Floats,
    interrupt: Flag,
) -> bool:
    """Walk x from the start to the point at the bottom of the stack, or until it exits."""
    at, top, energy = 0, 0, 0.0
    for k in range(len(x)):
        energy += x[k] ** 2
    while top >= 0:
        if interrupt[0]:
            return True
        if stack.point[top] - at == _TEETH * intervals.stride:
            _push_comb(intervals, stream, stack, top, x)
            top += _TEETH - 1
        began = top
        while top >= 0:
            length, ahead = stack.point[top] - at, stack.energy[top]
            if length > 1 and max(energy, ahead) >= intervals.quiet[bit_length(length - 1)]:
                break
            at = stack.point[top]
            if length == 1 and max(energy, ahead) >= s.gate:
                strength = strength_of(head, stack.x[top])
                if exits(s, asleep, stream, 0, at, energy, ahead, strength):
                    return True
            energy, top = ahead, top - 1
        if top < began:
            for k in range(len(x)):
                x[k] = stack.x[top + 1, k]
        if top >= 0 and stack.point[top] - at != _TEETH * intervals.stride:
            _push_middle(head, intervals, s.step, stream, stack, top, at, x)
            top += 1
    return False
