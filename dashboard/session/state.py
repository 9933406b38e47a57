"""What a visitor has set. The job is always the last valid one; bad values wait beside it."""

import copy
from collections.abc import Iterable
from dataclasses import replace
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
    SCHEMES,
    SETTINGS,
    STOPS,
    Job,
    LinearModel,
    Settings,
    changed,
    expand,
    has_equation,
    make_job,
    notes_on,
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
_PRESETS = {**SETTINGS["preset"].names, "Your own (upload or build)": OWN}
_TABLES = {f"Table {n}. {caption}": str(n) for n, caption in CAPTIONS.items()}
_SPECTRA = ("alpha", "lam")
_DYNAMICS = (*_SPECTRA, *EQUATION)
_WITH_DYNAMICS = (*_DYNAMICS, "modes", "start")
# It is finite everywhere and stable at 0, so it suits whatever radius the page has.
_FIRST_EQUATION = {"reaction": "-u^3", "lam": "1", "modes": 8, "start": "0"}
_RIVALS = "standard;unmollified;scheme2;conditional"
_UNDO_DEPTH = 30


def settings_class(name: str, names: Iterable[str]) -> Any:
    """Return a class that has these of the library's settings as its params."""
    params = {setting: copy.deepcopy(SETTINGS[setting]) for setting in names}
    return param.parameterized_class(name, params)


EDITABLE = [name for name in SETTINGS if name not in ("preset", "workers")]
Draft = settings_class("Draft", EDITABLE)


def usual_rivals(job: Job) -> str:
    """Return the rivals that Compare offers for this job until the visitor chooses others."""
    return _RIVALS if isinstance(job.model, LinearModel) else "standard;scheme2;profile;splitting"


def _lesson_menu() -> dict[str, str]:
    return {f"{n}. {lesson.title}": name for n, (name, lesson) in enumerate(lessons().items(), 1)}


# fmt: off
class Layout(param.Parameterized):
    """The choices that a link holds beside the settings, such as the tab and the theme."""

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
    rivals = param.String(_RIVALS)
    race_seconds = param.Number(1.0, bounds=(0.05, 60), label="Seconds each")
    table = param.Selector(default="3", objects={**_TABLES, "Your own two axes": OWN})
    rows = param.String("epsilon=0.09,0.06,0.04,0.02")
    columns = param.String("horizon=1,2,4,8")
    cell_paths = param.Integer(20_000, bounds=(1, 10**9), label="Paths a cell")
    table_seed = param.Integer(1, bounds=(0, 2**53 - 1), label="Seed")
    lesson = param.Selector(objects=_lesson_menu())
    stage = param.Integer(PREDICTING, bounds=(PREDICTING, EXPLAINED))
# fmt: on


