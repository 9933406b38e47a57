"""Runs the estimate for the visitor's job, and works out what is known without sampling."""

import time
from concurrent.futures import Future
from dataclasses import replace
from typing import Any

import param

from spdecore import InputError, Result
from spdecore.frontend import (
    Facts,
    Film,
    GapAnalysis,
    Job,
    Portrait,
    Runs,
    Settings,
    check_job,
    gather_facts,
    make_film,
    needs_check,
    portray,
    sharpen_facts,
)

from .kernels import NotCachedError, refuse_to_compile
from .lessons import OF_PUSH, lessons
from .service import Service
from .state import State
from .work import Controller, NotReadyError, Task, cancel

DONE = "Done"
PAUSED = "Paused"
WARMING = "Warming up"
_NOT_RUN = "Not run"
_NOTHING = {
    **dict.fromkeys(("result", "facts", "check", "portrait", "failure")),
    "status": "Starting…",
}
_FRESH_SECONDS = 0.7
_PREVIEW_SECONDS = 20.0


def _lacks_truth(result: Result, facts: Facts) -> bool:
    return not facts.printed_probability and needs_check(result, facts.reference)


class Snapshot(param.Parameterized):
    """One job, with all that has been found about it. Views and files draw on this alone."""

    job = param.Parameter()
    dragged = param.Parameter(doc="The job under the visitor's finger, which closed forms follow.")
    is_dragging = param.Boolean(False)
    gap = param.Parameter(doc="Its gap analysis.")
    result = param.Parameter()
    facts = param.Parameter(doc="What is known about the job without sampling.")
    check = param.Parameter(doc="An independent result, where a warning casts doubt on this one.")
    film = param.Parameter(doc="Clouds of sample paths, frame by frame.")
    paths = param.Parameter(doc="A few of them in full.")
    pair = param.Tuple((1, 2), doc="The two modes that they show.")
    portrait = param.Parameter(doc="What explains the push, if a lesson draws that.")
    status = param.String("Starting…", doc="Why there is no result, or what the run is doing.")
    failure = param.String(None)


