"""What the controllers share: their interface, and short work off the page's thread."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future
from typing import Any, Generic, TypeVar

import param

from spdecore import InputError
from spdecore.frontend import Guards, Job, Runs

from .service import Service
from .state import State

T = TypeVar("T")


class Task(Generic[T]):
    """One computation that is too slow for the page's own thread."""

    def __init__(self, service: Service, function: Callable[..., T], *arguments: object) -> None:
        self._future: Future[T] = service.pool.executor.submit(function, *arguments)

    @property
    def busy(self) -> bool:
        return not self._future.done()

    @property
    def refusal(self) -> str | None:
        """Why its input was refused."""
        error = None if self.busy or self._future.cancelled() else self._future.exception()
        return error.message if isinstance(error, InputError) else None

    @property
    def value(self) -> T | None:
        """None until it is ready, and if its input was refused."""
        is_missing = self.busy or self._future.cancelled() or self.refusal
        return None if is_missing else self._future.result()

    def cancel(self) -> None:
        self._future.cancel()


class Controller(param.Parameterized):
    """Its params are for views to read. They change only within `poll`."""

    def __init__(self, state: State, service: Service) -> None:
        super().__init__()
        self.state, self.service = state, service

    def poll(self, is_watched: bool) -> bool:
        """Start, hold or poll the work, and publish what it has found. Returns whether to go on."""
        raise NotImplementedError

    def close(self) -> None:
        """Cancel the work."""

    def publish(self, **values: object) -> None:
        """Param takes setting any object as a change, so the same one is not set again."""
        self.param.update({name: v for name, v in values.items() if v is not getattr(self, name)})

    def start(
        self,
        jobs: Iterable[tuple[Any, Job]],
        on_compile: Callable[[], None] | None = None,
        **options: Any,
    ) -> Runs[Any]:
        """Runs within the visitor's limits."""
        limits, pool = self.service.limits, self.service.pool
        guards = Guards(limits.admit, on_compile)
        return Runs(pool, jobs, total=limits.run_seconds, guards=guards, **options)

    def advance(self, runs: Runs[Any] | None, is_watched: bool) -> bool:
        """Returns whether the runs are computing."""
        if runs is None:
            return False
        runs.pause(is_held := self.state.paused or not is_watched)
        runs.poll()
        return runs.busy and not is_held

    def failure_of(self, runs: Runs[Any] | None) -> str | None:
        if runs and runs.over_budget:
            seconds = self.service.limits.run_seconds
            return f"This has used its budget of {seconds:g} seconds of computing."
        if runs and isinstance(runs.error, InputError):
            return runs.error.message
        return f"The run failed: {runs.error!r}" if runs and runs.error else None


def cancel(*works: Runs[Any] | Task[Any] | Future[None] | None) -> None:
    for work in filter(None, works):
        work.cancel()
