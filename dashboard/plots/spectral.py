"""The gap against the horizon, the spectra, and the cheapest exit."""

from itertools import zip_longest

import numpy as np

from spdecore.numerals import short, subscript
from spdecore.pictures.curves import GapCurves, cheapest_exit, gap_curves, thinned_modes

from ..session.controller import Scene
from .base import ScenePlot
from .chart import Chart
from .look import BAD, GREY, INK, WEAK, mode_colour, scheme_colour

_CURVES = 3
_REGIMES = {
    "gap": "Gap: no other mode competes at this T",
    "weak-gap": "Weak gap: another mode competes at this T",
    "no-gap": "No gap: another mode is at least as cheap",
}


class GapPlot(ScenePlot):
    """Bokeh cannot change an axis's scale, so a logarithmic one is a plot of its own."""

    watches = ("gap", "show_phi")

    def __init__(self, log_time: bool = False, can_show_phi: bool = False) -> None:
        self.log_time, self.can_show_phi = log_time, can_show_phi
        self.chart = chart = Chart("The spectral gap", "horizon T", "ψₖ(T)", "x" * log_time)
        self.closed = chart.bars("No guarantee", WEAK, 0.18)
        self.zero = chart.line(colour=GREY, width=1.5)
        self.curves = [chart.line(width=2.5) for _ in range(_CURVES + 1)]
        self.now = chart.line(colour=INK, width=1.5, line_dash="dashed")
        self.zeros = chart.dots(colour=INK, size=8)
        self.critical = chart.words(x_offset=6, y_offset=-6)

    def draw(self, scene: Scene) -> str | None:
        gap, as_phi = scene.gap, scene.show_phi and self.can_show_phi
        self.chart.name(_REGIMES[gap.regime], y="φₖ(T)" if as_phi else "ψₖ(T)")
        if gap.problem.modes == 1:
            return "With one mode there is no other to compete."
        found = gap_curves(gap, _CURVES, self.log_time, as_phi)
        left, right = found.horizons[0] if self.log_time else 0.0, found.horizons[-1]
        bottom, top = _height(found, gap.problem.horizon, as_phi)
        self.chart.frame(left, right, bottom, top)

        for layer, k in zip_longest(self.curves, found.values):
            if k is None:
                layer.show()
                continue
            # Far outside the frame a curve only costs precision.
            values = np.clip(found.values[k], 20 * bottom - 19 * top, 20 * top - 19 * bottom)
            label = f"{'φ' if as_phi else 'ψ'}{subscript(k)}"
            layer.show(found.horizons, values, label=label, colour=mode_colour(k))
        self.zero.show(*(() if as_phi else ([left, right], [0.0, 0.0])))
        self.now.show(
            [gap.problem.horizon] * 2, [bottom, top], label=f"T = {short(gap.problem.horizon)}"
        )
        spans = np.clip(np.reshape(gap._closed(), (-1, 2)), left, right)
        self.closed.show(*spans.T, np.full(len(spans), bottom), np.full(len(spans), top))
        times, heights = (np.concatenate(part) for part in zip(*found.zeros.values(), strict=True))
        self.zeros.show(times, heights)
        if last := gap.critical_horizon:
            height = np.interp(last, found.horizons, found.values[1]) if as_phi else 0.0
            self.critical.show([last], [height], [f"T₀ = {short(last)}"])
        else:
            self.critical.show()
        return None


def _height(found: GapCurves, horizon: float, as_phi: bool) -> tuple[float, float]:
    """A range that shows the curve nearest to zero well, and others where they fit beside it.

    Curves blow up as T → 0, so short horizons count only from the first one that matters.
    """
    first = min([horizon, *(t.min() for t, _ in found.zeros.values() if len(t))])
    values = np.array(list(found.values.values()))[:, found.horizons >= 0.6 * first]
    if as_phi:
        return 0.0, 1.3 * max(values[0].max(), min(values.max(), 3 * values[0].max()))
    reach = 8 * np.abs(values).max(axis=1).min() or 1.0
    low, high = np.clip(values.min(), -reach, 0), np.clip(values.max(), 0, reach)
    margin = 0.15 * (high - low) or 1.0
    return low - margin, high + margin


def _decades(values: np.ndarray) -> tuple[float, float]:
    """A range for a logarithmic axis."""
    return max(values.min(), 1e-100) / 1.6, min(values.max(), 1e100) * 1.6


class SpectraPlot(ScenePlot):
    watches = ("gap",)

    def __init__(self) -> None:
        self.chart = chart = Chart("The spectra", "mode k", "αₖ and λₖ", "xy")
        self.alpha = chart.dots("Decay rate αₖ", scheme_colour("scheme2"), 6)
        self.lam = chart.dots("Noise strength λₖ", WEAK, 7, marker="triangle")

    def draw(self, scene: Scene) -> str | None:
        problem = scene.gap.problem
        k = thinned_modes(problem.modes)
        self.alpha.show(k, problem.alpha[k - 1])
        self.lam.show(k, problem.lam[k - 1])
        self.chart.frame(0.85, 1.2 * k[-1], *_decades(np.append(problem.alpha, problem.lam)))
        return None


class CostPlot(ScenePlot):
    watches = ("gap",)

    def __init__(self) -> None:
        self.chart = chart = Chart("What an exit along each mode costs", "mode k", "Sₖ", "xy")
        self.costs, self.cheapest = chart.dots(colour=GREY, size=6), chart.dots(colour=BAD, size=11)

    def draw(self, scene: Scene) -> str | None:
        gap = scene.gap
        k = thinned_modes(gap.problem.modes)
        self.costs.show(k, gap.exit_costs[k - 1])
        label = f"Cheapest: mode {gap.exit_mode}, action {short(gap.action)}"
        self.cheapest.show(
            [gap.exit_mode], [gap.action], label=label, colour=mode_colour(gap.exit_mode)
        )
        self.chart.frame(0.85, 1.2 * k[-1], *_decades(gap.exit_costs))
        return None


class OptimalPlot(ScenePlot):
    watches = ("gap",)

    def __init__(self) -> None:
        self.chart = Chart("The most likely exit, in time", "time t", "amplitude")
        self.wall, self.line = self.chart.line("Radius L", GREY, 1.5), self.chart.line(width=2.5)

    def draw(self, scene: Scene) -> str | None:
        problem, k = scene.gap.problem, scene.gap.exit_mode
        if problem.start.any():
            return "This path is known for a start at 0 only."
        self.wall.show([0, problem.horizon], [problem.radius] * 2)
        self.line.show(*cheapest_exit(problem), label=f"x{subscript(k)}", colour=mode_colour(k))
        self.chart.frame(0, 1.02 * problem.horizon, 0, 1.08 * problem.radius)
        return None
