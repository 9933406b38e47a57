"""One bounded set of threads, shared in turn by any number of users."""

import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from .driver import Driver, Task


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _yield() -> None:
    """Let a page's own thread, and a browser on the same machine, go first."""
    if sys.platform == "linux":  # elsewhere this would lower the whole process
        with suppress(OSError):
            os.nice(10)


class Pool:
    """Tasks are served first come, first served, and a busy share queues only its fair part."""

    def __init__(self, workers: int | None = None, background: bool = False) -> None:
        self.workers = workers or usable_cores()
        self.executor = ThreadPoolExecutor(self.workers, "spdecore", _yield if background else None)
        self.lock = threading.RLock()
        self.busy: set[Share] = set()

    def close(self) -> None:
        self.executor.shutdown(wait=False, cancel_futures=True)


class Share:
    """One user's place in a pool. Its runs get equal computing time, however many there are."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._drivers: list[Driver] = []
        self._queued = 0

    def start(self, driver: Driver) -> None:
        with self._pool.lock:
            self._drivers.append(driver)
        self.pump()

    def pump(self) -> None:
        """Queue whatever work is due. Call it after resuming a run."""
        pool = self._pool
        with pool.lock:
            self._drivers = [driver for driver in self._drivers if not driver.finished]
            pool.busy.add(self)
            while self._queued < -(-pool.workers // len(pool.busy)) and (task := self._claim()):
                try:
                    pool.executor.submit(self._serve, task)
                except RuntimeError:  # the pool or the interpreter is shutting down
                    break
                self._queued += 1
            if not self._queued:
                pool.busy.discard(self)

    def _claim(self) -> Task | None:
        neediest = sorted(self._drivers, key=lambda driver: driver.computed)
        return next(filter(None, (driver.claim(self._pool.workers) for driver in neediest)), None)

    def _serve(self, task: Task) -> None:
        task()
        with self._pool.lock:
            self._queued -= 1
            self.pump()
