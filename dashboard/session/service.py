"""What all visitors share: one pool of threads, and the limits on what each may ask of it."""

import gc
import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from spdecore import InputError
from spdecore.frontend import (
    MAX_FILE_BYTES,
    MAX_MODES,
    MAX_STEPS,
    SETTINGS,
    Job,
    Pool,
    Sampler,
    Settings,
    choose_engine,
    has_equation,
    make_job,
    read,
)

from .kernels import Kernels
from .turns import Turns

_ELSEWHERE = "Make it smaller, or run it with the spdecore command."
_EQUATION_COST = 10_000
"""Checking an equation means finding its valley, which counts as this many modes."""
_PUSH_COST = 40
"""A push is searched for poles, which counts as this many modes for each of its characters."""


@dataclass(frozen=True)
class Limits:
    """The most that one visitor may ask of the server. The defaults suit someone working alone."""

    tolerance: float = 0.002
    """That of the opening page. The library's 1% is reached too soon to be watched."""
    modes: int = MAX_MODES
    steps: int = MAX_STEPS
    batch_seconds: float = 10.0
    """A batch holds a thread until it ends, so a long one would keep other visitors waiting."""
    run_seconds: float | None = None
    """Of computing, for each run, race, scan or table."""
    cells: int = 2500
    upload_bytes: int = MAX_FILE_BYTES
    visitors: int | None = None
    slow_engine: bool = True
    """Whether NumPy may be asked for. It holds the interpreter's lock, and so slows every page."""

    @property
    def operations(self) -> float:
        """The most work, in nanoseconds, that may hold a thread at a stretch."""
        return self.batch_seconds * 1e9

    def check_settings(self, settings: Settings) -> None:
        """Refuse, before any array is made, what is plainly too large."""
        if (read(SETTINGS["modes"], settings.get("modes")) or 0) > self.modes:
            raise self._too_many("modes", self.modes, "modes")
        for name in ("alpha", "lam", "start"):
            if self.modes < MAX_MODES and len(str(settings.get(name))) > 32 * self.modes:
                raise self._too_many(name, self.modes, "modes")

    def check_grid(self, settings: Settings, axes: Mapping[str, Sequence[Any]]) -> None:
        """Refuse a table that has too many cells, or whose cells would take too long to check.

        Checking a cell takes time in proportion to its modes and to the text of its spectra.
        """
        cells = math.prod(map(len, axes.values()))
        size = 0
        if cells > self.cells:
            raise self._too_many("vary", self.cells, "cells")
        for name in ("modes", "alpha", "lam", "start"):
            values = axes.get(name) or [settings.get(name) or 0]
            size += max(v if name == "modes" else 10 * len(str(v)) for v in values)
            for value in values:
                self.check_settings({name: value or None})
        if has_equation({**settings, **axes}):
            size += _EQUATION_COST
        for name in ("push", "subsolution"):
            texts = axes.get(name) or [settings.get(name) or ""]
            size += _PUSH_COST * max(len(text) for text in texts)
        if cells * size > self.cells * self.modes // 5:
            raise InputError("vary", f"This table is over the page's budget. {_ELSEWHERE}")

    def check_job(self, job: Job) -> None:
        """Refuse a job with too many modes or steps, or with an engine that is not allowed."""
        if job.model.modes > self.modes:
            raise self._too_many("modes", self.modes, "modes")
        # A grid that no run can use is refused by the run, with advice. A saved result still opens.
        is_drawn = not (job.refines or job.model.grid.refusal)
        if is_drawn and job.model.drawn[0].steps > self.steps:
            raise self._too_many("step", self.steps, "time steps")
        if job.engine == "numpy" and not self.slow_engine:
            raise InputError("engine", "The NumPy engine is over this server's budget. Use numba.")

    def admit(self, sampler: Sampler) -> None:
        """Refuse a sampler whose largest batch would hold a thread for too long."""
        if sampler.largest_batch * sampler.path_cost > self.operations:
            raise InputError(
                "modes", f"This problem is over the page's compute budget. {_ELSEWHERE}"
            )

    def _too_many(self, field: str, limit: int, what: str) -> InputError:
        return InputError(field, f"Your budget on this server is {limit:,} {what}. {_ELSEWHERE}")


CLASSROOM = Limits(
    tolerance=0.01,
    modes=10_000,
    steps=200_000,
    batch_seconds=0.3,
    run_seconds=30.0,
    cells=400,
    upload_bytes=500_000,
    visitors=200,
    slow_engine=False,
)


class Service:
    """Holds the threads, the kernels and the limits that all pages of one process share."""

    def __init__(self, limits: Limits | None = None, workers: int | None = None) -> None:
        self.limits = limits or Limits()
        self.kernels = Kernels()
        self.pool = Pool(workers, niceness=10)
        self.preview_pool = Pool(1)
        """For NumPy's runs while the engine is compiled. More threads would only slow the page."""
        self.visitors = 0
        self.processes = 1
        self.turns = Turns()

    def split(self, processes: int) -> None:
        """Share the cores and the visitors between so many processes."""
        visitors = self.limits.visitors and -(-self.limits.visitors // processes)
        self.limits = replace(self.limits, visitors=visitors)
        self.processes = processes
        if processes > 1:  # the pages' threads could then take every core
            self.pool = Pool(max(1, self.pool.threads // processes), niceness=3)

    def warm_up(self) -> None:
        """Tune the process for serving, and get the compiled engine ready."""
        # The page's thread hands over the interpreter at each NumPy call, and wants it back soon.
        sys.setswitchinterval(0.0005)
        choose_engine(None)
        first = make_job({"preset": "paper"})
        default = make_job({})
        # The second waits its turn, so that a visitor who needs the first does not queue behind it.
        self.kernels.request(first).add_done_callback(lambda _: self.kernels.request(default))
        # Otherwise every full collection walks all the imported libraries, and pages stall.
        gc.freeze()
        gc.set_threshold(50_000, 10, 100)  # and those walk every open page


SERVICE = Service()
