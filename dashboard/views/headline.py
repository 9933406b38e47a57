"""The estimate in large type, and what should be said about it."""

from functools import partial
from html import escape

from spdecore.numerals import percent, short
from spdecore.results.result import headline, uncertainty

from ..session.controller import Controller, Scene
from .parts import Notice, Notices, column, text

_REGIMES = {
    "gap": ("good", "✓ Spectral gap"),
    "weak-gap": ("bad", "! Weak gap"),
    "no-gap": ("bad", "✗ No gap"),
}
_PASSING = ("no-exits", "few-exits", "heavy-weights")
_PATIENCE_SECONDS = 2.0


def headline_markup(scene: Scene) -> str:
    result, stats = scene.result, []
    if (
        result
        and result.relative_error is not None
        and result.relative_error_per_sample is not None
    ):
        number = (
            f'<span class="estimate" title="95%: {uncertainty(result)}">{headline(result)}</span>'
        )
        stats.append((percent(result.relative_error), "standard error"))
        stats.append((short(result.relative_error_per_sample, 2), "error per sample"))
    else:
        words = headline(result) if result and result.samples else scene.status
        number = f'<span class="estimate words">{escape(words)}</span>'
        if result and result.samples:
            stats.append(
                (uncertainty(result) if result.upper_bound else "no bound", "at 95% confidence")
            )
    if result and result.samples:
        stats.append((f"{result.samples:,}", "paths"))
    tone, regime = _REGIMES[scene.gap.regime]
    where = "for a start at 0" if scene.job.problem.start.any() else "at this horizon"
    stats.append((f'<span class="{tone}">{regime}</span>', where))
    if result and result.samples:
        ending = (
            "Time limit" if result.stopped == "time" and scene.status == "Done" else scene.status
        )
        stats.append(
            (f'<span class="status">{escape(ending)}</span>', escape(scene.job.scheme.label))
        )
    cells = "".join(
        f'<div class="stat"><b>{value}</b><small>{name}</small></div>' for value, name in stats
    )
    caption = '<div class="caption">Probability of an exit before T</div>'
    return f'<div class="headline"><div>{number}{caption}</div>{cells}</div>'


class Headline:
    def __init__(self, controller: Controller) -> None:
        self._state, self._number, self._notices = controller.state, text(), Notices()
        self.layout = column(self._number, self._notices, gap=6)

    def draw(self, scene: Scene, with_hints: bool = True) -> None:
        if scene.is_fresh and scene.result is None and self._number.object:
            return
        self._number.object = headline_markup(scene)
        notices = [Notice(scene.failure, True)] if scene.failure else []
        result, problem = scene.result, scene.job.problem
        for warning in result.warnings if result else ():
            # Every run begins with too few exits; that is news only if it stays so.
            is_early = result and not result.stopped and result.seconds < _PATIENCE_SECONDS
            if (warning.code in _PASSING and is_early) or (
                warning.code == "budget" and scene.failure
            ):
                continue
            is_offered = any(notice.label == warning.advice for notice in notices)
            fix = (
                partial(self._state.edit, **warning.fix) if warning.fix and not is_offered else None
            )
            notices.append(Notice(warning.message, True, warning.advice, fix))
        if remark := scene.job.scheme.remark(problem):
            notices.append(Notice(remark))
        is_warned = result and any(warning.code == "coarse-step" for warning in result.warnings)
        if with_hints and problem.exit == "grid" and not is_warned:
            loss = percent(problem._scales.grid_loss(problem.step))
            message = f"As in the paper, the time grid hides some exits: about {loss} of them."
            count_all = partial(self._state.edit, exit="continuous")
            notices.append(Notice(message, False, "Count every exit", count_all))
        self._notices.show(notices)
