"""spdecore estimate"""

import json
import signal
import sys
from typing import Any

import typer

from ..analysis.reference import find_reference
from ..analysis.truncation import truncation_factor
from ..api import Run
from ..job import ARGUMENTS, Job, make_job
from ..numerals import percent
from ..results.result import Result, headline
from .flags import JsonFlag, PlotFlag, check_output, save_plot, with_settings


@with_settings(ARGUMENTS)
def estimate(settings: dict[str, Any], as_json: JsonFlag = False, plot: PlotFlag = None) -> None:
    """Estimate the probability that the norm reaches L before time T."""
    check_output("plot", plot)
    job = make_job(settings)
    run = Run(job)
    # Ctrl-C keeps what has been computed.
    previous = signal.signal(signal.SIGINT, lambda *_: run.cancel())
    try:
        result = _with_progress(run, job) if sys.stderr.isatty() else run.finish()
    finally:
        signal.signal(signal.SIGINT, previous)
    if as_json:
        print(json.dumps(result.to_dict(), allow_nan=False))
    else:
        print("\n".join([str(result), *_remarks(job)]))
    save_plot(result, plot)
    if result.stopped == "cancelled":
        raise typer.Exit(130)


def _remarks(job: Job) -> list[str]:
    reference, factor = find_reference(job.model), truncation_factor(job.model)
    rows = {
        "Reference": reference,
        "Modes past N": factor and factor < 3 and f"would multiply it by about {factor:.3f}",
        "Note": job.scheme.remark(job.model),
    }
    return [f"{name:<14}{text}" for name, text in rows.items() if text]


def _with_progress(run: Run, job: Job) -> Result:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = BarColumn(), TimeElapsedColumn(), "{task.description}"
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        bar = progress.add_task("Starting", total=1)
        for result in run:
            error = result.relative_error
            done = max(
                result.samples / job.samples if job.samples else 0,
                result.seconds / job.max_seconds if job.max_seconds else 0,
                (job.tolerance / error) ** 2 if job.tolerance and error else 0,
            )
            text = headline(result) + (f" ± {percent(error)}" if error else "")
            progress.update(bar, completed=min(done, 1), description=text)
    return result
