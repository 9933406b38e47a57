"""Works out all that Design shows of one job, in short tasks, with the number first."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any, NamedTuple

from spdecore import Assessment, InputError, Result
from spdecore.frontend import (
    NOISE_FACTORS,
    PAPER_SCHEMES,
    Decay,
    Job,
    Portrait,
    Runs,
    decay_at,
    portray,
    rate_fully,
    rate_paper_scheme,
    rate_quickly,
    short_step_job,
)

from .kernels import NotCachedError, refuse_to_compile
from .work import Controller, Task, cancel

Parts = dict[str | float, Callable[[], Any]]
"""Things to compute, by name."""

SLICE_SECONDS = 0.15
"""A task that has computed for so long begins nothing more."""
_URGENT = "quick", "portrait"


class Findings(NamedTuple):
    """What is known so far of one job. None is still to come, and text says why it never will."""

    job: Job | None = None
    rating: Assessment | str | None = None
    is_final: bool = False
    """Whether the rating is the full solver's."""
    portrait: Portrait | str | None = None
    rivals: tuple[Assessment | str | None, ...] = (None,) * len(PAPER_SCHEMES)
    decay: tuple[Decay, ...] | str | None = None
    is_solved: bool = False
    """Whether all but the run is there."""
    run: Result | str | None = None
    is_done: bool = False


def work_out(parts: Parts, seconds: float) -> dict[str | float, Any]:
    """Compute the first part, and as many more as time allows. A refusal gives its message."""
    found = {}
    began = time.thread_time()
    for name, compute in parts.items():
        try:
            found[name] = compute()
        except InputError as error:
            found[name] = error.message
        if time.thread_time() - began >= seconds:
            break
    return found


class Study:
    """The work on one job: one task at a time, and a run beside it.

    It takes over what an `earlier` study knows of the problem. A task cannot be stopped once it has
    begun, so those of earlier studies are counted, and a page never holds more than two threads.
    """

    def __init__(self, owner: Controller, job: Job, earlier: "Study | None" = None) -> None:
        self.job = job
        self._owner = owner
        limit = {"operations": owner.service.limits.operations}
        rivals: Parts = {
            name: partial(rate_paper_scheme, job, name, **limit) for name in PAPER_SCHEMES
        }
        self._parts: Parts = {
            "quick": partial(rate_quickly, job, **limit),
            "portrait": partial(portray, job, **limit),
            "scheme2": rivals["scheme2"],
            "full": partial(rate_fully, job, **limit),
            **rivals,
            **{factor: partial(decay_at, job, factor, **limit) for factor in NOISE_FACTORS},
        }
        self._found: dict[str | float, Any] = {}
        self._task: Task[Any] | None = None
        self._stale: list[Task[Any]] = []
        self._short: Job | str | None = None
        self._runs: Runs[int] | None = None
        self._kernel: Future[None] | None = None
        if earlier:
            earlier.close()
            self._stale = [task for task in (*earlier._stale, earlier._task) if task and task.busy]
        if earlier and earlier.job.model == job.model:
            self._found = {name: v for name, v in earlier._found.items() if name in rivals}

    @property
    def is_urgent(self) -> bool:
        """Whether the number or the first pictures are still to come."""
        return any(name not in self._found for name in _URGENT)

    def advance(self, is_watched: bool, may_go_on: bool) -> bool:
        """Take in what is done, begin what is due, and return whether anything is awaited.

        Unless it `may_go_on`, it finds only the number and the first pictures.
        """
        if self._task and not self._task.busy:
            self._found |= self._task.value or {}
            self._task = None
        left = {name: part for name, part in self._parts.items() if name not in self._found}
        is_due = is_watched and bool(left) and (self.is_urgent or may_go_on)
        held = sum(task.busy for task in self._stale)
        if is_due and not self._task and held <= self.is_urgent:
            seconds = 0.0 if self.is_urgent else SLICE_SECONDS
            self._task = Task(self._owner.service, work_out, left, seconds)
        is_running = self._advance_run(is_watched and may_go_on and not self.is_urgent)
        return is_due or is_running

    def findings(self) -> Findings:
        """Return all that is known so far."""
        found = self._found
        tried = [found[factor] for factor in NOISE_FACTORS if factor in found]
        points = tuple(point for point in tried if isinstance(point, Decay))
        is_solved = len(found) == len(self._parts)
        runs = self._runs
        run: Result | str | None = self._short if isinstance(self._short, str) else None
        if runs and not self._kernel:
            run = runs.results.get(0) or self._owner.failure_of(runs)
        has_run = isinstance(run, str) or bool(run and runs and not runs.busy)
        # One solver may manage where the other gives up.
        is_final = isinstance(found.get("full"), Assessment)
        has_quick = isinstance(found.get("quick"), Assessment)
        rating = found.get("quick" if has_quick and not is_final else "full")
        return Findings(
            job=self.job,
            rating=rating,
            is_final=is_final,
            portrait=found.get("portrait"),
            rivals=tuple(map(found.get, PAPER_SCHEMES)),
            decay=points or (tried[0] if is_solved else None),
            is_solved=is_solved,
            run=run,
            is_done=is_solved and has_run,
        )

    def close(self) -> None:
        """Cancel the task, unless it has begun, and the run."""
        cancel(self._task, self._runs, self._kernel)

    def _advance_run(self, is_due: bool) -> bool:
        owner = self._owner
        if is_due and self._short is None:
            try:
                self._short = short_step_job(self.job, owner.service.limits.steps)
                self._runs = owner.start([(0, self._short)], refuse_to_compile, together=True)
            except InputError as error:
                self._short = error.message
        if not isinstance(self._short, Job):
            return False
        if self._kernel and self._kernel.done():
            self._kernel = None
            self._runs = owner.start([(0, self._short)], together=True)
        is_running = owner.advance(self._runs, is_due)
        if self._runs and isinstance(self._runs.error, NotCachedError) and not self._kernel:
            self._kernel = owner.service.kernels.request(self._short)
        return is_running or (is_due and bool(self._kernel))
