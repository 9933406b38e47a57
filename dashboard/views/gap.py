"""The Spectral gap tab shows whether pushing mode 1 is enough, and lets the spectrum be edited."""

from html import escape

import panel as pn
import panel_material_ui as pmui

from spdecore.frontend import (
    SCHEMES,
    GapAnalysis,
    LinearModel,
    broken_by,
    suggestion,
    verdict,
    with_ratios,
)
from spdecore.plot import spectral

from ..session.upload import Upload
from .base import Session, Tab, grid
from .parts import button, column, hint, row, table, text
from .spectrum import ModeTable, OperatorBuilder, spectrum_files

_TALL = "clamp(280px, 100vh - (345px + 2 * var(--above, 0px)) * var(--zoom, 1), min(620px, 45vw))"
_REPLACES = (
    "If you change a decay rate, or upload or build a spectrum, that linear problem takes the "
    "equation's place. Undo brings it back."
)


def verdict_markup(gap: GapAnalysis) -> str:
    """Return HTML that says whether there is a gap, and which scheme to use."""
    first, *rest = map(escape, verdict(gap))
    tone = "good" if gap.regime == "gap" else "bad"
    if not isinstance(gap.model, LinearModel):
        tone = ""
        first = f"In the linearisation: {first[0].lower()}{first[1:]}"
    reasons = " ".join(rest).replace("T₀ = ", "T₀&nbsp;=&nbsp;")
    words = f'<h2 class="{tone}">{first}</h2> <p>{reasons}</p>'
    return f'<div class="verdict">{words}</div><p class="muted">{escape(suggestion(gap)[1])}</p>'


def conditions_markup(gap: GapAnalysis) -> str:
    """Return an HTML table of the conditions for a gap, with the modes that break each."""
    if gap.model.modes == 1:
        return ""
    met = '<span class="good">✓&nbsp;met</span>'
    broken = '<span class="bad" style="white-space: nowrap">✗ {}</span>'
    rows = [
        (escape(statement), broken.format(modes) if modes else met)
        for statement, modes in broken_by(gap).items()
    ]
    return table(rows, ("For all k ≥ 2. The first is exact; the others are only sufficient.", ""))


class GapTab(Tab):
    """Shows the verdict on the gap and its plots, with the ways to change the spectrum."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        state = self.state
        gap = session.simulation.param.gap
        files = Upload(state, session.service)
        self.controllers = [files]
        phase = pn.bind(spectral.phase, gap, session.simulation.param.settled)
        run = button(
            pn.bind(lambda found: f"Run {SCHEMES[suggestion(found)[0]].label}", gap),
            self._run_suggestion,
            variant="contained",
            icon="play_arrow",
        )
        summary = column(
            text(pn.bind(verdict_markup, gap)),
            row(run),
            styles={"flex": "1 1 380px", "gap": "8px"},
        )
        met = text(pn.bind(conditions_markup, gap), styles={"flex": "1 1 380px"})
        # An axis cannot change its scale, so the logarithmic one is a plot of its own.
        curves = [
            self.figure(
                pn.bind(spectral.psi, gap, log_time, state.param.show_phi),
                _TALL,
                visible=state.param.log_time.rx() == log_time,
            )
            for log_time in (False, True)
        ]
        switches = (
            pmui.Switch.from_param(state.param[name], size="small", margin=0, align="center")
            for name in ("log_time", "show_phi")
        )
        self.layout = column(
            row(summary, met, wrap=True, align="flex-start"),
            hint(_REPLACES, visible=state.param.given_by.rx() == "equation"),
            spectrum_files(files, session.wake),
            grid(*curves, self.figure(phase, _TALL, on_drag=self._move)),
            row(*switches, wrap=True),
            grid(ModeTable(state=state), OperatorBuilder(state=state), margin=(0, 0, 8, 0)),
            grid(*(self.figure(n, "270px") for n in ("spectra", "costs", "optimal", "shape"))),
            gap=12,
        )

    def _move(self, k: int, rho: float, ratio: float, dropped: bool) -> None:
        if 2 <= k <= self.state.job.model.modes:
            changes = with_ratios(self.state.job.model, k, rho, ratio)
            self.state.edit(**changes) if dropped else self.state.drag(changes)

    def _run_suggestion(self) -> None:
        scheme = suggestion(GapAnalysis(self.state.job.model))[0]
        with self.state.one_step():
            self.state.edit(scheme=scheme, **dict.fromkeys(SCHEMES[scheme].options()))
            self.state.tab = "simulate"
