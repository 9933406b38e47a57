"""How far a sweep is, on standard error: a bar on a terminal, and now and then a line in a log."""

import sys
from time import monotonic
from typing import Any

from ..numerals import duration

_BAR_SECONDS = 0.1
_LOG_SECONDS = 5.0


class Progress:
    """Shows how many of `total` cells are done, of which `resumed` were in the file already."""

    def __init__(self, total: int, resumed: int) -> None:
        self._total = total
        self._resumed = resumed
        self._began = self._shown = monotonic()
        self._first: tuple[float, float] | None = None
        self._bar: Any = None
        if resumed:
            print(f"{resumed:,} of {total:,} cells are in the file already.", file=sys.stderr)
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import BarColumn
            from rich.progress import Progress as Bar

            console = Console(stderr=True)
            self._bar = Bar(BarColumn(), "{task.description}", console=console, transient=True)
            self._task = self._bar.add_task("Starting", total=total, completed=resumed)
            self._bar.start()

    def show(self, finished: int, partly: float, threads: int) -> None:
        """Report progress, if it is time to. `partly` is the work on unfinished cells, in cells."""
        now = monotonic()
        done = finished + partly
        # The rate is measured from the first work, so compiling and queueing are not in it.
        if self._first is None and done > self._resumed:
            self._first = now, done
        # A log of a day's sweep stays short: the lines thin out as time goes on.
        pause = _BAR_SECONDS if self._bar else max(_LOG_SECONDS, (now - self._began) / 20)
        if now - self._shown < pause:
            return
        self._shown = now
        text = f"{finished:,} of {self._total:,} cells, {self._outlook(now, done, threads)}"
        if self._bar:
            self._bar.update(self._task, completed=done, description=text)
        else:
            print(text, file=sys.stderr, flush=True)

    def close(self) -> None:
        """Take the bar off the terminal."""
        if self._bar:
            self._bar.stop()

    def _outlook(self, now: float, done: float, threads: int) -> str:
        if not threads:
            return "waiting for a worker to join the scheduler"
        if self._first is None or done <= self._first[1]:
            return "starting"
        since, before = self._first
        return f"about {duration((now - since) * (self._total - done) / (done - before))} left"
