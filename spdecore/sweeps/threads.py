"""Workers that are threads of this process."""

from concurrent.futures import Future
from functools import lru_cache

from ..engines import prepare
from ..engines.base import Interrupt
from ..job import Job
from ..sampling.pool import Pool
from .groups import Group, Outcome, work


class Threads:
    group_seconds = 0.1

    def __init__(self, count: int | None) -> None:
        self._pool, self._interrupt = Pool(count), Interrupt()
        self._prepare = lru_cache(2 * self._pool.workers + 2)(prepare)

    def threads(self) -> int:
        return self._pool.workers

    def submit(self, job: Job, group: Group) -> Future[Outcome]:
        arguments = self._prepare, job, group, self.group_seconds, self._interrupt
        return self._pool.executor.submit(work, *arguments)

    def collect(self, future: Future[Outcome]) -> Outcome:
        return future.result()

    def close(self) -> None:
        self._interrupt.set()
        self._pool.close()
