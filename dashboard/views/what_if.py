"""The What if tab shows θ against one setting, and solves for that setting."""

from html import escape
from typing import Any

import panel as pn
import panel_material_ui as pmui

from spdecore.frontend import (
    SETTINGS,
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
from .parts import FIELD, Notice, Notices, button, column, hint, row, text

_TALL = "clamp(300px, 100vh - (250px + var(--above, 0px)) * var(--zoom, 1), 720px)"
_PINNED = (
    *("reaction", "rest", "diffusion", "length", "ends", "alpha", "lam"),
    *("modes", "epsilon", "horizon", "radius"),
)
_HINT = "Click the plot to ask for the probability at that height. Each dot is a separate run."


def _stats(answers: Answers) -> list[tuple[str, str]]:
    mean = answers.mean
    stats = []
    if mean and mean.relative_error is not None:
        where = "ε = {epsilon:.4g}, L = {radius:.4g}".format(**mean.settings())
        value = f"{mean_in_words(mean)} ± {percent(mean.relative_error)}"
        stats.append((value, f"mean exit time at {where}"))
    if mean and mean.log10_rate is not None:
        stats.append((scientific(mean.log10_rate, 2), "exits in unit time"))
    return stats


def answers_markup(answers: Answers, pinned: Answers | None, target: float) -> str:
    """Return the tab's headline as HTML: the solution, the mean exit time and the status."""
    number = f'class="estimate words">{"No solution" if answers.unsolved else "Solving…"}'
    caption = f"for θ = {short(target)}"
    found = answers.solution
    if found:
        value, ends = value_in_words(found)
        number = f'class="estimate">{value}'
        caption = f"gives θ = {short(found.target)}. 95% interval: {ends}"
    is_done = answers.is_done and (pinned is None or pinned.is_done)
    status = f'<span class="status">{"Done" if is_done else "Running"}</span>'
    count = len(answers.curve.results) if answers.curve else 0
    cells = "".join(
        f'<div class="stat"><b>{value}</b><small>{name}</small></div>'
        for value, name in (*_stats(answers), (status, f"{count} points"))
    )
    first = f'<div><span {number}</span><div class="caption">{caption}</div></div>'
    return f'<div class="headline answers">{first}{cells}</div>'


def pinned_markup(answers: Answers | None, pinned: str) -> str:
    """Return a line of HTML with the pinned problem and its answers, or "" if none is pinned."""
    if answers is None:
        return ""
    given = links.problem_settings(pinned)
    names = {name: symbol(SETTINGS[name]) for name in _PINNED} | {"ends": "ends"}
    problem = "; ".join(f"{names[n]} = {given[n][:24]}" for n in names if n in given)
    facts = [f"mean exit time <b>{mean_in_words(answers.mean)}</b>"] if answers.mean else []
    if answers.solution:
        facts.insert(0, f"solution <b>{value_in_words(answers.solution)[0]}</b>")
    dot = f'<span class="dot" style="background: {what_if.PINNED}"></span>'
    return f'{dot}Pinned <span class="muted">({escape(problem)})</span> {", ".join(facts)}'


def _notices(answers: Answers, failure: str | None) -> list[Notice]:
    warnings = [found.warnings for found in (answers.solution, answers.mean) if found]
    messages = {warning.code: warning.message for each in warnings for warning in each}
    return [
        Notice(words, True) for words in (answers.unsolved, failure, *messages.values()) if words
    ]


class WhatIfTab(Tab):
    """Shows the curve of θ, the value that meets the target, and a pinned problem beside them."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._work = work = WhatIf(self.state, session.service)
        self.controllers = [work]
        p = work.param
        asked = self.state.param
        style = {**FIELD, "sizing_mode": None, "width": 160, "css_classes": ["control-unknown"]}
        is_unsolved = pn.bind(lambda answers: answers.solution is None, p.answers)
        unpin = button("Unpin", lambda: asked.update(pinned=""), visible=asked.pinned.rx.bool())
        picture = pn.bind(self._picture, p.answers, p.pinned, p.failure)
        self.layout = column(
            text(pn.bind(answers_markup, p.answers, p.pinned, asked.probability)),
            row(
                pmui.Select.from_param(asked.unknown, **style),
                plain_field(asked.probability, 160),
                button("Use this value", work.adopt, variant="contained", disabled=is_unsolved),
                button("Pin this curve", work.pin, icon="push_pin"),
                unpin,
                wrap=True,
            ),
            Notices(notices=pn.bind(_notices, p.answers, p.failure)),
            text(
                pn.bind(pinned_markup, p.pinned, asked.pinned),
                visible=p.pinned.rx.bool(),
                css_classes=["pinned"],
            ),
            self.figure(picture, _TALL, on_tap=lambda x, y: work.pick(y), eager=True),
            hint(_HINT),
            gap=12,
        )
        pn.bind(self._unzoom, asked.unknown, watch=True)
        pn.bind(self._unzoom, asked.job, watch=True)

    def _picture(self, answers: Answers, pinned: Answers | None, failure: str | None) -> Any:
        along = answers.curve.along if answers.curve else self.state.unknown
        other = pinned.curve if pinned else None
        return what_if.curve(along, answers.curve, answers.solution, other, failure or "Starting…")
