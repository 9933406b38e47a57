"""A cell as groups of batches: what a worker computes, and how the groups are put together.

The clock decides only how batches are grouped. `Tally` decides what they are and when to stop, so
the result is that of `estimate`. A cell's seconds are those spent computing the batches that it
used, so no wait in any queue counts against its time limit.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ..engines.base import Interrupt, Sampler
from ..job import Job
from ..model.problem import Problem
from ..results.report import Reporter
from ..results.result import Result
from ..sampling.summary import Summary
from ..sampling.tally import ENOUGH_EXITS, Batch, Tally, compute
from ..schemes import Scheme

Prepare = Callable[[Problem, Scheme, str], tuple[Sampler, float]]
Group = tuple[Batch, ...]
"""Empty for a cell's first group, whose batches are not known until the sampler is."""


class Done(NamedTuple):
    batch: Batch
    summary: Summary
    seconds: float


class Outcome(NamedTuple):
    batches: list[Done]
    largest_batch: int
    counts_exits: bool
    set_up_seconds: float


def work(prepare: Prepare, job: Job, group: Group, seconds: float, interrupt: Interrupt) -> Outcome:
    """Compute a group. A first group goes on for `seconds`, so a small cell needs no other."""
    assert job.engine
    sampler, set_up = prepare(job.problem, job.scheme, job.engine)

    def timed(batch: Batch) -> Done:
        began = time.perf_counter()
        return Done(batch, compute(sampler, job, batch, interrupt), time.perf_counter() - began)

    found = [timed(batch) for batch in group]
    if not group:
        tally, left = Tally(job, sampler.largest_batch), min(seconds, job.max_seconds or seconds)
        while left > 0 and not interrupt and (batch := tally.next_batch()):
            found.append(done := timed(batch))
            tally.add(batch, done.summary)
            left -= done.seconds
    return Outcome(found, sampler.largest_batch, sampler.counts_exits, set_up)


class CellRun:
    """A cell whose first group has come back."""

    def __init__(self, job: Job, first: Outcome) -> None:
        self.job, self._counts_exits = job, first.counts_exits
        self._tally = Tally(job, first.largest_batch)
        self._set_up, self._sampling = first.set_up_seconds, 0.0
        self._early: dict[int, Done] = {}
        self._merged = 0
        self._issued_paths = sum(done.batch.size for done in first.batches)
        for _ in first.batches:
            self._tally.next_batch()
        self.add(first)

    @property
    def finished(self) -> bool:
        return self._tally.stopped is not None

    @property
    def share_done(self) -> float:
        return min(1.0, self._tally.summary.samples / self._expected_paths())

    def next_group(self, seconds: float) -> Group:
        """About this many seconds of batches. Empty while those handed out may be enough."""
        limit = min(self._issued_paths + seconds * self._rate(), self._expected_paths())
        group: list[Batch] = []
        while self._issued_paths < limit or not self._tally.outstanding:
            if (batch := self._tally.next_batch()) is None:
                break
            group.append(batch)
            self._issued_paths += batch.size
        return tuple(group)

    def add(self, outcome: Outcome) -> None:
        self._early.update((done.batch.number, done) for done in outcome.batches)
        while not self.finished and (done := self._early.pop(self._merged, None)):
            self._merged += 1
            self._sampling += done.seconds
            self._tally.add(done.batch, done.summary)
            if self._set_up + self._sampling >= (self.job.max_seconds or math.inf):
                self._tally.stopped = self._tally.stopped or "time"

    def result(self) -> Result:
        """Without the data for plots, which the file does not keep."""
        reporter, seconds = Reporter(self.job, self._counts_exits), self._set_up + self._sampling
        result = reporter.result(self._tally.summary, (), seconds, self._tally.stopped)
        return replace(result, _trace=None)

    def _rate(self) -> float:
        return self._tally.summary.samples / max(self._sampling, 1e-9)

    def _expected_paths(self) -> float:
        """A guess at where the run will stop. It only keeps workers from running far past that."""
        job, summary = self.job, self._tally.summary
        stops = [job.samples or math.inf]
        if job.max_seconds:
            stops.append((job.max_seconds - self._set_up) * self._rate())
        if job.tolerance and summary.hits:
            for_error = (summary.error_per_sample / job.tolerance) ** 2
            for_exits = summary.samples * ENOUGH_EXITS / summary.effective_size
            stops.append(max(for_error, for_exits, 3 / job.tolerance))
        return max(min(stops), 1)
