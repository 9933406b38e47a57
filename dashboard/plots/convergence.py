"""The estimate and its error, against the number of paths."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from spdecore import Result
from spdecore.arrays import Floats
from spdecore.numerals import percent, scientific
from spdecore.results.comparison import band

from ..session.controller import Scene
from .base import ScenePlot, why_no_estimate
from .chart import Chart, Layer
from .look import BAD, GREY, INK, scheme_colour

_DECADES = 120


class Track(NamedTuple):
    """A run's history from its first exit on. Estimates are log₁₀."""

    paths: Floats
    estimate: Floats
    low: Floats
    high: Floats
    error: Floats

    @classmethod
    def of(cls, result: Result) -> "Track":
        last = result.samples, result.log10_probability, result.relative_error
        history = [*(result._trace.history[:-1] if result._trace else ()), last]
        rows = [(n, y, *band(y, e), e) for n, y, e in history if y is not None and e is not None]
        return cls(*np.array(rows).reshape(-1, 5).T)

    def draw(self, line: Layer, shade: Layer, exponent: int, colour: str) -> None:
        line.show(self.paths, scaled(self.estimate, exponent), colour=colour)
        shade.show(
            self.paths, scaled(self.low, exponent), scaled(self.high, exponent), colour=colour
        )


def scaled(log10: Floats | list[float] | tuple[float, ...], exponent: int) -> Floats:
    return 10 ** np.clip(np.asarray(log10) - exponent, -_DECADES, _DECADES)


def path_span(first: float, last: float) -> tuple[float, float]:
    """Whole decades, so that the axis moves seldom."""
    return 0.9 * first, 1.1 * 10 ** math.ceil(math.log10(max(last, 10 * first)))


def error_span(errors: Iterable[float]) -> tuple[float, float]:
    """In per cent."""
    logs = [math.log10(100 * error) for error in errors if error > 0] or [0.0]
    return 10 ** math.floor(min(logs) - 0.05), 10 ** (math.ceil(2 * max(logs) + 0.1) / 2)


class EstimatePlot(ScenePlot):
    watches = ("result", "facts", "status")

    def __init__(self) -> None:
        self.chart = chart = Chart("The estimate settles", "paths K", "probability θ", "xy")
        self.line, self.band = chart.line("Estimate", width=2.5), chart.band("95% band")
        self.last = chart.dots()
        self.reference = chart.line(colour=INK, width=1.5, line_dash="dashed")
        self.printed = chart.line(colour=BAD, width=2, line_dash="dotted")
        self._span: tuple[object, float, float] = (None, 0.0, 0.0)

    def draw(self, scene: Scene) -> str | None:
        if (sentence := why_no_estimate(scene)) or scene.result is None:
            return sentence
        track, facts = Track.of(scene.result), scene.facts
        lines: dict[Layer, tuple[float, str]] = {}
        if facts and (cell := facts.printed_probability) and cell.value:
            value = math.log10(cell.value)
            lines[self.printed] = value, f"Paper, Table {cell.table}: {scientific(value)}"
        if facts and (known := facts.reference) and (known.kind == "exact" or not lines):
            value, digits = known.log10_probability, 4 if known.kind == "exact" else 2
            lines[self.reference] = value, f"{known.kind.title()}: {scientific(value, digits)}"

        low, high = self._frame(scene, track, [value for value, _ in lines.values()])
        exponent, colour = round(high), scheme_colour(scene.job.scheme.name)
        across = path_span(track.paths[0], track.paths[-1])
        self.chart.scale_y(exponent)
        self.chart.frame(*across, *scaled((low, high), exponent))
        track.draw(self.line, self.band, exponent, colour)
        self.last.show(track.paths[-1:], scaled(track.estimate[-1:], exponent), colour=colour)
        for layer in (self.reference, self.printed):
            if layer in lines:
                layer.show(across, scaled([lines[layer][0]] * 2, exponent), label=lines[layer][1])
            else:
                layer.show()
        return None

    def _frame(self, scene: Scene, track: Track, marks: list[float]) -> tuple[float, float]:
        """Keep the last frame for as long as it holds what matters, and is not far too wide."""
        recent = min(len(track.paths) // 3, int(np.searchsorted(track.paths, 600)))
        low, high = (
            min(track.low[recent:].min(), *marks, 0),
            max([track.high[recent:].max(), *marks]),
        )
        job, bottom, top = self._span
        margin = max(0.2 * (high - low), 0.002)
        if job is not scene.job or low < bottom or high > top or top - bottom > 15 * margin:
            self._span = scene.job, low - margin, high + margin
        return self._span[1:]


class ErrorPlot(ScenePlot):
    watches = ("result", "facts", "status")

    def __init__(self) -> None:
        title = "The error falls as paths are added"
        self.chart = chart = Chart(title, "paths K", "relative error (%)", "xy")
        self.line, self.last = chart.line("Standard error", width=2.5), chart.dots()
        self.target = chart.line(colour=GREY, width=1.5, line_dash="dashed")
        self.printed = chart.line(colour=BAD, width=2, line_dash="dotted")

    def draw(self, scene: Scene) -> str | None:
        if (sentence := why_no_estimate(scene)) or scene.result is None:
            return sentence
        if not scene.result.relative_error:
            return "Every path has exited, so the paths show no spread."
        track, target = Track.of(scene.result), scene.job.tolerance
        across, colour = (
            path_span(track.paths[0], track.paths[-1]),
            scheme_colour(scene.job.scheme.name),
        )
        self.chart.frame(*across, *error_span([*track.error, target or 0]))
        errors = np.where(track.error > 0, 100 * track.error, np.nan)
        self.line.show(track.paths, errors, colour=colour)
        self.last.show(track.paths[-1:], errors[-1:], colour=colour)
        self.target.show(
            *((across, [100 * target] * 2) if target else ()),
            label=f"Target {percent(target or 0)}",
        )
        if scene.facts and (cell := scene.facts.printed_error) and cell.value:
            label = f"Paper, Table {cell.table}: {cell.value:g}/√K"
            self.printed.show(across, 100 * cell.value / np.sqrt(across), label=label)
        else:
            self.printed.show()
        return None
