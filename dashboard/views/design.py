"""The Design tab: write a push, and see exactly how good it is and why."""

import math
from functools import partial
from html import escape
from textwrap import shorten
from typing import Any

import panel as pn
import panel_material_ui as pmui

from spdecore import Assessment, Result
from spdecore.frontend import (
    MAX_SUBSOLUTION,
    PAPER_SCHEMES,
    SCHEMES,
    Best,
    LinearModel,
    Portrait,
    error_in_words,
    record_of,
    scientific,
    short,
    starters,
)
from spdecore.plot import design
from spdecore.plot.look import scheme_colour

from ..session.design import Designer, kind_of, unadopted
from ..session.formulas import OWN_FORMULAS
from ..session.study import Findings
from .base import Session, Tab, grid
from .headline import EARLY_WARNINGS
from .numbers import NumberSliders
from .parts import FIELD, Notice, Notices, button, column, hint, row, text
from .pause import paused_notices

_TALL = "clamp(280px, 100vh - (315px + var(--above, 0px)) * var(--zoom, 1), min(560px, 85vw))"
_SOON = 0.02
_QUOTED = 70
_WAITING = "Computing…"
_LABELS = {"push": "Push u₁(t, x)", "subsolution": "Subsolution: pieces Fᵢ(t, x)"}
_HINTS = {
    "push": "x is mode 1. A new name gets a slider. Semicolons would make it a subsolution.",
    "subsolution": "Edit the pieces, or replace them all by a push such as 2x tanh(8x^2).",
}
_MEANING = "K paths give a relative error of this number over √K, so smaller is better."
_READING = (
    f"The true error per sample is computed with no sampling. {_MEANING} The map shows the share "
    "of the variance made in unit time and length, with a minus sign where the push is too weak. "
    "U is the function whose slope gives the push. Q is the mean squared weight, so a higher "
    "−ε log Q is better. The paper bounds Q by testing U with Gᵋ[(1 − η)U, U], where η is a "
    "margin, and the bound loses wherever that is negative. With more than one mode, the pictures "
    "are those of mode 1."
)
_CODE = {"& textarea": {"fontFamily": "ui-monospace, Menlo, Consolas, monospace"}}
_PAIRS = "repeat(auto-fill, minmax(calc(120px * var(--zoom, 1)), 0.6fr) minmax(130px, 1fr))"
# Two errors this near are the same, as far as the quick solver can tell.
_TIE = 0.025
_SHARP = 0.002
# A run understates its error if the truth is so many times larger: at its end, and before.
_FAR = 1.5
_FAR_EARLY = 10
# The map has one mesh, and its sum is rough beyond this error per sample.
_WELL_MAPPED = 20


def _digits(value: float, count: int) -> str:
    return scientific(math.log10(value), count) if value else "0"


def _number(rating: Assessment, is_final: bool = True) -> str:
    error = rating.relative_error_per_sample
    if rating.warnings or not 0.01 <= error < math.inf:
        return error_in_words(rating)
    is_sharp = rating.exact and is_final and rating.accuracy < _SHARP
    return f"{'' if is_sharp else '≈ '}{_digits(error, 3)}"


def _verdict(own: Assessment, paper: Assessment) -> tuple[str, str] | None:
    """How many paths it needs for a given error, beside Scheme 2."""
    errors = own.relative_error_per_sample, paper.relative_error_per_sample
    if not all(0 < error < math.inf for error in errors):
        return None
    ratio = errors[0] / errors[1]
    if abs(ratio - 1) < _TIE:
        return "About as many paths", "as Scheme 2 needs"
    if ratio < 1:
        return f'<span class="good">✓ {_digits(ratio**-2, 2)}× fewer paths</span>', "than Scheme 2"
    return f'<span class="bad">{_digits(ratio**2, 2)}× more paths</span>', "than Scheme 2"


def _rival(name: str, rating: Assessment | str | None) -> tuple[str, str]:
    dot = f'<span class="dot" style="background: {scheme_colour(name)}"></span>'
    if isinstance(rating, str):
        return f'<span title="{escape(rating)}">—</span>', dot + SCHEMES[name].label
    return _number(rating) if rating else "…", dot + SCHEMES[name].label


