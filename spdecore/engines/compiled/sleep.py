"""The exit test, which wakes sleeping modes only as far as its answer depends on them.

An unforced mode can jump exactly over any interval, so nothing is lost by drawing it late.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from .jit import inline, summing
from .margins import Sleepers
from .stream import Stream, exponential, normals
from .vecmath import expm1


class SleeperState(NamedTuple):
    """For each path: its sleeping modes, and each block's last step and its energy then."""

    x: Floats
    drawn: Ints
    energy: Floats

    @classmethod
    def make(cls, sleepers: Sleepers, paths: int) -> "SleeperState":
        blocks = (paths, len(sleepers.edges))
        x = np.empty((paths, len(sleepers.alpha)))
        return cls(x, np.zeros(blocks, dtype=np.int64), np.zeros(blocks))


@inline
def reset(asleep: SleeperState, path: int) -> None:
    for block in range(len(asleep.drawn[path])):
        asleep.drawn[path, block], asleep.energy[path, block] = 0, 0.0


@summing
def _energies(x: Floats, power: Floats) -> tuple[float, float]:
    energy = noise = 0.0
    for k in range(len(x)):
        energy += x[k] * x[k]
        noise += power[k] * x[k] * x[k]
    return energy, noise


@inline
def wake(s: Sleepers, asleep: SleeperState, stream: Stream, path: int, block: int, j: int) -> float:
    """Bring a block to step j. Returns its Σ ελ²x²."""
    first, last = s.edges[block], s.edges[block + 1]
    x, since = asleep.x[path][first:last], asleep.drawn[path, block]
    noise = normals(stream, last - first)
    if since > 0 and since == j - 1:
        decay, spread = s.decay[first:last], s.spread[first:last]
        for k in range(len(x)):
            x[k] = decay[k] * x[k] + spread[k] * noise[k]
    else:
        alpha, stationary, time = (
            s.alpha[first:last],
            s.stationary[first:last],
            (j - since) * s.step,
        )
        for k in range(len(x)):
            lost = -expm1(-alpha[k] * time)
            kept = (1.0 - lost) * x[k] if since > 0 else 0.0
            x[k] = kept + math.sqrt(stationary[k] * lost * (2.0 - lost)) * noise[k]
    asleep.energy[path, block], strength = _energies(x, s.power[first:last])
    asleep.drawn[path, block] = j
    return strength


@inline
def crosses(depths: float, energy: float, strength: float, allowance: float) -> bool:
    """`Event.crossed` for the ball, with the product of the two depths below the sphere.

    The step ends at this energy ‖x‖² and this strength Σ ελ²x². `allowance` is half of the step,
    times a standard exponential draw.
    """
    return depths * energy < allowance * strength


@inline
def exits(
    s: Sleepers,
    asleep: SleeperState,
    stream: Stream,
    path: int,
    j: int,
    before: float,
    after: float,
    strength: float,
) -> bool:
    """Whether step j exits. The awake modes have these energies at its ends, and this Σ ελ²x².

    The continuous rule exits when 2(L − r)(L − r′) < hεσ²·E for an exponential E. Drawing E first
    makes it a comparison, which the margins can settle before all blocks are awake.
    """
    radius, blocks = s.radius, len(s.edges) - 1
    allowance = 0.5 * s.step * exponential(stream) if s.continuous else 0.0
    for block in range(blocks + 1):
        least, most = after + s.low[block], after + s.high[block]
        if least >= radius * radius:
            return True
        if not s.continuous:
            if most < radius * radius:
                return False
        else:
            near_before = radius - math.sqrt(before + s.high[block])
            near_after = radius - math.sqrt(most)
            most_strength = strength + s.most_power[block] * s.high[block]
            nearest = near_before * near_after
            if near_before > 0 and not crosses(nearest, least, most_strength, allowance):
                return False
            far_before = radius - math.sqrt(before + (s.low[block] if j > 1 else 0.0))
            far_after = radius - math.sqrt(least)
            if block == blocks or crosses(far_before * far_after, most, strength, allowance):
                return True
        # Wake this block at the step's end, and first at its start if the rule needs that.
        start = j - 1 if s.continuous and asleep.drawn[path, block] < j - 1 else j
        for point in range(start, j + 1):
            earlier = asleep.energy[path, block]
            added = wake(s, asleep, stream, path, block, point)
        before, after, strength = (
            before + earlier,
            after + asleep.energy[path, block],
            strength + added,
        )
    return False
