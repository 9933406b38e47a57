"""The Simulate tab."""

import time
from html import escape

import panel_material_ui as pmui

from spdecore.numerals import percent, short
from spdecore.results.result import uncertainty

from ..plots.catalogue import FIRST, FURTHER, PLOTS
from ..session.controller import Controller, Scene
from .base import Tab
from .controls import sized
from .parts import column, hint, row, table, text

HALF_SCREEN = "clamp(250px, (100vh - 120px - 45px * var(--zoom, 1)) / 2 - 8px, 480px)"
_FURTHER_SECONDS = 1.0
_EQUATION = r"dX_k = (-\alpha_k X_k + \lambda_k u_k)\,dt + \sqrt{%s}\,\lambda_k\,dW_k, \ k \le %d"
_EVENT = r"\theta = \mathbb{P}\big(\|X(t)\| \ge %s \text{ for some } t \le %s\big)"


def diagnostics_markup(scene: Scene) -> str:
    result, facts, rows = scene.result, scene.facts, []
    if result and (found := result.diagnostics):
        rows += [
            ("95% interval", uncertainty(result), f"from {result.hits:,} exits"),
            (
                "Effective sample size",
                f"{found.effective_sample_size:,.0f}",
                "equal weights' worth",
            ),
            ("Largest weight", percent(found.largest_weight_share), "of the total"),
        ]
        if found.tail_index is not None:
            rows.append(("Tail index", short(found.tail_index, 2), "heavy above 0.7"))
        if found.efficiency is not None:
            rows.append(("log Q / log θ", f"{found.efficiency:.2f}", "2 is perfect, 1 is no push"))
    if facts and facts.reference:
        rows.append(("With no sampling", str(facts.reference), ""))
    if facts and facts.cut_factor and facts.cut_factor < 3:
        rows.append(("Modes past N", f"× {facts.cut_factor:.3f}", "what they would add"))
    problem = scene.job.problem
    rows.append(("Time step", short(problem.step), f"{problem.steps:,} steps, {problem.exit} exit"))
    cells = [
        (name, f"<b>{escape(value)}</b>", f'<span class="muted">{note}</span>')
        for name, value, note in rows
    ]
    return f"<h3>How far to trust it</h3>{table(cells)}"


def _latex(number: float) -> str:
    digits, _, power = f"{number:.4g}".partition("e")
    return rf"{digits} \times 10^{{{int(power)}}}" if power else digits


class SimulateTab(Tab):
    shows_run = True

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.plots = [PLOTS[name]() for name in FIRST]
        self.layout = column(self.add_grid((p.chart for p in self.plots), HALF_SCREEN), gap=14)
        self.is_whole = False
        self._draws, self._next_further = 0, 0.0

    def complete(self, scene: Scene) -> None:
        """What is below the fold waits until the first estimate has been seen."""
        if self.is_whole or (scene.result is None and self.controller.busy):
            return
        self._draws += 1
        is_early = self._draws < 4 and self.controller.busy
        if is_early or not self.controller.service.spare_moment():
            return
        further = [PLOTS[name]() for name in FURTHER]
        self.plots += further
        self._equation, self._diagnostics = text(maths=True), text()
        self._pickers = {}
        for name, label in (("across", "Mode across"), ("up", "Mode up")):
            picker = pmui.IntInput(
                label=label, start=1, value=getattr(self.state, name), **sized(120)
            )
            picker.param.watch(
                lambda event, name=name: setattr(self.state, name, event.new or 1), "value"
            )
            self._pickers[name] = picker
        charts = [plot.chart for plot in further]
        last = row(
            self.add_grid(charts[-1:], HALF_SCREEN),
            self._diagnostics,
            wrap=True,
            align="flex-start",
        )
        for part in last:
            part.styles = {**part.styles, "flex": "1 1 360px"}
        self.layout.extend(
            [
                row(
                    *self._pickers.values(),
                    hint("The two modes that the path plots show."),
                ),
                self._equation,
                self.add_grid(charts[:-1], HALF_SCREEN),
                last,
            ]
        )
        self.is_whole = True
        self.refresh()
        self.draw(scene)

    def refresh(self) -> None:
        if self.is_whole:
            job, p = self.state.job, self.state.job.problem
            equation = _EQUATION % (_latex(p.epsilon), p.modes)
            event = _EVENT % (_latex(p.radius), _latex(p.horizon))
            lines = (
                f'<p class="equation">\\(\\displaystyle {escape(line)}\\)</p>'
                for line in (equation, event, job.scheme.latex)
            )
            self._equation.object = "".join(lines)
            for name, picker in self._pickers.items():
                picker.value = getattr(self.state, name)

    def draw(self, scene: Scene) -> None:
        for plot in self.plots[: len(FIRST)]:
            plot.update(scene)
        # Below the fold the pace is slower, which leaves the browser free for what is in view.
        is_due = time.monotonic() > self._next_further
        if self.is_whole and (is_due or not (self.controller.busy or self.state.dragged)):
            self._next_further = time.monotonic() + _FURTHER_SECONDS
            super().draw(scene)
            self._diagnostics.object = diagnostics_markup(scene)
        elif self.is_whole:
            self.plots[len(FIRST) + FURTHER.index("control")].update(scene)
