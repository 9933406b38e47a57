"""A run's history as curves, and what may honestly be said of its end."""

import math
from typing import NamedTuple

import numpy as np

from ..analysis.reference import Reference
from ..arrays import Floats
from ..caution import Caution
from ..job import Job, make_job
from ..results.comparison import band
from ..results.result import Result, history_of

# These are about the problem that was posed, or about when the run stopped.
_NO_DOUBT = {"few-modes", "divergent-spectrum", "budget"}
# These pass as paths are added, so they count only once the run has stopped.
_EARLY = {"no-exits", "few-exits", "heavy-weights"}


class Track(NamedTuple):
    """A run's history from its first exit on. Estimates are log₁₀."""

    paths: Floats
    estimate: Floats
    low: Floats
    high: Floats
    error: Floats

    @classmethod
    def of(cls, result: Result) -> "Track":
        """Make the curves from a result's history."""
        history = history_of(result)
        rows = [(n, y, *band(y, e), e) for n, y, e in history if y is not None and e is not None]
        if len(history) == len(rows) == 1:  # with no history, a short level line stands for it
            return cls(*np.array([np.multiply(rows[0], [0.8, 1, 1, 1, 1]), rows[0]]).T)
        return cls(*np.array(rows).reshape(-1, 5).T)


def doubts(result: Result) -> list[Caution]:
    """The result's warnings that cast doubt on its estimate or its error bar."""
    harmless = _NO_DOUBT if result.stopped else _NO_DOUBT | _EARLY
    return [warning for warning in result.warnings if warning.code not in harmless]


def is_doubtful(result: Result) -> bool:
    """Whether the result has any such warning."""
    return bool(doubts(result))


def needs_check(result: Result, reference: Reference | None) -> bool:
    """Whether its picture should show an independent run, for want of a formula."""
    return reference is None and result.hits > 0 and is_doubtful(result)


def check_job(job: Job) -> Job:
    """A quick run of the default sampler on the same problem, with other paths."""
    return make_job({"seed": job.seed ^ 1, "tolerance": 0.02, "max_seconds": 2}, job.model)


def misses(result: Result, log10_truth: float, slack: float) -> bool:
    """Whether the estimate is off by over four standard errors, and the share `slack` more."""
    assert result.log10_probability is not None
    distance = abs(result.log10_probability - log10_truth) * math.log(10)
    return distance > 4 * (result.relative_error or 0) + slack
