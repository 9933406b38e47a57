"""When the exits happen, and what they weigh."""

import numpy as np

from ..session.controller import Scene
from .base import ScenePlot, why_no_estimate
from .chart import Chart
from .look import GREY, scheme_colour

_NOT_STORED = "The loaded file does not hold this. Press Restart to draw it."


class ExitTimesPlot(ScenePlot):
    watches = ("result", "status")

    def __init__(self) -> None:
        self.chart = Chart("When exits happen", "exit time t", "density, given an exit")
        self.bars = self.chart.bars("Each path counted by its weight")

    def draw(self, scene: Scene) -> str | None:
        if (sentence := why_no_estimate(scene)) or scene.result is None:
            return sentence
        if scene.result._trace is None or not scene.result._trace.exit_times.values:
            return _NOT_STORED
        edges, shares = map(np.array, scene.result._trace.exit_times)
        density, colour = shares / np.diff(edges), scheme_colour(scene.job.scheme.name)
        self.bars.show(edges[:-1], edges[1:], 0 * density, density, colour=colour)
        self.chart.frame(
            0, edges[-1], 0, 1.5 ** np.ceil(np.log(1.05 * density.max()) / np.log(1.5))
        )
        return None


class WeightsPlot(ScenePlot):
    watches = ("result", "status")

    def __init__(self) -> None:
        title = "How evenly the exits share the weight"
        self.chart = Chart(title, "log₁₀ (weight / estimate)", "exits", "y")
        self.bars = self.chart.bars("Exits")
        self.mean = self.chart.line("The estimate", GREY, 1.5, line_dash="dashed")

    def draw(self, scene: Scene) -> str | None:
        if (sentence := why_no_estimate(scene)) or scene.result is None:
            return sentence
        if scene.result._trace is None or not scene.result._trace.weights.values:
            return _NOT_STORED
        edges, counts = map(np.array, scene.result._trace.weights)
        seen, top = counts > 0, 10 ** np.ceil(np.log10(2 * counts.max()))
        sides = edges[:-1][seen], edges[1:][seen], np.full(seen.sum(), 0.5), counts[seen]
        self.bars.show(*sides, colour=scheme_colour(scene.job.scheme.name))
        self.mean.show([0.0, 0.0], [0.5, top])
        self.chart.frame(np.floor(min(edges[0], -0.5)), np.ceil(max(edges[-1], 0.5)), 0.5, top)
        return None
