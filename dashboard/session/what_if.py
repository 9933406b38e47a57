"""Computes θ against one setting, the value that meets a target, and the mean exit time."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import param

from spdecore import ExitTime, InputError, Solution
from spdecore.frontend import (
    SETTINGS,
    Curve,
    Job,
    Known,
    Model,
    Runs,
    Search,
    exit_time_of,
    know_curve,
    make_endless_job,
    plan_curve,
    symbol,
)

from . import links
from .edits import freed
from .service import Service
from .state import State
from .work import Controller, Task, cancel

_MEAN = -1
_COARSE = 5
"""How many points of the curve come before the mean time and the search."""
_MEAN_SECONDS = 5.0
_SEARCH_SECONDS = 30.0
_KNOWN_SECONDS = 0.1


class Answers(NamedTuple):
    """What has been found so far for one problem: its curve, mean exit time and solution."""

    model: Model | None = None
    target: float = math.nan
    curve: Curve | None = None
    mean: ExitTime | None = None
    solution: Solution | None = None
    unsolved: str | None = None
    """Why there will be no solution."""
    is_done: bool = False


class CurveWork:
    """The work on one problem along one setting. Only one of its runs computes at a time."""

    def __init__(self, owner: Controller, job: Job, along: str, target: float) -> None:
        self.job = job
        self.along = along
        self._owner = owner
        self.answers = Answers(job.model)
        self.runs: Runs[int] | None = None
        self._plan = Task(owner.service, plan_curve, job, along, math.log10(target))
        self._known: tuple[Known, ...] = ()
        self._known_task: Task[tuple[Known, ...]] | None = None
        self._search: Task[Search] | None = None
        self._probe: Runs[int] | None = None

    def aim(self, target: float) -> None:
        """Start the search for the value that gives this probability, if the target is new."""
        if target != self.answers.target:
            cancel(self._search, self._probe)
            job = self.job
            self._probe = None
            settings = {"seed": job.seed, "engine": job.engine, "max_seconds": _SEARCH_SECONDS}
            self._search = Task(
                self._owner.service, Search, self.along, target, settings, job.model
            )
            old = self.answers
            self.answers = Answers(job.model, target, old.curve, old.mean)

    def advance(self, is_watched: bool) -> bool:
        """Move the curve or the search on, update `answers`, and return whether it is computing."""
        planned = self._plan.value
        if planned is None:
            return is_watched and self._plan.busy
        curve, jobs = planned
        owner = self._owner
        self.runs = runs = self.runs or owner.start(self._affordable(jobs))
        is_due = is_watched and (len(runs.results) >= _COARSE or not runs.busy)
        is_searching = self._advance_search(is_due)
        is_drawing = owner.advance(runs, is_watched and not is_searching)
        is_finding_known = is_watched and self._advance_known(jobs)

        old = self.answers
        points = [r for key, r in runs.results.items() if key != _MEAN]
        curve = curve._replace(results=tuple(points), known=self._known)
        mean = old.mean or (exit_time_of(runs.results[_MEAN]) if _MEAN in runs.results else None)
        is_done = not (runs.busy or is_finding_known) and bool(old.solution or old.unsolved)
        self.answers = old._replace(curve=curve, mean=mean, is_done=is_done)
        return (
            is_searching
            or is_drawing
            or is_finding_known
            or (is_watched and not (is_done or owner.state.paused))
        )

    def close(self) -> None:
        """Cancel the curve and the search."""
        cancel(self._plan, self.runs, self._known_task, self._search, self._probe)

    def _affordable(self, jobs: list[Job]) -> Iterator[tuple[int, Job]]:
        """The points and the mean time, less any that are over the visitor's limits."""
        keyed = list(enumerate(jobs))
        stops = {"tolerance": 0.01, "max_seconds": _MEAN_SECONDS}
        with suppress(InputError):
            mean = make_endless_job({**stops, "seed": self.job.seed}, self.job.model)
            keyed.insert(_COARSE, (_MEAN, replace(mean, engine=self.job.engine)))
        for key, job in keyed:
            with suppress(InputError):
                job.model.check_grid()
                self._owner.service.limits.check_job(job)
                yield key, job

    def _advance_known(self, jobs: list[Job]) -> bool:
        more = self._known_task.value if self._known_task else None
        if more:
            self._known = *self._known, *more
            self._known_task = None
        left = jobs[len(self._known) :]
        if self._known_task is None and left:
            self._known_task = Task(
                self._owner.service, know_curve, left, self.along, _KNOWN_SECONDS
            )
        return self._known_task is not None

    def _advance_search(self, is_due: bool) -> bool:
        assert self._search
        owner = self._owner
        search = self._search.value
        why = self._search.refusal
        if self.answers.solution or self.answers.unsolved or not (search or why):
            return False
        try:
            if search and self._probe and not owner.advance(self._probe, is_due):
                if self._probe.busy:
                    return False
                why = owner.failure_of(self._probe)
                if not why:
                    search.add(self._probe.results[0])
                self._probe = None
            if search and search.job and is_due and not (self._probe or why):
                owner.service.limits.check_job(search.job)
                self._probe = owner.start([(0, search.job)])
                owner.advance(self._probe, is_due)
        except InputError as error:
            why = error.message
        solution = search.solution if search else None
        self.answers = self.answers._replace(solution=solution, unsolved=why)
        return self._probe is not None and not owner.state.paused


