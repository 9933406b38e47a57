"""The Spectral gap tab."""

from html import escape

import panel_material_ui as pmui

from spdecore import Gap
from spdecore.analysis.verdict import suggestion, verdict
from spdecore.model.editing import with_mode
from spdecore.schemes import SCHEMES

from ..plots.catalogue import PLOTS
from ..plots.phase import PhasePlot
from ..plots.spectral import GapPlot
from ..session.controller import Controller, Scene
from .base import Tab
from .parts import button, column, row, table, text
from .spectrum import ModeTable, OperatorBuilder, SpectrumFiles

_TALL = "clamp(280px, 100vh - 345px * var(--zoom, 1), min(620px, 45vw))"


def verdict_markup(gap: Gap) -> str:
    first, *rest = map(escape, verdict(gap))
    tone = "good" if gap.regime == "gap" else "bad"
    advice = escape(suggestion(gap)[1])
    words = f'<h2 class="{tone}">{first}</h2> <p>{" ".join(rest)}</p>'
    return f'<div class="verdict">{words}</div><p class="muted">{advice}</p>'


def conditions_markup(gap: Gap) -> str:
    met = '<span class="good">✓&nbsp;met</span>'
    rows = [
        (
            escape(c.statement),
            met if c.met else f'<span class="bad">✗&nbsp;mode&nbsp;{c.first_mode}</span>',
        )
        for c in gap.conditions
    ]
    return table(rows, ("For all k ≥ 2. The first is exact; the others are only sufficient.", ""))


class GapTab(Tab):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._gap: Gap | None = None
        self._curves = [GapPlot(log_time, can_show_phi=True) for log_time in (False, True)]
        self._phase = PhasePlot(self._move)
        self._further = [PLOTS[name]() for name in ("spectra", "costs", "optimal", "shape")]
        self._first = self.add_grid([], _TALL)

        self._verdict, self._conditions = text(), text(styles={"flex": "1 1 380px"})
        self._run = button("", self._run_suggestion, variant="contained", icon="play_arrow")
        self._undo = button("Undo", self.state.undo, icon="undo")
        self._switches = {}
        for name, label in (("log_time", "Logarithmic T"), ("show_phi", "Show φₖ instead of ψₖ")):
            switch = pmui.Switch(label=label, size="small", margin=0, align="center")
            switch.param.watch(
                lambda event, name=name: setattr(self.state, name, event.new), "value"
            )
            self._switches[name] = switch
        self._files, self._table = SpectrumFiles(controller), ModeTable(controller)
        summary = column(
            self._verdict,
            row(self._run, self._undo, wrap=True),
            styles={"flex": "1 1 380px", "gap": "8px"},
        )
        editors = row(self._table, OperatorBuilder(controller), wrap=True, align="flex-start")
        editors.styles = {**editors.styles, "gap": "16px 32px"}
        self.layout = column(
            row(summary, self._conditions, wrap=True, align="flex-start"),
            self._files,
            self._first,
            row(*self._switches.values(), wrap=True),
            editors,
            self.add_grid((plot.chart for plot in self._further), "270px"),
            gap=12,
        )

    def _move(self, k: int, rho: float, ratio: float, dropped: bool) -> None:
        problem = self.state.job.problem
        if not 2 <= k <= problem.modes:
            return
        # Four digits are all that a finger can mean.
        alpha, lam = (
            float(f"{value:.4g}") for value in (rho * problem.alpha[0], ratio * problem.lam[0])
        )
        changes = with_mode(problem, k, max(alpha, problem.alpha[0]), lam)
        if dropped:
            self.state.edit(**changes)
            self.controller.wake()
        else:
            self.controller.drag(changes)

    def _run_suggestion(self) -> None:
        scheme = Gap(self.state.job.problem).suggested_scheme
        self.state.edit(
            scheme=scheme, **({"kappa": None, "forced": None} if scheme == "scheme2" else {})
        )
        self.state.tab = "simulate"

    def refresh(self) -> None:
        for name, switch in self._switches.items():
            switch.value = getattr(self.state, name)
        self.plots = [self._curves[self.state.log_time], self._phase, *self._further]
        self._first.charts = [plot.chart for plot in self.plots[:2]]
        self._undo.disabled = not self.state.can_undo
        self._table.refresh()

    def draw(self, scene: Scene) -> None:
        if scene.gap is not self._gap:
            self._gap = scene.gap
            self._verdict.object = verdict_markup(scene.gap)
            self._conditions.object = conditions_markup(scene.gap)
            self._run.label = f"Run {SCHEMES[scene.gap.suggested_scheme].label}"
        super().draw(scene)
