"""The plots of a scene, by the names that tabs, lessons and the report use."""

from collections.abc import Callable

from .base import ScenePlot
from .control import ControlPlot
from .convergence import ErrorPlot, EstimatePlot
from .fields import FieldPlot, ShapePlot
from .histograms import ExitTimesPlot, WeightsPlot
from .paths import PlanePlot, TimePlot
from .phase import PhasePlot
from .spectral import CostPlot, GapPlot, OptimalPlot, SpectraPlot

PLOTS: dict[str, Callable[[], ScenePlot]] = {
    "estimate": EstimatePlot,
    "error": ErrorPlot,
    "paths": PlanePlot,
    "gap": GapPlot,
    "time": TimePlot,
    "field": FieldPlot,
    "control": ControlPlot,
    "exit-times": ExitTimesPlot,
    "weights": WeightsPlot,
    "phase": PhasePlot,
    "spectra": SpectraPlot,
    "costs": CostPlot,
    "optimal": OptimalPlot,
    "shape": ShapePlot,
}
FIRST = ("estimate", "error", "paths", "gap")
FURTHER = ("time", "field", "control", "exit-times", "weights")
