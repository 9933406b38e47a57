"""Whether a result reproduces a printed value."""

import math
from collections import Counter
from typing import Literal, NamedTuple

from ..numerals import percent
from ..results.result import Result
from .plan import Plan
from .published import PRINTED_PATHS, Printed, printed_values

STANDARD_ERRORS = 4
ERROR_MARGIN = 0.2
NOISY_ERROR = 10
_PRINTED_DIGITS = 3

Status = Literal["agrees", "disagrees", "misprint", "not counted"]


class Agreement(NamedTuple):
    """How one result compares with a printed value, and why, in a sentence for the user."""

    ours: float | None
    """Our value of the printed quantity, or None if no path exited."""
    status: Status
    reason: str


def compare(cell: Printed, result: Result) -> Agreement:
    """Judge a result against a cell of the paper's tables.

    A probability agrees within 4 standard errors of the difference, and a relative error within
    20%. Dashes, and relative errors printed above 10, are not counted.
    """
    is_probability = cell.quantity == "probability"
    ours = result.probability if is_probability else result.relative_error_per_sample
    if cell.misprint:
        return Agreement(ours, "misprint", cell.misprint)
    if cell.value is None:
        return Agreement(ours, "not counted", "The paper prints a dash: no path exited.")
    if not result.samples:
        return Agreement(ours, "not counted", "No path has finished.")
    if is_probability:
        return _compare_probability(cell, cell.value, result)
    if cell.value > NOISY_ERROR:
        reason = f"A printed relative error above {NOISY_ERROR} is too noisy to count."
        return Agreement(ours, "not counted", reason)
    if ours is None:
        return Agreement(ours, "disagrees", f"No path exited in {result.samples:,} tries.")
    change = ours / cell.value - 1
    reason = f"Ours is {percent(abs(change))} {_side(change)} the printed value."
    return Agreement(ours, "agrees" if abs(change) <= ERROR_MARGIN else "disagrees", reason)


def rule_of(is_error: bool) -> str:
    """How near a probability, or an error per sample, must be to agree."""
    return f"{ERROR_MARGIN:.0%}" if is_error else f"{STANDARD_ERRORS} standard errors"


def count_statuses(plan: Plan, results: dict[int, Result]) -> dict[int, Counter[Status]]:
    """For each table, how many of its finished cells have each status."""
    counts: dict[int, Counter[Status]] = {table: Counter() for table in plan.tables}
    for i, result in results.items():
        for cell in plan.printed(i):
            counts[cell.table][compare(cell, result).status] += 1
    return counts


def _compare_probability(cell: Printed, printed: float, result: Result) -> Agreement:
    # The binomial error is the last resort, when neither side has measured one.
    per_sample = _printed_error(cell) or result.relative_error_per_sample or printed**-0.5
    last_digit = 10 ** (math.floor(math.log10(printed)) + 1 - _PRINTED_DIGITS)
    theirs = math.hypot(printed * per_sample / math.sqrt(PRINTED_PATHS), last_digit / math.sqrt(12))
    if result.probability is None or result.relative_error is None:
        # With no exit we have no error bar, so take the one that the printed values predict.
        difference = -printed
        error = printed * per_sample / math.sqrt(result.samples)
        subject = f"No path exited in {result.samples:,} tries, which"
    else:
        difference = result.probability - printed
        error = result.probability * result.relative_error
        subject = "Ours"
    distance = abs(difference) / math.hypot(theirs, error)
    reason = f"{subject} is {distance:.1f} standard errors {_side(difference)} the printed value."
    status: Status = "agrees" if distance <= STANDARD_ERRORS else "disagrees"
    return Agreement(result.probability, status, reason)


def _printed_error(cell: Printed) -> float | None:
    """The relative error per sample that another table prints for the same run."""
    twins = (
        c for c in printed_values() if c.quantity != cell.quantity and c.settings == cell.settings
    )
    return next((twin.value for twin in twins if not twin.misprint), None)


def _side(difference: float) -> str:
    return "below" if difference < 0 else "above"
