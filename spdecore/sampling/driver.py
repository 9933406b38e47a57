"""A run in progress: it hands out tasks to threads, and reports what they have found so far."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ..engines import choose_engine, prepare
from ..engines.base import Interrupt, Sampler
from ..job import Job
from ..results.report import Reporter
from ..results.result import Result
from .summary import Summary
from .tally import Batch, Tally, compute

Task = Callable[[], None]
_LOOK_AHEAD = 4


class Driver:
    """Every method may be called from any thread.

    `budget` limits the seconds of computing, summed over threads. `admit` may refuse the job, by
    raising, once the cost of its sampler is known.
    """

    def __init__(
        self, job: Job, budget: float | None = None, admit: Callable[[Sampler], None] | None = None
    ) -> None:
        self.job, self.budget, self._admit = job, budget, admit
        self.computed = 0.0
        self.compiling = self.paused = False
        self.error: Exception | None = None
        self._changed = threading.Condition()
        self._interrupt = Interrupt()
        self._tally = Tally(job, 1)
        self._sampler: Sampler | None = None
        self._reporter: Reporter | None = None
        self._claimed = False
        self._seconds = 0.0
        self._running_since: float | None = None

    @property
    def finished(self) -> bool:
        return self._tally.stopped is not None

    @property
    def samples(self) -> int:
        return self._tally.summary.samples

    def claim(self, workers: int) -> Task | None:
        """The next piece of work, if there is any just now."""
        with self._changed:
            self._check_time()
            if self.finished or self.paused:
                return None
            if not self._claimed:
                self._claimed = True
                return partial(self._guarded, self._set_up)
            if self._sampler is None or self._tally.outstanding >= _LOOK_AHEAD * workers:
                return None
            batch = self._tally.next_batch()
            return batch and partial(self._guarded, partial(self._compute, self._sampler, batch))

    def pause(self, paused: bool) -> None:
        with self._changed:
            self.paused = paused
            self._set_clock()

    def cancel(self) -> None:
        self._stop("cancelled")

    def wait(self, timeout: float) -> None:
        """Until a batch comes back, the run ends or the time is up."""
        with self._changed:
            if not self.finished:
                self._changed.wait(timeout)
            self._check_time()

    def result(self) -> Result | None:
        """The result so far, or None during the set-up."""
        with self._changed:
            self._check_time()
            if self._reporter is None:
                return None
            state = self._tally.summary, tuple(self._tally.history), self._elapsed()
            stopped = self._tally.stopped
        return self._reporter.result(*state, stopped)

    def final_result(self) -> Result:
        """The result of a finished run, even of one that was cancelled during its set-up."""
        job = replace(self.job, engine=choose_engine(self.job.engine))
        return self.result() or Reporter(job, False).result(Summary(), (), 0.0, "cancelled")

    def _guarded(self, task: Task) -> None:
        try:
            if not self.finished:
                task()
        except Exception as error:  # handed to the run's owner, on its own thread
            self.error = error
            self.cancel()

    def _set_up(self) -> None:
        job = replace(self.job, engine=choose_engine(self.job.engine))
        assert job.engine
        announce = partial(setattr, self, "compiling", True)
        sampler, seconds = prepare(job.problem, job.scheme, job.engine, announce)
        self.compiling, self.computed = False, seconds  # charged even if the job is refused
        if self._admit:
            self._admit(sampler)
        began = time.perf_counter()
        reporter = Reporter(job, sampler.counts_exits)
        with self._changed:
            if self.finished:
                return
            self._tally = Tally(job, sampler.largest_batch)
            self._sampler, self._reporter = sampler, reporter
            self.computed = self._seconds = seconds + time.perf_counter() - began
            self._set_clock()
            first = self._tally.next_batch()
        # Going straight on spares the first estimate a second wait in the pool's queue.
        if first:
            self._compute(sampler, first)

    def _compute(self, sampler: Sampler, batch: Batch) -> None:
        began = time.thread_time()
        summary = compute(sampler, self.job, batch, self._interrupt)
        with self._changed:
            self.computed += time.thread_time() - began
            self._tally.add(batch, summary)
            if self._tally.stopped:
                self._stop(self._tally.stopped)
            self._changed.notify_all()

    def _stop(self, reason: str) -> None:
        with self._changed:
            self._tally.stopped = self._tally.stopped or reason
            self._interrupt.set()
            self._sampler = None
            self._set_clock()
            self._changed.notify_all()

    def _check_time(self) -> None:
        limits = (self._elapsed(), self.job.max_seconds), (self.computed, self.budget)
        if any(limit is not None and used >= limit for used, limit in limits):
            self._stop("time")

    def _elapsed(self) -> float:
        since = self._running_since
        return self._seconds + (0.0 if since is None else time.perf_counter() - since)

    def _set_clock(self) -> None:
        self._seconds = self._elapsed()
        is_running = self._sampler is not None and not self.paused
        self._running_since = time.perf_counter() if is_running else None
