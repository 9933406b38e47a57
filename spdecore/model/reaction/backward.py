"""The backward equation along the valley: the chance ϑ(τ, y) to reach one of its ends in time τ.

The diffusion becomes a walk on the valley's nodes, with Scharfetter and Gummel's rates, and its
transition matrix is squared from one octave of time to the next. Nothing is subtracted, so small
chances keep their digits. They are divided by their leading order, so that they do not underflow.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from .landscape import Valley

# Products of two such numbers are still normal floats, which keeps them fast.
_TINY = 1e-150
# Rounding errors double with each squaring.
_MOST_HALVINGS = 36


class Chances(NamedTuple):
    times: Floats
    y: Floats
    logs: Floats
    """log ϑ, with a row for each time."""


def exit_chances(valley: Valley, first: float, last: float, per_octave: int) -> Chances:
    """At times from `first` to at least `last`."""
    model = valley.model
    # The other modes hold some energy, so the sphere is reached before the end of the valley.
    room = model.radius**2 - np.delete(model.law.variance(last), valley.kept[0]).sum()
    inside = np.flatnonzero(valley.norms**2 < max(room, model.radius**2 / 4) * (1 - 1e-9))
    nodes = slice(max(inside[0] - 1, 0), inside[-1] + 2)
    y, rises = valley.y[nodes], np.clip(np.diff(valley.profile[nodes]) / model.epsilon, -200, 200)

    to_right = np.append(np.maximum(rises, 0)[::-1].cumsum()[::-1], 0)
    leading = -np.minimum(to_right, np.append(0, np.maximum(-rises, 0).cumsum()))
    rises[np.abs(rises) < 1e-20], gaps = 1e-20, np.diff(y)
    flow, widths = model.epsilon * valley.lam_squared / 2 * rises / gaps, (gaps[1:] + gaps[:-1]) / 2
    up, down = (flow / np.expm1(rises))[1:] / widths, (flow / -np.expm1(-rises))[:-1] / widths

    step = first / per_octave
    halvings = int(np.clip(math.log2(8 * step * (up + down).max()), 0, _MOST_HALVINGS))
    # Where the drift is too fast even so, the walk is slowed down, which changes next to nothing.
    ticks = np.minimum(step / 2**halvings, 0.5 / (up + down))
    inner, ratios, matrix = np.arange(1, len(y) - 1), np.exp(np.diff(leading)), np.eye(len(y))
    matrix[inner, inner] -= ticks * (up + down)
    matrix[inner, inner + 1] = ticks * up * ratios[1:]
    matrix[inner, inner - 1] = ticks * down / ratios[:-1]
    for _ in range(halvings):
        matrix = _squared(matrix)

    times, rows = [0.0], [np.isin(np.arange(len(y)), (0, len(y) - 1)).astype(np.float64)]
    while times[-1] < last:
        if times[-1] > (2 * per_octave - 0.5) * step:
            matrix, step = _squared(matrix), 2 * step
        times.append(times[-1] + step)
        rows.append(matrix @ rows[-1])
    logs = np.log(np.maximum(rows[per_octave:], _TINY)) + leading
    return Chances(np.array(times[per_octave:]), y, logs)


def _squared(matrix: Floats) -> Floats:
    flushed = np.where(matrix > _TINY, matrix, 0.0)
    return flushed @ flushed
