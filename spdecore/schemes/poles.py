"""Find a place where a push is not finite, between the points of any mesh too."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..limits import LARGEST
from .base import FirstPush

_FOLLOWED = 12
_SHRINK = 4
# After so many turns the patches are about 1e-9 of the whole, and after all of them single floats.
_CLOSE_TURN = 10
_TURNS = 23
# Even a logarithm grows by more than this between the two.
_GROWTH = 1.2


class Spot(NamedTuple):
    """A time, and a value of mode 1."""

    t: float
    x: float


def find_pole(push: FirstPush, horizon: float, radius: float) -> Spot | None:
    """Return a place with 0 ≤ t ≤ horizon and |x| ≤ radius where the push is vast or no number.

    It closes in on the sharpest bends, down to single floats. A jump or a narrow peak then levels
    off, and only a pole keeps growing. A horizon of 0 spares a push that ignores t.
    """
    sides = (65, 257) if horizon else (1, 2049)
    t = np.linspace(0, horizon, sides[0])[None, :, None]
    x = np.linspace(-radius, radius, sides[1])[None, None, :]
    ways = np.array([horizon / 64, 2 * radius / (sides[1] - 1)])
    offsets = np.linspace(-2, 2, 4 * _SHRINK + 1)
    limit = np.full((1, 1, 1), LARGEST)
    for turn in range(_TURNS):
        values = push(t, x)
        t, x = np.broadcast_arrays(t, x)
        is_bad = ~(np.abs(values) <= limit)
        if is_bad.any():
            nearest = np.lexsort((t[is_bad], np.abs(x[is_bad])))[0]
            return Spot(float(t[is_bad][nearest]), float(x[is_bad][nearest]))
        bends = _bends(values, 1) + _bends(values, 2)
        if turn == 0:
            largest = np.abs(values).max()
            centres = _peaks(bends[0])
        else:
            sharpest = bends.reshape(len(bends), -1).argmax(axis=1)
            centres = sharpest + bends[0].size * np.arange(len(bends))
        if turn == _CLOSE_TURN:
            reached = np.abs(values).max(axis=(1, 2), keepdims=True)
            limit = np.minimum(_GROWTH * np.maximum(reached, largest), LARGEST)
        across = offsets[:, None] if horizon else np.zeros((1, 1))
        t = np.clip(t.ravel()[centres, None, None] + ways[0] * across, 0, horizon)
        x = np.clip(x.ravel()[centres, None, None] + ways[1] * offsets, -radius, radius)
        ways /= _SHRINK
    return None


def _bends(values: Floats, axis: int) -> Floats:
    """The size of the second differences along an axis. The ends have their neighbours'."""
    count = values.shape[axis]
    if count == 1:
        return np.zeros(values.shape)
    return np.abs(np.diff(values, 2, axis)).take(np.clip(np.arange(count) - 1, 0, count - 3), axis)


def _peaks(bends: Floats) -> np.ndarray:
    """The flat indices of the sharpest bends, each in rows and columns of its own if possible.

    A jump runs along a whole line of the mesh, and must not take every place.
    """
    left = bends.copy()
    found = []
    for _ in range(_FOLLOWED):
        found.append(left.argmax())
        row, column = np.unravel_index(found[-1], left.shape)
        left[:, max(column - 2, 0) : column + 3] = -1
        if len(left) > 1:
            left[max(row - 1, 0) : row + 2] *= 1e-9
    return np.array(found)
