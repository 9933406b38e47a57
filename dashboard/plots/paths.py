"""Sample paths, in mode space and against time."""

import numpy as np

from spdecore.job import Job
from spdecore.numerals import subscript
from spdecore.pictures.curves import cheapest_exit
from spdecore.pictures.paths import Paths

from ..session.controller import Scene
from .base import ScenePlot
from .chart import Chart
from .look import BAD, GREY, INK, mode_colour, scheme_colour

DRAWING = "Drawing sample paths…"
_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 121))


class PlanePlot(ScenePlot):
    watches = ("paths", "pair")

    def __init__(self) -> None:
        self.chart = chart = Chart("Sample paths in mode space", "x₁", "x₂", square=True)
        self.circle = chart.line(colour=INK, width=1.5)
        self.drawn = chart.line(width=1, line_alpha=0.7)
        self.unpushed = chart.line("Unpushed", GREY, 1, line_alpha=0.8)
        self.exits = chart.dots("Exit", BAD, 9)

    def draw(self, scene: Scene) -> str | None:
        if scene.paths is None:
            return DRAWING
        self.show(scene.job, scene.paths, scene.pair, scheme_colour(scene.job.scheme.name))
        return None

    def show(self, job: Job, paths: Paths, pair: tuple[int, int], colour: str) -> None:
        radius = job.problem.radius
        drawn = [(paths.mode(p, pair[0]), paths.mode(p, pair[1])) for p in paths.drawn]
        ends = [(x[-1], y[-1]) for (x, y), p in zip(drawn, paths.drawn, strict=True) if p.exited]
        label = "Pushed" if job.scheme.pushed_modes(job.problem) else job.scheme.label
        self.circle.show(radius * _CIRCLE.real, radius * _CIRCLE.imag)
        self.drawn.show_many(
            drawn, label=label if ends else f"{label}: none of these exits", colour=colour
        )
        self.unpushed.show_many(
            (paths.mode(p, pair[0]), paths.mode(p, pair[1])) for p in paths.unpushed
        )
        self.exits.show(*zip(*ends, strict=True))
        names = [
            f"x{subscript(k)}" + (" (not in this problem)" if k > job.problem.modes else "")
            for k in pair
        ]
        self.chart.name(x=names[0], y=names[1])
        self.chart.frame(*(1.08 * radius * np.array([-1, 1, -1, 1])))


class TimePlot(ScenePlot):
    watches = ("paths", "pair")

    def __init__(self) -> None:
        self.chart = chart = Chart("One path against time", "time t", "‖x‖ and modes")
        self.walls = chart.line(colour=GREY, width=1.5)
        self.norm = chart.line("‖x‖", width=2)
        self.modes = [chart.line(width=1.2) for _ in range(2)]
        self.optimal = chart.line("Cheapest exit at T", INK, 1.5, line_dash="dashed")

    def draw(self, scene: Scene) -> str | None:
        if scene.paths is None:
            return DRAWING
        problem, path = scene.job.problem, scene.paths.drawn[0]
        horizon, radius = problem.horizon, problem.radius
        self.chart.name(
            "An exiting path against time" if path.exited else "A path that stays inside"
        )
        self.walls.show_many([([0, horizon], [side, side]) for side in (-radius, radius)])
        self.norm.show(path.times, path.norm, colour=scheme_colour(scene.job.scheme.name))
        for layer, k in zip(self.modes, scene.pair, strict=True):
            curve = (path.times, scene.paths.mode(path, k)) if k <= problem.modes else ()
            layer.show(*curve, label=f"x{subscript(k)}", colour=mode_colour(k))
        self.optimal.show(*(() if problem.start.any() else cheapest_exit(problem)))
        self.chart.frame(0, horizon, -1.08 * radius, 1.08 * radius)
        return None
