"""The search of one interval for an exit, depth first. See `ladder` for the test."""

from typing import NamedTuple

import numpy as np

from ....arrays import Floats, Ints
from ....engines.compiled.jit import Flag, called, inline, summing
from ....engines.compiled.stream import Stream, normals
from ....engines.compiled.vecmath import log
from .ladder import Ladder, Threshold


class SearchPoints(NamedTuple):
    """The points of a search: the two ends, and in place l + 2 the latest middle of rung l."""

    x: Floats
    time: Floats
    energy: Floats
    level: Floats
    """The energy at which the point is outside."""
    waiting: Ints
    """A stack of intervals: the place of the earlier end, that of the later one, and the rung."""

    @classmethod
    def make(cls, ladder: Ladder) -> "SearchPoints":
        """Allocate room for a search down the whole ladder."""
        places = len(ladder.length) + 2
        count = ladder.pull.shape[1]
        waiting = np.empty((places, 3), dtype=np.int64)
        time, energy, level = np.empty((3, places))
        return cls(np.empty((places, count)), time, energy, level, waiting)


@inline
def threshold_at(threshold: Threshold, time: float) -> float:
    """The energy at which the drawn modes are outside at this time, as in `Threshold.at`."""
    last = len(threshold.energy) - 1
    if time >= threshold.last or threshold.last == 0:
        return threshold.energy[last]
    place = threshold.per_e * log(max(time / threshold.first, 1.0))
    below = min(int(place), last - 1)
    return threshold.energy[below] + (place - below) * (
        threshold.energy[below + 1] - threshold.energy[below]
    )


@summing
def energy_of(x: Floats) -> float:
    """The energy ‖x‖² of a state."""
    energy = 0.0
    for k in range(len(x)):
        energy += x[k] * x[k]
    return energy


@summing
def _reach(reach: Floats, left: Floats, right: Floats) -> float:
    total = 0.0
    for k in range(len(left)):
        here = left[k] * left[k]
        there = right[k] * right[k]
        total += reach[k] * (here if here > there else there)
    return total


@summing
def _halve(
    pull: Floats, spread: Floats, left: Floats, right: Floats, noise: Floats, middle: Floats
) -> float:
    """Draw the middle of a bridge into `middle`, and return its energy."""
    energy = 0.0
    for k in range(len(left)):
        value = pull[k] * (left[k] + right[k]) + spread[k] * noise[k]
        middle[k] = value
        energy += value * value
    return energy


@called
def search(
    ladder: Ladder,
    threshold: Threshold,
    points: SearchPoints,
    stream: Stream,
    begin: float,
    rung: int,
    within: float,
    interrupt: Flag,
) -> float:
    """Search the interval between the first two `points`, which begins at the time `begin`.

    Returns a time at which the path is outside, at most `within` after the first such time, or −1
    if there is none.
    """
    x, time, energy, level, waiting = points
    for end in range(2):
        time[end] = begin + end * ladder.length[rung]
        energy[end] = energy_of(x[end])
        level[end] = threshold_at(threshold, time[end])
    if energy[0] >= level[0]:
        return begin
    left = 0
    right = 1
    top = 0
    while not interrupt[0]:
        length = ladder.length[rung]
        is_last = rung == len(ladder.length) - 1
        if energy[right] >= level[right] and (length <= within or is_last):
            return time[right]
        safe = level[right] - ladder.margin[rung]
        depths = (safe - energy[left]) * (safe - energy[right])
        if is_last or (
            energy[left] < safe and depths > _reach(ladder.reach[rung], x[left], x[right])
        ):
            if top == 0:
                break
            top -= 1
            left = waiting[top, 0]
            right = waiting[top, 1]
            rung = waiting[top, 2]
            continue
        middle = rung + 2
        noise = normals(stream, len(x[0]))
        pull = ladder.pull[rung]
        spread = ladder.bridge_spread[rung]
        energy[middle] = _halve(pull, spread, x[left], x[right], noise, x[middle])
        time[middle] = time[left] + length / 2
        rung += 1
        level[middle] = threshold_at(threshold, time[middle])
        # When any exit will do, the half that is nearer to the sphere is likelier to have one.
        if length <= within and energy[left] < energy[right] and energy[middle] < level[middle]:
            waiting[top, 0] = left
            waiting[top, 1] = middle
            left = middle
        else:
            waiting[top, 0] = middle
            waiting[top, 1] = right
            right = middle
        waiting[top, 2] = rung
        top += 1
    return -1.0
