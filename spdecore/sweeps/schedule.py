"""Keeps the workers busy: earlier cells first, so that a kill costs the least."""

import queue
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from ..job import Job
from ..results.result import Result
from .groups import CellRun, Group, Outcome
from .plan import Plan

_POLL_SECONDS = 0.2
_QUEUED_PER_THREAD = 2


class Workers(Protocol):
    """Where groups are computed."""

    group_seconds: float

    def threads(self) -> int:
        """How many there are just now."""

    def submit(self, job: Job, group: Group) -> Any:
        """A future, with `add_done_callback`."""

    def collect(self, future: Any) -> Outcome: ...


def run_cells(
    plan: Plan,
    cells: Sequence[int],
    workers: Workers,
    on_result: Callable[[int, Result], None],
    on_progress: Callable[[float, int], None],
) -> None:
    """`on_progress` gets the work done in unfinished cells, in cells, and the number of threads."""
    waiting, unfinished = iter(cells), len(cells)
    running: dict[int, CellRun] = {}
    flying: dict[Any, tuple[int, Job, Group]] = {}
    landed: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def next_task() -> tuple[int, Job, Group] | None:
        for i, cell in running.items():
            if group := cell.next_group(workers.group_seconds):
                return i, cell.job, group
        new = next(waiting, None)
        return None if new is None else (new, plan.job(new), ())

    while unfinished:
        threads = workers.threads()
        # Some work is queued even with no thread, which is how an adaptive cluster knows to grow.
        while len(flying) < _QUEUED_PER_THREAD * max(threads, 1) and (task := next_task()):
            future = workers.submit(*task[1:])
            flying[future] = task
            future.add_done_callback(landed.put)
        on_progress(sum(cell.share_done for cell in running.values()), threads)
        try:
            future = landed.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        i, job, group = flying.pop(future)
        if not group:
            running[i] = CellRun(job, workers.collect(future))
        elif i in running:
            running[i].add(workers.collect(future))
        if i in running and running[i].finished:
            on_result(i, running.pop(i).result())
            unfinished -= 1
