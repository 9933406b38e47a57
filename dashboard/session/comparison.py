"""Races schemes on one problem with equal computing time, and scans the values of one option."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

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
    ScanPoint,
    Settings,
    TrueValue,
    UndefinedNameError,
    fastest,
    is_doubtful,
    numbers_in,
    quoted,
    sample_paths,
    scan_points,
    sharpen_facts,
)

from .formulas import OWN_FORMULAS, with_own_scheme
from .rivals import MOST, Rival, parse_rivals, rival_label
from .scan_curve import ScanCurve
from .service import Service
from .state import State
from .work import Controller, Task, cancel

SCANS = {
    "kappa": (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9),
    "M": (1.5, 2.0, 3.0, 5.0, 8.0, 12.0, 20.0, 35.0, 60.0),
}
_FACTORS = (0.25, 0.375, 0.5, 0.75, 1, 1.25, 1.5, 2, 3)
_ROUND_ZERO = [-1.0, -0.5, -0.25, 0.0, 0.25, 0.5, 1.0]
_REPLICATES = 6
_SCAN_SECONDS = 0.06
_CHECK = -1
_ENOUGH_PATHS = 5000
_ENOUGH_ENSEMBLES = 15
_EXACT_SLACK = 0.02
"""The share by which time steps may bias a sound estimate."""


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


class Race(NamedTuple):
    """A race, as the visitor asked for it."""

    job: Job
    rivals: str
    seconds: float
    repeats: int
    pair: tuple[int, int]

    @classmethod
    def of(cls, state: State) -> "Race":
        """Return the race that the state's choices describe."""
        pair = state.across, state.up
        return cls(state.job, state.rivals, state.race_seconds, state.repeats, pair)


class Scan(NamedTuple):
    """A scheme's error per sample at several values of one option, as far as it is known."""

    job: Job
    """The page's job, whose problem is scanned."""
    option: str
    scheme: str
    points: dict[float, ScanPoint]
    is_over: bool
    values: tuple[float, ...] = ()
    """All that are to be tried."""
    computed: dict[float, float] | None = None
    """The true error per sample, where it is known."""


def _job(state: State, changes: Settings) -> Job:
    """The visitor's problem under another scheme. Only the clock stops it.

    Your own scheme with no formula of its own has the sidebar's.
    """
    own = {}
    if changes.get("scheme") == "custom" and changes.keys().isdisjoint(OWN_FORMULAS):
        own = {name: state.settings[name] for name in (*OWN_FORMULAS, "delta")}
    given = with_own_scheme({}, {**own, **changes})
    job = state.make({**state.settings, **dict.fromkeys((*SCHEME_OPTIONS, *STOPS)), **given})
    return replace(job, tolerance=None, max_seconds=None)


def scannable(job: Job) -> list[str]:
    """Name what can be scanned. A named number takes the place of an option of its name."""
    return list(dict.fromkeys([*SCANS, *numbers_in(job.settings())]))


def _option_jobs(state: State, option: str) -> dict[float, Job]:
    scheme = state.job.scheme
    name = scheme.name if option in scheme.options() else f"scheme{1 + (option == 'kappa')}"
    kept = {"scheme": name, **{n: state.settings[n] for n in ("forced", "z", "delta")}}
    return {value: _job(state, {**kept, option: value}) for value in SCANS[option]}


def _number_jobs(state: State, name: str) -> dict[float, Job]:
    """The page's own job at values round the present one, less those that are refused."""
    numbers = numbers_in(state.settings)
    now = numbers[name]
    values = [float(f"{now * factor:.2g}") for factor in _FACTORS] if now else _ROUND_ZERO
    kept = {n: state.settings[n] for n in ("scheme", *SCHEME_OPTIONS)}
    jobs = {}
    for value in sorted(SCANS["kappa"] if name in ("kappa", "κ") else values):
        with suppress(InputError):
            jobs[value] = _job(state, {**kept, "let": {**numbers, name: value}})
    if len(jobs) < 2:
        raise InputError("let", f"The formulas take no other value of {name} nearby.")
    return jobs


def _labels(rivals: list[Rival]) -> list[str]:
    """A rival that is entered twice is numbered."""
    names = list(map(rival_label, rivals))
    counts = (names[: place + 1].count(name) for place, name in enumerate(names))
    return [name if n == 1 else f"{name} ({n})" for name, n in zip(names, counts, strict=True)]


