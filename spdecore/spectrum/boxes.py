"""Compute the modes of the Dirichlet Laplacian on an interval, a rectangle or a box."""

import math
from functools import lru_cache

import numpy as np

from ..arrays import Floats, Ints


@lru_cache(maxsize=4)
def box_modes(sides: tuple[float, ...], count: int) -> tuple[Floats, Ints]:
    """Return the lowest `count` eigenvalues, with repeats, and each one's half-waves per axis.

    The modes are gathered one axis at a time. Pairing the i-th lowest sum so far with wave number
    j can only be among the lowest `count` if i·j ≤ count, which keeps the search small.
    """
    values = np.zeros(1)
    waves = np.zeros((1, 0), dtype=np.int64)
    for side in sides:
        per_value = count // np.arange(1, len(values) + 1)
        rank = np.repeat(np.arange(len(values)), per_value)
        wave = np.arange(len(rank)) - np.repeat(np.cumsum(per_value) - per_value, per_value) + 1
        sums = values[rank] + (wave * (math.pi / side)) ** 2
        lowest = np.argsort(sums, kind="stable")[:count]
        values = sums[lowest]
        waves = np.column_stack([waves[rank[lowest]], wave[lowest]])
    # Equal eigenvalues are sums taken in different orders: give them the same last digit.
    is_new = np.append(True, np.diff(values) > 1e-14 * values[1:])
    return values[is_new][np.cumsum(is_new) - 1], waves


def sine_basis(side: float, waves: Ints, points: Floats) -> Floats:
    """Evaluate one axis's normalised sines at `points`, with a row for each of `waves`."""
    return math.sqrt(2 / side) * np.sin(np.outer(waves, points) * (math.pi / side))
