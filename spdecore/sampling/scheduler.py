"""One bounded pool of workers, shared in turn by any number of users."""

import os
import sys
import threading
from collections.abc import Hashable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, Generic, TypeVar

from ..job import Job
from ..results.result import Result
from .batches import Admit, Batch, Outcome, Source
from .driver import Driver

Key = TypeVar("Key", bound=Hashable)


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _yield() -> None:
    """Let a page's own thread, and a browser on the same machine, go first."""
    if sys.platform == "linux":  # elsewhere this would lower the whole process
        with suppress(OSError):
            os.nice(10)


class Pool:
    """Threads of this process. Tasks are served first come, first served."""

    task_seconds = 0.1
    """How long a task of a queued job should take. Others get one batch a task."""
    tasks_per_thread = 1

    def __init__(self, threads: int | None = None, background: bool = False) -> None:
        self.threads = threads or usable_cores()
        self.executor = ThreadPoolExecutor(self.threads, "spdecore", _yield if background else None)
        self.changed = threading.Condition()
        self.busy: set[Runs[Any]] = set()

    def submit(self, source: Source, batches: tuple[Batch, ...], seconds: float) -> Future[Outcome]:
        return self.executor.submit(source.draw, batches, seconds)

    def outcome(self, future: Future[Outcome]) -> Outcome:
        return future.result()

    def refresh(self) -> None:
        """Count the threads again, where they can come and go."""

    def close(self) -> None:
        self.executor.shutdown(wait=False)


class Runs(Generic[Key]):
    """One user's jobs in a pool. Busy users get equal turns, however many jobs each has.

    Jobs are taken `together`, with equal computing time, or else queued in order, so that a kill
    costs the least. `each` and `total` limit the seconds of computing. Workers only compute: the
    owner calls `poll`, which brings `results` up to date. Any thread may `cancel`.
    """

    def __init__(
        self,
        pool: Pool,
        jobs: Iterable[tuple[Key, Job]],
        together: bool = False,
        each: float | None = None,
        total: float | None = None,
        admit: Admit | None = None,
    ) -> None:
        self.results: dict[Key, Result] = {}
        self.computed: dict[Key, float] = {}
        self.error: Exception | None = None
        self.over_budget = self._is_paused = False
        self._pool, self._together, self._total = pool, together, total
        self._waiting = ((key, Driver(job, each, admit, not together)) for key, job in jobs)
        self._open: dict[Key, Driver] = dict(self._waiting) if together else {}
        self._is_exhausted, self._tasks, self._spent = together, 0, 0.0

    @property
    def busy(self) -> bool:
        """Until `poll` has seen every job end."""
        return bool(self._open) or not self._is_exhausted

    @property
    def compiling(self) -> bool:
        return any(driver.source.compiling for driver in list(self._open.values()))

    @property
    def partly_done(self) -> float:
        """The work done on unfinished jobs, in jobs."""
        return sum(driver.share_done for driver in list(self._open.values()))

    def poll(self, wait: float = 0.0, unfinished: bool = True) -> list[Key]:
        """Set the pool to work, and wait so long for news. Returns the jobs that have ended.

        Jobs that are taken together get results while `unfinished` too.
        """
        self._pool.refresh()
        ended = []
        with self._pool.changed:
            self._pump()
            if wait and self._tasks and not any(d.finished for d in self._open.values()):
                self._pool.changed.wait(wait)
            for key, driver in list(self._open.items()):
                driver.check_time()
                known, self.computed[key] = self.results.get(key), driver.computed
                has_grown = driver.samples > (known.samples if known else 0)
                is_due = driver.finished or (has_grown and unfinished and self._together)
                if is_due and not driver.error and (result := driver.result()):
                    self.results[key] = result
                if driver.finished:
                    self.error = self.error or driver.error
                    del self._open[key]
                    ended.append(key)
        return ended

    def pause(self, paused: bool) -> None:
        """Tasks that are under way still come back. It goes on at the next `poll`."""
        with self._pool.changed:
            self._is_paused = paused
            for driver in self._open.values():
                driver.pause(paused)

    def cancel(self, reason: str = "cancelled") -> None:
        with self._pool.changed:
            self._is_exhausted = True
            for driver in list(self._open.values()):
                driver.stop(reason)
            self._pool.changed.notify_all()

    def _pump(self) -> None:
        pool, seconds = self._pool, 1e-9 if self._together else self._pool.task_seconds
        pool.busy.add(self)
        # Some work is queued even with no thread, which is how an adaptive cluster knows to grow.
        places = pool.tasks_per_thread * max(pool.threads, 1)
        while self._tasks < -(-places // len(pool.busy | {self})) and (
            task := self._claim(seconds)
        ):
            driver, batches = task
            try:
                future = pool.submit(driver.source, batches, seconds)
            except Exception as error:  # a cluster that is gone, or Python shutting down
                self._fail(driver, error)
                break
            self._tasks += 1
            future.add_done_callback(partial(self._land, driver))
        if not self._tasks:
            pool.busy.discard(self)

    def _claim(self, seconds: float) -> tuple[Driver, tuple[Batch, ...]] | None:
        if self._is_paused:
            return None
        drivers = [driver for driver in self._open.values() if not driver.finished]
        for driver in sorted(drivers, key=lambda d: d.computed) if self._together else drivers:
            if (batches := driver.claim(seconds)) is not None:
                return driver, batches
        if self._is_exhausted or (item := next(self._waiting, None)) is None:
            self._is_exhausted = True
            return None
        self._open[item[0]] = item[1]
        return self._claim(seconds)

    def _land(self, driver: Driver, future: Future[Outcome]) -> None:
        try:
            outcome = self._pool.outcome(future)
        except Exception as error:  # handed to the owner, on its own thread
            outcome = Outcome([])
            self._fail(driver, error)
        with self._pool.changed:
            before = driver.computed
            driver.add(outcome)
            self._spent += driver.computed - before
            if self._total is not None and self._spent >= self._total:
                self.over_budget = True
                self.cancel("time" if self._together else "cancelled")
            self._tasks -= 1
            self._pump()
            self._pool.changed.notify_all()

    def _fail(self, driver: Driver, error: Exception) -> None:
        with self._pool.changed:
            if not driver.finished:
                driver.error = error
                driver.stop("cancelled")
