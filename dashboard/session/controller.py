"""Turns the state into runs, and the runs into a scene for the plots."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from spdecore import Gap, Problem, Reference, Result
from spdecore.analysis.published import Cell, printed
from spdecore.analysis.reference import find_reference
from spdecore.analysis.truncation import truncation_factor
from spdecore.job import Job
from spdecore.pictures.fields import Domain, domain_of
from spdecore.pictures.paths import Paths, sample_paths
from spdecore.sampling.pool import Share

from .crew import Chore, Crew
from .service import Service
from .state import State

T = TypeVar("T")

_REST_SECONDS = 1.0
_FRESH_SECONDS = 0.7
_LOADING_SECONDS = 1.0


class Facts(NamedTuple):
    """What is known about a job without sampling."""

    reference: Reference | None
    printed_probability: Cell | None
    printed_error: Cell | None
    cut_factor: float | None
    domain: Domain | None


def gather_facts(job: Job) -> Facts:
    problem = job.problem
    cells = printed(job, "probability"), printed(job, "relative_error")
    return Facts(find_reference(problem), *cells, truncation_factor(problem), domain_of(problem))


@dataclass(frozen=True)
class Scene:
    job: Job
    dragged: Job
    """The job under the visitor's finger. Closed-form plots follow this one."""
    gap: Gap
    result: Result | None
    facts: Facts | None
    paths: Paths | None
    status: str
    """Why there is no result, or what the run is doing."""
    failure: str | None
    is_fresh: bool
    """The run has only just begun. What is on screen may stay a moment, and spare a flicker."""
    pair: tuple[int, int]
    show_phi: bool


class Controller:
    """The main run follows the job. It computes only while somebody is looking at it."""

    def __init__(self, state: State, service: Service) -> None:
        self.state, self.service, self.share = state, service, Share(service.pool)
        self.paused = False
        self.repeats = 0
        """How often the visitor has asked for the same work again."""
        self.wake: Callable[[], None] = lambda: None
        """Called whenever there may be something new to draw."""
        self._crew: Crew[int] | None = None
        self._stored: Result | None = None
        self._facts: Chore[Facts] | None = None
        self._paths: Chore[Paths] | None = None
        self._gap = Gap(state.job.problem)
        self._preview: tuple[dict[str, Any], Job] | None = None
        self._errands: dict[str, tuple[Chore[Any], Callable[[Any], None]]] = {}
        self._began, self._rests_at = 0.0, math.inf
        state.param.watch(lambda *_: self.restart(), "job")
        state.param.watch(lambda *_: self._drop_paths(), ["across", "up"])

    def restart(self) -> None:
        self.close()
        self._crew = self._stored = self._facts = self._paths = None
        self.paused = False
        self.wake()

    def repeat(self) -> None:
        self.repeats += 1
        self.restart()

    def set_paused(self, paused: bool) -> None:
        self.paused = paused
        self.wake()

    def drag(self, changes: dict[str, Any], can_rest: bool = False) -> None:
        """With `can_rest`, a drag that stays still counts as finished.

        A slider reports its release only if that differs from its last one.
        """
        self.state.dragged = changes
        self._rests_at = time.monotonic() + _REST_SECONDS if can_rest else math.inf
        self.wake()

    def errand(self, name: str, work: Callable[[], T], then: Callable[[Chore[T]], None]) -> None:
        """Do slow work off the page's thread. It replaces any errand of the same name."""
        if name in self._errands:
            self._errands[name][0].cancel()
        self._errands[name] = Chore(self.service, work), then
        self.wake()

    def settle(self) -> bool:
        """Finish the drags and errands that are due. Returns whether any is left."""
        if self.state.dragged and time.monotonic() > self._rests_at:
            self.state.edit(**self.state.dragged)
        for name, (chore, then) in list(self._errands.items()):
            if not chore.busy:
                del self._errands[name]
                then(chore)
        return bool(self._errands) or bool(self.state.dragged and self._rests_at < math.inf)

    def show_stored(self, result: Result) -> None:
        """Take a saved result's settings, and show its own numbers until the next change."""
        self.state.replace(result._inputs)
        self.restart()
        self._stored = None if self.state.rejected else result

    def attend(self, is_watched: bool) -> None:
        """Start, resume or pause the work."""
        job, pair = self.state.job, (self.state.across, self.state.up)
        if is_watched and not (self._crew or self._stored):
            self._crew, self._began = Crew(self.service, self.share, [(0, job)]), time.monotonic()
        if self._crew:
            self._crew.pause(self.paused or not is_watched)
            self._crew.poll()
        if is_watched:
            self._facts = self._facts or Chore(self.service, gather_facts, job)
            self._paths = self._paths or Chore(self.service, sample_paths, job, pair)

    @property
    def busy(self) -> bool:
        is_running = bool(self._crew and self._crew.busy) and not self.paused
        return is_running or any(chore and chore.busy for chore in (self._facts, self._paths))

    @property
    def is_fresh(self) -> bool:
        return self.busy and time.monotonic() - self._began < _FRESH_SECONDS

    @property
    def result(self) -> Result | None:
        return self._stored or (self._crew.results.get(0) if self._crew else None)

    def scene(self) -> Scene:
        state, crew = self.state, self._crew
        if state.dragged and (self._preview is None or self._preview[0] is not state.dragged):
            self._preview = state.dragged, state.preview()
        dragged = self._preview[1] if state.dragged and self._preview else state.job
        failure = crew.failure if crew else None
        if crew and crew.over_budget:
            seconds = self.service.limits.run_seconds
            failure = f"This run has used its budget of {seconds:g} seconds of computing."
        return Scene(
            job=state.job,
            dragged=dragged,
            gap=self._gap_of(dragged.problem),
            result=self.result,
            facts=self._facts.value if self._facts else None,
            paths=self._paths.value if self._paths else None,
            status=self._status(),
            failure=failure,
            is_fresh=self.is_fresh,
            pair=(state.across, state.up),
            show_phi=state.show_phi,
        )

    def settled_scene(self) -> Scene:
        """The scene of the job itself, whatever is being dragged."""
        return replace(
            self.scene(), is_fresh=False, dragged=self.state.job, gap=Gap(self.state.job.problem)
        )

    def close(self) -> None:
        for work in (self._crew, self._facts, self._paths):
            if work:
                work.cancel()

    def _gap_of(self, problem: Problem) -> Gap:
        if self._gap.problem is not problem:
            self._gap = Gap(problem, self._gap)
        return self._gap

    def _drop_paths(self) -> None:
        paths = self._paths.value if self._paths else None
        if self._paths and not (paths and {self.state.across, self.state.up} <= {*paths.modes}):
            self._paths.cancel()
            self._paths = None

    def _status(self) -> str:
        crew = self._crew
        if self._stored:
            return "Loaded from a file"
        if crew and not crew.busy:
            return "Done" if self.result and not crew.failure else "Not run"
        if self.paused:
            return "Paused"
        # Reading compiled code from the cache passes through the same state, but briefly.
        if crew and crew.compiling and time.monotonic() - self._began > _LOADING_SECONDS:
            return "Compiling, on first use only…"
        return "Running" if self.result else "Starting…"
