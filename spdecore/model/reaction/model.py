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
from ..base import Model
from ..grid import ORDINARY, Grid
from ..linear.model import LinearModel
from .horizon import fall_time, refusal, windows_in_steps
from .landscape import Valley
from .rivals import has_rival
from .settling import find_settling
from .timestep import ReactionScales

# A mode that decays so many times faster than the first is too stiff to shape a valley.
_STIFF = 8
# The fewest and the most modes that a valley keeps.
_KEPT_MODES = 12, 48
# From this chance of an exit on, plain paths are cheaper than splitting.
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
        """The valley of mode 1 and that of the linearisation's exit mode, the cheaper first."""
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
        """The scheme is profile, unless paths may leave the valley: then splitting or standard."""
        if all(part.has_gap for part in self.drawn):
            return "profile"
        # Where long paths often exit, 200 ensembles of them would be far more than is needed.
        first = self.drawn[0]
        is_long = bool(self.windows) or len(self.way_out.wells) > 1
        is_common = is_long and np.logaddexp(*first.way_out.fate[:2]) > math.log(_COMMON)
        return "standard" if is_common else "splitting"

    def plan_grid(self) -> Grid:
        """Choose steps to the horizon, or windows if it is long and exits settle to one rate.

        If neither fits in the limit on steps, the grid holds a refusal, which `check_grid` raises.
        """
        longest = ORDINARY / float(self.linear.alpha[0])
        if self.horizon <= longest:
            return self._whole_grid()
        fall = 0.0
        if self.way_out.starts_off_axis:
            fall_step = self.varied(horizon=longest / 10)._default_step()
            fall = fall_time(self, self.way_out, fall_step, longest)
        settling = find_settling(self.way_out, self.valleys[1:], fall)
        span = min(settling.settled, longest) if settling else longest
        # Among several wells, the side by which paths leave depends on the whole horizon.
        valley = self.way_out if len(self.way_out.wells) > 1 else self.varied(horizon=span).way_out
        step = span / ReactionScales.along(valley, span).default_steps(span, self.exit)
        grid = Grid.over(self.horizon, self.asked_step or step)
        windows = settling and windows_in_steps(self, self.way_out, settling, grid.step)
        if windows and windows.last <= MAX_STEPS and not grid.is_within(windows.last):
            return replace(grid, windows=windows)
        if grid.is_within(MAX_STEPS):
            return self._whole_grid()
        return replace(grid, refusal=refusal(self, self.valleys, settling, step))

    def check_grid(self) -> None:
        """Raise `InputError` if the horizon is too long to draw, and no windows hold."""
        if self.grid.refusal:
            raise InputError(self.grid.refusal.field, self.grid.refusal.message)

    def _whole_grid(self) -> Grid:
        return Grid.over(self.horizon, self.asked_step or self._default_step())

    def _default_step(self) -> float:
        return self.horizon / self.scales.default_steps(self.horizon, self.exit)

    @property
    def rough_log_hazard(self) -> float:
        """A guess at log(−log(1 − θ)) with no sampling, from which `solve` starts."""
        tries = (self.linear.alpha[0] + self.dynamics.power.sum() / self.radius**2) * self.horizon
        return math.log(tries) - self.way_out.climbs[0].cost / self.epsilon

    @property
    def largest_radius(self) -> float:
        """The largest L that `solve` tries: 100 deviations past the start, while f is finite."""
        start = float(np.linalg.norm(self.start))
        room = 100 * math.sqrt(self.linear.law.variance(self.horizon).sum())
        while room > SMALLEST:
            with suppress(InputError):
                replace(self.dynamics, radius=start + room).remainder.check()
                break
            room *= 0.9
        return start + room

    def _valley(self, held: int) -> Valley:
        """The valley along this mode, counted from 0, with the slowest others left to settle."""
        alpha = self.linear.alpha
        count = int(np.clip(np.count_nonzero(alpha < _STIFF * alpha[0]), *_KEPT_MODES))
        kept = np.array([held, *(k for k in range(min(self.modes, count)) if k != held)])
        remainder = Remainder(self.dynamics.equation, kept + 1, self.radius)
        return Valley.of(self.linear, remainder, kept)


def first_valley(model: LinearModel | ReactionModel) -> Valley:
    """Return the valley along mode 1, with or without a reaction."""
    if isinstance(model, ReactionModel):
        return model.valley
    return Valley.of(model, None, np.zeros(1, dtype=np.int64))
