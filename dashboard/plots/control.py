"""The push on the first mode."""

from itertools import zip_longest

from spdecore.numerals import short
from spdecore.pictures.curves import controls

from ..session.controller import Scene
from .base import ScenePlot
from .chart import Chart
from .look import GREY, scheme_colour


class ControlPlot(ScenePlot):
    watches = ("dragged",)

    def __init__(self) -> None:
        self.chart = chart = Chart("The push on mode 1", "x₁", "control u₁")
        self.lines = [chart.line(width=2.5, line_dash=d) for d in ("solid", "dashed", "dotted")]
        self.unmollified = chart.line("Unmollified", GREY, 1)

    def draw(self, scene: Scene) -> str | None:
        scheme = scene.dragged.scheme
        if (found := controls(scene.dragged)) is None:
            return (
                f"The {scheme.label.lower()} sampler uses no push. Choose Scheme 1 or 2 to see one."
            )
        for layer, time in zip_longest(self.lines, found.by_time):
            label = scheme.label if len(found.by_time) == 1 else f"t = {short(time or 0)}"
            curve = () if time is None else (found.y, found.by_time[time])
            layer.show(*curve, label=label, colour=scheme_colour(scheme.name))
        self.unmollified.show(found.y[[0, -1]], found.unmollified[[0, -1]])
        self.chart.frame(found.y[0], found.y[-1], *(1.1 * found.unmollified[[0, -1]]))
        return None
