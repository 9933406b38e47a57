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


class NotReadyError(Exception):
    """Raised when what was asked for is still being computed. Asking again later will give it."""


class Task(Generic[T]):
    """One computation that is too slow for the page's own thread."""

    def __init__(self, service: Service, function: Callable[..., T], *arguments: object) -> None:
        self._future: Future[T] = service.pool.executor.submit(function, *arguments)

    @property
    def busy(self) -> bool:
        """Whether it is still waiting for a thread or computing."""
        return not self._future.done()

    @property
    def refusal(self) -> str | None:
        """The message with which its input was refused, or None."""
        error = None if self.busy or self._future.cancelled() else self._future.exception()
        return error.message if isinstance(error, InputError) else None

    @property
    def value(self) -> T | None:
        """What the function returned. It is None until then, and if the input was refused."""
        is_missing = self.busy or self._future.cancelled() or self.refusal
        return None if is_missing else self._future.result()

    def cancel(self) -> None:
        """Drop the computation, unless it has already begun."""
        self._future.cancel()


class Controller(param.Parameterized):
    """Turns the state into work, and publishes what it finds as params for views to read.

    They change only within `poll`.
    """

    def __init__(self, state: State, service: Service) -> None:
        super().__init__()
        self.state = state
        self.service = service

    def poll(self, is_watched: bool) -> bool:
        """Start, hold or advance the work, publish what it has found, and return whether to go on.

        `is_watched` says whether the visitor can see it. Work that nobody sees is held.
        """
        raise NotImplementedError

    def close(self) -> None:
        """Cancel the work."""

    def publish(self, **values: object) -> None:
        """Set these params, except any that already holds that very object.

        Param takes setting any object as a change, which would draw the views again.
        """
        self.param.update({name: v for name, v in values.items() if v is not getattr(self, name)})

    def start(
        self,
        jobs: Iterable[tuple[Any, Job]],
        on_compile: Callable[[], None] | None = None,
        **options: Any,
    ) -> Runs[Any]:
        """Return runs of these keyed jobs in the shared pool, within the visitor's limits."""
        limits = self.service.limits
        pool = self.service.pool
        guards = Guards(limits.admit, on_compile)
        return Runs(pool, jobs, total=limits.run_seconds, guards=guards, **options)

    def advance(self, runs: Runs[Any] | None, is_watched: bool) -> bool:
        """Poll the runs, held if paused or unseen, and return whether they are computing."""
        if runs is None:
            return False
        is_held = self.state.paused or not is_watched
        runs.pause(is_held)
        runs.poll()
        return runs.busy and not is_held

    def failure_of(self, runs: Runs[Any] | None) -> str | None:
        """Return a sentence that says why the runs stopped short, or None if they did not."""
        if runs and runs.over_budget:
            seconds = self.service.limits.run_seconds
            return f"This has used its budget of {seconds:g} seconds of computing."
        if runs and isinstance(runs.error, InputError):
            return runs.error.message
        return f"The run failed: {runs.error!r}" if runs and runs.error else None


def cancel(*works: Runs[Any] | Task[Any] | Future[None] | None) -> None:
    """Cancel each of these that is not None."""
    for work in filter(None, works):
        work.cancel()