class WhatIf(Controller):
    """The What if tab's controller, which works on the present problem and on a pinned one."""

    answers = param.Parameter(Answers())
    pinned = param.Parameter(doc="The answers for the pinned problem, if there is one.")
    failure = param.String(None)
    adopting = param.Parameter(doc="The question whose solution is to be used, once it is found.")

    def __init__(self, state: State, service: Service) -> None:
        super().__init__(state, service)
        self._own: CurveWork | None = None
        self._pinned: CurveWork | None = None
        self._entered: tuple[Any, ...] = ()
        self._refusal: str | None = None

    def pin(self) -> None:
        """Keep the present problem on show while another is tried."""
        self.state.pinned = links.problem_text(self._posed().model.arguments())

    def pick(self, log10_probability: float) -> None:
        """Take the height of a click on the plot as the target probability."""
        log10 = min(max(log10_probability, -300), math.log10(0.99))
        self.state.probability = float(f"{10**log10:.2g}")

    def adopt(self) -> None:
        """Put the solution into the settings, as soon as the present question has one."""
        state = self.state
        if state.rejected:
            state.news = [f"Nothing was changed. {state.refusal}"]
        else:
            state.paused = False
            self.adopting = self._question()

    def poll(self, is_watched: bool) -> bool:
        """Start again where a problem has changed, and publish the answers so far."""
        state = self.state
        entry = state.repeats, state.job, state.chosen, state.unknown, state.pinned
        if is_watched and self._entered != entry:
            if entry[:1] != self._entered[:1]:
                self.close()
            self._entered = entry
            self._begin()
        is_busy = False
        for work in self._works():
            if is_watched:
                work.aim(state.probability)
            is_busy |= work.advance(is_watched and not is_busy)
        if is_watched and self._own:
            answers = self._own.answers
            pinned = self._pinned and self._pinned.answers
            self.publish(
                answers=self.answers if answers == self.answers else answers,
                pinned=self.pinned if pinned == self.pinned else pinned,
                failure=self._refusal or self.failure_of(self._own.runs),
            )
        if self.adopting:
            self._adopt_if_solved(is_watched)
        return is_busy

    def close(self) -> None:
        """Cancel the work on both problems."""
        for work in self._works():
            work.close()
        self._own = None
        self._pinned = None
        self._entered = ()

    def _question(self) -> tuple[Any, ...]:
        return self.state.job, self.state.unknown, self.state.probability

    def _adopt_if_solved(self, is_watched: bool) -> None:
        """A visitor who has moved on, to another tab or question, no longer wants it."""
        solution = self.answers.solution
        if not is_watched or self.adopting != self._question() or self.answers.unsolved:
            self.adopting = None
        elif solution and solution.interval is None:
            self.adopting = None
            self.state.news = ["Nothing was changed, as the search did not find a value."]
        elif solution:
            self.adopting = None
            self._use(solution.unknown, float(f"{solution.value:.6g}"))

    def _use(self, name: str, value: float) -> None:
        """It says what it did, since the setting's field may be out of sight."""
        state = self.state
        state.adopt(**{name: value})
        setting = f"{symbol(SETTINGS[name])} = {value:g}"
        refusal = state.rejected.get(name)
        done = f"{setting} was refused. {refusal}" if refusal else f"The page now has {setting}."
        state.news = [" ".join([done, *state.news])]

    def _posed(self) -> Job:
        """The state's job, but counting every exit unless the visitor chose the time grid."""
        state = self.state
        if state.job.model.exit == "grid" and "exit" not in state.chosen:
            with suppress(InputError):  # the default step may be over the visitor's budget
                return state.make(freed(state.settings, state.chosen))
        return state.job

    def _works(self) -> Iterable[CurveWork]:
        return filter(None, (self._own, self._pinned))

    def _begin(self) -> None:
        state = self.state
        job = None
        self._refusal = None
        try:
            if state.pinned:
                job = state.make({**links.problem_settings(state.pinned), "seed": state.job.seed})
        except InputError as error:
            self._refusal = (
                f"The pinned problem is not shown. {SETTINGS[error.field].label}: {error.message}"
            )
        self._own = self._renewed(self._own, self._posed())
        self._pinned = self._renewed(self._pinned, job)

    def _renewed(self, old: CurveWork | None, job: Job | None) -> CurveWork | None:
        along = self.state.unknown
        if old and job and (old.job.model, old.job.seed, old.along) == (job.model, job.seed, along):
            return old
        if old:
            old.close()
        return CurveWork(self, job, along, self.state.probability) if job else None
