"""From the exits in two windows to any later time. It needs only weights and exit steps.

Let S be the chance to be inside after the n₀ steps in which the rate settles, and p the chance to
exit in each later step: the exits of the second window over the steps spent inside during it. Then

    −log(1 − θ) = −log S − (n − n₀) log(1 − p)        for a horizon of n steps,
    mean exit step = E min(exit step, n₀) + S/p.

Both are smooth functions of four means over the paths, so the delta method gives their errors. The
same means show whether p is constant: if it rises, the exits lie late in the second window.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, log_chance, log_hazard
from ..engines.base import Draws
from ..model.base import Model
from ..model.grid import Windows
from ..numerals import percent, scientific, short
from .summary import ENOUGH_EXITS, TIME_BINS, Z95, Estimate, Summary

_NONE_LEFT = 1e-12
# A run is looked at after each batch, so a change of the rate must be this many standard errors.
_CERTAIN = 4.5
_HARMLESS = 0.02


@dataclass(frozen=True)
class ExitRate:
    """How an estimate went past the time to which its paths were drawn.

    Attributes:
        log10_rate: log₁₀ of the settled number of exits in unit time. None if no path was left.
        settled_after: The time from which the rate is taken to be constant.
        drawn_until: The time at which the paths ended.
        error: The relative error of taking it to be constant. The interval includes it.
    """

    log10_rate: float | None
    settled_after: float
    drawn_until: float
    error: float

    def __str__(self) -> str:
        if self.log10_rate is None:
            return f"unknown: no path exited after t = {short(self.settled_after, 2)}"
        rate = scientific(self.log10_rate, 2)
        time = short(self.settled_after, 2)
        return f"{rate}, used from t = {time} on, which adds {percent(self.error)} to the interval"


@dataclass(frozen=True)
class Moments:
    """Sums over paths of f and of ffᵀ, where f is a weight over e^log_scale, times four numbers.

    Those are 1 and the steps that are left of the window, for an exit in the first window, and
    the same for an exit in the second.
    """

    paths: int
    log_scale: float
    first: Floats
    second: Floats

    @classmethod
    def of(cls, draws: Draws, windows: Windows) -> "Moments":
        """Sum over these draws, whose exit steps the windows divide into early and late."""
        scored = draws.log_weights > -math.inf
        logs = draws.log_weights[scored]
        steps = draws.exit_steps[scored]
        log_scale = float(logs.max(initial=-1e300))
        is_late = steps > windows.settled
        left = np.where(is_late, windows.last, windows.settled) - steps
        f = np.exp(logs - log_scale) * [~is_late, ~is_late * left, is_late, is_late * left]
        return cls(len(scored), log_scale, f.sum(axis=1), np.einsum("ik,jk->ij", f, f))

    def __add__(self, other: "Moments") -> "Moments":
        low, high = sorted((self, other), key=lambda moments: moments.log_scale)
        factor = math.exp(low.log_scale - high.log_scale)
        first = high.first + factor * low.first
        second = high.second + factor**2 * low.second
        return Moments(self.paths + other.paths, high.log_scale, first, second)

    @property
    def means(self) -> Floats:
        """The means over the paths of the weight times each of the four numbers."""
        return self.first / self.paths * math.exp(self.log_scale)

    def log_mean(self, which: int) -> float:
        """Return the log of one of `means`, even where the mean itself would underflow."""
        return _log(self.first[which] / self.paths) + self.log_scale

    def variance(self, slopes: Floats) -> float:
        """Return the variance of slopes · (the mean of f), for the delta method."""
        spread = slopes @ self.second @ slopes - (slopes @ self.first) ** 2 / self.paths
        return max(0.0, float(spread)) / (self.paths * max(self.paths - 1, 1))


class Reading(NamedTuple):
    """The logarithm of an estimate, and its standard error."""

    log: float
    error: float


@dataclass(frozen=True)
class RateSummary(Estimate):
    """A summary that estimates θ from the exit rate, or the mean exit time if T is infinite.

    Its samples are the paths from rest. `start` is None where those are the paths from the start.
    """

    model: Model
    every: Summary
    """The summary of all exits of the paths from rest."""
    late: Summary
    """The same, of their exits in the second window alone."""
    rest: Moments
    start: Moments | None

    @classmethod
    def of(cls, model: Model, rest: Draws, start: Draws | None = None) -> "RateSummary":
        """Summarise a batch of paths from rest, and one from the start if that differs."""
        windows = model.windows
        assert windows
        late = np.where(rest.exit_steps > windows.settled, rest.log_weights, -math.inf)
        return cls(
            model,
            Summary.of(rest, windows.last),
            Summary.of(Draws(late, rest.exit_steps), windows.last),
            Moments.of(rest, windows),
            None if start is None else Moments.of(start, windows),
        )

    def __add__(self, other: "RateSummary") -> "RateSummary":
        start = self.start and other.start and self.start + other.start
        every = self.every + other.every
        late = self.late + other.late
        return RateSummary(self.model, every, late, self.rest + other.rest, start)

    def __post_init__(self) -> None:
        vars(self).update(samples=self.rest.paths, hits=self.weights.hits)

    @property
    def windows(self) -> Windows:
        """The model's windows, which it always has here."""
        assert self.model.windows
        return self.model.windows

    @property
    def weights(self) -> Summary:
        """The late exits, unless every path has exited and nothing hangs on the rate."""
        has_outlived = abs(1 - self.rest.means[[0, 2]].sum()) > _NONE_LEFT
        return self.late if has_outlived and self.rest.means[0] < 1 else self.every

    @property
    def effective_size(self) -> float:
        """The effective size of `weights`. For a mean time, the survivors may limit it too."""
        if self.model.horizon < math.inf or self.weights is self.every:
            return self.weights.effective_size
        return min(self.late.effective_size, self.survival * self._early.paths)

    @property
    def log_mean(self) -> float:
        """The natural log of θ, or of the mean exit time."""
        return self._answer.log

    @property
    def error_per_sample(self) -> float:
        """The relative standard error, times the square root of the number of samples."""
        return self._answer.error * math.sqrt(self.samples) if self.samples > 1 else 1.0

    @property
    def survival(self) -> float:
        """The chance S that a path from the start is still inside after the first window."""
        left = 1 - float(self._early.means[0])
        return left if left > _NONE_LEFT else 0.0

    @property
    def exit_rate(self) -> ExitRate:
        """The settled rate of exits and the times of its windows, as a result reports them."""
        step = self.model.step
        log_rate = self._log_step_hazard
        log10 = (log_rate - math.log(step)) / math.log(10) if self.late.hits else None
        times = self.windows.settled * step, self.windows.last * step
        return ExitRate(log10, *times, self.windows.drift)

    @property
    def is_unsettled(self) -> bool:
        """Whether the paths show a change of the rate that would move the answer."""
        if self.weights is self.every or self.late.effective_size < ENOUGH_EXITS:
            return False
        length = self.windows.last - self.windows.settled
        hazard = length * _exp(self._log_step_hazard)
        # The steps that are left after an exit, on average, if the rate is constant.
        expected = (length - 1) / 2 + length * _early_share(hazard)
        _, _, late, left = self.rest.first
        slopes = np.array([0, 0, -left / late, 1]) * (self.rest.paths / late)
        # A rate that grows evenly by the share c over the window takes c·length/12 off that.
        change = 12 * abs(left / late - expected) / length
        error = 12 * math.sqrt(self.rest.variance(slopes)) / length
        allowed = _HARMLESS + 2 * self.windows.drift
        return change > _CERTAIN * error and change * self._leverage(hazard) > allowed

    def _leverage(self, window_hazard: float) -> float:
        """By how much the log of the rate after the windows moves the log of the answer."""
        log_left = _log(self.survival) - window_hazard
        if self.model.horizon == math.inf:
            return _exp(log_left + math.log(self.model.step) - self._step_chance[0] - self.log_mean)
        log_later = self._log_step_hazard + _log(self.model.steps - self.windows.last)
        return _exp(log_left + log_later - _exp(log_later) - self.log_mean)

    def log_interval(self) -> tuple[float, float]:
        """The 95% interval, widened by the drift. That of θ is symmetric in log(−log(1 − θ))."""
        is_mean = self.model.horizon == math.inf
        if not (is_mean or self.survival):
            return -math.log1p(Z95**2 / self._early.paths), 0.0
        log, error = self._mean_time if is_mean else self._hazard
        half = Z95 * (error if self.samples > 1 else 1.0) + self.windows.drift
        ends = log - half, log + half
        return ends if is_mean else (log_chance(ends[0]), log_chance(ends[1]))

    def time_shares(self) -> Floats:
        """The share of θ in each of equal bins up to the horizon."""
        steps = np.linspace(0, float(self.model.steps), TIME_BINS + 1)[1:] - self.windows.settled
        logs = [log_chance(self._log_hazard(max(count, 0.0))) for count in steps]
        return np.maximum(np.diff(np.exp(np.array(logs) - logs[-1]), prepend=0.0), 0.0)

    @property
    def _early(self) -> Moments:
        return self.start or self.rest

    @cached_property
    def _step_chance(self) -> tuple[float, Floats]:
        """log p, and its slopes."""
        if not self.late.hits:
            return -math.inf, np.zeros(4)
        early, _, late, left = self.rest.means
        length = self.windows.last - self.windows.settled
        inside = max(length * (1 - early) - left, late * (1 + 1e-9))
        slopes = np.array([length, 0, 0, 1]) * (math.exp(self.rest.log_scale) / inside)
        slopes[2] = self.rest.paths / max(self.rest.first[2], 1e-100)
        return self.late.log_mean - math.log(inside), slopes

    @property
    def _log_step_hazard(self) -> float:
        return log_hazard(self._step_chance[0])

    def _log_hazard(self, later_steps: float) -> float:
        early = log_hazard(self._early.log_mean(0)) if self.survival else math.inf
        return float(np.logaddexp(early, self._log_step_hazard + _log(later_steps)))

    @cached_property
    def _hazard(self) -> Reading:
        log_p, slopes = self._step_chance
        later = self.model.steps - self.windows.settled
        log = self._log_hazard(later)
        by_early = _exp(self._early.log_scale - log) / self.survival
        by_p = _exp(math.log(later) + log_p - log) / -math.expm1(log_p)
        return Reading(log, self._error(np.array([by_early, 0, 0, 0]), by_p * slopes))

    @cached_property
    def _mean_time(self) -> Reading:
        log_p, slopes = self._step_chance
        # A continuous exit is dated to the middle of its step.
        before = self.windows.settled - self._early.means[1] - (self.model.exit != "grid") / 2
        log_wait = -log_p if self.late.hits and self.survival else -math.inf
        log_after = _log(self.survival) + log_wait
        log = float(np.logaddexp(math.log(max(before, 0.5)), log_after))
        by_early = -np.exp(self._early.log_scale + (np.array([log_wait, 0]) - log))
        error = self._error(np.append(by_early, [0, 0]), -math.exp(log_after - log) * slopes)
        return Reading(log + math.log(self.model.step), error)

    @cached_property
    def _answer(self) -> Reading:
        if self.model.horizon == math.inf:
            return self._mean_time
        if not self.survival:
            return Reading(0.0, 0.0)
        log, error = self._hazard
        return Reading(log_chance(log), error * math.exp(log - log_chance(log) - _exp(log)))

    def _error(self, by_start: Floats, by_rest: Floats) -> float:
        if self.start is None:
            return math.sqrt(self.rest.variance(by_start + by_rest))
        return math.sqrt(self.start.variance(by_start) + self.rest.variance(by_rest))


def _early_share(hazard: float) -> float:
    """By what share of a window its exits come before its middle, at a constant rate."""
    return hazard / 12 if hazard < 0.01 else 1 / -math.expm1(-hazard) - 1 / hazard - 0.5


def _log(value: float) -> float:
    return math.log(value) if value > 0 else -math.inf


def _exp(log: float) -> float:
    return math.exp(min(log, 200.0))
