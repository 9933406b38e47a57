"""The estimate in large type, and what should be said about it."""

from functools import partial
from html import escape
from typing import Any

import panel as pn
import param

from spdecore.frontend import LinearModel, headline, percent, short, uncertainty

from ..session.lessons import Lesson
from ..session.simulation import DONE, PAUSED, WARMING, Simulation, Snapshot
from .parts import Notice, Notices, column, text
from .pause import paused_notices

_REGIMES = {
    "gap": ("good", "✓ Spectral gap"),
    "weak-gap": ("bad", "! Weak gap"),
    "no-gap": ("bad", "✗ No gap"),
}
EARLY_WARNINGS = ("no-exits", "few-exits", "heavy-weights")
_PATIENCE_SECONDS = 2.0
_RARE = 0.1
_CERTAIN = 0.99
_WARMING = (
    "Warming up: the fast engine is being compiled, on this first use only. This estimate is from "
    "the slow one, and the run will start again by itself."
)


def headline_markup(run: Snapshot) -> str:
    """Return HTML with the estimate, its error, the count of paths, the gap and the status."""
    result = run.result if run.result and run.result.samples else None
    stats = []
    if result and result.hits:
        number = f'class="estimate" title="95%: {uncertainty(result)}">{headline(result)}'
        stats.append((percent(result.relative_error), "standard error"))
        stats.append((short(result.relative_error_per_sample, 2), "error per sample"))
    else:
        number = f'class="estimate words">{escape(headline(result) if result else run.status)}'
        if result:
            bound = uncertainty(result) if result.upper_bound else "no bound"
            stats.append((bound, "at 95% confidence"))
    if result:
        sample = "ensemble" if run.job.scheme.name == "splitting" else "path"
        stats.append((f"{result.samples:,}", sample + "s" * (result.samples > 1)))
    # A gap of the linearisation says nothing of the way out of a reaction. One mode has none.
    has_gap = isinstance(run.gap.model, LinearModel) and run.gap.model.modes > 1
    if isinstance(run.job.model, LinearModel) and has_gap:
        tone, regime = _REGIMES[run.gap.regime]
        where = "for a start at 0" if run.job.model.start.any() else "at this horizon"
        stats.append((f'<span class="{tone}">{regime}</span>', where))
    if result:
        ending = "Time limit" if (result.stopped, run.status) == ("time", DONE) else run.status
        stats.append(
            (f'<span class="status">{escape(ending)}</span>', escape(run.job.scheme.label))
        )
    cells = "".join(
        f'<div class="stat"><b>{value}</b><small>{name}</small></div>' for value, name in stats
    )
    caption = '<div class="caption">Probability of an exit before T</div>'
    return f'<div class="headline"><div><span {number}</span>{caption}</div>{cells}</div>'


def _about_the_grid(run: Simulation) -> list[Notice]:
    """The share that the grid hides is known for a rare exit, and is nil for a certain one."""
    model = run.job.model
    probability = (run.result and run.result.probability) or 0.0
    if probability > _CERTAIN:
        return []
    share = f": about {percent(model.scales.grid_loss(model.step))} of them"
    message = f"As in the paper, the time grid hides some exits{share * (probability < _RARE)}."
    return [Notice(message, False, "Count every exit", partial(run.state.edit, exit="continuous"))]


def remarks(run: Simulation, lesson: Lesson | None = None) -> list[Notice]:
    """Return what should be said about a run. In a lesson, no button leads out of its problem."""
    if run.status == WARMING:
        return [Notice(_WARMING)]
    result = run.result
    model = run.job.model
    notices = [Notice(run.failure, True)] if run.failure else []
    has_sidebar = not (lesson or run.state.present)
    notices += paused_notices(run.state, run.status == PAUSED and not has_sidebar)
    warnings = {warning.code: warning for warning in result.warnings} if result else {}
    # Every run begins with too few exits; that is news only if it stays so.
    is_early = result and not result.stopped and (lesson or result.seconds < _PATIENCE_SECONDS)
    for code, warning in warnings.items():
        if not ((code in EARLY_WARNINGS and is_early) or (code == "budget" and run.failure)):
            is_new = warning.fix and all(notice.label != warning.advice for notice in notices)
            changes = {name for name, value in warning.fix.items() if value is not None}
            leaves = lesson and not changes <= set(lesson.controls)
            fix = partial(run.state.edit, **warning.fix) if is_new and not leaves else None
            notices.append(Notice(warning.message, True, warning.advice, fix))
    remark = run.job.scheme.remark(model)
    if remark:
        notices.append(Notice(remark))
    if run.state.tab == "simulate" and model.exit == "grid" and "coarse-step" not in warnings:
        notices += _about_the_grid(run)
    return notices


class Headline(pn.viewable.Viewer):
    """Shows the main run's estimate, and under it each warning with the button that mends it."""

    run = param.ClassSelector(class_=Simulation)

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._number = text()
        self._notices = Notices()
        self.layout = column(self._number, self._notices, gap=6)
        self._draw()

    @param.depends(
        *("run.result", "run.status", "run.failure", "run.gap"),
        *("run.state.tab", "run.state.present"),
        watch=True,
    )
    def _draw(self) -> None:
        self._number.object = headline_markup(self.run)
        # A lesson shows them under its text, where they do not push its plots off the screen.
        self._notices.notices = [] if self.run.state.tab == "learn" else remarks(self.run)

    def __panel__(self) -> Any:
        return self.layout
