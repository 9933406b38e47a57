"""Runs as a terminal sees them: with a progress bar, and stopped by Ctrl-C with nothing lost."""

import signal
import sys
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TimeElapsedColumn

from ..api import Run
from ..job import Job
from ..numerals import percent
from ..results.result import Result, headline


class Watch:
    """Within its `with` block, Ctrl-C cancels the run that is under way and every later one."""

    def __init__(self) -> None:
        self._run: Run | None = None
        self._is_cancelled = False
        columns = BarColumn(), TimeElapsedColumn(), "{task.description}"
        self._progress = Progress(*columns, console=Console(stderr=True), transient=True)
        self._bar = self._progress.add_task("Starting. The first run compiles the engine.", total=1)

    def __enter__(self) -> Self:
        self._previous = signal.signal(signal.SIGINT, self._cancel)
        if sys.stderr.isatty():
            self._progress.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if sys.stderr.isatty():
            self._progress.stop()
        signal.signal(signal.SIGINT, self._previous)

    def compute(self, job: Job, label: str = "") -> Result:
        self._run = run = Run(job)
        if self._is_cancelled:
            run.cancel()
        for result in run if sys.stderr.isatty() else ():
            error = result.relative_error
            done = max(
                result.samples / job.samples if job.samples else 0,
                result.seconds / job.max_seconds if job.max_seconds else 0,
                (job.tolerance / error) ** 2 if job.tolerance and error else 0,
            )
            text = label + headline(result) + (f" ± {percent(error)}" if error else "")
            self._progress.update(self._bar, completed=min(done, 0.999), description=text)
        return run.finish()

    def _cancel(self, *signal: object) -> None:
        self._is_cancelled = True
        if self._run:
            self._run.cancel()
