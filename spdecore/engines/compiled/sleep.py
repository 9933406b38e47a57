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
        """Allocate the sleeping modes of so many paths, all at their start of 0."""
        blocks = (paths, len(sleepers.edges))
        x = np.empty((paths, len(sleepers.alpha)))
        return cls(x, np.zeros(blocks, dtype=np.int64), np.zeros(blocks))


@inline
def reset(asleep: SleeperState, path: int) -> None:
    """Put the sleeping modes of one path back to their start."""
    for block in range(len(asleep.drawn[path])):
        asleep.drawn[path, block] = 0
        asleep.energy[path, block] = 0.0


@summing
def _energies(x: Floats, power: Floats) -> tuple[float, float]:
    energy = noise = 0.0
    for k in range(len(x)):
        energy += x[k] * x[k]
        noise += power[k] * x[k] * x[k]
    return energy, noise


@inline
def wake(
    sleepers: Sleepers, asleep: SleeperState, stream: Stream, path: int, block: int, step: int
) -> float:
    """Draw a block of one path's sleeping modes at this step. Returns its Σ ελ²x²."""
    first = sleepers.edges[block]
    last = sleepers.edges[block + 1]
    x = asleep.x[path][first:last]
    since = asleep.drawn[path, block]
    noise = normals(stream, last - first)
    if since > 0 and since == step - 1:
        decay = sleepers.decay[first:last]
        spread = sleepers.spread[first:last]
        for k in range(len(x)):
            x[k] = decay[k] * x[k] + spread[k] * noise[k]
    else:
        alpha = sleepers.alpha[first:last]
        stationary = sleepers.stationary[first:last]
        time = (step - since) * sleepers.step
        for k in range(len(x)):
            lost = -expm1(-alpha[k] * time)
            kept = (1.0 - lost) * x[k] if since > 0 else 0.0
            x[k] = kept + math.sqrt(stationary[k] * lost * (2.0 - lost)) * noise[k]
    asleep.energy[path, block], strength = _energies(x, sleepers.power[first:last])
    asleep.drawn[path, block] = step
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
    sleepers: Sleepers,
    asleep: SleeperState,
    stream: Stream,
    path: int,
    step: int,
    before: float,
    after: float,
    strength: float,
) -> bool:
    """Whether a step exits. The awake modes have these energies at its ends, and this Σ ελ²x².

    The continuous rule exits when 2(L − r)(L − r′) < hεσ²·E for an exponential E. Drawing E first
    makes it a comparison, which the margins can settle before all blocks are awake.
    """
    radius = sleepers.radius
    blocks = len(sleepers.edges) - 1
    allowance = 0.5 * sleepers.step * exponential(stream) if sleepers.continuous else 0.0
    for block in range(blocks + 1):
        least = after + sleepers.low[block]
        most = after + sleepers.high[block]
        if least >= radius * radius:
            return True
        if not sleepers.continuous:
            if most < radius * radius:
                return False
        else:
            near_before = radius - math.sqrt(before + sleepers.high[block])
            near_after = radius - math.sqrt(most)
            most_strength = strength + sleepers.most_power[block] * sleepers.high[block]
            nearest = near_before * near_after
            if near_before > 0 and not crosses(nearest, least, most_strength, allowance):
                return False
            far_before = radius - math.sqrt(before + (sleepers.low[block] if step > 1 else 0.0))
            far_after = radius - math.sqrt(least)
            if block == blocks or crosses(far_before * far_after, most, strength, allowance):
                return True
        # Wake this block at the step's end, and first at its start if the rule needs that.
        start = step - 1 if sleepers.continuous and asleep.drawn[path, block] < step - 1 else step
        for point in range(start, step + 1):
            earlier = asleep.energy[path, block]
            added = wake(sleepers, asleep, stream, path, block, point)
        before += earlier
        after += asleep.energy[path, block]
        strength += added
    return False
