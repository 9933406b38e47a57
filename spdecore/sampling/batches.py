"""What a worker does: set a job's sampler up once, and draw the batches that it is asked for."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..engines import choose_engine, prepare
from ..engines.base import Interrupt, Sampler
from ..job import Job
from ..results.summary import Summary
from ..results.warnings import Caution, about_settings


class Guards(NamedTuple):
    """Each may refuse a job, by raising."""

    admit: Callable[[Sampler], None] | None = None
    """Called once the cost of the sampler is known."""
    on_compile: Callable[[], None] | None = None
    """Called before a kernel that is in no cache is compiled."""


_FIRST_BATCH = 64
_BRIEF_NANOSECONDS = 1e8


class Batch(NamedTuple):
    number: int
    size: int


class Done(NamedTuple):
    batch: Batch
    summary: Summary
    seconds: float


class SetUp(NamedTuple):
    engine: str
    largest_batch: int
    counts_exits: bool
    warnings: tuple[Caution, ...]
    seconds: float


class Outcome(NamedTuple):
    batches: list[Done]
    set_up: SetUp | None = None


class Tally:
    """The sizes of a run's batches, their sum so far, and the rule that ends it."""

    def __init__(self, job: Job, largest_batch: int) -> None:
        self.job, self.largest_batch = job, largest_batch
        self.summary = Summary()
        self.stopped: str | None = None
        self.history: list[tuple[int, float | None, float | None]] = []
        """Paths, log₁₀ of the estimate and its relative error, at geometrically spaced counts."""
        self.issued = self.issued_paths = self.merged = 0

    def next_batch(self) -> Batch | None:
        """Batches start small and grow, so that the first estimate comes at once."""
        size = min(self.largest_batch, max(_FIRST_BATCH, self.issued_paths // 32 * 8))
        if self.job.samples is not None:
            size = min(size, self.job.samples - self.issued_paths)
        if self.stopped or size == 0:
            return None
        self.issued, self.issued_paths = self.issued + 1, self.issued_paths + size
        return Batch(self.issued - 1, size)

    def add(self, batch: Summary) -> None:
        """Batches must come in order."""
        self.summary = summary = self.summary + batch
        self.merged += 1
        if len(self.history) > 1 and self.history[-1][0] < 1.04 * self.history[-2][0]:
            self.history.pop()
        if summary.hits:
            point = summary.samples, summary.log_mean / math.log(10), summary.relative_error
            self.history.append(point)
        else:
            self.history.append((summary.samples, None, None))
        if summary.samples == self.job.samples:
            self.stopped = "samples"
        elif summary.is_precise(self.job.tolerance):
            self.stopped = "tolerance"


class Source:
    """A job's supply of paths. Threads share one; each other process makes its own."""

    def __init__(self, job: Job, guards: Guards | None = None) -> None:
        self.job, self._guards, self.interrupt = job, guards or Guards(), Interrupt()
        self._prepared: tuple[Sampler, float] | None = None

    def draw(self, batches: tuple[Batch, ...], seconds: float) -> Outcome:
        """With no batches named, it sets the run up and draws the first ones for `seconds`."""
        if self.interrupt:
            return Outcome([])
        job = replace(self.job, engine=(engine := choose_engine(self.job.engine)))
        sampler, set_up = self._prepared or prepare(
            job.model, job.scheme, engine, self._guards.on_compile
        )
        self._prepared = sampler, set_up
        if batches:
            return Outcome([self._compute(sampler, batch) for batch in batches])
        if self._guards.admit:
            self._guards.admit(sampler)
        began = time.thread_time()
        warnings, found = tuple(about_settings(job)), list[Done]()
        set_up += time.thread_time() - began
        tally, left = Tally(job, sampler.largest_batch), min(seconds, job.max_seconds or seconds)
        while left > 0 and not self.interrupt and (batch := tally.next_batch()):
            # The run's clock starts when this returns, so no time limit could cut a long batch.
            if batch.size * sampler.path_cost > _BRIEF_NANOSECONDS:
                break
            found.append(done := self._compute(sampler, batch))
            tally.add(done.summary)
            left -= done.seconds
        facts = sampler.largest_batch, sampler.counts_exits
        return Outcome(found, SetUp(engine, *facts, warnings, set_up))

    def _compute(self, sampler: Sampler, batch: Batch) -> Done:
        began = time.thread_time()
        rng = np.random.default_rng(
            np.random.SeedSequence(self.job.seed, spawn_key=(batch.number,))
        )
        summary = Summary.of(sampler.draw(rng, batch.size, self.interrupt), self.job.model.steps)
        return Done(batch, summary, time.thread_time() - began)
