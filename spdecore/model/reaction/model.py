"""The model of a reaction in a ball, with what its landscape says about it."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...dynamics.reaction import Reaction
from ...dynamics.remainder import Remainder
from ...errors import InputError
from ...limits import SMALLEST
from ..base import Model
from ..grid import ORDINARY, Grid
from ..linear.model import LinearModel
from .landscape import SETTLED_MODES, Valley, has_rival
from .settling import plan_reaction_windows, settling_times
from .timestep import ReactionScales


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
    def way_out(self) -> Valley:
        """The valley along the mode by which the linearisation exits."""
        cheapest = int(np.argmax(self.linear.law.variance(self.horizon)))
        return self._valley(cheapest) if cheapest else self.valley

    @cached_property
    def scales(self) -> ReactionScales:
        """The scales of a path that is at the sphere, and of the climb there."""
        return ReactionScales.along(self.way_out)

    @cached_property
    def has_gap(self) -> bool:
        """Whether a push along mode 1 can be trusted."""
        return not has_rival(self.valley)

    @property
    def default_scheme(self) -> str:
        """The push along the valley, unless paths may leave it."""
        return "profile" if all(part.has_gap for part in self.drawn) else "splitting"

    def plan_grid(self) -> Grid:
        """Steps to the horizon, unless it is long and windows can serve."""
        rate = float(self.linear.alpha[0])
        if rate * self.horizon > ORDINARY:
            settling, last = settling_times(self.way_out)
            brief = replace(self, horizon=min(settling, ORDINARY / rate), asked_step=None)
            step = self.asked_step or brief._default_step()
            grid = plan_reaction_windows(self.dynamics, self.horizon, settling, last, step)
            if grid:
                return grid
        return Grid.over(self.horizon, self.asked_step or self._default_step())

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
        kept = np.array([held, *(k for k in range(min(self.modes, SETTLED_MODES)) if k != held)])
        remainder = Remainder(self.dynamics.equation, kept + 1, self.radius)
        return Valley.of(self.linear, remainder, kept)


def first_valley(model: LinearModel | ReactionModel) -> Valley:
    """The valley along mode 1, with or without a reaction."""
    if isinstance(model, ReactionModel):
        return model.valley
    return Valley.of(model, None, np.zeros(1, dtype=np.int64))