class Comparison(Controller):
    """The Compare tab's controller, which races the rivals and scans an option."""

    request = param.Parameter(doc="The `Race` to which all that is published belongs.")
    standings = param.List([])
    truth = param.Parameter(doc="The exact value, or else a separate run.")
    leaders = param.List([], doc="Once the race is over, the place of its winner, or of a tie.")
    paths = param.List([], doc="Each rival's sample paths, once they are drawn.")
    seconds = param.Number(0, doc="Of computing, for each rival.")
    racing = param.Boolean(False)
    is_paused = param.Boolean(False, doc="Whether a race or a scan waits for Resume.")
    scan = param.Parameter()
    failure = param.String(None)

    def __init__(self, state: State, service: Service) -> None:
        super().__init__(state, service)
        self._entered: Race | None = None
        self._race: Runs[int] | None = None
        self._scans: Runs[tuple[float, int]] | None = None
        self._facts: Task[Facts] | None = None
        self._paths: list[Task[Paths]] = []
        self._rivals: list[tuple[str, Job]] = []
        self._scanned: Scan | None = None
        self._curve: ScanCurve | None = None
        self._refusal: str | None = None
        self._scan_refusal: str | None = None

    @property
    def is_current(self) -> bool:
        """Whether what is published answers the state as it is now. A hidden tab's may not."""
        return bool(self.request == Race.of(self.state))

    def start_scan(self, option: str) -> None:
        """Start to measure the error per sample against κ, M or a named number, by a few runs."""
        state = self.state
        is_number = option in numbers_in(state.job.settings())
        self._drop_scan()
        self._scanned = Scan(state.job, option, state.job.scheme.name, {}, False)
        try:
            jobs = _number_jobs(state, option) if is_number else _option_jobs(state, option)
        except InputError as error:
            self._scan_refusal = f"There is no scan. {error.message}"
            return
        scheme = jobs[min(jobs)].scheme.name
        self._scanned = self._scanned._replace(scheme=scheme, values=tuple(jobs))
        runs = (
            ((value, turn), replace(job, seed=job.seed + turn))
            for turn in range(_REPLICATES)
            for value, job in jobs.items()
        )
        self._scans = self.start(runs, each=_SCAN_SECONDS)
        self._curve = ScanCurve(self.service, jobs)
        state.paused = False

    def poll(self, is_watched: bool) -> bool:
        """Restart the race if its settings have changed, and publish the standings and the scan."""
        if is_watched and self._scanned and self._scanned.job != self.state.job:
            self._drop_scan()
        if is_watched and Race.of(self.state) != self._entered:
            self._entered = Race.of(self.state)
            self._start_race()
        # A scan takes the race's turns, so that a page has one share of the pool.
        is_scanning = self.advance(self._scans, is_watched)
        if self._curve:
            is_scanning |= self._curve.advance(is_watched and not self.state.paused)
        is_racing = self.advance(self._race, is_watched and not is_scanning)
        is_drawing = any(task and task.busy for task in (self._facts, *self._paths))
        if is_watched:
            self._publish()
        return is_scanning or is_racing or (is_watched and is_drawing)

    def close(self) -> None:
        """Cancel the race, the scan and the sample paths."""
        cancel(self._race, self._scans, self._facts, *self._paths)
        if self._curve:
            self._curve.close()

    def _start_race(self) -> None:
        state = self.state
        service = self.service
        cancel(self._race, self._facts, *self._paths)
        self._race = None
        self._facts = None
        self._paths = []
        self._refusal = None
        try:
            rivals = parse_rivals(state.rivals)
            self._rivals = list(zip(_labels(rivals), [_job(state, r) for r in rivals], strict=True))
            # An independent run of the default sampler stands in where nothing is exact.
            check = _job(state, {"scheme": None, "seed": state.job.seed ^ 1})
        except InputError as error:
            self._rivals = []
            self._refusal = f"{SETTINGS[error.field].label}: {error.message}"
            if isinstance(error, UndefinedNameError):
                advice = "A rival may use only the sidebar's named numbers."
                self._refusal = f"{quoted(error.name)} has no value. {advice}"
            return
        jobs = [job for _, job in self._rivals]
        self.seconds = min(state.race_seconds, (service.limits.run_seconds or 1e9) / (MOST + 2))
        keyed = [*enumerate(jobs), (_CHECK, replace(check, tolerance=0.002))]
        self._race = self.start(keyed, together=True, each=self.seconds)
        self._facts = Task(service, sharpen_facts, state.job)
        pair = state.across, state.up
        self._paths = [Task(service, sample_paths, job, pair, False) for job in jobs]

    def _publish(self) -> None:
        race = self._race
        results, computed = (race.results, race.computed) if race else ({}, {})
        standings = [
            Standing(*rival, results.get(i), computed.get(i, 0.0))
            for i, rival in enumerate(self._rivals)
        ]
        paths = [task.value for task in self._paths]
        truth = self._truth()
        is_racing = bool(race and race.busy) or bool(self._facts and self._facts.busy)
        runs = [(standing.result, standing.computed) for standing in standings]
        found = {
            "request": self._entered,
            "standings": standings,
            "truth": truth,
            "leaders": [] if is_racing else fastest(runs, truth),
            "scan": self._scan(),
        }
        is_same = [*map(id, paths)] == [*map(id, self.paths)]
        is_unfinished = is_racing or bool(self._scans and self._scans.busy)
        refusal = self._refusal or self._scan_refusal
        self.publish(
            **{name: value for name, value in found.items() if value != getattr(self, name)},
            paths=self.paths if is_same else paths,
            racing=is_racing,
            is_paused=is_unfinished and self.state.paused,
            failure=refusal or self.failure_of(race) or self.failure_of(self._scans),
        )

    def _truth(self) -> TrueValue | None:
        facts = self._facts and self._facts.value
        if facts and facts.reference and facts.reference.kind == "exact":
            label = "This grid's value" if self.state.job.model.exit == "grid" else "Exact"
            return TrueValue(label, facts.reference.log10_probability, _EXACT_SLACK)
        check = self._race and self._race.results.get(_CHECK)
        if check and check.log10_probability is not None and not is_doubtful(check):
            scheme = check.settings()["scheme"]
            if check.samples >= (_ENOUGH_ENSEMBLES if scheme == "splitting" else _ENOUGH_PATHS):
                slack = 4 * (check.relative_error or 0.0) + _EXACT_SLACK
                return TrueValue(f"Separate {scheme} run", check.log10_probability, slack)
        return None

    def _drop_scan(self) -> None:
        cancel(self._scans)
        if self._curve:
            self._curve.close()
        self._scans = None
        self._curve = None
        self._scanned = None
        self._scan_refusal = None

    def _scan(self) -> Scan | None:
        if self._scans is None or self._scanned is None or self._curve is None:
            return None
        runs = defaultdict(list)
        for (value, _), result in self._scans.results.items():
            runs[value].append(result)
        return self._scanned._replace(
            points=scan_points(runs), is_over=not self._scans.busy, computed=self._curve.errors
        )
