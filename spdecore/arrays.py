"""Array types, and the numerical helpers that every layer needs."""

import math
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Numbers = float | NDArray[Any]


def frozen(values: ArrayLike) -> Floats:
    """Make a read-only copy of the values, as an array of floats."""
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array


def bisect(is_past: Callable[[Floats], Mask], low: Floats, high: Floats, rounds: int) -> Floats:
    """For many brackets at once, the point at which `is_past` turns true."""
    for _ in range(rounds):
        middle = (low + high) / 2
        past = is_past(middle)
        if past.size == 1:  # most calls, for which `where` would cost more than `is_past`
            low, high = (low, middle) if past else (middle, high)
        else:
            low = np.where(past, low, middle)
            high = np.where(past, middle, high)
    return (low + high) / 2


def log_hazard(log_chance: float) -> float:
    """The log of the hazard H = −log(1 − θ), from log θ."""
    if log_chance >= 0:
        return math.inf
    if log_chance > -1:
        return math.log(-math.log(-math.expm1(log_chance)))
    return log_chance if log_chance < -40 else math.log(-math.log1p(-math.exp(log_chance)))


def log_chance(log_hazard: float) -> float:
    """The log of the chance θ = 1 − e^(−H), from log H. It is the inverse of `log_hazard`."""
    if log_hazard > 0:
        return math.log1p(-math.exp(-math.exp(min(log_hazard, 10.0))))
    return log_hazard if log_hazard < -40 else math.log(-math.expm1(-math.exp(log_hazard)))


def norms(x: Floats) -> Floats:
    """The length of each row."""
    return np.sqrt(np.einsum("ij,ij->i", x, x))


class Value:
    """A base for frozen dataclasses that cache what they work out. A pickle has only the fields."""

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]
