"""Measures that set one scheme beside another."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..analysis.costs import exit_costs
from ..model.linear.model import LinearModel
from ..model.posing import read_model
from ..settings import EQUATION, numbers_in
from .result import Result, record_of
from .summary import Z95


def seconds_to_one_percent(result: Result, computed: float) -> float | None:
    """The seconds that a 1% error would take, if this result took `computed` seconds."""
    return None if result.relative_error is None else computed * (result.relative_error / 0.01) ** 2


def log10_gain(result: Result, log10_truth: float | None = None) -> float | None:
    """log₁₀ of the number of plain Monte Carlo paths that one path of this run is worth."""
    log10 = result.log10_probability if log10_truth is None else log10_truth
    if not result.relative_error_per_sample or log10 is None or 10**log10 >= 1:
        return None
    return math.log10(1 - 10**log10) - log10 - 2 * math.log10(result.relative_error_per_sample)


def pooled_error(replicates: Sequence[Result]) -> tuple[float, float, float] | None:
    """The error per sample of independent runs together, with a jackknife 95% interval.

    None unless at least two of them saw an exit.
    """
    seen = [run.log10_probability for run in replicates if run.log10_probability is not None]
    if len(seen) < 2:
        return None
    rows = []
    for run in replicates:
        mean = 0.0 if run.log10_probability is None else 10 ** (run.log10_probability - max(seen))
        square = mean**2 * (1 + (run.relative_error_per_sample or 0.0) ** 2)
        rows.append(run.samples * np.array([1, mean, square]))
    total = np.sum(rows, axis=0)
    count, first, second = np.vstack([total, total - rows]).T
    logs = np.log(np.maximum(count * second / np.maximum(first, 1e-150) ** 2 - 1, 1e-12)) / 2
    half = min(Z95 * math.sqrt(len(rows) - 1) * float(logs[1:].std()), 5.0)
    return math.exp(logs[0]), math.exp(logs[0] - half), math.exp(logs[0] + half)


def band(log10: float, relative_error: float) -> tuple[float, float]:
    """log₁₀ of the ends of the 95% band round a running estimate."""
    half = Z95 * relative_error / math.log(10)
    return log10 - half, min(0.0, log10 + half)


def action_and_rate(result: Result) -> tuple[float | None, float]:
    """The action, and −ε log θ, which tends to it as ε → 0. Needs an exit.

    The action is None for a start away from 0, and for a nonlinear reaction.
    """
    assert result.log10_probability is not None
    inputs = record_of(result).inputs
    rate = -inputs["epsilon"] * math.log(10) * result.log10_probability
    names = "alpha", "lam", "modes", "horizon", "radius", *EQUATION
    shape = {name: inputs.get(name) for name in names} | {"let": numbers_in(inputs)}
    return None if any(inputs["start"]) else _action(**shape), rate


@lru_cache(maxsize=256)
def _action(**shape: object) -> float | None:
    model = read_model(shape)
    return float(exit_costs(model).min()) if isinstance(model, LinearModel) else None
