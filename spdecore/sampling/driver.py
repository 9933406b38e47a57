"""One job in progress: which batches to draw next, and what has been found so far."""

import math
import time
from dataclasses import replace

from ..engines import choose_engine
from ..job import Job
from ..results.report import Reporter
from ..results.result import Result
from ..results.summary import ENOUGH_EXITS
from .batches import UNSETTLED, Batch, Done, Guards, Outcome, Source, Tally


class Driver:
    """Hands out one job's batches, merges them in order, and stops it. Its owner holds a lock.

    `budget` limits the seconds of computing. A `queued` job is one of many, so no wait counts
    against it: its time is that spent on the batches that it used, and it keeps no data for plots.
    """

    def __init__(
        self, job: Job, budget: float | None, guards: Guards | None, queued: bool = False
    ) -> None:
        self.job = job
        self.source = Source(job, guards)
        self.computed = 0.0
        self.error: Exception | None = None
        self._budget = budget
        self._guards = guards
        self._queued = queued
        self._tally = Tally(job, 1)
        self._reporter: Reporter | None = None
        self._unmerged: dict[int, Done] = {}
        self._is_begun = False
        self._is_paused = False
        self._seconds = 0.0
        self._running_since: float | None = None

    @property
    def finished(self) -> bool:
        """Whether the run has stopped, for any reason."""
        return self._tally.stopped is not None

    @property
    def samples(self) -> int:
        """The number of samples that have been merged so far."""
        return self._tally.summary.samples

    @property
    def share_done(self) -> float:
        """A guess at how much of the run is done, from 0 to 1."""
        return min(1.0, self.samples / self._expected_paths())

    def claim(self, seconds: float) -> tuple[Batch, ...] | None:
        """Hand out batches for about so many seconds, or None if there are none to draw now.

        The first claim is an empty tuple, which asks a worker for the set-up.
        """
        self.check_time()
        if self.finished or (self._is_begun and self._reporter is None):
            return None
        if not self._is_begun:
            self._is_begun = True
            return ()
        tally = self._tally
        enough = self._expected_paths()
        if tally.issued_paths >= enough and tally.issued > tally.merged:
            return None
        # A coarse clock can make the rate look infinite.
        limit = min(
            tally.issued_paths + seconds * self._samples_per_second(),
            16 * tally.issued_paths,
            enough,
        )
        group: list[Batch] = []
        while tally.issued_paths < limit or not group:
            batch = tally.next_batch()
            if batch is None:
                break
            group.append(batch)
        return tuple(group) or None

    def add(self, outcome: Outcome) -> None:
        """Take back what was claimed, in any order."""
        if self.finished:
            return
        if outcome.timed_out:
            self.stop("time")
        set_up = outcome.set_up
        if set_up:
            job = replace(self.job, engine=set_up.engine)
            self._reporter = Reporter(job, set_up.counts_exits, set_up.warnings)
            self._tally.largest_batch = set_up.largest_batch
            for _ in outcome.batches:
                self._tally.next_batch()
            self.computed += set_up.seconds
            self._seconds += set_up.seconds + sum(done.seconds for done in outcome.batches)
            self._set_clock()
        self._unmerged.update((done.batch.number, done) for done in outcome.batches)
        while not self.finished and self._tally.merged in self._unmerged:
            done = self._unmerged.pop(self._tally.merged)
            self.computed += done.seconds
            self._tally.add(done.summary)
            self.check_time()
        if self._tally.stopped:
            self.stop(self._tally.stopped)

    def second_try(self) -> "Driver | None":
        """The run that takes this one's place, if its paths showed that the exit rate moves.

        It raises `InputError` if paths cannot be drawn any further.
        """
        if self._tally.stopped != UNSETTLED:
            return None
        job = self.job.on(self.job.model.drawn_further())
        again = Driver(job, self._budget, self._guards, self._queued)
        again.computed = self.computed
        again._seconds = self._seconds
        again.pause(self._is_paused)
        return again

    def pause(self, paused: bool) -> None:
        """Stop or restart the clock, so that a pause does not count against `max_seconds`."""
        self._is_paused = paused
        self._set_clock()

    def stop(self, reason: str) -> None:
        """End the run, and interrupt the batches under way. The first reason given is kept."""
        self._tally.stopped = self._tally.stopped or reason
        self.source.interrupt.set()
        self._set_clock()

    def check_time(self) -> None:
        """Stop if a limit has been reached, even in the middle of a batch."""
        if self.finished:
            return
        under_way = self.source.seconds_under_way if self._queued else 0.0
        limits = (self._elapsed() + under_way, self.job.max_seconds), (self.computed, self._budget)
        if any(limit is not None and used >= limit for used, limit in limits):
            self.computed += under_way
            self.stop("time")

    def result(self) -> Result | None:
        """The result so far. None during the set-up."""
        reporter = self._reporter
        tally = self._tally
        if reporter is None and self.finished:
            engine = choose_engine(self.job.engine, self.job.model)
            reporter = Reporter(replace(self.job, engine=engine), False, ())
        history = None if self._queued else tuple(tally.history)
        if reporter is None:
            return None
        return reporter.result(tally.summary, history, self._elapsed(), tally.stopped)

    def _elapsed(self) -> float:
        if self._queued:
            return self.computed
        since = self._running_since
        return self._seconds + (0.0 if since is None else time.perf_counter() - since)

    def _set_clock(self) -> None:
        self._seconds = self._elapsed()
        is_running = self._reporter and not (self._is_paused or self.finished)
        self._running_since = time.perf_counter() if is_running else None

    def _samples_per_second(self) -> float:
        return self.samples / max(self.computed, 1e-9)

    def _expected_paths(self) -> float:
        """A guess at where the run will stop. It only keeps workers from running far past that."""
        job = self.job
        summary = self._tally.summary
        stops = [job.samples or math.inf]
        if job.max_seconds and self._queued:
            stops.append(job.max_seconds * self._samples_per_second())
        if job.tolerance and summary.hits:
            for_error = min(summary.error_per_sample / job.tolerance, 1e30) ** 2
            for_exits = summary.samples * ENOUGH_EXITS / max(summary.effective_size, 1)
            stops.append(max(for_error, for_exits, 3 / job.tolerance))
        return max(min(stops), 1)