def _run(run: Result | str | None) -> tuple[str, str]:
    if isinstance(run, str):
        return f'<span title="{escape(run)}">—</span>', "no run"
    if run is None:
        return "…", "live run"
    error = run.relative_error_per_sample
    step = record_of(run).inputs["step"]
    words = f'<span title="At the step {step:g}">run of {run.samples:,} paths</span>'
    return "No exit" if error is None else _digits(error, 2), words


def findings_markup(found: Findings, is_paused: bool) -> str:
    """Return the tab's headline as HTML: the true error, the paper's schemes and the run."""
    rating = found.rating
    number = f'class="estimate words">{_WAITING if rating is None else "Not assessed"}'
    caption = "True error per sample"
    stats = [*map(_rival, PAPER_SCHEMES, found.rivals), _run(found.run)]
    if isinstance(rating, Assessment):
        number = f'class="estimate">{_number(rating, found.is_final)}'
        caption += ", approximate" * (rating.modes > 2 or (found.is_final and not rating.exact))
        paper = found.rivals[0]
        verdict = _verdict(rating, paper) if isinstance(paper, Assessment) else None
        stats = [verdict, *stats] if verdict else stats
    doing = "Done" if found.is_done else "Paused" if is_paused else "Running"
    stats.append((f'<span class="status">{doing}</span>', "&nbsp;"))
    cells = "".join(f'<div class="stat"><b>{v}</b><small>{name}</small></div>' for v, name in stats)
    below = f'<div class="caption">{caption}</div>'
    first = f'<div title="{_MEANING}"><span {number}</span>{below}</div>'
    return f'<div class="headline answers design">{first}{cells}</div>'


def _run_doubts(found: Findings) -> list[str]:
    """Why the run is missing, or may be wrong. Every run begins with too few exits."""
    run = found.run
    if isinstance(run, str):
        return [f"There is no run. {run}"] * (run != found.rating)
    if run is None:
        return []
    rating = found.rating
    far = (_FAR if run.stopped else _FAR_EARLY) * (run.relative_error_per_sample or math.inf)
    if (
        isinstance(rating, Assessment)
        and not rating.warnings
        and rating.relative_error_per_sample > far
    ):
        return ["The run understates its error: it has not met the rare, heavy paths."]
    warnings = [w for w in run.warnings if run.stopped or w.code not in EARLY_WARNINGS]
    return [f"The run: {warning.message}" for warning in warnings[:1]]


def _rival_mode(found: Findings) -> list[str]:
    """Where the pictures, which are of mode 1, leave out most of the variance."""
    rating = found.rating
    sources = found.portrait.sources if isinstance(found.portrait, Portrait) else None
    if not (isinstance(rating, Assessment) and sources and len(rating.kept_modes) > 1):
        return []
    if sources.error > _WELL_MAPPED or rating.relative_error_per_sample < _FAR * sources.error:
        return []
    return [
        f"The pictures show mode 1, which alone would give {short(sources.error, 2)}. "
        f"The rest comes from exits along mode {rating.kept_modes[1]}."
    ]


def best_in_words(best: Best) -> str:
    """Return a sentence on what the search for the best values found."""
    values = ", ".join(f"{name} = {value:g}" for name, value in best.values.items())
    late = " The search ran out of time, so try it again." * best.is_cut_short
    if best.error == math.inf:
        return f"The search met no values whose error could be computed and is under 10⁶.{late}"
    if not best.error < best.first_error:
        return f"Nothing better than {values} was found.{late}"
    before = "" if best.first_error == math.inf else f" from {short(best.first_error, 3)}"
    return f"Best found: {values}. The error fell{before} to {short(best.error, 3)}.{late}"


def design_notices(work: Designer) -> list[Notice]:
    """Return what should be said about the numbers on show."""
    found = work.findings
    state = work.state
    refusals = [words for words in (found.rating, work.best) if isinstance(words, str)]
    warnings = found.rating.warnings if isinstance(found.rating, Assessment) else ()
    doubts = [*refusals, *(warning.message for warning in warnings), *_run_doubts(found)]
    notices = [Notice(words.replace("use estimate", "use Simulate"), True) for words in doubts]
    model = found.job and found.job.model
    if notices and model and not isinstance(model, LinearModel) and model.modes > 2:
        notices[0] = notices[0]._replace(label="Keep 1 mode", action=partial(state.edit, modes=1))
    notices += map(Notice, _rival_mode(found))
    if isinstance(work.best, Best) and not state.dragged:
        notices.append(Notice(best_in_words(work.best)))
    if work.tries is not None:
        notices.append(Notice(f"Searching: {work.tries} tried.", False, "Stop", work.stop_search))
    is_unfinished = not found.is_done or work.tries is not None
    return [*notices, *paused_notices(state, state.paused and is_unfinished)]


