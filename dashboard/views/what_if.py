"""The What if tab shows θ against one setting, and solves for that setting."""

from html import escape
from typing import Any

import panel as pn
import panel_material_ui as pmui

from spdecore import ExitTime
from spdecore.frontend import (
    SETTINGS,
    is_doubtful,
    mean_in_words,
    percent,
    scientific,
    short,
    symbol,
    value_in_words,
)
from spdecore.plot import what_if

from ..session import links
from ..session.what_if import Answers, WhatIf
from .base import Session, Tab
from .fields import plain_field
from .parts import FIELD, Notice, Notices, button, column, row, text
from .pause import paused_notices

_TALL = "clamp(300px, 100vh - (250px + var(--above, 0px)) * var(--zoom, 1), 720px)"
_HINT = "Click the plot to ask for the probability at that height. Each dot is a separate run."
_EVERY_EXIT = "Here every exit counts, also those between the time steps that Simulate misses."
_UNLIKE = "One problem counts exits only at the time steps, and the other counts them all."
_LONGEST = 24


def _mean(mean: ExitTime) -> str:
    error = "" if mean.relative_error is None else f" ± {percent(mean.relative_error)}"
    return mean_in_words(mean) + error


def _stats(answers: Answers) -> list[tuple[str, str]]:
    mean = answers.mean
    stats = []
    if mean and mean.relative_error is not None:
        where = "ε = {epsilon:.4g}, L = {radius:.4g}".format(**mean.settings())
        stats.append((_mean(mean), f"mean exit time at {where}"))
    if mean and mean.log10_rate is not None:
        stats.append((scientific(mean.log10_rate, 2), "exits in unit time"))
    return stats


def _target(probability: float) -> str:
    """With every digit that was typed, since 0.99995 is not 1."""
    digits = len(f"{probability:.11e}".partition("e")[0].rstrip("0")) - 1
    return f"θ = {short(probability, max(digits, 3))}"


def answers_markup(answers: Answers, pinned: Answers | None, is_paused: bool) -> str:
    """Return the tab's headline as HTML: the solution, the mean exit time and the status."""
    number = f'class="estimate words">{"No solution" if answers.unsolved else "Solving…"}'
    caption = f"for {_target(answers.target)}" if answers.model else ""
    found = answers.solution
    if found:
        value, ends = value_in_words(found)
        number = f'class="estimate">{value}'
        caption = f"gives {_target(found.target)}. 95% interval: {ends}"
        if found.interval is None:
            caption = f"was the last try. The search for {_target(found.target)} ran out of time."
    is_done = answers.is_done and (pinned is None or pinned.is_done)
    doing = "Done" if is_done else "Paused" if is_paused else "Running"
    count = len(answers.curve.results) if answers.curve else 0
    cells = "".join(
        f'<div class="stat"><b>{value}</b><small>{name}</small></div>'
        for value, name in (
            *_stats(answers),
            (f'<span class="status">{doing}</span>', f"{count} points"),
        )
    )
    first = f'<div><span {number}</span><div class="caption">{caption}</div></div>'
    return f'<div class="headline answers">{first}{cells}</div>'


def _difference(name: str, value: object) -> str:
    words = "auto" if value is None else links.as_text(value)
    cut = words[:_LONGEST] + "…" * (len(words) > _LONGEST)
    return cut.replace("=", " = ") if name == "let" else f"{symbol(SETTINGS[name])} = {cut}"


def pinned_markup(answers: Answers, pinned: Answers | None) -> str:
    """Return a line of HTML with the pinned problem's answers and all in which it differs."""
    if not (pinned and pinned.model and answers.model):
        return ""
    now = answers.model.arguments()
    then = pinned.model.arguments()
    differences = [_difference(name, v) for name, v in then.items() if v != now.get(name)]
    problem = f"with {'; '.join(differences)}" if differences else "the same problem"
    facts = [f"mean exit time <b>{_mean(pinned.mean)}</b>"] if pinned.mean else []
    if pinned.solution:
        value, ends = value_in_words(pinned.solution)
        facts.insert(0, f"<b>{value}</b> ({ends})")
    dot = f'<span class="dot" style="background: {what_if.PINNED}"></span>'
    return f'{dot}Pinned <span class="muted">({escape(problem)})</span>: {", ".join(facts) or "…"}'


