"""The functions that users call. Each takes a `Problem`, settings by name, or both."""

from collections.abc import Iterator
from typing import Any

from .analysis.gap import Gap
from .analysis.reference import Reference, find_reference
from .errors import InputError
from .job import Job, make_job, make_problem
from .model.problem import Problem
from .results.result import Result
from .sampling.driver import Driver
from .sampling.pool import Pool, Share

_POLL_SECONDS = 0.05


def estimate(problem: Problem | None = None, /, **settings: Any) -> Result:
    """Estimate the probability that the norm reaches the radius before the horizon.

    The settings are the flags of `spdecore estimate`, with underscores for hyphens. With no stop
    given, it runs to a relative error of 1%.
    """
    with run(problem, **settings) as running:
        return running.finish()


def run(problem: Problem | None = None, /, **settings: Any) -> "Run":
    """Like `estimate`, but an iterator over the results as they improve."""
    return Run(make_job(merged(problem, settings)))


def gap(problem: Problem | None = None, /, **settings: Any) -> Gap:
    """Whether pushing the first mode alone is enough, and if not, which mode spoils it."""
    return Gap(make_problem(merged(problem, settings)))


def reference(problem: Problem | None = None, /, **settings: Any) -> Reference | None:
    """The probability with no sampling: exact for tied modes, or the sharp formula, or None."""
    return find_reference(make_problem(merged(problem, settings)))


def merged(problem: Problem | None, settings: dict[str, Any]) -> dict[str, Any]:
    if problem is None:
        return settings
    if not isinstance(problem, Problem):
        raise InputError("problem", "Must be a Problem. Give settings by name, as in epsilon=0.04.")
    return {**problem._arguments(), **settings}


class Run:
    """Results as they improve; the last one has `stopped` set.

    Computing starts with the iteration, and stops when the loop or a `with` block is left.
    """

    def __init__(self, job: Job) -> None:
        self._driver = Driver(job)
        self._pool: Pool | None = None

    def __iter__(self) -> Iterator[Result]:
        shown = 0
        try:
            while self._advance():
                if self._driver.samples > shown and (result := self._driver.result()):
                    if result.stopped:
                        break
                    shown = result.samples
                    yield result
            yield self.finish()
        finally:
            self.cancel()

    def finish(self) -> Result:
        """Wait for the last result."""
        try:
            while self._advance():
                pass
        finally:
            self.cancel()
        if self._driver.error:
            raise self._driver.error
        return self._driver.final_result()

    def cancel(self) -> None:
        """Stop now, from any thread. The last result holds the batches that were complete."""
        self._driver.cancel()
        if self._pool:
            self._pool.close()

    def _advance(self) -> bool:
        if self._pool is None:
            self._pool = Pool(self._driver.job.workers)
            Share(self._pool).start(self._driver)
        self._driver.wait(_POLL_SECONDS)
        return not self._driver.finished

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, *exception: object) -> None:
        self.cancel()
