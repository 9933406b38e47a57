"""The model of a reaction in a ball, with what its landscape says about it."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...dynamics.reaction import Reaction
from ...dynamics.remainder import Remainder
from ...errors import InputError
from ...limits import MAX_STEPS, SMALLEST
from ...numerals import rounded_down, scientific
from ..base import Model
from ..grid import ORDINARY, Grid, Windows, count_steps
from ..linear.model import LinearModel
from .landscape import Valley
from .rivals import has_rival
from .settling import DRIFT, Settling, find_settling
from .timestep import ReactionScales

# A mode that decays so many times faster than the first is too stiff to shape a valley.
_STIFF = 8
_SETTLING_MODES = 12, 48
_MOST_FALL_STEPS = 20_000
_COMMON = 0.02


@dataclass(frozen=True, eq=False)
class ReactionModel(Model):
    """A nonlinear reaction, and the exit from a ball about its rest state."""

    dynamics: Reaction

    @cached_property
    def linear(self) -> LinearModel:
        """The same question, asked of the linearisation."""
        dynamics = self.dynamics.linearisation
        return LinearModel(dynamics, self.event, self.horizon, self.exit, self.asked_step)

    @cached_property
    def valley(self) -> Valley:
        """The valley along mode 1."""
        return self._valley(0)

    @cached_property
    def valleys(self) -> list[Valley]:
        """That of mode 1, and that by which the linearisation exits. The cheaper comes first."""
        likeliest = int(np.argmax(self.linear.law.variance(self.horizon)))
        if not likeliest:
            return [self.valley]
        return sorted((self._valley(likeliest), self.valley), key=lambda v: v.climbs[0].cost)

    @property
    def way_out(self) -> Valley:
        """The valley by which most paths exit, as far as is known."""
        return self.valleys[0]

    @cached_property
    def scales(self) -> ReactionScales:
        """The scales of a path that is at the sphere, and of the climb there."""
        return ReactionScales.along(self.way_out, self.horizon)

    @cached_property
    def has_gap(self) -> bool:
        """Whether a push along mode 1 can be trusted."""
        return not has_rival(self.valley)

    @property
    def default_scheme(self) -> str:
        """The push along the valley, unless paths may leave it."""
        if all(part.has_gap for part in self.drawn):
            return "profile"
        # Where long paths often exit, 200 ensembles of them would be far more than is needed.
        first = self.drawn[0]
        is_long = bool(self.windows) or len(self.way_out.wells) > 1
        is_common = is_long and np.logaddexp(*first.way_out.fate[:2]) > math.log(_COMMON)
        return "standard" if is_common else "splitting"

    def plan_grid(self) -> Grid:
        """Steps to the horizon, unless it is long and the exits settle to one rate."""
        longest = ORDINARY / float(self.linear.alpha[0])
        if self.horizon <= longest:
            return Grid.over(self.horizon, self.asked_step or self._default_step())
        settling = find_settling(self.way_out, self.valleys[1:], self._fall_time(longest))
        span = min(settling.settled, longest) if settling else longest
        # Among several wells, the side by which paths leave depends on the whole horizon.
        valley = self.way_out if len(self.way_out.wells) > 1 else self.varied(horizon=span).way_out
        step = span / ReactionScales.along(valley, span).default_steps(span, self.exit)
        grid = Grid.over(self.horizon, self.asked_step or step)
        windows = settling and self._windows(settling, grid.step)
        if windows and windows.last <= MAX_STEPS and not grid.is_within(windows.last):
            return replace(grid, windows=windows)
        if grid.is_within(MAX_STEPS):
            return Grid.over(self.horizon, self.asked_step or self._default_step())
        return replace(grid, refusal=self._refusal(settling, step))

    def check_grid(self) -> None:
        """Raise `InputError` if the horizon is too long to draw, and no windows hold."""
        if self.grid.refusal:
            raise InputError(self.grid.refusal.field, self.grid.refusal.message)

    def _windows(self, settling: Settling, step: float) -> Windows:
        settled = count_steps(settling.settled, step)
        last = round(settling.last / settling.settled) * settled
        bottom = np.zeros(self.modes)
        floor = self.way_out.floor[settling.well]
        bottom[self.way_out.kept] = np.where(np.abs(floor) > 1e-9 * self.radius, floor, 0.0)
        start_paths = int((self.start != bottom).any())
        return Windows(settled, last, DRIFT, replace(self.dynamics, start=bottom), start_paths)

    def _fall_time(self, longest: float) -> float:
        """How long the drift takes to bring the start down to the floor, or infinity."""
        valley = self.way_out
        if not np.delete(self.start, valley.kept[0]).any():
            return 0.0
        step = self.varied(horizon=longest / 10)._default_step()
        advance = self.dynamics.stepper(step)
        noise = self.linear.law.variance(longest).sum()
        x = self.start[None]
        for count in range(min(count_steps(longest, step), _MOST_FALL_STEPS)):
            # The floor may have a mirror image, so signs are left aside.
            distances = ((np.abs(x[0, valley.kept]) - np.abs(valley.floor)) ** 2).sum(axis=1)
            if distances.min() < noise or np.linalg.norm(x) >= self.radius:
                return count * step
            x = advance(x, np.zeros_like(x))
        return math.inf

    def _refusal(self, settling: Settling | None, step: float) -> InputError:
        """Why neither windows nor the whole horizon can be drawn, and what can be."""
        horizon = rounded_down(MAX_STEPS * step)
        shorter = f"use a horizon of at most {horizon:g}"
        if self.horizon == math.inf:
            shorter = f"ask estimate for the probability, at a horizon of at most {horizon:g}"
        if settling and self.asked_step and settling.last / step <= MAX_STEPS:
            message = f"Exits settle only after {settling.settled / self.asked_step:.3g} steps."
            return InputError("step", f"{message} That is too many: let the step be chosen.")
        valley = max(self.valleys, key=lambda valley: len(valley.wells))
        if len(valley.wells) == 1:
            message = f"Exits do not settle to one rate within {MAX_STEPS:,} steps."
            field = "horizon" if self.horizon < math.inf else "epsilon"
            return InputError(field, f"{message} Raise the noise, or {shorter}.")
        nearest = min(valley.wells[1:], key=lambda well: valley.norms[well])
        message = (
            f"The ball holds a second stable state, at the distance {valley.norms[nearest]:.3g} "
            "from rest, so exits come at no single rate."
        )
        if self.horizon == math.inf and self.modes == 1:
            mean = scientific(float(valley.fate.time) / math.log(10), 2)
            message += f" By the backward equation the mean time is about {mean}."
        radius = rounded_down(0.9 * valley.norms[nearest])
        if np.linalg.norm(self.start) >= radius:
            return InputError("start", f"{message} Start nearer to rest, or {shorter}.")
        return InputError("radius", f"{message} Use a radius of at most {radius:g}, or {shorter}.")

    def _default_step(self) -> float:
        return self.horizon / self.scales.default_steps(self.horizon, self.exit)

    @property
    def rough_log_hazard(self) -> float:
        """About log(−log(1 − θ)), with no sampling."""
        tries = (self.linear.alpha[0] + self.dynamics.power.sum() / self.radius**2) * self.horizon
        return math.log(tries) - self.way_out.climbs[0].cost / self.epsilon

    @property
    def largest_radius(self) -> float:
        """A hundred deviations past the start, or as far as f is finite."""
        start = float(np.linalg.norm(self.start))
        room = 100 * math.sqrt(self.linear.law.variance(self.horizon).sum())
        while room > SMALLEST:
            with suppress(InputError):
                replace(self.dynamics, radius=start + room).remainder.check()
                break
            room *= 0.9
        return start + room

    def _valley(self, held: int) -> Valley:
        alpha = self.linear.alpha
        count = int(np.clip(np.count_nonzero(alpha < _STIFF * alpha[0]), *_SETTLING_MODES))
        kept = np.array([held, *(k for k in range(min(self.modes, count)) if k != held)])
        remainder = Remainder(self.dynamics.equation, kept + 1, self.radius)
        return Valley.of(self.linear, remainder, kept)


def first_valley(model: LinearModel | ReactionModel) -> Valley:
    """The valley along mode 1, with or without a reaction."""
    if isinstance(model, ReactionModel):
        return model.valley
    return Valley.of(model, None, np.zeros(1, dtype=np.int64))
