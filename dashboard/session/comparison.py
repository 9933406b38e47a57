"""Races schemes on one problem with equal computing time, and scans the values of one option."""

from dataclasses import replace
from typing import Any, NamedTuple

import param

from spdecore import InputError, Result
from spdecore.frontend import (
    SCHEME_OPTIONS,
    SETTINGS,
    STOPS,
    Facts,
    Job,
    Paths,
    Runs,
    Settings,
    gather_facts,
    pooled_error,
    sample_paths,
)

from .rivals import MOST, parse_rivals, rival_label
from .service import Service
from .state import State
from .work import Controller, Task, cancel

SCANS = {
    "kappa": (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9),
    "M": (1.5, 2.0, 3.0, 5.0, 8.0, 12.0, 20.0, 35.0, 60.0),
}
_REPLICATES = 6
_SCAN_SECONDS = 0.06
_CHECK = -1
_ENOUGH_PATHS = 5000
_ENOUGH_ENSEMBLES = 15


class Standing(NamedTuple):
    """One rival in a race, with its result so far and the seconds of computing it has had."""

    label: str
    job: Job
    result: Result | None
    computed: float

    @property
    def scheme(self) -> str:
        """The name of the rival's scheme."""
        return self.job.scheme.name


class TrueValue(NamedTuple):
    """The log₁₀ θ that rivals are judged against, with a label that says where it is from."""

    label: str
    log10: float


class Scan(NamedTuple):
    """A scheme's error per sample at several values of one option, as far as it is known."""

    option: str
    scheme: str
    points: dict[float, tuple[float, float, float]]
    """For each value with enough exits: the error per sample, and its 95% interval."""
    is_over: bool


def _job(state: State, changes: Settings) -> Job:
    """The visitor's problem under another scheme. Only the clock stops it."""
    job = state.make({**state.settings, **dict.fromkeys((*SCHEME_OPTIONS, *STOPS)), **changes})
    return replace(job, tolerance=None, max_seconds=None)


class Comparison(Controller):
    """The Compare tab's controller, which races the rivals and scans an option."""

    standings = param.List([])
    truth = param.Parameter(doc="The exact value, or else a separate run.")
    paths = param.List([], doc="Each rival's sample paths, once they are drawn.")
    seconds = param.Number(0, doc="Of computing, for each rival.")
    racing = param.Boolean(False)
    scan = param.Parameter()
    failure = param.String(None)

    def __init__(self, state: State, service: Service) -> None:
        super().__init__(state, service)
        self._entered: tuple[Any, ...] = (None,)
        self._race: Runs[int] | None = None
        self._scans: Runs[tuple[float, int]] | None = None
        self._facts: Task[Facts] | None = None
        self._paths: list[Task[Paths]] = []
        self._rivals: list[tuple[str, Job]] = []
        self._scanned = "", ""
        self._refusal: str | None = None

    def start_scan(self, option: str) -> None:
        """Start to measure the error per sample against κ or M, with a few runs at each value."""
        state = self.state
        scheme = self.state.job.scheme
        name = scheme.name if option in scheme.options() else f"scheme{1 + (option == 'kappa')}"
        kept = {"scheme": name, "forced": state.settings["forced"], "z": state.settings["z"]}
        try:
            jobs = {value: _job(state, {**kept, option: value}) for value in SCANS[option]}
        except InputError as error:
            self._refusal = error.message
            return
        runs = (
            ((value, turn), replace(job, seed=job.seed + turn))
            for turn in range(_REPLICATES)
            for value, job in jobs.items()
        )
        cancel(self._scans)
        self._scans = self.start(runs, each=_SCAN_SECONDS)
        self._scanned = option, name

    def poll(self, is_watched: bool) -> bool:
        """Restart the race if its settings have changed, and publish the standings and the scan."""
        state = self.state
        entry = state.job, state.rivals, state.race_seconds, state.repeats, state.across, state.up
        if is_watched and entry != self._entered:
            if entry[0] is not self._entered[0]:
                cancel(self._scans)
                self._scans = None
            self._entered = entry
            self._start_race()
        # A scan takes the race's turns, so that a page has one share of the pool.
        is_scanning = self.advance(self._scans, is_watched)
        is_racing = self.advance(self._race, is_watched and not is_scanning)
        is_drawing = any(task and task.busy for task in (self._facts, *self._paths))
        if is_watched:
            self._publish()
        return is_scanning or is_racing or (is_watched and is_drawing)

    def close(self) -> None:
        """Cancel the race, the scan and the sample paths."""
        cancel(self._race, self._scans, self._facts, *self._paths)

    def _start_race(self) -> None:
        state = self.state
        service = self.service
        cancel(self._race, self._facts, *self._paths)
        self._race = None
        self._facts = None
        self._paths = []
        self._refusal = None
        try:
            self._rivals = [(rival_label(r), _job(state, r)) for r in parse_rivals(state.rivals)]
            # An independent run of the default sampler stands in where nothing is exact.
            check = _job(state, {"scheme": None, "seed": state.job.seed ^ 1})
        except InputError as error:
            self._rivals = []
            self._refusal = f"{SETTINGS[error.field].label}: {error.message}"
            return
        jobs = [job for _, job in self._rivals]
        self.seconds = min(state.race_seconds, (service.limits.run_seconds or 1e9) / (MOST + 2))
        keyed = [*enumerate(jobs), (_CHECK, replace(check, tolerance=0.002))]
        self._race = self.start(keyed, together=True, each=self.seconds)
        self._facts = Task(service, gather_facts, state.job)
        pair = state.across, state.up
        self._paths = [Task(service, sample_paths, job, pair, False) for job in jobs]

    def _publish(self) -> None:
        results, computed = (self._race.results, self._race.computed) if self._race else ({}, {})
        standings = [
            Standing(*rival, results.get(i), computed.get(i, 0.0))
            for i, rival in enumerate(self._rivals)
        ]
        paths = [task.value for task in self._paths]
        truth = self._truth()
        scan = self._scan()
        is_same = [*map(id, paths)] == [*map(id, self.paths)]
        self.publish(
            standings=self.standings if standings == self.standings else standings,
            truth=self.truth if truth == self.truth else truth,
            scan=self.scan if scan == self.scan else scan,
            paths=self.paths if is_same else paths,
            racing=bool(self._race and self._race.busy),
            failure=self._refusal or self.failure_of(self._race) or self.failure_of(self._scans),
        )

    def _truth(self) -> TrueValue | None:
        facts = self._facts and self._facts.value
        if facts and facts.reference and facts.reference.kind == "exact":
            return TrueValue("Exact", facts.reference.log10_probability)
        check = self._race and self._race.results.get(_CHECK)
        if check and check.log10_probability is not None:
            scheme = check.settings()["scheme"]
            if check.samples >= (_ENOUGH_ENSEMBLES if scheme == "splitting" else _ENOUGH_PATHS):
                return TrueValue(f"Separate {scheme} run", check.log10_probability)
        return None

    def _scan(self) -> Scan | None:
        if self._scans is None:
            return None
        found = self._scans.results.items()
        option, scheme = self._scanned
        errors = {v: pooled_error([r for key, r in found if key[0] == v]) for v in SCANS[option]}
        points = {value: error for value, error in errors.items() if error}
        return Scan(option, scheme, points, not self._scans.busy)
