"""The phase diagram, whose points can be dragged."""

from collections.abc import Callable

import numpy as np

from spdecore.pictures.curves import phase_points, phases

from ..session.controller import Scene
from .base import ScenePlot
from .chart import Chart, Layer
from .look import BAD, GOOD, GREY, INK, WEAK, mode_colour

_POINTS, _LABELLED = 40, 6

Mover = Callable[[int, float, float, bool], None]
"""Told the mode, its new α/α₁ and λ/λ₁, and whether it has been let go."""


class PhasePlot(ScenePlot):
    watches = ("gap", "job")

    def __init__(self, move: Mover | None = None) -> None:
        title = "Where your modes stand" + (": drag one" if move else "")
        self.chart = chart = Chart(title, "decay ratio αₖ/α₁", "noise ratio λₖ/λ₁", "x")
        regimes = ("Gap", GOOD, 0.2), ("Weak", WEAK, 0.25), ("None", BAD, 0.4)
        self.regions = [chart.band(*regime) for regime in regimes]
        self.always = chart.line("Gap at every T", INK, 2)
        self.paper = chart.line("Paper's conditions", GREY, 1.5, line_dash="dashed")
        self.names = chart.words(x_offset=9, y_offset=-6)
        fields = {"x": "x", "y": "y", "fill_color": "colour"}
        self.points = Layer(chart, "Scatter", fields, extra=("k",), size=14, line_color="white")
        self._edges = 10.0, 0.0, 2.0
        if move:
            chart.options["handles"] = chart.layers.index(self.points)
            chart.on_pointer = lambda at: move(
                int(at["k"]), max(1.0, at["x"]), max(0.01, at["y"]), at["dropped"]
            )

    def draw(self, scene: Scene) -> str | None:
        if scene.gap.problem.modes == 1:
            return "With one mode there is no other to compete."
        k, rho, ratio = phase_points(scene.gap, _POINTS)
        if scene.dragged is scene.job:  # the axes must not move under the visitor's finger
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
        self.points.show(rho, ratio, [mode_colour(i) for i in k], k)
        self.names.show(rho[:_LABELLED], ratio[:_LABELLED], [f"{i}" for i in k[:_LABELLED]])
        return None
