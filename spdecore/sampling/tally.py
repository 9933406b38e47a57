"""The schedule of a run's batches, and their merging in order.

Batch b always has the same size and the same random stream, and the stopping rule sees batches in
order. So a result does not depend on who computes the batches, or on when they come back.
"""

import math
from typing import NamedTuple

import numpy as np

from ..engines.base import Interrupt, Sampler
from ..job import Job
from .summary import Summary

ENOUGH_EXITS = 200
"""The effective sample size below which an error bar is not believed enough to stop on."""

_FIRST_BATCH = 64


class Batch(NamedTuple):
    number: int
    size: int


def compute(sampler: Sampler, job: Job, batch: Batch, interrupt: Interrupt) -> Summary:
    rng = np.random.default_rng(np.random.SeedSequence(job.seed, spawn_key=(batch.number,)))
    return Summary.of(sampler.draw(rng, batch.size, interrupt), job.problem.steps)


class Tally:
    """Not thread-safe: its owner holds a lock."""

    def __init__(self, job: Job, largest_batch: int) -> None:
        self.job, self._largest_batch = job, largest_batch
        self.summary = Summary()
        self.stopped: str | None = None
        self.history: list[tuple[int, float | None, float | None]] = []
        """Paths, log₁₀ of the estimate and its relative error, at geometrically spaced counts."""
        self._issued = self._issued_paths = self._merged = 0
        self._early: dict[int, Summary] = {}

    @property
    def outstanding(self) -> int:
        return self._issued - self._merged

    def next_batch(self) -> Batch | None:
        """Batches start small and grow, so that the first estimate comes at once."""
        size = min(self._largest_batch, max(_FIRST_BATCH, self._issued_paths // 32 * 8))
        if self.job.samples is not None:
            size = min(size, self.job.samples - self._issued_paths)
        if self.stopped or size == 0:
            return None
        self._issued, self._issued_paths = self._issued + 1, self._issued_paths + size
        return Batch(self._issued - 1, size)

    def add(self, batch: Batch, summary: Summary) -> None:
        self._early[batch.number] = summary
        while not self.stopped and self._merged in self._early:
            self.summary += self._early.pop(self._merged)
            self._merged += 1
            self._record()
            if self.summary.samples == self.job.samples:
                self.stopped = "samples"
            elif is_precise(self.summary, self.job.tolerance):
                self.stopped = "tolerance"

    def _record(self) -> None:
        summary = self.summary
        if len(self.history) > 1 and self.history[-1][0] < 1.04 * self.history[-2][0]:
            self.history.pop()
        if summary.hits:
            point = summary.samples, summary.log_mean / math.log(10), summary.relative_error
            self.history.append(point)
        else:
            self.history.append((summary.samples, None, None))


def is_precise(summary: Summary, tolerance: float | None) -> bool:
    """The count guards against a sample in which every path exits, whose deviation is zero."""
    return (
        tolerance is not None
        and summary.effective_size >= ENOUGH_EXITS
        and summary.samples * tolerance >= 3
        and summary.relative_error <= tolerance
    )
