"""What a worker does: set a job's sampler up once, and draw the batches that it is asked for."""

import importlib
import logging
import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..caution import Caution
from ..engines import choose_engine
from ..engines.base import Interrupt, Sampler
from ..job import Job
from ..model.base import Model
from ..results.rate import RateSummary
from ..results.summary import Estimate, Summary
from ..results.warnings import about_settings
from ..schemes.base import Scheme


class Guards(NamedTuple):
    """Callbacks by which a server may refuse a costly job during its set-up, by raising."""

    admit: Callable[[Sampler], None] | None = None
    """Called once the cost of the sampler is known."""
    on_compile: Callable[[], None] | None = None
    """Called before a kernel that is in no cache is compiled."""


UNSETTLED = "unsettled"
"""Why a run stops whose exit rate turns out to move. It has no result: a longer run follows it."""

_FIRST_BATCH = 64
_BRIEF_NANOSECONDS = 1e8


class Batch(NamedTuple):
    """Some samples of a run. The number, counted from 0, fixes their random stream."""

    number: int
    size: int


class Done(NamedTuple):
    """A batch that has been drawn, with its summary and the seconds of computing that it took."""

    batch: Batch
    summary: Estimate
    seconds: float


class SetUp(NamedTuple):
    """What a worker learnt in making a job's samplers, and the seconds that this took."""

    engine: str
    largest_batch: int
    counts_exits: bool
    warnings: tuple[Caution, ...]
    seconds: float


class Outcome(NamedTuple):
    """What one task returns: its batches, and the set-up if it was the job's first task."""

    batches: list[Done]
    set_up: SetUp | None = None
    timed_out: bool = False
    """Whether a worker gave its batches up, because they alone took the job's whole time."""


