"""A visitor's work in the shared pool. Threads only compute; the page asks what they have found."""

from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import Future
from typing import Any, Generic, TypeVar

from spdecore import InputError, Result
from spdecore.job import Job
from spdecore.sampling.driver import Driver
from spdecore.sampling.pool import Share

from .service import Service

Key = TypeVar("Key", bound=Hashable)
T = TypeVar("T")


class Crew(Generic[Key]):
    """Runs a list of jobs, a few at a time. New work gets a new crew, so no stale batch shows."""

    def __init__(
        self,
        service: Service,
        share: Share,
        jobs: Iterable[tuple[Key, Job]],
        at_once: int = 6,
        seconds_each: float | None = None,
    ) -> None:
        self.results: dict[Key, Result] = {}
        self.computed: dict[Key, float] = {}
        self.failure: str | None = None
        self.over_budget = False
        self._limits, self._share, self._waiting = service.limits, share, iter(jobs)
        self._at_once, self._seconds_each = at_once, seconds_each
        self._running: dict[Key, Driver] = {}
        self._paused = False
        self._fill()

    @property
    def busy(self) -> bool:
        return bool(self._running)

    @property
    def compiling(self) -> bool:
        return any(driver.compiling for driver in self._running.values())

    def poll(self) -> None:
        for key, driver in list(self._running.items()):
            finished, known = driver.finished, self.results.get(key)
            self.computed[key] = driver.computed
            is_new = finished or driver.samples > (known.samples if known else 0)
            if is_new and (result := driver.result()):
                self.results[key] = result
            if finished:
                del self._running[key]
            if isinstance(driver.error, InputError):
                self.failure = driver.error.message
            elif driver.error:
                self.failure = f"The run failed: {driver.error!r}"
        budget = self._limits.run_seconds
        if budget is not None and sum(self.computed.values()) >= budget and not self.over_budget:
            self.over_budget = True
            self.cancel()
        self._fill()

    def pause(self, paused: bool) -> None:
        if paused != self._paused:
            self._paused = paused
            for driver in self._running.values():
                driver.pause(paused)
            self._share.pump()

    def cancel(self) -> None:
        self._waiting = iter(())
        for driver in self._running.values():
            driver.cancel()
        self._share.pump()

    def _fill(self) -> None:
        while len(self._running) < self._at_once and (item := next(self._waiting, None)):
            budget = self._seconds_each or self._limits.run_seconds
            self._running[item[0]] = driver = Driver(item[1], budget, self._limits.admit)
            driver.pause(self._paused)
            self._share.start(driver)


class Chore(Generic[T]):
    """One short computation that is too slow for the page's own thread."""

    def __init__(self, service: Service, function: Callable[..., T], *arguments: Any) -> None:
        self._future: Future[T] = service.pool.executor.submit(function, *arguments)

    @property
    def busy(self) -> bool:
        return not self._future.done()

    @property
    def value(self) -> T | None:
        """None until it is ready, and if its input was refused."""
        if self.busy or self._future.cancelled():
            return None
        return None if isinstance(self._future.exception(), InputError) else self._future.result()

    @property
    def refusal(self) -> str | None:
        """Why it ended with no value."""
        error = None if self.busy or self._future.cancelled() else self._future.exception()
        return error.message if isinstance(error, InputError) else None

    def cancel(self) -> None:
        self._future.cancel()
