"""What a visitor has set. The job is always the last valid one; bad values wait beside it."""

import copy
from collections.abc import Iterable
from typing import Any

import param

from spdecore import InputError, Result
from spdecore.frontend import (
    CAPTIONS,
    EQUATION,
    PRESETS,
    PROBLEM,
    QUESTION,
    RUN,
    SETTINGS,
    STOPS,
    Job,
    Settings,
    changed,
    expand,
    make_job,
    parse_spectrum,
    read,
    record_of,
)

from .lessons import lessons
from .service import Limits

TABS = {
    "Simulate": "simulate",
    "Spectral gap": "gap",
    "What if": "what-if",
    "Compare": "compare",
    "Tables": "tables",
    "Learn": "learn",
}
METHOD = frozenset({"scheme", "exit", "step"})
OWN = "own"
PREDICTING, TRYING, EXPLAINED = range(3)
_SPECTRAL = {name: preset for name, preset in PRESETS.items() if "alpha" in preset.settings}
_PRESETS = {**{p.label: name for name, p in _SPECTRAL.items()}, "Your own (upload or build)": OWN}
_TABLES = {f"Table {n}. {caption}": str(n) for n, caption in CAPTIONS.items()}
_LESSONS = {f"{n}. {lesson.title}": name for n, (name, lesson) in enumerate(lessons().items(), 1)}
_SPECTRA = ("alpha", "lam")
_UNDO_DEPTH = 30


def settings_class(name: str, names: Iterable[str]) -> Any:
    """A class with some of the library's declared settings as its params."""
    params = {setting: copy.deepcopy(SETTINGS[setting]) for setting in names}
    return param.parameterized_class(name, params)


EDITABLE = [name for name in SETTINGS if name not in ("preset", "workers", *EQUATION)]
Draft = settings_class("Draft", EDITABLE)


# fmt: off
class Layout(param.Parameterized):
    """What a link holds beside the settings."""

    tab = param.Selector(objects=TABS)
    theme = param.Selector(objects=["default", "dark"])
    present = param.Boolean(False)
    across = param.Integer(
        1, bounds=(1, None), label="Mode across", doc="The mode on the paths' horizontal axis.")
    up = param.Integer(
        2, bounds=(1, None), label="Mode up", doc="The mode on the paths' vertical axis.")
    log_time = param.Boolean(False, label="Logarithmic T")
    show_phi = param.Boolean(False, label="Show φₖ instead of ψₖ")
    unknown = param.Selector(objects=QUESTION["unknown"].names, label="Solve for")
    probability = param.Number(
        1e-6, bounds=(0, 1), inclusive_bounds=(False, False), label="Probability θ")
    pinned = param.String("", doc="The problem whose curve is kept, as a query string.")
    rivals = param.String("standard;unmollified;scheme2;conditional")
    race_seconds = param.Number(1.0, bounds=(0.05, 60), label="Seconds each")
    table = param.Selector(default="3", objects={**_TABLES, "Your own two axes": OWN})
    rows = param.String("epsilon=0.09,0.06,0.04,0.02")
    columns = param.String("horizon=1,2,4,8")
    cell_paths = param.Integer(20_000, bounds=(1, 10**9), label="Paths a cell")
    table_seed = param.Integer(1, bounds=(0, 2**53 - 1), label="Seed")
    lesson = param.Selector(objects=_LESSONS)
    stage = param.Integer(PREDICTING, bounds=(PREDICTING, EXPLAINED))
# fmt: on


