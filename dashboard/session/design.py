"""Takes in the formula that is being designed, studies it, and finds its best values."""

import re
import time
from collections.abc import Callable
from typing import Any

import param

from spdecore import InputError
from spdecore.frontend import (
    Best,
    Job,
    Scheme2,
    Settings,
    Tuning,
    named_numbers,
    numbers_in,
    starters,
)

from .edits import merged
from .formulas import OWN_FORMULAS
from .service import Service
from .state import State
from .study import SLICE_SECONDS, Findings, Study
from .work import Controller, Task, cancel

PAUSE_SECONDS = 0.45
"""After so long with no key pressed, what has been typed is taken in."""
_TUNING_SECONDS = 30.0
_LAST_WORD = re.compile(r"[A-Za-z_]{2,}$")
_EMPTY = "Type a push, such as 2x tanh(8x^2)."


def unadopted(state: State) -> dict[str, Any]:
    """Return Scheme 2 written out, which goes with the first change that the visitor makes to it.

    Once the state has a scheme of the visitor's own, there is nothing to add.
    """
    if state.job.scheme.name == "custom":
        return {}
    written = Scheme2.read(state.settings).written_out()
    numbers = {**written["let"], **numbers_in(state.job.settings())}
    return {**written, "push": None, "let": numbers}


def formula_of(settings: Settings) -> str:
    """Return a push or a subsolution as one line. Only a subsolution has a semicolon."""
    pieces = settings.get("subsolution")
    return _one_line(f"{pieces}{';' * (';' not in pieces)}" if pieces else settings["push"])


def kind_of(text: str) -> str:
    """Name the setting that this text is for."""
    return "subsolution" if ";" in text else "push"


def _one_line(text: str) -> str:
    return " ".join(text.split())