class State(Layout):
    """Everything that one visitor has set, and the last valid job.

    Setting a param of `draft`, as a widget does, is an edit.
    """

    job = param.Parameter(doc="The last valid job.")
    stored = param.Parameter(doc="A result from a file, which stands for the job's own.")
    dragged = param.Dict({}, doc="The changes under the visitor's finger.")
    rejected = param.Dict({}, doc="For each setting with a bad value, why it is bad.")
    news = param.List([], doc="Sentences about what the page did, or could not do.")
    preset = param.Selector(objects=_PRESETS, doc="A whole problem to start from.")
    given_by = param.Selector(objects={"Spectrum": "spectrum", "Equation": "equation"})
    paused = param.Boolean(False)
    repeats = param.Integer(0, doc="How often the visitor has asked for the same work again.")

    def __init__(self, limits: Limits) -> None:
        super().__init__()
        self.param.lesson.objects = _lesson_menu()  # the server may have added a folder
        self.limits = limits
        self.draft = Draft()
        self.settings = _complete({**PRESETS["paper"].settings, "tolerance": limits.tolerance})
        self.chosen: frozenset[str] = frozenset()
        """Which of METHOD the visitor chose. The page may change the others."""
        self._waiting: dict[str, Any] = {}
        self._past: list[tuple[dict[str, Any], frozenset[str]]] = []
        self._last = {"equation": _FIRST_EQUATION}
        """For each way to give the dynamics, what switching to it brings back."""
        self.job = self.make(self.settings)
        self._commit(self.job, {}, [])
        self.draft.param.watch(self._edit_draft, EDITABLE)

    def make(self, settings: Settings) -> Job:
        """Return the job for these settings, or raise `InputError` if they are bad or too large."""
        self.limits.check_settings(settings)
        job = make_job(changed(settings, {}))
        self.limits.check_job(job)
        return job

    def edit(self, **changes: Any) -> None:
        """Apply those changes that are valid, and retry any values that were rejected before."""
        if self.tab == "learn" and "scheme" in changes:  # a lesson's text meets each one afresh
            changes = {**lessons()[self.lesson].options, **changes}
        replaced = {*changes, *_displaced(changes)}
        waiting = {name: value for name, value in self._waiting.items() if name not in replaced}
        self._apply(self.settings, self.chosen, {**waiting, **changes})

    def try_edit(self, **changes: Any) -> str | None:
        """Apply all of the changes and return None, or apply none and return the reason."""
        following = {"step": None, "scheme": None} if has_equation(changes) else {"step": None}
        try:
            self.make(_merged({**self.settings, **following}, changes))
        except InputError as error:
            return error.message
        self.edit(**changes)
        return None

    def replace(self, settings: Settings, chosen: Iterable[str] = METHOD) -> None:
        """Start afresh from these settings. `chosen` names those of METHOD that must stay."""
        given = {name: value for name, value in settings.items() if value is not None}
        self._apply(_complete({}), frozenset(chosen), given, verbatim=True)

    def use_preset(self, name: str) -> None:
        """Take a preset's problem, and keep the stops and the settings of the run."""
        kept = {key: self.settings.get(key) for key in (*STOPS, *RUN)}
        self._apply(_complete(kept), frozenset(), expand({"preset": name}), verbatim=True)

    def use_lesson(self) -> None:
        """Take the lesson's settings, and keep nothing of those from before."""
        self.replace(lessons()[self.lesson].settings)

    def open_result(self, result: Result) -> None:
        """Take a saved result's settings, and show its own numbers until the next change."""
        settings = record_of(result).inputs
        self.make(settings)
        self.replace(settings)
        self.param.update(stored=result, tab="simulate")

    def drag(self, changes: dict[str, Any]) -> None:
        """Note the changes under the visitor's finger, but apply none. No changes end a drag."""
        self.dragged = changes

    def repeat(self) -> None:
        """Ask the controllers to start their work again, with the same settings."""
        self.param.update(repeats=self.repeats + 1, paused=False, stored=None)

    @property
    def can_undo(self) -> bool:
        """Whether there is an earlier job to go back to."""
        return bool(self._past)

    def undo(self) -> None:
        """Go back to the settings from before the last change of job, if there was one."""
        if self._past:
            self.settings, self.chosen = self._past.pop()
            self._waiting = {}
            self._commit(self.make(self.settings), {}, [])

    def forget_rejected(self, news: list[str]) -> None:
        """Drop the bad values that wait beside the job, and show this news instead."""
        self._waiting = {}
        self._commit(self.job, {}, news)

    def preview(self) -> Job:
        """Return the job as it would be if the drag in progress ended now."""
        try:
            return self.make(_merged(self.settings, self.dragged)) if self.dragged else self.job
        except InputError:
            return self.job

    @param.depends("lesson", watch=True)
    def _begin_lesson(self) -> None:
        self.stage = PREDICTING

    def _edit_draft(self, *events: Any) -> None:
        known = {**self.settings, **self._waiting}
        edits = {event.name: event.new for event in events if event.new != known[event.name]}
        if edits:
            self.edit(**edits)

    @param.depends("preset", watch=True)
    def _edit_preset(self) -> None:
        if self.preset == _preset_of(self.settings):
            return
        if self.preset == OWN:  # that tab is where a spectrum is uploaded or built
            self.param.update(tab="gap", preset=_preset_of(self.settings))
        else:
            self.use_preset(self.preset)

    @param.depends("given_by", watch=True)
    def _edit_given_by(self) -> None:
        now = _given_by(self.settings)
        if self.given_by == now:
            return
        refusal = self.try_edit(**self._last[self.given_by])
        if refusal:
            self.param.update(given_by=now, news=[f"Nothing was changed. {refusal}"])

    def _apply(
        self, base: Settings, chosen: frozenset[str], given: dict[str, Any], verbatim: bool = False
    ) -> None:
        edits = {}
        rejected = {}
        self._waiting = {}
        for name, value in given.items():
            try:
                edits[name] = read(SETTINGS[name], value)
            except InputError as error:
                rejected[name] = error.message
        while True:
            try:
                changes = _merged(base, edits) if verbatim else _consequences(base, chosen, edits)
                settings = _complete(changes)
                job = self.make(settings)
                break
            except InputError as error:
                culprit = error.field
                message = error.message
                if culprit == "scheme" and culprit in chosen - edits.keys() and has_equation(edits):
                    chosen -= {culprit}  # it was chosen for a linear problem, and serves no other
                    continue
                if culprit not in edits:
                    kin = [k for k in edits if k in EQUATION and culprit in EQUATION]
                    problem = [k for k in edits if k in PROBLEM or k in EQUATION]
                    culprit = (kin or problem or [*edits])[-1]
                    message = f"{SETTINGS[error.field].label}: {message}"
                rejected[culprit] = message
                self._waiting[culprit] = edits.pop(culprit)

        if "tolerance" not in edits and settings["tolerance"] == self._usual_tolerance(self.job):
            settings["tolerance"] = self._usual_tolerance(job)
            job = replace(job, tolerance=settings["tolerance"])
        rest = job.settings().get("rest")  # the one that was given may have been a guess
        is_noted = rest != settings["rest"] or edits.keys() & {*_SPECTRA, "ends"}
        notes = notes_on(job.model) if is_noted else []
        if job.settings() == self.job.settings():
            job = self.job
        else:
            self._past = [*self._past[1 - _UNDO_DEPTH :], (self.settings, self.chosen)]
        self.settings = settings = {**settings, "scheme": job.scheme.name, "rest": rest}
        self.chosen = chosen if verbatim else chosen | (METHOD & edits.keys())
        self._commit(job, rejected, notes if verbatim else [*notes, *_news(base, settings, edits)])

    def _usual_tolerance(self, job: Job) -> float:
        """An ensemble costs as much as hundreds of paths, and would never reach their target."""
        return self.limits.tolerance * (10 if job.scheme.name == "splitting" else 1)

    def _commit(self, job: Job, rejected: dict[str, str], news: list[str]) -> None:
        # Param takes setting any object as a change, and a change of job restarts the run.
        fresh: dict[str, Any] = {}
        if job is not self.job:
            fresh = {"job": job, "stored": None, "paused": False}
        if self.rivals == usual_rivals(self.job):
            fresh["rivals"] = usual_rivals(job)
        unused = _displaced(self.settings)
        given_by = _given_by(self.settings)
        used = {name: value for name, value in self.settings.items() if name not in unused}
        self._last[given_by] = {name: used[name] for name in _WITH_DYNAMICS if name in used}
        self.draft.param.update({**used, **self._waiting})
        menus = {"preset": _preset_of(self.settings), "given_by": given_by}
        self.param.update(rejected=rejected, news=news, dragged={}, **menus, **fresh)