class State(Layout):
    """Setting a param of `draft` is an edit, as from a widget."""

    job = param.Parameter(doc="The last valid job.")
    stored = param.Parameter(doc="A result from a file, which stands for the job's own.")
    dragged = param.Dict({}, doc="The changes under the visitor's finger.")
    rejected = param.Dict({}, doc="For each setting with a bad value, why it is bad.")
    news = param.List([], doc="Sentences about what the page did, or could not do.")
    preset = param.Selector(objects=_PRESETS, doc="A whole problem to start from.")
    paused = param.Boolean(False)
    repeats = param.Integer(0, doc="How often the visitor has asked for the same work again.")

    def __init__(self, limits: Limits) -> None:
        super().__init__()
        self.limits, self.draft = limits, Draft()
        self.settings = _complete({**PRESETS["paper"].settings, "tolerance": limits.tolerance})
        self.chosen: frozenset[str] = frozenset()
        """Which of METHOD the visitor chose. The page may change the others."""
        self._waiting: dict[str, Any] = {}
        self._past: list[tuple[dict[str, Any], frozenset[str]]] = []
        self.job = self.make(self.settings)
        self.draft.param.update(self.settings)
        self.draft.param.watch(self._edit_draft, EDITABLE)

    def make(self, settings: Settings) -> Job:
        self.limits.check_settings(settings)
        job = make_job(changed(settings, {}))
        self.limits.check_job(job)
        return job

    def edit(self, **changes: Any) -> None:
        """Apply what can be applied. Values that were rejected before get another try."""
        waiting = {name: value for name, value in self._waiting.items() if name not in changes}
        self._apply(self.settings, self.chosen, {**waiting, **changes})

    def try_edit(self, **changes: Any) -> str | None:
        """Apply all of the changes, or none and say why."""
        try:
            self.make({**self.settings, "step": None, **changes})
        except InputError as error:
            return error.message
        self.edit(**changes)
        return None

    def replace(self, settings: Settings, chosen: Iterable[str] = METHOD) -> None:
        """Start afresh from these settings."""
        self._apply(_complete({}), frozenset(chosen), dict(settings), verbatim=True)

    def use_preset(self, name: str) -> None:
        kept = {key: self.settings.get(key) for key in (*STOPS, *RUN)}
        self.replace({**kept, **expand({"preset": name})}, chosen=())

    def open_result(self, result: Result) -> None:
        """Take a saved result's settings, and show its own numbers until the next change."""
        self.make(settings := record_of(result).inputs)
        self.replace(settings)
        self.param.update(stored=result, tab="simulate")

    def drag(self, changes: dict[str, Any]) -> None:
        self.dragged = changes

    def repeat(self) -> None:
        self.param.update(repeats=self.repeats + 1, paused=False, stored=None)

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    def undo(self) -> None:
        if self._past:
            (self.settings, self.chosen), self._waiting = self._past.pop(), {}
            self._commit(self.make(self.settings), {}, [])

    def forget_rejected(self, news: list[str]) -> None:
        self._waiting = {}
        self._commit(self.job, {}, news)

    def preview(self) -> Job:
        """The job as it would be if the drag in progress ended now."""
        try:
            return self.make({**self.settings, **self.dragged}) if self.dragged else self.job
        except InputError:
            return self.job

    @param.depends("lesson", watch=True)
    def _begin_lesson(self) -> None:
        self.stage = PREDICTING

    def _edit_draft(self, *events: Any) -> None:
        known = {**self.settings, **self._waiting}
        if edits := {event.name: event.new for event in events if event.new != known[event.name]}:
            self.edit(**edits)

    @param.depends("preset", watch=True)
    def _edit_preset(self) -> None:
        if self.preset == _preset_of(self.settings):
            return
        if self.preset == OWN:  # that tab is where a spectrum is uploaded or built
            self.param.update(tab="gap", preset=_preset_of(self.settings))
        else:
            self.use_preset(self.preset)

    def _apply(
        self, base: Settings, chosen: frozenset[str], given: dict[str, Any], verbatim: bool = False
    ) -> None:
        edits, rejected, self._waiting = {}, {}, {}
        for name, value in given.items():
            try:
                edits[name] = read(SETTINGS[name], value)
            except InputError as error:
                rejected[name] = error.message
        while True:
            try:
                changes = edits if verbatim else _consequences(base, chosen, edits)
                job = self.make(settings := _complete({**base, **changes}))
                break
            except InputError as error:
                culprit, message = error.field, error.message
                if culprit not in edits:
                    culprit = next(reversed([k for k in edits if k in PROBLEM] or edits))
                    message = f"{SETTINGS[error.field].label}: {message}"
                rejected[culprit], self._waiting[culprit] = message, edits.pop(culprit)

        if job.settings() == self.job.settings():
            job = self.job
        else:
            self._past = [*self._past[1 - _UNDO_DEPTH :], (self.settings, self.chosen)]
        self.settings = settings
        self.chosen = chosen if verbatim else chosen | (METHOD & edits.keys())
        notes = job.model.notes if edits.keys() & {*_SPECTRA} else []
        self._commit(job, rejected, notes if verbatim else [*notes, *_news(base, settings, edits)])

    def _commit(self, job: Job, rejected: dict[str, str], news: list[str]) -> None:
        # Param takes setting any object as a change, and a change of job restarts the run.
        fresh = {} if job is self.job else {"job": job, "stored": None, "paused": False}
        self.draft.param.update({**self.settings, **self._waiting})
        preset = _preset_of(self.settings)
        self.param.update(rejected=rejected, news=news, dragged={}, preset=preset, **fresh)


def _complete(settings: Settings) -> dict[str, Any]:
    return {name: read(SETTINGS[name], settings.get(name)) for name in EDITABLE}


def _preset_of(settings: Settings) -> str:
    """The preset that has this spectrum."""
    matches = (
        n for n, p in _SPECTRAL.items() if all(p.settings[k] == settings[k] for k in _SPECTRA)
    )
    return next(matches, OWN)


def _consequences(base: Settings, chosen: frozenset[str], edits: Settings) -> dict[str, Any]:
    """Some edits, with the changes that a visitor expects to follow them."""
    settings, is_free = {**base, **edits}, METHOD - chosen - edits.keys()
    spectra = [name for name in edits if name in _SPECTRA and edits[name] != base[name]]
    for name in spectra if "modes" not in edits else ():
        old, new = (parse_spectrum(s[name], name).length for s in (base, settings))
        if new or (old and old == settings["modes"]):
            settings["modes"] = new
    if spectra:
        settings.update({name: SETTINGS[name].default for name in is_free - {"step"}})
    is_continuous = "continuous" in (base["exit"], settings["exit"])
    if "step" in is_free and PROBLEM.keys() & edits.keys() and is_continuous:
        settings["step"] = None
    return settings


def _news(old: Settings, new: Settings, edits: Settings) -> list[str]:
    words = {"scheme": "the conditional sampler", "exit": "continuous exit"}
    moved = [text for name, text in words.items() if name not in edits and old[name] != new[name]]
    return [f"Switched to {' and '.join(moved)}, which suit any spectrum."] if moved else []
