"""Running statistics that merge. Weights stay logarithms: θ = 1e-222 has no square."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ..arrays import Floats
from ..engines.base import Draws

Z95 = 1.959963984540054
TIME_BINS = 48
BINS_PER_DECADE = 8
ENOUGH_EXITS = 200
"""The effective sample size below which an error bar is not believed enough to stop on."""

_LARGEST_KEPT = 1000


class Estimate(ABC):
    """What the rule that stops a run needs to know. All but the counts need a hit."""

    samples: int
    hits: int

    @property
    @abstractmethod
    def weights(self) -> "Summary":
        """The weights on which it rests."""

    @property
    @abstractmethod
    def log_mean(self) -> float:
        """The natural log of the estimate."""

    @property
    @abstractmethod
    def effective_size(self) -> float:
        """How many equal weights would carry as much information."""

    @property
    @abstractmethod
    def error_per_sample(self) -> float:
        """The relative standard error, times the square root of the number of samples."""

    @property
    def is_unsettled(self) -> bool:
        """Whether it rests on a constant exit rate, and its own paths show another."""
        return False

    @abstractmethod
    def __add__(self, other: Self) -> Self: ...

    @property
    def relative_error(self) -> float:
        """The standard error of the estimate, as a share of it."""
        return self.error_per_sample / math.sqrt(self.samples)

    def is_precise(self, tolerance: float | None) -> bool:
        """Whether the error is within the tolerance, and rests on enough paths to be believed.

        The least count of samples guards against a run in which every path exits, with no
        deviation.
        """
        return (
            tolerance is not None
            and self.effective_size >= ENOUGH_EXITS
            and self.samples * tolerance >= 3
            and self.relative_error <= tolerance
        )


@dataclass(frozen=True)
class Summary(Estimate):
    """The sums over some paths' weights. Adding two summaries gives that of all their paths."""

    samples: int = 0
    hits: int = 0
    log_sum: float = -math.inf
    log_square_sum: float = -math.inf
    largest: Floats = field(default_factory=lambda: np.zeros(0))
    """The largest log weights, ascending."""
    time_shares: Floats = field(default_factory=lambda: np.zeros(0))
    """The share of the total weight that exits in each of the `time_edges` bins."""
    weight_counts: Counter[int] = field(default_factory=Counter)
    """How many weights have each value of ⌊BINS_PER_DECADE · log₁₀ w⌋."""

    @classmethod
    def of(cls, draws: Draws, steps: int) -> "Summary":
        """Sum up one batch of draws, on a grid of so many steps."""
        scored = draws.log_weights > -math.inf
        logs = np.sort(draws.log_weights[scored])
        if not len(logs):
            return cls(len(scored))
        weights = np.exp(draws.log_weights[scored] - logs[-1])
        places = (draws.exit_steps[scored] - 1) // _bin_steps(steps)
        by_time = np.bincount(places, weights, minlength=len(time_edges(steps)) - 1)
        bins, counts = np.unique(
            np.floor(logs * BINS_PER_DECADE / math.log(10)), return_counts=True
        )
        return cls(
            samples=len(scored),
            hits=len(logs),
            log_sum=float(logs[-1]) + math.log(by_time.sum()),
            log_square_sum=2 * float(logs[-1]) + math.log((weights**2).sum()),
            largest=logs[-_LARGEST_KEPT:].copy(),
            time_shares=by_time / by_time.sum(),
            weight_counts=Counter(dict(zip(map(int, bins), counts.tolist(), strict=True))),
        )

    def __add__(self, other: "Summary") -> "Summary":
        log_sum = float(np.logaddexp(self.log_sum, other.log_sum))
        shares = [p.time_shares * math.exp(p.log_sum - log_sum) for p in (self, other) if p.hits]
        return Summary(
            samples=self.samples + other.samples,
            hits=self.hits + other.hits,
            log_sum=log_sum,
            log_square_sum=float(np.logaddexp(self.log_square_sum, other.log_square_sum)),
            largest=np.sort(np.concatenate([self.largest, other.largest]))[-_LARGEST_KEPT:],
            time_shares=np.sum(shares, axis=0) if shares else np.zeros(0),
            weight_counts=self.weight_counts + other.weight_counts,
        )

    @property
    def weights(self) -> "Summary":
        """The summary itself, as the estimate is the plain mean of its weights."""
        return self

    @property
    def log_mean(self) -> float:
        """The natural log of the mean weight, which estimates log θ."""
        return self.log_sum - math.log(self.samples)

    @property
    def effective_size(self) -> float:
        """(Σw)²/Σw²: how many equal weights would carry as much information."""
        return math.exp(2 * self.log_sum - self.log_square_sum) if self.hits else 0.0

    @property
    def error_per_sample(self) -> float:
        """The weights' sample deviation over their mean. Needs a hit."""
        if self.samples == 1:
            return 1.0
        spread = self.samples / self.effective_size - 1
        return math.sqrt(spread * self.samples / (self.samples - 1)) if spread > 1e-13 else 0.0


def _bin_steps(steps: int) -> int:
    return -(-steps // TIME_BINS)


def time_edges(steps: int) -> Floats:
    """The edges of the exit-time bins, in steps. Whole steps keep the bins free of ripples."""
    return np.append(np.arange(0, steps, _bin_steps(steps)), steps).astype(np.float64)
