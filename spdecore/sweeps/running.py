"""Computing the cells of a plan that its file does not hold yet."""

import os
from contextlib import ExitStack, closing

from ..sampling.cluster import Cluster
from ..sampling.scheduler import Pool, Runs
from .journal import Journal
from .plan import Plan
from .progress import Progress
from .sweep import Sweep

_POLL_SECONDS = 0.2


def run_plan(
    plan: Plan,
    out: str | os.PathLike[str] | None,
    scheduler: str | None,
    threads: int | None,
    progress: bool,
) -> Sweep:
    """Compute a plan's cells, on threads or on the workers of a Dask `scheduler`.

    With a file `out`, the cells that it holds are kept, and each new one is added as it finishes.
    """
    with ExitStack() as stack:
        journal = None if out is None else stack.enter_context(Journal(out, plan))
        results = journal.results if journal else {}
        missing = [i for i in range(len(plan)) if i not in results]
        if not missing:
            return Sweep(plan, results)
        pool = stack.enter_context(
            closing(Pool(threads) if scheduler is None else Cluster(scheduler))
        )
        bar = stack.enter_context(closing(Progress(len(plan), len(results)))) if progress else None
        runs = Runs(pool, ((i, plan.job(i)) for i in missing))
        stack.callback(runs.cancel)
        while runs.busy:
            for i in runs.poll(_POLL_SECONDS):
                if i in runs.results:
                    results[i] = runs.results[i]
                    if journal:
                        journal.append(i, results[i])
            if runs.error:
                raise runs.error
            if bar:
                bar.show(len(results), runs.partly_done, pool.threads)
    return Sweep(plan, results)
