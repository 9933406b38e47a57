"""Turns a run's running statistics into a result."""

import math

import numpy as np

from ..caution import Caution
from ..job import Job
from .diagnostics import Diagnostics
from .rate import RateSummary
from .result import Histogram, History, MeanTime, Record, Result, Trace
from .summary import BINS_PER_DECADE, TIME_BINS, Z95, Estimate, Summary, time_edges
from .warnings import about_sample, fitted

_MOST_WEIGHT_BINS = 60


class Reporter:
    """Makes the results of one job, as often as its summary grows."""

    def __init__(self, job: Job, counts_exits: bool, standing: tuple[Caution, ...]) -> None:
        """`standing` are the warnings that were known before any path was drawn."""
        self.job = job
        self.counts_exits = counts_exits
        self.standing = standing
        self.inputs = job.settings()
        self.grid = {"steps": job.model.steps, "refined": job.refines}

    def result(
        self, summary: Estimate, history: History | None, seconds: float, stopped: str | None
    ) -> Result:
        """Return the result so far, with its interval, diagnostics and warnings.

        With no history, it holds no data for plots. With no horizon, it has a mean time and no θ.
        """
        hits = summary.hits
        samples = summary.samples
        diagnostics = Diagnostics.of(summary.weights) if hits else None
        log10 = interval = mean_time = None
        if hits and self.job.model.horizon == math.inf:
            mean_time = MeanTime(summary.log_mean / math.log(10), self._log10_interval(summary))
        elif hits:
            # An unbiased estimate of a probability near 1 can come out above it.
            log10 = min(0.0, summary.log_mean / math.log(10))
            interval = self._log10_interval(summary)
        rate = summary.exit_rate if isinstance(summary, RateSummary) else None
        is_bounded = self.counts_exits and samples and not hits and not rate
        found = *self.standing, *about_sample(self.job, summary, diagnostics, stopped)
        warnings = tuple(fitted(warning, self.inputs) for warning in found)
        trace = None
        if history is not None:
            trace = Trace(history, self._exit_times(summary), _weights(summary.weights))
        return Result(
            _record=Record(self.inputs, warnings, trace, self.grid, mean_time),
            log10_probability=log10,
            log10_interval=interval,
            relative_error_per_sample=summary.error_per_sample if hits else None,
            upper_bound=-math.expm1(math.log(0.05) / samples) if is_bounded else None,
            samples=samples,
            hits=hits,
            seconds=seconds,
            stopped=stopped,
            diagnostics=diagnostics,
            exit_rate=rate,
        )

    def _log10_interval(self, summary: Estimate) -> tuple[float, float]:
        if isinstance(summary, RateSummary):
            low, high = summary.log_interval()
            return low / math.log(10), high / math.log(10)
        if self.counts_exits:
            # Wilson's interval, which stays honest for few exits and for few survivors.
            k = summary.hits
            n = summary.samples
            high = (k + Z95**2 / 2 + Z95 * math.sqrt(k * (n - k) / n + Z95**2 / 4)) / (n + Z95**2)
            low = k**2 / (n * (n + Z95**2) * high)
            return math.log10(low), 0.0 if k == n else math.log10(high)
        # Symmetric in the logarithm: never negative, and skewed the way that weights are.
        centre = summary.log_mean / math.log(10)
        half = Z95 * summary.relative_error / math.log(10)
        return min(0.0, centre) - half, min(0.0, centre + half)

    def _exit_times(self, summary: Estimate) -> Histogram:
        model = self.job.model
        if not summary.hits or model.horizon == math.inf:
            return Histogram((), ())
        if isinstance(summary, RateSummary):
            edges = np.linspace(0, model.horizon, TIME_BINS + 1)
            shares = summary.time_shares()
        else:
            edges = time_edges(model.steps) * model.step
            shares = summary.weights.time_shares
        return Histogram(tuple(edges.tolist()), tuple(shares.tolist()))


def _weights(summary: Summary) -> Histogram:
    """The count of exits by log₁₀ of their weight over the estimate."""
    if not summary.hits:
        return Histogram((), ())
    bins = np.array(list(summary.weight_counts), dtype=np.float64)
    lowest = bins.min() - summary.log_mean / math.log(10) * BINS_PER_DECADE
    # Bins must stay wider than rounding errors, which are whole decades when log θ is −1e30.
    width = np.ceil(max((np.ptp(bins) + 1) / _MOST_WEIGHT_BINS, abs(lowest) * 1e-9))
    places = ((bins - bins.min()) // width).astype(np.int64)
    counts = np.bincount(places, list(summary.weight_counts.values()))
    edges = (lowest + width * np.arange(len(counts) + 1)) / BINS_PER_DECADE
    return Histogram(tuple(edges.tolist()), tuple(counts.tolist()))