def _given_by(settings: Settings) -> str:
    return "equation" if has_equation(settings) else "spectrum"


def _displaced(settings: Settings) -> dict[str, None]:
    """An equation takes the place of the decay rates, and they take its place."""
    if has_equation(settings):
        return {"alpha": None}
    return dict.fromkeys(EQUATION if settings.get("alpha") is not None else ())


def _merged(base: Settings, edits: Settings) -> dict[str, Any]:
    return {**base, **_displaced(edits), **edits}


def _complete(settings: Settings) -> dict[str, Any]:
    """With the defaults, except for what must stay unsaid, and for the library to choose."""
    unsaid = ("scheme", "alpha") if has_equation(settings) else ("scheme", *EQUATION)
    given = {name: settings.get(name) for name in EDITABLE}
    return {n: v if v is None and n in unsaid else read(SETTINGS[n], v) for n, v in given.items()}


_PRESET_DYNAMICS = {
    tuple(map(_complete(preset.settings).get, _DYNAMICS)): name
    for name, preset in reversed(PRESETS.items())
}


def _preset_of(settings: Settings) -> str:
    """The first preset that has this spectrum, or this equation."""
    return _PRESET_DYNAMICS.get(tuple(map(settings.get, _DYNAMICS)), OWN)


def _consequences(base: Settings, chosen: frozenset[str], edits: Settings) -> dict[str, Any]:
    """Some edits, with the changes that a visitor expects to follow them."""
    settings = _merged(base, edits)
    is_free = METHOD - chosen - edits.keys()
    moved = [name for name in _DYNAMICS if settings[name] != base[name]]
    for name in (name for name in _SPECTRA if name in moved and "modes" not in edits):
        texts = base[name], settings[name]
        old, new = (t and parse_spectrum(t, name, waves=name == "lam").length for t in texts)
        if new or (old and old == settings["modes"]):
            settings["modes"] = new
    is_new_problem = moved or PROBLEM.keys() & edits.keys()
    if "exit" in is_free and moved:
        settings["exit"] = SETTINGS["exit"].default
    # Which sampler suits a reaction depends on the radius, the noise and the horizon too.
    if "scheme" in is_free and (moved or (is_new_problem and has_equation(settings))):
        settings["scheme"] = None
    if "step" in is_free and is_new_problem and "continuous" in (base["exit"], settings["exit"]):
        settings["step"] = None
    return settings


def _news(old: Settings, new: Settings, edits: Settings) -> list[str]:
    sampler = f"the {SCHEMES[new['scheme']].label.lower()} sampler"
    words = {"scheme": sampler, "exit": "continuous exit"}
    moved = [text for name, text in words.items() if name not in edits and old[name] != new[name]]
    reason = "for this equation" if has_equation(new) else "which suit any spectrum"
    news = [f"Switched to {' and '.join(moved)}, {reason}."] if moved else []
    if has_equation(old) and not has_equation(new):
        return [" ".join(["A spectrum has taken the equation's place.", *news])]
    return news
