"""Exits as functions of space."""

import numpy as np
from bokeh.palettes import interp_palette

from spdecore.arrays import Floats
from spdecore.numerals import short
from spdecore.pictures.fields import domain_of

from ..session.controller import Scene
from .base import ScenePlot
from .chart import Chart, Layer
from .look import mode_colour
from .paths import DRAWING

_UNKNOWN = "These decay rates name no eigenfunctions. Use k^2 or box(…) to see the shape in space."
# Zero is transparent, so that one palette serves both themes.
_PALETTE = (
    *interp_palette(["#1f86cfff", "#1f86cf00"], 64),
    *interp_palette(["#d55e0000", "#d55e00ff"], 64),
)


class Picture:
    """A signed image, with a key in the legend."""

    def __init__(self, chart: Chart) -> None:
        fields = {"image": "image", "dw": "width", "dh": "height"}
        self.chart, self.layer = chart, Layer(chart, "Image", fields, x=0, y=0, palette=_PALETTE)
        self.keys = [chart.dots(colour=c[:7], marker="square") for c in (_PALETTE[-1], _PALETTE[0])]

    def show(self, values: Floats, width: float, height: float) -> None:
        top = float(np.abs(values).max()) or 1.0
        self.layer.show([values], [width], [height])
        for key, value in zip(self.keys, (top, -top), strict=True):
            key.show([np.nan], [np.nan], label=f"X = {short(value, 2)}")
        self.chart.frame(0, width, 0, height)

    def clear(self) -> None:
        for layer in (self.layer, *self.keys):
            layer.show()


class FieldPlot(ScenePlot):
    watches = ("paths", "facts")

    def __init__(self) -> None:
        self.chart = Chart("The field X(t, ξ) of an exiting path", "time t", "position ξ")
        self.picture = Picture(self.chart)

    def draw(self, scene: Scene) -> str | None:
        if scene.paths is None or scene.facts is None:
            return DRAWING
        domain, path, modes = scene.facts.domain, scene.paths.drawn[0], scene.paths.modes
        if domain is None:
            return _UNKNOWN
        if not path.exited:
            return "None of the sample paths exits."
        if len(domain.sides) == 1:
            self.chart.name("The field X(t, ξ) of an exiting path", "time t", "position ξ")
            self.picture.show(domain.along_line(modes, path.x).T, path.times[-1], domain.sides[0])
        else:
            where = ", on the middle plane" if len(domain.sides) == 3 else ""
            self.chart.name(f"The field at the moment of exit{where}", "ξ₁", "ξ₂")
            self.picture.show(domain.on_plane(modes, path.x[-1]), *domain.sides[:2])
        return None


class ShapePlot(ScenePlot):
    watches = ("gap",)

    def __init__(self) -> None:
        self.chart = Chart("The most likely exit, in space", "position ξ", "X(T, ξ)")
        self.picture, self.line = Picture(self.chart), self.chart.line(width=2.5)

    def draw(self, scene: Scene) -> str | None:
        problem, k = scene.gap.problem, scene.gap.exit_mode
        if (domain := domain_of(problem)) is None:
            return _UNKNOWN
        mode = np.array([k]), np.array([problem.radius])
        if len(domain.sides) == 1:
            shape = domain.along_line(*mode)
            self.picture.clear()
            self.line.show(domain.points(), shape, label=f"Mode {k}", colour=mode_colour(k))
            self.chart.name(x="position ξ", y="X(T, ξ)")
            self.chart.frame(0, domain.sides[0], 1.1 * min(shape.min(), 0), 1.1 * shape.max())
        else:
            self.line.show()
            self.chart.name(x="ξ₁", y="ξ₂")
            self.picture.show(domain.on_plane(*mode), *domain.sides[:2])
        return None
