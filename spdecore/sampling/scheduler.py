"""One bounded pool of workers, shared in turn by any number of users."""

import os
import sys
import threading
from collections.abc import Hashable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any, Generic, TypeVar

from ..errors import InputError
from ..job import Job
from ..results.result import Result
from .batches import Batch, Guards, Outcome, Source
from .driver import Driver

Key = TypeVar("Key", bound=Hashable)


def usable_cores() -> int:
    """Count the cores on which this process may run."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _lower_priority(niceness: int) -> None:
    """Let a page's own thread, and a browser on the same machine, go first."""
    if sys.platform == "linux":  # elsewhere this would lower the whole process
        with suppress(OSError):
            os.nice(niceness)


class Pool:
    """Threads of this process. Tasks are served first come, first served."""

    task_seconds = 0.1
    """How long a task of a lone user's queued job should take. Others get one batch a task."""
    tasks_per_thread = 1

    def __init__(self, threads: int | None = None, niceness: int = 0) -> None:
        self.threads = threads or usable_cores()
        self.executor = ThreadPoolExecutor(self.threads, "spdecore", _lower_priority, (niceness,))
        self.changed = threading.Condition()
        self.busy: set[Runs[Any]] = set()

    def submit(self, source: Source, batches: tuple[Batch, ...], seconds: float) -> Future[Outcome]:
        """Queue a task that calls `source.draw` with these arguments."""
        return self.executor.submit(source.draw, batches, seconds)

    def outcome(self, future: Future[Outcome]) -> Outcome:
        """Return a finished task's outcome, or raise what the task raised."""
        return future.result()

    def refresh(self) -> None:
        """Count the threads again, where they can come and go."""

    def close(self) -> None:
        """Take no more tasks, and let the threads end without waiting for them."""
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
        guards: Guards | None = None,
    ) -> None:
        self.results: dict[Key, Result] = {}
        self.computed: dict[Key, float] = {}
        self.error: Exception | None = None
        self.over_budget = self._is_paused = self._is_pumping = False
        self._pool = pool
        self._together = together
        self._total = total
        self._waiting = ((key, Driver(job, each, guards, not together)) for key, job in jobs)
        self._open: dict[Key, Driver] = dict(self._waiting) if together else {}
        self._is_exhausted = together
        self._tasks = 0
        self._spent = 0.0

    @property
    def busy(self) -> bool:
        """Whether there is a job whose end `poll` has not yet seen."""
        return bool(self._open) or not self._is_exhausted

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
            if wait and self._open and not any(d.finished for d in self._open.values()):
                self._pool.changed.wait(wait)
            for key, driver in list(self._open.items()):
                driver.check_time()
                known = self.results.get(key)
                self.computed[key] = driver.computed
                # Read once: a signal handler may cancel between any two of these lines.
                has_ended = driver.finished
                has_grown = driver.samples > (known.samples if known else 0)
                is_due = has_ended or (has_grown and unfinished and self._together)
                result = driver.result() if is_due and not driver.error else None
                if result:
                    self.results[key] = result
                if has_ended:
                    self.error = self.error or driver.error
                    del self._open[key]
                    ended.append(key)
        return ended

    def pause(self, paused: bool) -> None:
        """Stop or resume handing out tasks. Those under way still come back.

        After a pause, work goes on at the next `poll`.
        """
        with self._pool.changed:
            self._is_paused = paused
            for driver in self._open.values():
                driver.pause(paused)

    def cancel(self, reason: str = "cancelled") -> None:
        """Stop the open jobs for this reason, and drop those that have not begun."""
        with self._pool.changed:
            self._is_exhausted = True
            for driver in list(self._open.values()):
                driver.stop(reason)
            self._pool.changed.notify_all()

    def _pump(self) -> None:
        """Submit tasks, and fail the open jobs if the pool cannot take them. Hold the lock."""
        if self._is_pumping:  # a task that is done at once lands inside the loop that sent it
            return
        self._pool.busy.add(self)
        try:
            self._is_pumping = True
            self._fill()
        except Exception as error:  # a cluster that is gone, or Python shutting down
            self.error = self.error or error
            self._is_exhausted = True
            for driver in self._open.values():
                self._fail(driver, error)
        finally:
            self._is_pumping = False
        if not self._tasks:
            self._pool.busy.discard(self)

    def _fill(self) -> None:
        """Submit tasks until this user's share of the pool is full."""
        pool = self._pool
        users = len(self._pool.busy)
        seconds = 1e-9 if self._together or users > 1 else pool.task_seconds
        # Some work is queued even with no thread, which is how an adaptive cluster knows to grow.
        places = -(-pool.tasks_per_thread * max(pool.threads, 1) // users)
        while self._tasks < places and not self._is_paused:
            task = self._claim(seconds)
            if task is None:
                break
            driver, batches = task
            future = pool.submit(driver.source, batches, seconds)
            self._tasks += 1
            future.add_done_callback(partial(self._land, driver))

    def _claim(self, seconds: float) -> tuple[Driver, tuple[Batch, ...]] | None:
        drivers = [driver for driver in self._open.values() if not driver.finished]
        if self._together:
            drivers.sort(key=lambda driver: driver.computed)
        for driver in chain(drivers, self._opened()):
            batches = driver.claim(seconds)
            if batches is not None:
                return driver, batches
        return None

    def _opened(self) -> Iterator[Driver]:
        """Open the waiting jobs, one each time that another is asked for."""
        while not self._is_exhausted:
            item = next(self._waiting, None)
            if item is None:
                break
            yield self._open.setdefault(*item)
        self._is_exhausted = True

    def _land(self, driver: Driver, future: Future[Outcome]) -> None:
        """Give a finished task's outcome to its driver, and submit more."""
        try:
            outcome = self._pool.outcome(future)
            with self._pool.changed:
                before = driver.computed
                driver.add(outcome)
                self._spent += driver.computed - before
                self._try_again(driver)
        except Exception as error:  # handed to the owner, on its own thread
            self._fail(driver, error)
        with self._pool.changed:
            if self._total is not None and self._spent >= self._total:
                self.over_budget = True
                self.cancel("time" if self._together else "cancelled")
            self._tasks -= 1
            self._pump()
            self._pool.changed.notify_all()

    def _try_again(self, driver: Driver) -> None:
        for key in [key for key, open_driver in self._open.items() if open_driver is driver]:
            try:
                successor = driver.second_try()
            except InputError as error:
                driver.error = error
                successor = driver
            if successor:
                self._open[key] = successor
                self.results.pop(key, None)

    def _fail(self, driver: Driver, error: Exception) -> None:
        with self._pool.changed:
            if not driver.finished:
                driver.error = error
                driver.stop("cancelled")
