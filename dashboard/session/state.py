"""What a visitor has set. The job is always the last valid one; bad values wait beside it."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import param

from spdecore import InputError
from spdecore.job import PARAMETERS, Job, changed, expand, make_job
from spdecore.model.parameters import PROBLEM, RUN, STOPS
from spdecore.model.presets import PRESETS
from spdecore.spectrum.text import parse_spectrum

from .service import Limits

TABS = {
    "simulate": "Simulate",
    "gap": "Spectral gap",
    "compare": "Compare",
    "tables": "Tables",
    "learn": "Learn",
}
METHOD = frozenset({"scheme", "exit", "step"})
_SPECTRA = ("alpha", "lam")
_UNDO_DEPTH = 30


class Rejected(NamedTuple):
    value: Any
    message: str


class State(param.Parameterized):
    job = param.Parameter(doc="The last valid job.")
    rejected = param.Dict({}, doc="For each setting with a bad value, that value and why.")
    news = param.List([], doc="Sentences about what the page did, or could not do.")

    tab = param.Selector(objects=list(TABS))
    theme = param.Selector(objects=["default", "dark"])
    present = param.Boolean(False)
    across = param.Integer(1, bounds=(1, None), doc="The mode on the paths' horizontal axis.")
    up = param.Integer(2, bounds=(1, None), doc="The mode on the paths' vertical axis.")
    log_time = param.Boolean(False)
    show_phi = param.Boolean(False)
    rivals = param.String("standard;unmollified;scheme2;conditional")
    race_seconds = param.Number(1.0, bounds=(0.05, 60))
    table = param.String("3", doc="A published table's number, or own.")
    rows = param.String("epsilon=0.09,0.06,0.04,0.02")
    columns = param.String("horizon=1,2,4,8")
    cell_paths = param.Integer(20_000, bounds=(1, 10**9))
    table_seed = param.Integer(1, bounds=(0, 2**53 - 1))
    lesson = param.String("")
    stage = param.Integer(0, bounds=(0, 2), doc="Predicting, experimenting or explained.")

    def __init__(self, limits: Limits) -> None:
        super().__init__()
        self.limits = limits
        self.settings: dict[str, Any] = {**PRESETS["paper"].settings, "tolerance": limits.tolerance}
        self.chosen: frozenset[str] = frozenset()
        """Which of METHOD the visitor chose. The page may change the others."""
        self.dragged: dict[str, Any] = {}
        self._past: list[tuple[dict[str, Any], frozenset[str]]] = []
        self.job = self.make(self.settings)

    def make(self, settings: Mapping[str, Any]) -> Job:
        self.limits.check_settings(settings)
        job = make_job(changed(settings, {}))
        self.limits.check_job(job)
        return job

    def edit(self, **changes: Any) -> None:
        """Apply what can be applied. Values that were rejected before get another try."""
        waiting = {k: bad.value for k, bad in self.rejected.items() if k not in changes}
        self._apply(self.settings, self.chosen, {**waiting, **changes})

    def replace(self, settings: Mapping[str, Any], chosen: Iterable[str] = METHOD) -> None:
        """Start afresh from these settings."""
        self._apply({}, frozenset(chosen), dict(settings), verbatim=True)

    def use_preset(self, name: str) -> None:
        kept = {key: self.settings.get(key) for key in (*STOPS, *RUN)}
        self.replace({**kept, **expand({"preset": name})}, chosen=())

    @property
    def preset(self) -> str | None:
        """The preset that has the current spectrum."""
        texts = [self.job.problem._arguments()[name] for name in _SPECTRA]
        matches = (n for n, p in PRESETS.items() if [p.settings[k] for k in _SPECTRA] == texts)
        return next(matches, None)

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    def undo(self) -> None:
        if self._past:
            self.settings, self.chosen = self._past.pop()
            self.param.update(job=self.make(self.settings), rejected={}, news=[])

    def preview(self) -> Job:
        """The job as it would be if the drag in progress ended now."""
        try:
            return self.make({**self.settings, **self.dragged}) if self.dragged else self.job
        except InputError:
            return self.job

    def _apply(
        self,
        base: Mapping[str, Any],
        chosen: frozenset[str],
        edits: dict[str, Any],
        verbatim: bool = False,
    ) -> None:
        def attempt(some: dict[str, Any]) -> tuple[dict[str, Any], Job]:
            some = {
                name: PARAMETERS[name].read(value) if value is not None else None
                for name, value in some.items()
            }
            settings = {**base, **some} if verbatim else _consequences(base, chosen, some)
            return settings, self.make(settings)

        rejected = {}
        while True:
            try:
                settings, job = attempt(edits)
                break
            except InputError as error:
                culprit, message = error.field, error.message
                if culprit not in edits:
                    culprit = next(reversed([k for k in edits if k in PROBLEM] or edits))
                    message = f"{PARAMETERS[error.field].label}: {message}"
                rejected[culprit] = Rejected(edits.pop(culprit), message)

        news = [] if verbatim else _news(base, settings, edits)
        is_new = job.settings() != self.job.settings()
        if is_new:
            self._past = [*self._past[1 - _UNDO_DEPTH :], (self.settings, self.chosen)]
        self.settings, self.dragged = settings, {}
        self.chosen = chosen if verbatim else chosen | (METHOD & edits.keys())
        # Param takes setting any object as a change, and a change of job restarts the run.
        self.param.update(rejected=rejected, news=news, **({"job": job} if is_new else {}))


def _consequences(
    base: Mapping[str, Any], chosen: frozenset[str], edits: Mapping[str, Any]
) -> dict[str, Any]:
    """The settings after some edits, with the changes that a visitor expects to follow them."""
    settings, is_free = {**base, **edits}, METHOD - chosen - edits.keys()
    spectra = [
        n for n in edits if n in _SPECTRA and edits[n] != (base.get(n) or PROBLEM[n].default)
    ]
    for name in spectra if "modes" not in edits else ():
        old, new = (parse_spectrum(s.get(name) or "1", name).length for s in (base, settings))
        if new or (old and old == settings.get("modes")):
            settings["modes"] = new
    if spectra:
        settings.update(dict.fromkeys(is_free - {"step"}))
    exits = [PROBLEM["exit"].read(s.get("exit")) for s in (base, settings)]
    if "step" in is_free and PROBLEM.keys() & edits.keys() and "continuous" in exits:
        settings["step"] = None
    return settings


def _news(old: Mapping[str, Any], new: Mapping[str, Any], edits: Mapping[str, Any]) -> list[str]:
    words = {"scheme": "the conditional sampler", "exit": "continuous exit"}
    moved = [
        text
        for name, text in words.items()
        if name not in edits
        and PARAMETERS[name].read(old.get(name)) != PARAMETERS[name].read(new.get(name))
    ]
    return [f"Switched to {' and '.join(moved)}, which suit any spectrum."] if moved else []
