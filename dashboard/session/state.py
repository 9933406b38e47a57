"""What a visitor has set. The job is always the last valid one; bad values wait beside it."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import param

from spdecore import InputError, Result
from spdecore.frontend import (
    PRESETS,
    RUN,
    SETTINGS,
    STOPS,
    Job,
    Settings,
    changed,
    expand,
    has_equation,
    make_job,
    notes_on,
    read,
    record_of,
)

from . import edits as rules
from . import formulas
from .edits import EDITABLE, METHOD
from .history import History, Step
from .layout import OWN, PREDICTING, QUESTIONS, Layout, lesson_menu, read_choice, usual_rivals
from .lessons import lessons
from .service import Limits

Draft = rules.settings_class("Draft", EDITABLE)
_PRESETS = {**SETTINGS["preset"].names, "Your own (upload or build)": OWN}
# It is finite everywhere and stable at 0, so it suits whatever radius the page has.
_FIRST_EQUATION = {"reaction": "-u^3", "lam": "1", "modes": 8, "start": "0"}
_PLACE = ("tab", "lesson", "stage")


class State(Layout):
    """Everything that one visitor has set, and the last valid job.

    Setting a param of `draft`, as a widget does, is an edit. Each change of the settings, or of a
    tab's question, is a step that Undo takes back.
    """

    job = param.Parameter(doc="The last valid job.")
    stored = param.Parameter(doc="A result from a file, which stands for the job's own.")
    dragged = param.Dict({}, doc="The changes under the visitor's finger.")
    rejected = param.Dict({}, doc="For each field with a bad value, why it is bad.")
    news = param.List([], doc="Sentences about what the page did, or could not do.")
    preset = param.Selector(objects=_PRESETS, doc="A whole problem to start from.")
    given_by = param.Selector(objects={"Spectrum": "spectrum", "Equation": "equation"})
    paused = param.Boolean(False)
    repeats = param.Integer(0, doc="How often the visitor has asked for the same work again.")
    can_undo = param.Boolean(False)
    can_redo = param.Boolean(False)

    def __init__(self, limits: Limits) -> None:
        super().__init__()
        self.param.lesson.objects = lesson_menu()  # the server may have added a folder
        self.limits = limits
        self.draft = Draft()
        self.settings = rules.complete({**PRESETS["paper"].settings, "tolerance": limits.tolerance})
        self.chosen: frozenset[str] = frozenset()
        """Which of METHOD the visitor chose. The page may change the others."""
        self._waiting: dict[str, Any] = {}
        """Values that were refused, and that another edit may make valid."""
        self._unread: dict[str, str] = {}
        """For each field whose text could not be read at all, the reason."""
        self._other: dict[str, Any] = _FIRST_EQUATION
        """The dynamics that the switch between Spectrum and Equation brings back."""
        self._opened: tuple[Settings, Result] | None = None
        """The last result that was opened from a file, after the settings that it stands for."""
        self._history = History(self._step())
        self._is_within_step = False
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
        replaced = {*changes, *rules.displaced(changes)}
        waiting = {name: value for name, value in self._waiting.items() if name not in replaced}
        self._unread = {name: why for name, why in self._unread.items() if name not in replaced}
        self._apply(self.settings, self.chosen, {**waiting, **changes})

    def try_edit(self, **changes: Any) -> str | None:
        """Apply all of the changes and return None, or apply none and return the reason.

        Once they are applied, no refused value is left waiting.
        """
        following = {"step": None, "scheme": None} if has_equation(changes) else {"step": None}
        try:
            self.make(rules.merged({**self.settings, **following}, changes))
        except InputError as error:
            return error.message
        self._drop_refused()
        self.edit(**changes)
        return None

    def adopt(self, **changes: Any) -> None:
        """Apply what the library's own method found, and move to that method where it is free."""
        self._drop_refused()
        self._apply(rules.freed(self.settings, self.chosen), self.chosen, changes)

    def refuse(self, name: str, reason: str | None) -> None:
        """Note why a field's text cannot be read, or with None that it can be again."""
        if reason:
            self._unread[name] = reason
            self.rejected = {**self.rejected, name: reason}
        elif self._unread.pop(name, None):
            self.rejected = {key: why for key, why in self.rejected.items() if key != name}

    @property
    def refusal(self) -> str:
        """A sentence that names the fields whose values are not in use, or "" if there are none."""
        labels = [(SETTINGS.get(name) or self.param[name]).label for name in self.rejected]
        return f"What is typed in {' and '.join(labels)} was refused." if labels else ""

    def replace(self, settings: Settings, chosen: Iterable[str] = METHOD) -> None:
        """Start afresh from these settings. `chosen` names those of METHOD that must stay."""
        given = {name: value for name, value in settings.items() if value is not None}
        self._apply(rules.complete({}), frozenset(chosen), given, verbatim=True)

    def follow(self, settings: Settings, chosen: Iterable[str] = METHOD) -> None:
        """Open these settings in Simulate. The browser's Back returns to the present tab."""
        with self.one_step():
            self.replace(settings, chosen)
            self.tab = "simulate"

    def use_preset(self, name: str) -> None:
        """Take a preset's problem. The stops and the run's settings stay, and so does a design."""
        kept = {key: self.settings.get(key) for key in (*STOPS, *RUN)}
        design = formulas.own_scheme_in(self.settings) if self.tab == "design" else {}
        given = {**expand({"preset": name}), **design}
        self._apply(rules.complete(kept), METHOD.intersection(design), given, verbatim=True)

    def use_lesson(self) -> None:
        """Take the lesson's settings, and keep nothing of those from before."""
        self.replace(lessons()[self.lesson].settings)

    def open_result(self, result: Result) -> None:
        """Take a saved result's settings, and show its own numbers whenever the page has them."""
        settings = record_of(result).inputs
        self.make(settings)
        self.follow(settings)
        self._opened = self.job.settings(), result
        self.stored = result

    def drag(self, changes: dict[str, Any]) -> None:
        """Note the changes under the visitor's finger, but apply none. No changes end a drag."""
        self.dragged = changes

    def preview(self) -> Job:
        """Return the job as it would be if the drag in progress ended now."""
        if self.dragged:
            with suppress(InputError):
                return self.make(rules.merged(self.settings, self.dragged))
        return self.job

    def repeat(self) -> None:
        """Ask the controllers to start their work again, with the same settings."""
        if self.tab in ("simulate", "learn"):  # or else it is a race or a table that is meant
            self._opened = None
        self.param.update(repeats=self.repeats + 1, paused=False, stored=self._saved(self.job))

    def begin(self, news: list[str]) -> None:
        """Make the present state the first step, with no refused values and with this news."""
        self._drop_refused()
        self._history = History(self._step())
        self._commit(self.job, {}, news)

    @contextmanager
    def one_step(self) -> Iterator[None]:
        """Make several changes that one Undo takes back together."""
        was_within = self._is_within_step
        self._is_within_step = True
        try:
            yield
        finally:
            self._is_within_step = was_within
            self._record()

    def undo(self) -> None:
        """Go back by one step, if there is one."""
        self._retrace(-1)

    def redo(self) -> None:
        """Go forward again by one step that was undone, if there is one."""
        self._retrace(+1)

    def memory(self) -> str:
        """Return all the steps as text, for the browser to keep over a reload."""
        return self._history.to_text()

    def recall(self, memory: str, is_reload: bool) -> None:
        """Take up the steps of an earlier page. After a reload, its last step is the present one.

        A memory that this server cannot use is ignored, and the link alone counts.
        """
        with self.one_step(), suppress(ValueError):
            history = History.from_text(memory, list(self._step()))
            if is_reload:
                self._restore(history.present)
                history.steps[history.place] = self._step()
            self._history = history

    def bookmark(self) -> str:
        """Return the present step and tab as text, for an entry of the browser's history."""
        return json.dumps({**self._step(), **{name: getattr(self, name) for name in _PLACE}})

    def amended(self, bookmark: str) -> str:
        """Return a bookmark with its own tab and the last finished step, for a tab that is left."""
        return json.dumps({**json.loads(bookmark), **self._history.present})

    def return_to(self, bookmark: str) -> None:
        """Go to a bookmark, as Back and Forward do. It is a step like any other."""
        with self.one_step():
            try:
                step = json.loads(bookmark)
                self._restore(step)
                for name in _PLACE:  # one by one, since a new lesson resets the stage
                    setattr(self, name, read_choice(name, step[name]))
            except (ValueError, KeyError) as error:
                self.news = [f"That page cannot be opened again. {error}"]

    def _step(self) -> Step:
        questions = {name: getattr(self, name) for name in QUESTIONS}
        return {**self.settings, **questions, "chosen": sorted(self.chosen), "other": self._other}

    @param.depends(*QUESTIONS, watch=True)
    def _record(self) -> None:
        if not self._is_within_step:
            history = self._history
            history.add(self._step())
            has_later = history.place + 1 < len(history.steps)
            self.param.update(can_undo=history.place > 0, can_redo=has_later)

    def _retrace(self, move: int) -> None:
        history = self._history
        place = history.place + move
        if not 0 <= place < len(history.steps):
            return
        before = self._step()
        with self.one_step():
            try:
                self._restore(history.steps[place])
            except InputError as error:  # it was kept from a server with other limits
                self.news = [f"That step cannot be opened here. {error.message}"]
            history.place = place
            history.steps[place] = self._step()
        self._bring_into_view([name for name, v in self._step().items() if v != before[name]])

    def _bring_into_view(self, moved: list[str]) -> None:
        """Go to a tab on which a change of these can be seen."""
        tabs = [QUESTIONS.get(name) for name in moved]
        is_predicting = self.tab == "learn" and self.stage == PREDICTING
        hides_settings = is_predicting or (self.tab == "tables" and self.table != OWN)
        if tabs and all(tabs):
            self.tab = tabs[0]
        elif tabs and hides_settings and self.tab not in tabs:
            self.tab = "simulate"

    def _restore(self, step: Step) -> None:
        """A step may come from the browser, so all of it is checked before any of it is used."""
        try:
            other = {name: read(SETTINGS[name], value) for name, value in step["other"].items()}
            chosen = METHOD.intersection(step["chosen"])
            questions = {name: read_choice(name, step[name]) for name in QUESTIONS}
        except (AttributeError, KeyError, TypeError):
            raise InputError("step", "It is damaged.") from None
        settings = rules.complete(step)
        job = self.make(settings)
        self._drop_refused()
        self._other = other
        self.settings = {**settings, "scheme": job.scheme.name}
        self.chosen = chosen
        self._commit(job, {}, [])
        self.param.update(questions)

    def _saved(self, job: Job) -> Result | None:
        return self._opened[1] if self._opened and self._opened[0] == job.settings() else None

    def _drop_refused(self) -> None:
        self._waiting = {}
        self._unread = {}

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
        if self.preset == rules.preset_of(self.settings):
            return
        if self.preset == OWN:  # that tab is where a spectrum is uploaded or built
            self.param.update(tab="gap", preset=rules.preset_of(self.settings))
        else:
            self.use_preset(self.preset)

    @param.depends("given_by", watch=True)
    def _edit_given_by(self) -> None:
        now = rules.given_by(self.settings)
        if self.given_by == now:
            return
        refusal = self.try_edit(**self._other)
        if refusal:
            self.param.update(given_by=now, news=[f"Nothing was changed. {refusal}"])

    def _apply(
        self, base: Settings, chosen: frozenset[str], given: dict[str, Any], verbatim: bool = False
    ) -> None:
        """Apply as many of the values as make a valid job. With `verbatim`, nothing follows."""
        edits = {}
        rejected = {}
        self._waiting = {}
        if verbatim:
            self._drop_refused()
        if given.get("scheme") == "custom" and given.keys().isdisjoint(formulas.OWN_FORMULAS):
            # The formula from before may not suit this problem. If so, its own field must say why.
            given = {**{name: base[name] for name in formulas.OWN_FORMULAS}, **given}
            base = {**base, **dict.fromkeys(formulas.OWN_FORMULAS)}
        for name, value in given.items():
            try:
                edits[name] = read(SETTINGS[name], value)
            except InputError as error:
                rejected[name] = error.message
        while True:
            try:
                settings, job = self._settle(base, chosen, edits, verbatim)
                break
            except InputError as error:
                field = error.field
                if field == "scheme" and field in chosen - edits.keys() and has_equation(edits):
                    chosen -= {field}  # it was chosen for a linear problem, and serves no other
                    continue
                culprit = rules.culprit_of(field, edits)
                whose = f"{SETTINGS[field].label}: " if culprit != field else ""
                rejected[culprit] = whose + error.message
                self._waiting[culprit] = edits.pop(culprit)

        if "tolerance" not in edits and settings["tolerance"] == self._usual_tolerance(self.job):
            settings["tolerance"] = self._usual_tolerance(job)
            job = replace(job, tolerance=settings["tolerance"])
        rest = job.settings().get("rest")  # the one that was given may have been a guess
        is_noted = rest != settings["rest"] or edits.keys() & {*rules.SPECTRA, "ends"}
        notes = notes_on(job.model) if is_noted else []
        old = self.settings
        self.settings = {**settings, "scheme": job.scheme.name, "rest": rest}
        notes += formulas.news_of_names(base, self.settings, edits)
        edits = formulas.with_own_scheme(base, edits)
        self.chosen = chosen if verbatim else chosen | (METHOD & edits.keys())
        if settings["step"] is None:  # asking for the automatic step is no choice of one
            self.chosen -= {"step"}
        if rules.given_by(old) != rules.given_by(self.settings):
            self._other = rules.dynamics_in(old)
        news = [] if verbatim else rules.news_of(old, self.settings, edits)
        self._commit(job, rejected, [*notes, *news])

    def _settle(
        self, base: Settings, chosen: frozenset[str], edits: Settings, verbatim: bool
    ) -> tuple[dict[str, Any], Job]:
        """The settings after the edits, and their job. New names get the first values that do."""
        edits = formulas.with_own_scheme(base, edits)
        faults = []
        for trial in formulas.with_first_values(rules.merged(base, edits)):
            try:
                settings, job = self._follow(base, chosen, {**edits, "let": trial["let"]}, verbatim)
            except InputError as error:
                faults.append(error)
            else:
                return {**settings, "let": trial["let"]}, job
        raise faults[0]

    def _follow(
        self, base: Settings, chosen: frozenset[str], edits: Settings, verbatim: bool
    ) -> tuple[dict[str, Any], Job]:
        """The same, once every name has a value. The page's method follows the problem."""
        after = rules.merged(base, edits) if verbatim else rules.consequences(base, chosen, edits)
        settings = rules.complete(after)
        job = self.make(settings)
        kept = chosen | edits.keys()
        is_wanted = verbatim or kept & {"scheme", *job.scheme.options()}
        if not is_wanted and rules.has_outgrown(job):
            settings = rules.freed(settings, kept)
            job = self.make(settings)
        return settings, job

    def _usual_tolerance(self, job: Job) -> float:
        """An ensemble costs as much as hundreds of paths, and would never reach their target."""
        return self.limits.tolerance * (10 if job.scheme.name == "splitting" else 1)

    def _commit(self, job: Job, rejected: dict[str, str], news: list[str]) -> None:
        """Publish the job that belongs to `settings`, and record the step."""
        # Param takes setting any object as a change, and a change of job restarts the run.
        fresh: dict[str, Any] = {}
        is_same = job.settings() == self.job.settings()
        if not is_same or job.model.asked_step != self.job.model.asked_step:
            fresh = {"job": job, "stored": self._saved(job), "paused": False}
        if self.rivals == usual_rivals(self.job):
            fresh["rivals"] = usual_rivals(job)
        unused = rules.displaced(self.settings)
        used = {name: value for name, value in self.settings.items() if name not in unused}
        menus = {
            "preset": rules.preset_of(self.settings),
            "given_by": rules.given_by(self.settings),
        }
        with self.one_step():
            self.draft.param.update({**used, **self._waiting})
            rejected = {**self._unread, **rejected}
            self.param.update(rejected=rejected, news=news, dragged={}, **menus, **fresh)
