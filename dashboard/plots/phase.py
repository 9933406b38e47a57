"""The phase diagram, whose points can be dragged."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import events
from bokeh import models as bk

from spdecore.pictures.curves import phase_points, phases

from ..session.controller import Scene
from .base import ScenePlot
from .chart import Chart, Layer
from .look import BAD, GOOD, GREY, INK, WEAK, Look, mode_colour

_POINTS, _LABELLED = 40, 6
_FOLLOW = """
const [i] = points.selected.indices
if (i !== undefined) finger.tags = [points.data.k[i], points.data.x[i], points.data.y[i]]
"""

Mover = Callable[[int, float, float, bool], None]
"""Told the mode, its new α/α₁ and λ/λ₁, and whether it has been let go."""


class PhasePlot(ScenePlot):
    watches = ("gap", "job")

    def __init__(self, look: Look, move: Mover | None = None) -> None:
        title = "Where your modes stand" + (": drag one" if move else "")
        self.chart = chart = Chart(look, title, "decay ratio αₖ/α₁", "noise ratio λₖ/λ₁", "x")
        regimes = ("Gap", GOOD, 0.2), ("Weak", WEAK, 0.25), ("None", BAD, 0.4)
        self.regions = [chart.band(*regime) for regime in regimes]
        chart.axes[0].ticker = bk.FixedTicker(ticks=[1, 2, 3, 5, *(10**n for n in range(1, 12))])
        self.always = chart.line("Gap at every T", INK, 2)
        self.paper = chart.line("Paper's conditions", GREY, 1.5, line_dash="dashed")
        self.names = chart.words(x_offset=9, y_offset=-6)
        glyph = bk.Scatter(x="x", y="y", size=14, fill_color="colour", line_color="white")
        self.points = Layer(chart, glyph, ("x", "y", "k", "colour"), "", "")
        self._move, self._shown = move, np.zeros((2, 0))
        self._edges = 10.0, 0.0, 2.0
        if move:
            self._make_draggable()

    def _make_draggable(self) -> None:
        figure, source = self.chart.figure, self.points.source
        tool = bk.PointDrawTool(
            renderers=[self.points.renderer], add=False, description="Drag a mode"
        )
        figure.add_tools(tool)
        figure.toolbar.active_tap = tool
        # The tool reports a point only when it is let go, so its way there is sent separately.
        follow = bk.CustomJS(args={"points": source, "finger": tool}, code=_FOLLOW)
        figure.js_on_event(events.Pan, follow)
        tool.on_change("tags", lambda _, old, new: self._report(new, dropped=False))
        source.on_change("data", self._on_data)

    def _on_data(self, _: str, old: Any, new: Any) -> None:
        now = np.array([new["x"], new["y"]], dtype=np.float64)
        if now.shape == self._shown.shape and len(
            moved := np.flatnonzero((now != self._shown).any(axis=0))
        ):
            self._shown = now
            self._report([new["k"][moved[0]], *now[:, moved[0]]], dropped=True)

    def _report(self, point: list[float], dropped: bool) -> None:
        assert self._move
        k, rho, ratio = point
        self._move(int(k), max(1.0, rho), max(0.01, ratio), dropped)

    def draw(self, scene: Scene) -> str | None:
        if scene.gap.problem.modes == 1:
            return "With one mode there is no other to compete."
        k, rho, ratio = phase_points(scene.gap, _POINTS)
        is_settled = scene.dragged.problem is scene.job.problem
        if is_settled:
            bottom = 0.5 if ratio[:2].min() > 0.6 else 0.0
            self._edges = max(12.0, 1.5 * rho[:2].max()), bottom, max(1.6, 1.2 * ratio[:2].max())
        right, bottom, top = self._edges
        lines = phases(scene.gap, right)
        levels = 0 * lines.rho, lines.gap_now, lines.exit_now, np.maximum(lines.exit_now, top)
        for region, low, high in zip(self.regions, levels, levels[1:], strict=False):
            region.show(lines.rho, low, high)
        self.always.show(lines.rho, lines.gap_always)
        self.paper.show_many([(lines.rho, lines.paper_long), ([3, 3, right], [0, 1, 1])])
        self.chart.frame(0.96, right, bottom, top)
        if is_settled:  # otherwise the point would be snatched from the visitor's finger
            self._shown = np.array([rho, ratio])
            self.points.show(rho.copy(), ratio.copy(), k, [mode_colour(i) for i in k])
        self.names.show(rho[:_LABELLED], ratio[:_LABELLED], [f"{i}" for i in k[:_LABELLED]])
        return None