def _doubts(answers: Answers) -> list[str]:
    """Each kind of warning once: on the solution, the mean time, or points of the curve."""
    warnings = [found.warnings for found in (answers.solution, answers.mean) if found]
    messages = {warning.code: warning.message for each in warnings for warning in each}
    points = answers.curve.results if answers.curve else ()
    doubtful = [result for result in points if is_doubtful(result)]
    if doubtful and answers.is_done:
        first = doubtful[0].warnings[0].message
        messages["curve"] = f"Of the curve's points, {len(doubtful)} had warnings. One is: {first}"
    return [*filter(None, [answers.unsolved]), *messages.values()]


def notices_on(work: WhatIf) -> list[Notice]:
    """Return what should be said about the numbers on show, the pinned ones too."""
    own = work.answers
    pinned = work.pinned
    state = work.state
    doubts = [*filter(None, [work.failure]), *_doubts(own)]
    if pinned and own.model:
        doubts += [f"Pinned: {words}" for words in _doubts(pinned) if words not in doubts]
        doubts += [_UNLIKE] * (pinned.model.exit != own.model.exit)
    notices = [Notice(words, True) for words in doubts]
    notices += paused_notices(state, state.paused and not own.is_done)
    if work.adopting:
        notices.append(Notice("The value will be used as soon as it is found."))
    return notices


class WhatIfTab(Tab):
    """Shows the curve of θ, the value that meets the target, and a pinned problem beside them."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._work = work = WhatIf(self.state, session.service)
        self.controllers = [work]
        p = work.param
        asked = self.state.param
        style = {**FIELD, "sizing_mode": None, "width": 160, "css_classes": ["control-unknown"]}
        unpin = button("Unpin", lambda: asked.update(pinned=""), visible=asked.pinned.rx.bool())
        causes = p.answers, p.pinned, p.failure, p.adopting, asked.paused
        picture = pn.bind(
            self._picture, p.answers, p.pinned, p.failure, asked.unknown, asked.paused
        )
        self.layout = column(
            text(pn.bind(answers_markup, p.answers, p.pinned, asked.paused)),
            row(
                pmui.Select.from_param(asked.unknown, **style),
                plain_field(asked.probability, 160),
                button("Use this value", self._adopt, variant="contained"),
                button("Pin this curve", work.pin, icon="push_pin"),
                unpin,
                wrap=True,
            ),
            Notices(notices=pn.bind(lambda *_: notices_on(work), *causes)),
            text(
                pn.bind(pinned_markup, p.answers, p.pinned),
                visible=p.pinned.rx.bool(),
                css_classes=["pinned"],
            ),
            self.figure(picture, _TALL, on_tap=lambda x, y: work.pick(y), eager=True),
            text(pn.bind(self._hint, p.answers)),
            gap=12,
        )
        pn.bind(self._unzoom, asked.unknown, watch=True)
        pn.bind(self._unzoom, asked.job, watch=True)

    def _adopt(self) -> None:
        self._work.adopt()
        self.session.wake()

    def _hint(self, answers: Answers) -> str:
        counts_more = answers.model and answers.model.exit != self.state.job.model.exit
        return f'<span class="muted">{_HINT} {_EVERY_EXIT if counts_more else ""}</span>'

    def _picture(
        self,
        answers: Answers,
        pinned: Answers | None,
        failure: str | None,
        unknown: str,
        is_paused: bool,
    ) -> Any:
        along = answers.curve.along if answers.curve else unknown
        waiting = failure or ("Paused." if is_paused else "Starting…")
        other = pinned.curve if pinned else None
        return what_if.curve(along, answers.curve, answers.solution, other, waiting)
