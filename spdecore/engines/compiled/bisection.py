"""The search of one interval for an exit, depth first. See `ladder` for the test."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..ladder import Ladder, Room
from .jit import Flag, called, inline, summing
from .stream import Stream, normals
from .vecmath import log


class Trail(NamedTuple):
    """A stack of the drawn points that the search has yet to pass, the nearest on top."""

    x: Floats
    energy: Floats
    level: Floats
    """The energy at which the point is outside."""
    rung: Ints
    """Of the interval that ends at the point."""

    @classmethod
    def make(cls, ladder: Ladder) -> "Trail":
        rungs = len(ladder.length)
        numbers = np.empty(rungs), np.empty(rungs), np.empty(rungs, dtype=np.int64)
        return cls(np.empty(ladder.pull.shape), *numbers)


@inline
def room_at(room: Room, time: float) -> float:
    last = len(room.energy) - 1
    if time >= room.last or room.last == 0:
        return room.energy[last]
    place = room.per_e * log(max(time / room.first, 1.0))
    below = min(int(place), last - 1)
    return room.energy[below] + (place - below) * (room.energy[below + 1] - room.energy[below])


@summing
def energy_of(x: Floats) -> float:
    energy = 0.0
    for k in range(len(x)):
        energy += x[k] * x[k]
    return energy


@summing
def _reach(reach: Floats, x: Floats, y: Floats) -> float:
    total = 0.0
    for k in range(len(x)):
        here, there = x[k] * x[k], y[k] * y[k]
        total += reach[k] * (here if here > there else there)
    return total


@summing
def _halve(pull: Floats, wobble: Floats, x: Floats, y: Floats, noise: Floats, z: Floats) -> float:
    energy = 0.0
    for k in range(len(x)):
        value = pull[k] * (x[k] + y[k]) + wobble[k] * noise[k]
        z[k] = value
        energy += value * value
    return energy


@called
def search(
    ladder: Ladder,
    room: Room,
    trail: Trail,
    stream: Stream,
    x: Floats,
    time: float,
    rung: int,
    direction: float,
    within: float,
    interrupt: Flag,
) -> float:
    """Walk x, from `time`, to the point in `trail.x[0]`, which is one rung ahead or behind.

    Returns a time outside that is `within` of the nearest one, or else −1.
    """
    energy, level, top = energy_of(x), room_at(room, time), 0
    trail.energy[0], trail.rung[0] = energy_of(trail.x[0]), rung
    trail.level[0] = room_at(room, time + direction * ladder.length[rung])
    while top >= 0 and not interrupt[0]:
        y, rung = trail.x[top], trail.rung[top]
        length, is_last = ladder.length[rung], rung == len(ladder.length) - 1
        if trail.energy[top] >= trail.level[top] and (length <= within or is_last):
            return max(time + direction * length, 0.0)
        safe = min(level, trail.level[top]) - ladder.margin[rung]
        depths = (safe - energy) * (safe - trail.energy[top])
        if is_last or (energy < safe and depths > _reach(ladder.reach[rung], x, y)):
            for k in range(len(x)):
                x[k] = y[k]
            time, energy, level = time + direction * length, trail.energy[top], trail.level[top]
            top -= 1
        else:
            trail.rung[top] = trail.rung[top + 1] = rung + 1
            top, noise = top + 1, normals(stream, len(x))
            pull, wobble = ladder.pull[rung], ladder.wobble[rung]
            trail.energy[top] = _halve(pull, wobble, x, y, noise, trail.x[top])
            trail.level[top] = room_at(room, time + direction * length / 2)
    return -1.0
