"""When exits have settled to a constant rate, so that later times need no paths.

Once the modes have relaxed, a path that is still inside exits with the same chance in every step.
So paths are drawn over two windows only: one in which that chance settles, and one in which it is
measured. Their lengths come from the Gaussian law, with no sampling.
"""

import math
from dataclasses import replace

import numpy as np

from ...arrays import Floats, bisect
from ...dynamics.independent import IndependentModes
from ...dynamics.ou import Modes, tilt
from ...limits import MAX_STEPS, SMALLEST
from ..grid import ORDINARY, Grid, Windows, count_steps
from .timestep import ExitScales

# While exits are rare, the cost of drawing to the horizon hardly grows.
_ORDINARY_IF_RARE = 2000.0
_RARE = 0.01
_DRIFT = 5e-4  # the rate has settled when its log has no more than this left to move
_MOST_SETTLING = 2 * MAX_STEPS // 3
_LIFETIME_HAZARD = 1.5
_LIFETIMES = 30
_LEADING = 300
_MOST_EFFECT = 3.0


def rough_hazard(modes: Modes, radius: float, horizon: float) -> tuple[Floats, Floats]:
    """Times up to the horizon, and about log(−log(1 − θ)) at each: the sum of visits outside."""
    gap = radius - float(np.linalg.norm(modes.start))
    relaxed = min(horizon, 30 / modes.alpha[0])
    first = min(gap**2 / modes.power.sum(), relaxed) / 100
    count = int(np.clip(5 * math.log10(relaxed / first), 16, 300))
    times = np.unique(np.append(np.geomspace(first, relaxed, count)[:-1], [relaxed, horizon]))
    # The modes with little energy count by their mean.
    order = np.argsort(-np.maximum(modes.variance(relaxed), modes.start**2), kind="stable")
    head = modes[order[:_LEADING]]
    tail = modes[order[_LEADING:]]
    level = radius**2 - np.array([tail.variance(time).sum() for time in times])
    column = times[:, None]
    law = tilt(head.mean(column), head.variance(column), np.maximum(level, 1e-9 * radius**2), 0.05)
    squares = law.variance + law.mean**2
    diffusion = (squares / squares.sum(axis=1, keepdims=True)) @ head.power
    log_rate = 2 * np.log(np.maximum(law.gamma * radius, 1 / radius)) + np.log(2 * diffusion)
    log_rate += np.minimum(law.log_tail, 0.0)
    # Between two times, the rate is taken to be exponential.
    rise = np.maximum(np.abs(np.diff(log_rate)), 1e-9)
    pieces = np.maximum(log_rate[:-1], log_rate[1:]) + np.log(-np.expm1(-rise) / rise)
    return times[1:], np.logaddexp.accumulate(pieces + np.log(np.diff(times)))


def plan_windows(
    dynamics: IndependentModes, radius: float, horizon: float, exit: str, asked_step: float | None
) -> Grid | None:
    """A grid with windows. None if paths should go to the horizon, or the asked step is too short.

    The horizon may be infinite. Asking for the step that was chosen gives the same windows.
    """
    modes = dynamics.law
    lifetime, log_hazard = _lifetime(modes, radius, horizon)
    end = min(horizon, _LIFETIMES * lifetime)
    slowest = float(modes.alpha[0])
    modes, speed_up_error = _speed_up_slow_modes(modes, radius, horizon, lifetime)
    rest = np.where(modes.alpha * end < 1, modes.start, 0.0)
    relaxation = _Relaxation(modes, radius, end)
    settling = relaxation.time_to(_DRIFT)
    # Where few paths outlive the relaxation, they are followed until next to none is left.
    is_brief = lifetime < settling
    settling, length = (lifetime, _LIFETIMES) if is_brief else (settling, 3)

    def drift(step: float) -> float:
        """How far the log of the rate may still move when the first window ends."""
        reached = min(settling, _MOST_SETTLING * step)
        return _DRIFT if reached == settling else max(_DRIFT, relaxation.remaining(reached))

    resting = Modes(modes.alpha, modes.power, rest)
    drawn = length * settling
    step = _default_step(modes, rest, radius, exit, settling, lifetime)
    is_stiff = exit == "continuous" and ExitScales.of(resting, radius, drawn).is_stiff(drawn)
    if is_stiff:
        step = max(step, 1.001 * drawn / MAX_STEPS)
    elif drift(step) > 1:
        step = 1.001 * settling / _MOST_SETTLING
    grid = Grid.over(horizon, asked_step or step)
    is_refined = is_stiff and grid == Grid.over(horizon, step)
    step = grid.step
    longest = _ORDINARY_IF_RARE if log_hazard < math.log(_RARE) else ORDINARY
    is_long = not grid.is_within(MAX_STEPS) or slowest * horizon > longest
    settled = min(count_steps(settling, step), _MOST_SETTLING)
    last = min(length * settled, MAX_STEPS)
    if not is_long or grid.is_within(last) or drift(step) > 1:
        return None
    start_paths = 0
    if (rest != modes.start).any():
        # The mean exit time rests on the few paths that get away from a start at the sphere.
        depth = relaxation.gamma * (radius**2 - float(modes.start @ modes.start))
        start_paths = 1 if horizon < math.inf else math.ceil(1 / max(depth, 1e-3))
    error = drift(step) + speed_up_error
    windows = Windows(settled, last, error, dynamics.with_law(resting), start_paths)
    return replace(grid, refined=is_refined, windows=windows)


