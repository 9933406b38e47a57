"""Runs as a terminal sees them: with a progress bar, and stopped by Ctrl-C with nothing lost."""

import signal
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Self

from ..api import Run
from ..job import Job
from ..numerals import percent
from ..results.result import Result, headline


class Watch:
    """Within its `with` block, Ctrl-C cancels the run that is under way and every later one."""

    def __init__(self) -> None:
        self._run: Run | None = None
        self._is_cancelled = False
        self._stack = ExitStack()
        self._show: Callable[..., None] | None = None

    def __enter__(self) -> Self:
        previous_handler = signal.signal(signal.SIGINT, self._cancel)
        self._stack.callback(signal.signal, signal.SIGINT, previous_handler)
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TimeElapsedColumn

            columns = BarColumn(), TimeElapsedColumn(), "{task.description}"
            progress = Progress(*columns, console=Console(stderr=True), transient=True)
            self._show = partial(progress.update, progress.add_task("Starting", total=1))
            self._stack.enter_context(progress)
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def compute(
        self, job: Job, label: str = "", words: Callable[[Result], str] = headline
    ) -> Result:
        """Run a job to its end, under a bar with the label and the `words` of the latest result."""
        self._run = run = Run(job)
        if self._is_cancelled:
            run.cancel()
        if self._show is None:
            return run.finish()
        for result in run:
            error = result.relative_error
            done = max(
                result.samples / job.samples if job.samples else 0,
                result.seconds / job.max_seconds if job.max_seconds else 0,
                (job.tolerance / error) ** 2 if job.tolerance and error else 0,
            )
            text = label + words(result) + (f" ± {percent(error)}" if error else "")
            self._show(completed=min(done, 0.999), description=text)
        return run.finish()

    def _cancel(self, *signal: object) -> None:
        self._is_cancelled = True
        if self._run:
            self._run.cancel()
