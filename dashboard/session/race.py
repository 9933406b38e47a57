"""Schemes on one problem with equal computing time, and scans of one option."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from spdecore import InputError, Result
from spdecore.errors import quoted
from spdecore.job import PARAMETERS, Job
from spdecore.model.parameters import SCHEME_OPTIONS, STOPS
from spdecore.pictures.paths import Paths, sample_paths
from spdecore.results.comparison import pooled_error
from spdecore.schemes import SCHEMES

from .controller import Controller, Facts, gather_facts
from .crew import Chore, Crew
from .state import State

FEWEST, MOST = 2, 5
SCANS = {
    "kappa": (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9),
    "M": (1.5, 2.0, 3.0, 5.0, 8.0, 12.0, 20.0, 35.0, 60.0),
}
_REPLICATES = 6
_SCAN_SECONDS = 0.06
_JUDGE = -1

Rival = dict[str, Any]


def parse_rivals(text: str) -> list[Rival]:
    """Read `standard;scheme2:kappa=0.4:forced=2`."""
    rivals = []
    for entry in text.split(";"):
        name, *options = entry.split(":")
        rival = {"scheme": PARAMETERS["scheme"].read(name)}
        for key, _, value in (option.partition("=") for option in options):
            if key not in SCHEMES[rival["scheme"]].options():
                raise InputError("rivals", f"{rival['scheme']} has no option {quoted(key)}.")
            rival[key] = PARAMETERS[key].read(value)
        rivals.append(rival)
    if not FEWEST <= len(rivals) <= MOST:
        raise InputError("rivals", f"A race takes {FEWEST} to {MOST} schemes.")
    return rivals


def write_rivals(rivals: list[Rival]) -> str:
    return ";".join(
        ":".join([r["scheme"], *(f"{k}={v}" for k, v in r.items() if k != "scheme")])
        for r in rivals
    )


def rival_label(rival: Rival) -> str:
    options = [
        f"{PARAMETERS[k].symbol} = {v}".removesuffix(".0")
        for k, v in rival.items()
        if k != "scheme"
    ]
    return ", ".join([SCHEMES[rival["scheme"]].label, *options])


def _job(state: State, changes: Mapping[str, Any]) -> Job:
    """The visitor's problem under another scheme. Only the crew's clock stops it."""
    blank = dict.fromkeys((*SCHEME_OPTIONS, *STOPS))
    return replace(
        state.make({**state.settings, **blank, **changes}), tolerance=None, max_seconds=None
    )


class Yardstick(NamedTuple):
    label: str
    log10: float


class Race:
    """Raises InputError if a rival does not fit the problem."""

    def __init__(self, controller: Controller) -> None:
        state, service = controller.state, controller.service
        self.rivals = parse_rivals(state.rivals)
        self.jobs = [_job(state, rival) for rival in self.rivals]
        self.seconds = min(state.race_seconds, (service.limits.run_seconds or 1e9) / (MOST + 2))
        # An independent run of the sampler that needs no gap stands in where nothing is exact.
        judge = _job(state, {"scheme": "conditional", "seed": state.job.seed ^ 1})
        jobs = [*enumerate(self.jobs), (_JUDGE, replace(judge, tolerance=0.002))]
        self.crew = Crew(service, controller.share, jobs, MOST + 1, self.seconds)
        self._facts: Chore[Facts] = Chore(service, gather_facts, state.job)
        self.paths: list[Chore[Paths]] = [
            Chore(service, sample_paths, job, (state.across, state.up), False) for job in self.jobs
        ]

    @property
    def busy(self) -> bool:
        return self.crew.busy or self._facts.busy or any(chore.busy for chore in self.paths)

    @property
    def results(self) -> list[Result | None]:
        return [self.crew.results.get(i) for i in range(len(self.jobs))]

    @property
    def yardstick(self) -> Yardstick | None:
        facts, judge = self._facts.value, self.crew.results.get(_JUDGE)
        if facts and facts.reference and facts.reference.kind == "exact":
            return Yardstick("Exact", facts.reference.log10_probability)
        if judge and judge.log10_probability is not None and judge.samples >= 5000:
            return Yardstick("Separate conditional run", judge.log10_probability)
        return None

    def cancel(self) -> None:
        self.crew.cancel()
        self._facts.cancel()
        for chore in self.paths:
            chore.cancel()


class Scan:
    """The error per sample against κ or M, from a few independent runs at each value."""

    def __init__(self, controller: Controller, option: str) -> None:
        state = controller.state
        self.option = option
        uses = option in state.job.scheme.options()
        self.scheme = (
            state.job.scheme.name if uses else {"kappa": "scheme2", "M": "scheme1"}[option]
        )
        kept = {
            "scheme": self.scheme,
            "forced": state.settings.get("forced"),
            "z": state.settings.get("z"),
        }
        jobs = {value: _job(state, {**kept, option: value}) for value in SCANS[option]}
        runs = (
            ((value, turn), replace(job, seed=job.seed + turn))
            for turn in range(_REPLICATES)
            for value, job in jobs.items()
        )
        self.crew = Crew(controller.service, controller.share, runs, 6, _SCAN_SECONDS)

    def points(self) -> dict[float, tuple[float, float, float]]:
        """For each value with enough exits: the error per sample, and its 95% interval."""
        found = self.crew.results.items()
        errors = {v: pooled_error([r for k, r in found if k[0] == v]) for v in SCANS[self.option]}
        return {value: error for value, error in errors.items() if error}
