"""The true error per sample at each value of a scan, to draw under the sampled points."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from spdecore.frontend import Job, sound_error

from .service import Service
from .study import SLICE_SECONDS, Parts, work_out
from .work import Task, cancel


class ScanCurve:
    """Computes the error of each job with no sampling, one short task at a time."""

    def __init__(self, service: Service, jobs: Mapping[float, Job]) -> None:
        self._service = service
        limit = service.limits.operations
        self._left: Parts = {value: partial(sound_error, job, limit) for value, job in jobs.items()}
        self._task: Task[dict[Any, Any]] | None = None
        self.errors: dict[float, float] = {}
        """It is replaced as it grows. A value whose error cannot be computed is left out."""

    def advance(self, is_due: bool) -> bool:
        """Take in what is done, go on if that is due, and return whether more is awaited."""
        if self._task and not self._task.busy:
            found = self._task.value or {}
            self._task = None
            self._left = {value: part for value, part in self._left.items() if value not in found}
            self.errors = {**self.errors, **{v: error for v, error in found.items() if error}}
        if is_due and self._left and not self._task:
            self._task = Task(self._service, work_out, self._left, SLICE_SECONDS)
        return is_due and bool(self._left)

    def close(self) -> None:
        """Cancel what has not begun."""
        cancel(self._task)
        self._left = {}
