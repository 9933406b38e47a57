"""Solve for θ and Q on finer and finer levels, until their extrapolation has settled.

Level k has k times the nodes of level 1 along each axis, and k² times its steps. So the errors in
space and in time are both series in 1/k², and Richardson's rule removes their first two terms from
the logarithms. The change from one extrapolation to the next is the estimate of the error.
"""

import math
from typing import NamedTuple

import numpy as np

from .chain import FirstPush
from .plan import RAREST, Levels, too_fine, too_rare
from .problem import FewModes, Reduction, UnresolvedError

LARGEST_ERROR = 1e6
"""An error per sample beyond this is only said to be over it."""

_LEVELS = 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128
_LOG_LARGEST_RATIO = 2 * math.log(LARGEST_ERROR)
# An error per sample below this is found to a share of this, and not of itself.
_SMALL_ERROR = 0.1
# Values that still change by more than this are no answer.
_USELESS = 0.3


class Effort(NamedTuple):
    """How hard to try."""

    tolerance: float
    """The relative change of θ and of the error at which to stop, or 5 times that if it is dear."""
    operations: float
    """The most work. An operation takes about a nanosecond."""
    order: int
    """How many levels each extrapolation takes."""


FINE = Effort(1e-3, 6e9, 3)
"""For an answer: good to three digits."""
QUICK = Effort(3e-2, 1e9, 2)
"""For optimisers, scans and drags: good to about 1%."""


class TwoMoments(NamedTuple):
    """The first two moments of the weights, as natural logarithms."""

    log_probability: float
    log_second: float
    """It is infinite if all that is known is that the error per sample is over `LARGEST_ERROR`."""
    change: float
    """The relative change of θ or of the error per sample, if larger, in the last refinement."""

    @property
    def error_per_sample(self) -> float:
        """√(Q/θ² − 1), the deviation of a weight over its mean."""
        return _error(self.log_second - 2 * self.log_probability)


def solve_moments(
    problem: FewModes,
    push: FirstPush | None = None,
    depends_on_time: bool = False,
    effort: Effort = FINE,
) -> TwoMoments:
    """Find θ, and the second moment Q under a push. With no push, Q is θ.

    If the work runs out first, the result has a `change` above the tolerance. If that is over 30%,
    it raises `UnresolvedError`.
    """
    with np.errstate(over="ignore", invalid="ignore", under="ignore"):
        plan = Levels(problem, push, depends_on_time, effort.operations)
        firsts = Limit(effort.order)
        ratios = Limit(effort.order)
        is_over = plan.explodes
        found = None
        for level in _LEVELS:
            try:
                first, second = plan.solve(level, push is not None and not is_over)
            except UnresolvedError:
                if found is None:
                    raise
                break
            firsts.add(level, first)
            ratios.add(level, second - 2 * first)
            log_probability = min(firsts.value, 0.0)
            change = firsts.change
            is_over = is_over or ratios.is_above(_LOG_LARGEST_RATIO)
            if is_over and plan.depends_on_time and plan.empties:
                message = "Q explodes, but perhaps only at times to which no path lasts."
                raise UnresolvedError("horizon", f"{message} Shorten the horizon.")
            if push is None:
                log_second = log_probability
            elif is_over:
                log_second = math.inf
            else:
                log_second = 2 * log_probability + max(ratios.value, 0.0)
                change = max(change, _change_of_error(ratios))
            found = TwoMoments(log_probability, log_second, change)
            # The next level would cost several times all those before it.
            is_dear = plan.spent > effort.operations / 10
            if change <= effort.tolerance * (5 if is_dear else 1):
                break
    if found is None or found.change > _USELESS:
        raise too_fine(problem)
    if found.log_probability < RAREST:
        raise too_rare()
    return found


def solve_reduced(
    few: Reduction, push: FirstPush | None, depends_on_time: bool, effort: Effort
) -> TwoMoments:
    """Like `solve_moments`, with the factor on Q for the modes that were left out."""
    found = solve_moments(few.problem, push, depends_on_time, effort)
    return found._replace(log_second=found.log_second + (few.log_spread if push else 0.0))


class Limit:
    """The limit of the values at successive levels, by Richardson's rule in 1/k²."""

    def __init__(self, order: int) -> None:
        self._order = order
        self._rows: list[tuple[int, float]] = []

    def add(self, level: int, value: float) -> None:
        """Take the value at the next level. NaN is a failure, after which all starts again."""
        self._rows = [] if math.isnan(value) else [*self._rows, (level, value)]

    @property
    def value(self) -> float:
        """The extrapolation of the last levels."""
        return self._best()[1]

    @property
    def change(self) -> float:
        """How far the last level moved it. It is infinite until there are levels enough."""
        return self._best()[0]

    def is_above(self, bound: float) -> bool:
        """Whether the limit is clearly above a bound, though it may have no digit right yet."""
        if len(self._rows) < 2:
            return False
        (_, before), (_, last) = self._rows[-2:]
        return min(before, last) == math.inf or min(before, last) - 3 * abs(last - before) > bound

    def _best(self) -> tuple[float, float]:
        """Smooth problems gain from one more level in each extrapolation, and rough ones do not."""
        rows = self._rows
        best = math.inf, _extrapolated(rows[-self._order :])
        for order in range(self._order, min(self._order + 2, len(rows))):
            value = _extrapolated(rows[-order:])
            change = abs(value - _extrapolated(rows[-order - 1 : -1]))
            if change < best[0]:
                best = change, value
        return best


def _extrapolated(rows: list[tuple[int, float]]) -> float:
    if not rows:
        return math.nan
    return sum(
        value * math.prod(k**2 / (k**2 - other**2) for other, _ in rows if other != k)
        for k, value in rows
    )


def _error(log_ratio: float) -> float:
    return float(np.exp(log_ratio / 2)) * math.sqrt(-math.expm1(-max(log_ratio, 0.0)))


def _change_of_error(ratios: Limit) -> float:
    """The relative change of the error per sample that a change of log(Q/θ²) makes."""
    if ratios.change == math.inf:
        return math.inf
    return ratios.change / (2 * max(-math.expm1(-max(ratios.value, 0.0)), _SMALL_ERROR**2))
