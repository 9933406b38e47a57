"""Array types, and the two numerical helpers that every layer needs."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Numbers = float | NDArray[Any]


def frozen(values: ArrayLike) -> Floats:
    """A read-only copy."""
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array


def bisect(is_past: Callable[[Floats], Mask], low: Floats, high: Floats, rounds: int) -> Floats:
    """For many brackets at once, the point at which `is_past` turns true."""
    for _ in range(rounds):
        middle = (low + high) / 2
        past = is_past(middle)
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    return (low + high) / 2
