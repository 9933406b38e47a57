"""Find the values of a scheme's numbers that give the least true error per sample.

A coarse scan along each number finds a start, and Nelder and Mead's method goes on from there, with
the quick solver. The full solver has the last word. If the two disagree, the search goes on with
the full one.

SciPy's search cannot be paused. It is deterministic, though, so each step replays it on the errors
that are known, as far as the first that is not.
"""

import math
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..job import Job
from ..schemes.custom import Custom
from .rating import is_settled, rate_fully, rate_quickly, revalued

Point = tuple[float, ...]

# A number is its scale times sinh(y). So large values move by factors, and the sign may change.
_JUMPS = 0.4, -0.4, 1.0, -1.0, 2.0, -2.0, 4.0
_SIMPLEX = 0.25
_TRIES_A_NUMBER = 60
_AGREEMENT = 0.05
_NO_GAIN = 0.002
_WORST = 100.0


class Best(NamedTuple):
    """The values that a search ended on. Both errors per sample are from the full solver."""

    values: dict[str, float]
    """They are the first values, unless others are truly better."""
    error: float
    first_error: float
    is_cut_short: bool
    """Whether the time ran out, so that better values may remain."""


def tunable_numbers(job: Job) -> dict[str, float]:
    """Return the scheme's named numbers, or its κ or M. One that the problem uses is not free."""
    scheme = job.scheme
    if isinstance(scheme, Custom):
        fixed = job.model.arguments().get("let") or {}
        return {name: value for name, value in scheme.numbers.items() if name not in fixed}
    options = scheme.settings(job.model)
    # In Scheme 1, κ only gives M its default.
    return {name: options[name] for name in ("kappa", "M")["M" in options :] if name in options}


class _UnknownError(Exception):
    """The replay has come to a point whose error is not yet known."""


class _SpentError(Exception):
    """The search wants a new point, and has no time left."""


class Tuning:
    """A search for the best values, which `advance` makes a step at a time.

    It has `seconds` of computing, after which it only confirms the best that it has found.
    """

    def __init__(self, job: Job, seconds: float = 60.0, operations: float = math.inf) -> None:
        self.job = job
        self.best: Best | None = None
        self._first = tunable_numbers(job)
        if not self._first:
            message = "The scheme has no named number. Put a name in it, as in 2x tanh(a x^2)."
            raise InputError("let", message)
        self._scales = np.array([abs(value) / 2 or 0.5 for value in self._first.values()])
        self._operations = operations
        self._seconds_left = seconds
        self._errors: dict[tuple[Point, bool], float] = {}
        """By the values, and by whether the solver was the full one."""
        self._is_cut_short = False

    @property
    def tries(self) -> int:
        """How many solutions it has made."""
        return len(self._errors)

    def advance(self, seconds: float = math.inf) -> Best | None:
        """Search for about so long, and return `best`, which is None until the search has ended."""
        until = time.thread_time() + seconds
        while self.best is None:
            began = time.thread_time()
            try:
                self.best = self._search()
            except _UnknownError as wanted:
                self._errors[wanted.args] = self._solve(*wanted.args)
            self._seconds_left -= time.thread_time() - began
            if time.thread_time() >= until:
                break
        return self.best

    def _solve(self, point: Point, is_full: bool) -> float:
        """Values that are refused, or that the solver cannot resolve, count as infinitely bad."""
        rate = rate_fully if is_full else rate_quickly
        values = dict(zip(self._first, point, strict=True))
        with suppress(InputError):
            found = rate(revalued(self.job, values), self._operations)
            if is_settled(found) or not is_full or point == tuple(self._first.values()):
                return found.relative_error_per_sample
        return math.inf

    def _error(self, point: Point, is_full: bool) -> float:
        if (point, is_full) not in self._errors:
            raise _UnknownError(point, is_full)
        return self._errors[point, is_full]

    def _search(self) -> Best:
        first = tuple(self._first.values())
        found = self._descend(first, is_full=False)
        quick = self._error(found, False)
        if not math.isclose(self._error(found, True), quick, rel_tol=_AGREEMENT):
            found = self._descend(self._least([first, found], True), is_full=True)
        if not self._error(found, True) < (1 - _NO_GAIN) * self._error(first, True):
            found = first
        values = dict(zip(self._first, found, strict=True))
        return Best(values, self._error(found, True), self._error(first, True), self._is_cut_short)

    def _least(self, points: Iterable[Point], is_full: bool) -> Point:
        return min(points, key=lambda point: self._error(point, is_full))

    def _descend(self, start: Point, is_full: bool) -> Point:
        """Return the best point that one solver meets, going down from this one."""
        from scipy.optimize import minimize  # it is slow to import

        met = [start]

        def cost(y: Floats) -> float:
            # Only values as they will be printed are tried.
            values = self._scales * np.sinh(np.clip(y, -30, 30))
            point = tuple(float(f"{value:.3g}") for value in values)
            if self._seconds_left <= 0 and (point, is_full) not in self._errors:
                raise _SpentError
            met.append(point)
            return min(math.log1p(self._error(point, is_full)), _WORST)

        y = np.arcsinh(np.array(start) / self._scales)
        axes = np.eye(len(y))
        try:
            for axis in axes:
                y = min((y + jump * axis for jump in (0, *_JUMPS)), key=cost)
            simplex = np.vstack([y, y + _SIMPLEX * axes])
            stops = {"xatol": 0.01, "fatol": 2e-4, "maxfev": _TRIES_A_NUMBER * len(y)}
            minimize(cost, y, method="Nelder-Mead", options={"initial_simplex": simplex, **stops})
        except _SpentError:
            self._is_cut_short = True
        return self._least(met, is_full)