class Designer(Controller):
    """The Design tab's controller. `hurry` is called while the next poll should come at once."""

    text = param.String("", doc="What the formula's field holds.")
    findings = param.Parameter(Findings(), doc="They stay until those of a new job have a number.")
    tries = param.Integer(None, doc="How many the search for the best values has made, if it runs.")
    best = param.Parameter(doc="What that search found, or why nothing, until the next change.")

    def __init__(
        self, state: State, service: Service, hurry: Callable[[], None] = lambda: None
    ) -> None:
        super().__init__(state, service)
        self._hurry = hurry
        self._typed_at: float | None = None
        self._entered: tuple[Any, ...] = ()
        self._study: Study | None = None
        self._refusal: str | None = None
        self._tuning: Tuning | None = None
        self._step: Task[Best | None] | None = None
        self._tuned: Job | None = None
        """The state's job to which the search, or its outcome, belongs."""
        self.text = self.formula()

    @property
    def is_ready(self) -> bool:
        """Whether the pictures on show are whole, and are those of the state as it is."""
        is_current = self._entered == self._asked() and self._typed_at is None
        job = self._study and self._study.job
        return is_current and self.findings.job is job and self.findings.is_solved

    def type(self, text: str) -> None:
        """Note what the field holds now. It is taken in after a pause."""
        if text != self.text:
            self._typed_at = time.monotonic()
            self.text = text

    def enter(self, is_finished: bool = True) -> None:
        """Make the field's text the state's scheme. If it is refused, the state keeps the reason.

        Unless the visitor has finished, a new word at its end is taken to be half typed.
        """
        state = self.state
        text = _one_line(self.text)
        kind = kind_of(text)
        self._typed_at = None
        if self._is_refused():
            state.try_edit()
        if text == self.formula():
            return
        word = _LAST_WORD.search(text)
        numbers = named_numbers({kind: text, "let": state.settings["let"]})
        if not text:
            state.refuse(kind, _EMPTY)
        elif not is_finished and word and numbers.get(word[0], 0) is None:
            state.refuse(kind, f"Go on typing, or leave the field if {word[0]} is a whole name.")
        else:
            state.edit(**{kind: text}, let=unadopted(state).get("let"))
            state.news = []  # they would tell of a slider that is in plain sight

    def start_from(self, label: str) -> None:
        """Replace the formula by one of the starting points."""
        state = self.state
        chosen = starters(state.job.model)[label]
        numbers = {**chosen["let"], **numbers_in(state.job.model.arguments())}
        self._typed_at = None
        refusal = state.try_edit(**{**dict.fromkeys(OWN_FORMULAS), **chosen, "let": numbers})
        state.news = [f"Nothing was changed. {refusal}"] if refusal else []

    def find_best(self) -> None:
        """Start to search for the best values, which then become the state's."""
        state = self.state
        limits = self.service.limits
        self.enter()
        self.stop_search()
        self._tuned = state.job
        state.paused = False
        try:
            if self._is_refused():
                raise InputError("push", "Finish the formula first.")
            seconds = min(_TUNING_SECONDS, (limits.run_seconds or 1e9) * 0.9)
            self._tuning = Tuning(self._job({}), seconds, limits.operations)
            self.param.update(best=None, tries=0)
        except InputError as error:
            self.best = error.message

    def stop_search(self) -> None:
        """Give up the search for the best values, if there is one."""
        cancel(self._step)
        self._tuning = None
        self.tries = None

    def poll(self, is_watched: bool) -> bool:
        """Take in what was typed, begin afresh on a new job, and publish the findings so far."""
        state = self.state
        if self._typed_at and time.monotonic() - self._typed_at >= PAUSE_SECONDS:
            self.enter(is_finished=False)
        is_searching = self._advance_search(is_watched)
        if is_watched:
            self._follow_state()
        study = self._study
        may_go_on = not (state.dragged or is_searching)
        is_studying = bool(study and study.advance(is_watched, may_go_on))
        if not is_watched:
            return False
        found = study.findings() if study else self._refused()
        is_awaited = bool(study and study.is_urgent)
        if (found.rating or not is_awaited) and found != self.findings:
            self.findings = found
        if is_awaited or self._typed_at:
            self._hurry()
        return is_studying or is_searching or bool(self._typed_at)

    def close(self) -> None:
        """Cancel the study and the search."""
        self.stop_search()
        if self._study:
            self._study.close()
        self._study = None
        self._entered = ()

    def formula(self) -> str:
        """Return the formula in use, which the field does not hold while its text is refused."""
        return formula_of(unadopted(self.state) or self.state.job.scheme.values())

    def _is_refused(self) -> bool:
        return not self.state.rejected.keys().isdisjoint(OWN_FORMULAS)

    def _asked(self) -> tuple[Any, ...]:
        return self.state.repeats, self.state.job, self.state.dragged

    def _job(self, dragged: Settings) -> Job:
        state = self.state
        written = unadopted(state)
        if not written:
            return state.preview() if dragged else state.job
        return state.make(merged(merged(state.settings, written), dragged))

    def _refused(self) -> Findings:
        why = self._refusal
        return Findings(None, why, True, why, decay=why, is_solved=True, run=why, is_done=True)

    def _follow_state(self) -> None:
        is_editing = self._typed_at or self._is_refused()
        if not is_editing and _one_line(self.text) != self.formula():
            self.text = self.formula()
        if self._entered == self._asked():
            return
        is_repeat = self._entered[:1] != self._asked()[:1]
        self._entered = self._asked()
        old = self._study
        try:
            job = self._job(self.state.dragged)
        except InputError as error:
            self._refusal = error.message
            self._study = None
            if old:
                old.close()
            return
        # The end of a drag gives the job that has just been studied.
        if is_repeat or old is None or old.job.settings() != job.settings():
            self._study = Study(self, job, old)

    def _advance_search(self, is_watched: bool) -> bool:
        state = self.state
        if self._tuned is not state.job:
            self.stop_search()
            self.best = None
        tuning = self._tuning
        if tuning is None or not is_watched or state.paused:
            return False
        self.tries = tuning.tries
        if self._step and self._step.busy:
            return True
        if self._step:
            _ = self._step.value  # a fault in it is raised here
        if tuning.best is None:
            self._step = Task(self.service, tuning.advance, SLICE_SECONDS)
            return True
        self.stop_search()
        best = tuning.best
        refusal = None
        if best.error < best.first_error:
            refusal = state.try_edit(**merged(unadopted(state), {"let": best.values}))
        self._tuned = state.job
        self.best = refusal or best
        return False