class Simulation(Controller, Snapshot):
    """The controller of the main run, which follows the job and computes only while in view.

    Its own params are the snapshot on show. To spare a flicker, that stays for a moment after a
    change, so a file is made from `snapshot()`, which is always of the present job.
    """

    settled = param.Parameter(doc="The gap analysis from before the drag.")
    busy = param.Boolean(False)

    def __init__(self, state: State, service: Service) -> None:
        super().__init__(state, service)
        self.job = state.job
        self._began = 0.0
        self._begun: tuple[Any, ...] | None = None
        self._runs: Runs[int] | None = None
        self._check: Runs[int] | None = None
        self._facts: Task[Facts] | None = None
        self._sharper: Task[Facts] | None = None
        """The facts with a reference that takes longer. It waits for the first estimate."""
        self._paths: Task[Film] | None = None
        self._portrait: Task[Portrait] | None = None
        self._kernel: Future[None] | None = None
        """Set while NumPy stands in for a kernel that is being compiled."""
        self._previewed: tuple[Any, ...] = ()
        self.follow_drag()

    @property
    def is_fresh(self) -> bool:
        """Whether the run has only just begun, so that the old result stays to spare a flicker."""
        return self.busy and time.monotonic() - self._began < _FRESH_SECONDS

    @property
    def is_current(self) -> bool:
        """Whether the result on show is that of the state's job."""
        return self.job is self.state.job and self.result is not None

    def snapshot(self) -> Snapshot:
        """Return a copy that cannot change, of the state's job and what belongs to it so far."""
        state = self.state
        found = self._found() if self._begun == self._asked() else {}
        film = self._film() if found else None
        gap = GapAnalysis(state.job.model, self.gap)
        copy = Snapshot(job=state.job, dragged=state.job, gap=gap, **found, **self._drawn(film))
        for name in copy.param:
            copy.param[name].constant = True
        return copy

    def finished_snapshot(self) -> Snapshot:
        """Return a snapshot with an estimate and its pictures, or raise to say why not."""
        found = self.snapshot()
        has_result = found.result and found.result.samples
        is_drawing = not (self._paths and self._facts) or self._paths.busy or self._facts.busy
        if has_result and not is_drawing:
            return found
        if found.failure or found.status == _NOT_RUN:
            raise InputError("result", f"There is no estimate to save. {found.failure or ''}")
        if self.state.paused and not has_result:
            raise InputError("result", "There is no estimate yet, as the run is paused. Resume it.")
        raise NotReadyError

    def follow_drag(self) -> None:
        """Publish the job that a drag in progress would give, and its gap analysis."""
        state = self.state
        if self._previewed != (state.job, state.dragged):
            self._previewed = state.job, state.dragged
            dragged = state.preview()
            # The end of a drag gives the problem whose curves are already drawn.
            is_drawn = self.gap and self.gap.model == dragged.model
            gap = self.gap if is_drawn else GapAnalysis(dragged.model, self.gap)
            settled = self.settled if state.dragged else gap
            self.publish(dragged=dragged, is_dragging=bool(state.dragged), gap=gap, settled=settled)

    def illustrate(self, settings: Settings) -> None:
        """Draw a lesson's problem with plain paths only, which do not give its answer away."""
        self.state.replace({**settings, "scheme": "standard", "samples": 1})
        self.follow_drag()

    def poll(self, is_watched: bool) -> bool:
        """Restart the run if the job has changed, and publish its result, facts and paths."""
        state = self.state
        if self._begun != self._asked():
            self.close()
            if not is_watched:
                self.publish(job=state.job, **_NOTHING, **self._drawn(None))
                return False
            self._begun = self._asked()
            self._began = time.monotonic()
            self._facts = Task(self.service, gather_facts, state.job)
        if is_watched:
            self._start_what_is_due(state.job)
        assert self._facts
        is_sharpening = bool(self._sharper and self._sharper.busy)
        tasks = is_sharpening or self._facts.busy or bool(self._paths and self._paths.busy)
        tasks |= bool(self._portrait and self._portrait.busy)
        is_running = self._advance_run(is_watched) | self.advance(self._check, is_watched)
        self.busy = is_watched and (tasks or is_running or bool(self._kernel))

        found = self._found()
        result = found["result"]
        facts = found["facts"]
        if is_watched and result and facts and not self._sharper and state.job.model.modes <= 2:
            self._sharper = Task(self.service, sharpen_facts, state.job, facts)
            is_sharpening = self.busy = True
        may_check = is_watched and not (self._check or self._kernel or is_sharpening)
        if may_check and result and facts and _lacks_truth(result, facts):
            self._check = self.start([(0, check_job(state.job))], together=True)
            self.busy = True
        is_due = (result and facts) or not self.is_fresh
        if is_due:
            self.publish(job=state.job, **found)
        if self.job is state.job and (self._film() or not self.is_fresh):
            self.publish(**self._drawn(self._film()))
        return bool(self.busy)

    def close(self) -> None:
        """Cancel the run and all the work beside it. The next watched `poll` starts afresh."""
        cancel(self._runs, self._check, self._facts, self._sharper, self._paths, self._kernel)
        self._begun = self._runs = self._check = self._facts = self._paths = None
        cancel(self._portrait)
        self._kernel = self._sharper = self._portrait = None
        self.busy = False

    def _asked(self) -> tuple[Any, ...]:
        return self.state.job, self.state.repeats, self.state.stored

    def _found(self) -> dict[str, Any]:
        """What the work in hand has given so far, as values of a snapshot."""
        result = self.state.stored or (self._runs.results.get(0) if self._runs else None)
        return {
            "result": result,
            "facts": (self._sharper and self._sharper.value) or (self._facts and self._facts.value),
            "check": self._check and self._check.results.get(0),
            "portrait": self._portrait and (self._portrait.value or self._portrait.refusal),
            "status": self._status(bool(result)),
            "failure": None if self._kernel else self.failure_of(self._runs),
        }

    def _film(self) -> Film | None:
        return self._paths.value if self._paths else None

    def _drawn(self, film: Film | None) -> dict[str, Any]:
        pair = film.pair if film else (self.state.across, self.state.up)
        pair = self.pair if pair == self.pair else pair
        return {"film": film, "paths": film and film.paths, "pair": pair}

    def _advance_run(self, is_watched: bool) -> bool:
        """NumPy's first batch is slow, so it is drawn even while the browser loads the page."""
        runs = self._runs
        job = self.state.job
        is_awaited = bool(self._kernel and runs and not runs.results)
        is_running = self.advance(runs, is_watched or is_awaited)
        if runs and isinstance(runs.error, NotCachedError):
            self._kernel = self.service.kernels.request(job)
            slow = replace(job, engine="numpy", max_seconds=_PREVIEW_SECONDS)
            self._runs = Runs(self.service.preview_pool, [(0, slow)], together=True)
            return self.advance(self._runs, True)
        return is_running

    def _start_what_is_due(self, job: Job) -> None:
        state = self.state
        runs = self._runs
        if runs is None and not state.stored:
            self._runs = self.start([(0, job)], refuse_to_compile, together=True)
        elif self._kernel and self._kernel.done():
            cancel(runs)
            self._runs = self.start([(0, job)], together=True)
            self._kernel = None
            self._began = time.monotonic()
        is_drawn = state.tab == "learn" and set(lessons()[state.lesson].plots) & set(OF_PUSH)
        if is_drawn and not self._portrait:
            self._portrait = Task(self.service, portray, job, self.service.limits.operations)
        pair = state.across, state.up
        film = self._film()
        if self._paths is None or (film and film.pair != pair):
            self.advance(self._runs, True)  # the first estimate goes ahead of the paths
            self._paths = Task(self.service, make_film, job, pair)

    def _status(self, has_result: bool) -> str:
        runs = self._runs
        if self.state.stored:
            return "Loaded from a file"
        if self._kernel:
            return WARMING
        if runs and not runs.busy:
            return DONE if has_result and not self.failure_of(runs) else _NOT_RUN
        if self.state.paused:
            return PAUSED
        return "Running" if has_result else "Starting…"