def _speed_up_slow_modes(
    modes: Modes, radius: float, horizon: float, lifetime: float
) -> tuple[Modes, float]:
    """Stand-ins for modes that are too slow to wait for, and a bound on the error of using them.

    A mode far slower than the one that exits acts on the rate through its variance alone. So it
    is sped up, and given the mean of its variance over the time in which exits come.
    """
    span = min(horizon, lifetime)
    variance = modes.variance(span)
    lead = np.argmax(variance)
    floor = modes.alpha[lead] * np.clip(radius**2 / variance[lead] / 4e4, 1e-3, 0.3)
    is_slow = (modes.alpha < floor) & (modes.start == 0)
    if not is_slow.any() or floor * span < 10:
        return modes, 0.0
    age = 2 * modes.alpha * span
    grown = np.where(age < 1e-4, age / 2, 1 + np.expm1(-age) / age)
    # The size of their effect on the log of the rate, and of its change within the span.
    effect = _Relaxation(modes, radius, span).effect * is_slow
    changing = effect * np.minimum(age, 1 / age)
    size = float(effect @ -np.expm1(-age))
    if size > _MOST_EFFECT:
        return modes, 0.0
    # Using the mean is right to first order while exits are unlikely. Then those with a large
    # slow mode leave first, and the late rate counts for less.
    error = float(changing.sum()) * (size + (1 + 4 * size) * span / lifetime)
    alpha = np.where(is_slow, floor, modes.alpha)
    power = np.where(is_slow, modes.power * (alpha / modes.alpha) * grown, modes.power)
    return Modes(alpha, power, modes.start), error


def _lifetime(modes: Modes, radius: float, horizon: float) -> tuple[float, float]:
    """About when most paths from rest have exited, and about the log hazard at the horizon."""
    resting = Modes(modes.alpha, modes.power, np.zeros(len(modes)))
    times, log_hazard = rough_hazard(resting, radius, min(horizon, 1e3 / modes.alpha[0]))
    log_times = np.log(times)
    goal = math.log(_LIFETIME_HAZARD)
    log_life = np.interp(goal, log_hazard, log_times) + max(0.0, goal - log_hazard[-1])
    # Many modes together carry the norm out sooner than its diffusion would.
    energy = np.array([resting.variance(time).sum() for time in times])
    if energy[-1] > radius**2:
        log_life = min(log_life, np.interp(2 * math.log(radius), np.log(energy), log_times))
    return math.exp(min(log_life, 400.0)), float(log_hazard[-1]) + math.log(horizon / times[-1])


class _Relaxation:
    """The change that is still to come in the log of the rate, up to the time `end`.

    To first order it is Σ c_k (e^(−2α_k t) − e^(−2α_k end)), where c_k is the derivative of
    Chernoff's exponent at the sphere, times mode k's lack of variance and its squared start.
    """

    def __init__(self, modes: Modes, radius: float, end: float) -> None:
        law = tilt(modes.mean(end), modes.variance(end), radius**2, least=0.5)
        self.alpha = modes.alpha
        self.end = end
        self.gamma = max(float(law.gamma), radius**-2)
        self.effect = self.gamma / law.shrink * (modes.variance(math.inf) + modes.start**2)

    def remaining(self, time: float) -> float:
        """How far the log of the rate has still to move after this time."""
        to_come = -np.expm1(-2 * self.alpha * max(self.end - time, 0.0))
        return float(self.effect @ (np.exp(-2 * self.alpha * time) * to_come))

    def time_to(self, drift: float) -> float:
        """The time after which it has less than `drift` left to move."""
        high = min(self.end, 400 / self.alpha[0])
        low = np.array(math.log(min(1e-3 / self.alpha[-1] / high, 1.0)))
        log = bisect(
            lambda x: np.array(self.remaining(high * math.exp(x)) < drift), low, 0 * low, 24
        )
        return high * math.exp(log)


def _default_step(
    modes: Modes, rest: Floats, radius: float, exit: str, settling: float, lifetime: float
) -> float:
    """One step for the paths from the start and for those from rest."""
    step = math.inf
    for start in (rest, modes.start)[: 1 + bool((rest != modes.start).any())]:
        scales = ExitScales.of(Modes(modes.alpha, modes.power, start), radius, settling)
        span = min(settling, 100 * scales.dwell)
        step = min(step, span / scales.default_steps(span, exit))
    # An exit is dated to the middle of its step. Those straight from the start come earlier.
    gap = radius - float(np.linalg.norm(modes.start))
    early = max(gap**2 / scales.diffusion / 2, 0.004 * gap / radius * lifetime)
    return max(min(step, early), SMALLEST)