def hint_markup(work: Designer) -> str:
    """Return the line under the field: a hint, or why its text is refused and what is in use."""
    rejected = work.state.rejected
    reasons = [rejected[name] for name in OWN_FORMULAS if name in rejected]
    if not reasons:
        return f'<span class="caption">{_HINTS[kind_of(work.text)]}</span>'
    reason = f'<span class="bad">Not in use yet. {escape(reasons[0])}</span>'
    in_use = f"Below is still <code>{escape(shorten(work.formula(), _QUOTED))}</code>"
    return f'<span class="caption" role="status">{reason} {in_use}</span>'


class DesignTab(Tab):
    """Shows the formula and its numbers, its true error, and four pictures that explain it."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._work = work = Designer(self.state, session.service, partial(session.wake, _SOON))
        self.controllers = [work]
        p = work.param
        asked = self.state.param
        self._drawn: dict[Any, tuple[Any, Any]] = {}
        self._field = pmui.TextAreaInput(
            value=work.text,
            label=pn.bind(lambda formula: _LABELS[kind_of(formula)], p.text),
            rows=1,
            auto_grow=True,
            max_rows=6,
            max_length=10 * MAX_SUBSOLUTION,
            css_classes=["control-formula"],
            **{**FIELD, "sx": {**FIELD["sx"], **_CODE}, "margin": (10, 0, 0, 0)},
        )
        self._field.param.watch(self._type, "value_input")
        self._field.param.watch(self._enter, "value")
        p.watch(self._show_text, "text")
        sliders = pn.panel(NumberSliders(self.state, OWN_FORMULAS, over=unadopted))
        sliders.styles = {**sliders.styles, "grid-template-columns": _PAIRS}
        starts = (
            button(label, partial(self._act, work.start_from, label), variant="text")
            for label in starters(self.state.job.model)
        )
        find = button(
            "Find the best values", partial(self._act, work.find_best), variant="contained"
        )
        causes = p.findings, p.best, p.tries, asked.paused
        advice = pn.bind(lambda *_: hint_markup(work), p.text, asked.rejected, asked.job)
        self.layout = column(
            self._field,
            row(
                text(advice, styles={"flex": "1 1 300px"}),
                text('<span class="caption">Start from</span>', sizing_mode=None),
                *starts,
                wrap=True,
            ),
            row(column(sliders, styles={"flex": "1 1 300px"}), find, wrap=True),
            text(pn.bind(findings_markup, p.findings, asked.paused)),
            Notices(notices=pn.bind(lambda *_: design_notices(work), *causes)),
            grid(self._figure(design.push, _TALL), self._figure(design.variance, _TALL)),
            grid(
                self._figure(design.subsolution, "340px"),
                self.figure(pn.bind(self._decay, p.findings), "340px"),
            ),
            hint(_READING),
            gap=6,
        )

    @property
    def is_drawn(self) -> bool:
        """Whether all four pictures are those of the present state."""
        return self._work.is_ready

    def _act(self, action: Any, *arguments: object) -> None:
        action(*arguments)
        self.session.wake()

    def _type(self, event: Any) -> None:
        self._act(self._work.type, event.new or "")

    def _enter(self, event: Any) -> None:
        self._work.type(event.new)
        self._act(self._work.enter)

    def _show_text(self, event: Any) -> None:
        if event.new != self._field.value_input:
            self._field.value = event.new
            self._field.param.trigger("value")  # what was typed may differ from an equal value

    def _figure(self, draw: Any, height: str) -> Any:
        def picture(found: Findings) -> Any:
            if found.portrait is None and draw in self._drawn:
                return None  # it follows the number within a moment
            return self._cached(draw, found.portrait or _WAITING)

        return self.figure(pn.bind(picture, self._work.param.findings), height)

    def _decay(self, found: Findings) -> Any:
        return design.decay(found.job, found.decay or _WAITING)

    def _cached(self, draw: Any, portrait: Portrait | str) -> Any:
        """The findings change with each batch of the run, and the pictures do not."""
        if draw not in self._drawn or self._drawn[draw][0] is not portrait:
            self._drawn[draw] = portrait, draw(portrait)
        return self._drawn[draw][1]
