"""Signs that an estimate rests on too few paths."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .summary import Summary

HEAVY_TAIL = 0.7
"""The tail index from which the weights earn a warning."""

_SHORTEST_TAIL = 20


@dataclass(frozen=True)
class Diagnostics:
    """Measures of how evenly the weights of a run share its estimate."""

    effective_sample_size: float
    """How many equal weights would carry as much information: (Σw)²/Σw²."""
    largest_weight_share: float
    tail_index: float | None
    """The Pareto shape of the largest weights. Above 1/2 their variance looks infinite."""
    efficiency: float | None
    """log Q / log θ, with Q the second moment: 2 is perfect, and 1 is plain Monte Carlo."""

    @classmethod
    def of(cls, summary: Summary) -> "Diagnostics":
        """Work out the measures from a summary, which must have at least one exit."""
        log_second = summary.log_square_sum - math.log(summary.samples)
        length = int(min(summary.hits / 5, 3 * math.sqrt(summary.hits)))
        return cls(
            effective_sample_size=summary.effective_size,
            largest_weight_share=math.exp(summary.largest[-1] - summary.log_sum),
            tail_index=tail_index(summary.largest[-length - 1 :]),
            efficiency=log_second / summary.log_mean if summary.log_mean < -1e-9 else None,
        )


def tail_index(log_weights: Floats) -> float | None:
    """Fit a generalised Pareto law to the excess of ascending weights over the first.

    This is the estimate of Zhang and Stephens (2009), as in Pareto-smoothed importance sampling.
    None if the weights are too few or too alike.
    """
    weights = np.exp(np.maximum(log_weights - log_weights[-1], -300))
    excess = weights[1:] - weights[0]
    count = len(weights) - 1
    if count < _SHORTEST_TAIL or excess[count // 4] <= 0:
        return None
    points = 30 + math.isqrt(count)
    spacing = 1 - np.sqrt(points / (np.arange(points) + 0.5))
    slopes = 1 / excess[-1] + spacing / (3 * excess[count // 4])
    slopes = slopes[slopes != 0]
    shapes = np.log1p(-np.outer(slopes, excess)).mean(axis=1)
    log_likelihood = count * (np.log(-slopes / shapes) - shapes - 1)
    slope = np.average(slopes, weights=np.exp(log_likelihood - log_likelihood.max()))
    return float(np.log1p(-slope * excess).mean())
