"""The function that users call."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from typing import Any

from ..api import merged
from ..errors import InputError
from ..model.parameters import RUN
from ..model.problem import Problem
from ..results.result import Result
from .cluster import Cluster
from .journal import Journal
from .plan import Plan, plan_grid, plan_tables
from .progress import Progress
from .schedule import run_cells
from .sweep import Sweep
from .threads import Threads


def sweep(
    problem: Problem | None = None,
    /,
    *,
    vary: Mapping[str, Any] | None = None,
    table: int | str | Sequence[int] | None = None,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    **settings: Any,
) -> Sweep:
    """Estimate every combination of the values in `vary`, or every cell of a published `table`.

    The settings are those of `estimate`. Each cell is saved to `out` as it finishes, and the same
    call again computes only what is missing. With the address of a Dask `scheduler`, its workers
    compute instead of local threads, and the numbers are the same.
    """
    plan = _plan(vary, table, merged(problem, settings))
    threads = RUN["workers"].read(settings.get("workers"))
    with ExitStack() as stack:
        journal = None if out is None else stack.enter_context(Journal(out, plan))
        results = journal.results if journal else {}
        missing = [i for i in range(len(plan)) if i not in results]
        if not missing:
            return Sweep(plan, results)
        workers: Threads | Cluster = Threads(threads) if scheduler is None else Cluster(scheduler)
        stack.enter_context(closing(workers))
        bar = stack.enter_context(closing(Progress(len(plan), len(results)))) if progress else None

        def keep(i: int, result: Result) -> None:
            if journal:
                journal.append(i, result)
            results[i] = result

        def show(partly: float, threads: int) -> None:
            if bar:
                bar.show(len(results), partly, threads)

        run_cells(plan, missing, workers, keep, show)
    return Sweep(plan, results)


def _plan(vary: Mapping[str, Any] | None, table: Any, settings: dict[str, Any]) -> Plan:
    if table is not None and vary is not None:
        raise InputError("table", "A published table has its own axes. Give a table or vary.")
    if table is not None:
        return plan_tables(table, settings)
    if vary is None:
        raise InputError("vary", "Name what to vary, as in epsilon=0.09,0.06, or give a table.")
    return plan_grid(vary, settings)