class Tally:
    """The sizes of a run's batches, their sum so far, and the rule that ends it."""

    def __init__(self, job: Job, largest_batch: int) -> None:
        self.job = job
        self.largest_batch = largest_batch
        self.summary: Estimate = Summary()
        self.stopped: str | None = None
        self.history: list[tuple[int, float | None, float | None]] = []
        """Paths, log₁₀ of the estimate and its relative error, at geometrically spaced counts."""
        self.issued = 0
        self.issued_paths = 0
        self.merged = 0

    def next_batch(self) -> Batch | None:
        """Issue the next batch, or None at the end. Sizes start small, for an early estimate."""
        size = min(self.largest_batch, max(_FIRST_BATCH, self.issued_paths // 32 * 8))
        if self.job.samples is not None:
            size = min(size, self.job.samples - self.issued_paths)
        if self.stopped or size == 0:
            return None
        batch = Batch(self.issued, size)
        self.issued += 1
        self.issued_paths += size
        return batch

    def add(self, batch: Estimate) -> None:
        """Merge the next batch's summary, and set `stopped` if that ends the run. Order matters."""
        summary = self.summary + batch if self.merged else batch
        self.summary = summary
        self.merged += 1
        # The newest point is kept for good only once it is 4% past the one before.
        if len(self.history) > 1 and self.history[-1][0] < 1.04 * self.history[-2][0]:
            self.history.pop()
        if summary.hits:
            point = summary.samples, summary.log_mean / math.log(10), summary.relative_error
            self.history.append(point)
        else:
            self.history.append((summary.samples, None, None))
        if summary.is_unsettled:
            self.stopped = UNSETTLED
        elif summary.samples == self.job.samples:
            self.stopped = "samples"
        elif summary.is_precise(self.job.tolerance):
            self.stopped = "tolerance"


def prepare(
    model: Model, scheme: Scheme, engine: str, on_compile: Callable[[], None] | None = None
) -> tuple[Sampler, float]:
    """A sampler, and the seconds that its set-up took, Numba's start and compilation aside.

    `on_compile` is called if a kernel is in no cache, just before it is compiled.
    """
    if engine == "numba":
        importlib.import_module("..engines.compiled.sampler", __package__)
    began = time.perf_counter()
    sampler = scheme.sampler(model, engine)
    seconds = time.perf_counter() - began
    load = getattr(sampler, "compile", None)
    if load:
        load(on_compile or _announce)
    return sampler, seconds


def _announce() -> None:
    logging.getLogger("spdecore").info("Compiling the fast engine. Only this first run waits.")


class Samplers:
    """A job's samplers, one for each of `model.drawn`: two at a long horizon with a start."""

    def __init__(self, job: Job, on_compile: Callable[[], None] | None) -> None:
        model = job.model
        self._model = model
        model.check_grid()
        self.engine = choose_engine(job.engine, model)
        prepared = [prepare(part, job.scheme, self.engine, on_compile) for part in model.drawn]
        self.each = [sampler for sampler, _ in prepared]
        self.seconds = sum(seconds for _, seconds in prepared)
        # How many paths each draws for one sample.
        shares = 1, model.windows.start_paths if model.windows else 0
        self._shared = list(zip(self.each, shares, strict=False))
        self.largest_batch = max(1, min(s.largest_batch // share for s, share in self._shared))
        self.sample_cost = sum(s.path_cost * share for s, share in self._shared)

    def draw(self, rng: np.random.Generator, size: int, interrupt: Interrupt) -> Estimate:
        """Draw `size` samples with each sampler, and return their summary."""
        draws = [sampler.draw(rng, share * size, interrupt) for sampler, share in self._shared]
        if self._model.windows:
            return RateSummary.of(self._model, *draws)
        return Summary.of(draws[0], self._model.steps)


class Source:
    """A job's supply of paths. Threads share one; each other process makes its own."""

    def __init__(self, job: Job, guards: Guards | None = None) -> None:
        self.job = job
        self._guards = guards or Guards()
        self.interrupt = Interrupt()
        self._samplers: Samplers | None = None
        self._under_way: dict[Batch, float] = {}

    @property
    def seconds_under_way(self) -> float:
        """How long the batches that this process is drawing have taken so far."""
        return sum(time.perf_counter() - began for began in list(self._under_way.values()))

    def set_up(self) -> Samplers:
        """The job's samplers, which are made when they are first needed."""
        self._samplers = self._samplers or Samplers(self.job, self._guards.on_compile)
        return self._samplers

    def draw(self, batches: tuple[Batch, ...], seconds: float) -> Outcome:
        """Draw these batches. With none, set the run up and draw its first ones for `seconds`."""
        if self.interrupt:
            return Outcome([])
        samplers = self.set_up()
        job = replace(self.job, engine=samplers.engine)
        if batches:
            return Outcome([self._compute(samplers, batch) for batch in batches])
        if self._guards.admit:
            for sampler in samplers.each:
                self._guards.admit(sampler)
        began = time.thread_time()
        warnings = tuple(about_settings(job))
        found: list[Done] = []
        spent = samplers.seconds + time.thread_time() - began
        tally = Tally(job, samplers.largest_batch)
        left = min(seconds, job.max_seconds or seconds)
        while left > 0 and not self.interrupt:
            batch = tally.next_batch()
            # The run's clock starts when this returns, so no time limit could cut a long batch.
            if batch is None or batch.size * samplers.sample_cost > _BRIEF_NANOSECONDS:
                break
            done = self._compute(samplers, batch)
            found.append(done)
            tally.add(done.summary)
            left -= done.seconds
        counts_exits = samplers.each[0].counts_exits
        set_up = SetUp(samplers.engine, samplers.largest_batch, counts_exits, warnings, spent)
        return Outcome(found, set_up)

    def _compute(self, samplers: Samplers, batch: Batch) -> Done:
        began = time.thread_time()
        rng = np.random.default_rng(
            np.random.SeedSequence(self.job.seed, spawn_key=(batch.number,))
        )
        self._under_way[batch] = time.perf_counter()
        try:
            summary = samplers.draw(rng, batch.size, self.interrupt)
        finally:
            del self._under_way[batch]
        return Done(batch, summary, time.thread_time() - began)
