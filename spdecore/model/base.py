"""A question about any dynamics and any event."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..arrays import Floats, Mask, Value
from ..dynamics.base import Dynamics
from ..errors import InputError
from ..events.base import Event
from ..limits import MAX_STEPS, SMALLEST
from ..numerals import rounded_down
from .grid import Grid, Windows

# The windows of a second try are so many times longer.
_FURTHER = 8


@dataclass(frozen=True, eq=False)
class Model(Value):
    """Does the event come before the horizon? With an infinite one: when, on average?"""

    dynamics: Dynamics
    event: Event
    horizon: float
    exit: str = "continuous"
    """With "grid", only the states at the steps count."""
    asked_step: float | None = None
    given_grid: Grid | None = None
    """Set in a part of another model, which has planned the grid already."""

    @cached_property
    def grid(self) -> Grid:
        """The time steps, planned once."""
        return self.given_grid or self.plan_grid()

    def plan_grid(self) -> Grid:
        """Divide the horizon by the step that was given. Only a subclass can choose one."""
        if self.asked_step is None:
            raise InputError("step", "None can be chosen for these dynamics and event. Give one.")
        return Grid.over(self.horizon, self.asked_step)

    @property
    def default_scheme(self) -> str:
        """The name of the scheme for a user who names none."""
        return "splitting"

    @property
    def modes(self) -> int:
        """N, the number of coordinates."""
        return len(self.dynamics.start)

    @property
    def start(self) -> Floats:
        """The state at time 0."""
        return self.dynamics.start

    @property
    def epsilon(self) -> float:
        """The noise level ε."""
        return self.dynamics.epsilon

    @property
    def radius(self) -> float:
        """The level L of the event, which for a ball is its radius."""
        return self.event.level

    @property
    def step(self) -> float:
        """The length h of a time step."""
        return self.grid.step

    @property
    def steps(self) -> int:
        """The number of steps to the horizon."""
        return self.grid.steps

    @property
    def windows(self) -> Windows | None:
        """The steps that are drawn at a long horizon, or None if all of them are."""
        return self.grid.windows

    @property
    def drawn(self) -> tuple[Self, ...]:
        """The models whose paths are drawn: itself, or those from rest and from the start."""
        return self._window_parts or (self,)

    @cached_property
    def _window_parts(self) -> tuple[Self, ...]:
        # It must not hold the model itself: such a cycle would keep large arrays alive for long.
        windows = self.windows
        if windows is None:
            return ()
        parts = [self.first_steps(windows.last, windows.resting)]
        if windows.start_paths:
            started = replace(windows.resting, start=self.start)
            parts.append(self.first_steps(windows.settled, started))
        return tuple(parts)

    def check_grid(self) -> None:
        """Raise `InputError` if no run can use the grid. Only a reaction has such grids."""

    def drawn_further(self) -> Self:
        """The model for a second try, after a run has seen the exit rate move in its windows."""
        windows = self.windows
        assert windows
        if self.grid.is_within(MAX_STEPS):
            return replace(self, given_grid=replace(self.grid, windows=None))
        longer = replace(windows, settled=_FURTHER * windows.settled, last=_FURTHER * windows.last)
        if longer.last <= MAX_STEPS:
            return replace(self, given_grid=replace(self.grid, windows=longer))
        until = rounded_down(windows.last * self.step)
        message = f"The run's own paths show that the exit rate is still changing at t = {until:g}."
        if self.horizon == math.inf:
            advice = f"Use a smaller radius, or ask estimate for a horizon of at most {until:g}."
            raise InputError("radius", f"{message} {advice}")
        raise InputError("horizon", f"{message} Use a horizon of at most that.")

    def first_steps(self, steps: int, dynamics: Dynamics) -> Self:
        """Return the model cut to so many steps of this grid, under these dynamics."""
        horizon = steps * self.step
        grid = Grid(horizon / steps, steps, self.grid.refined)
        return replace(
            self, dynamics=dynamics, horizon=horizon, asked_step=self.step, given_grid=grid
        )

    def varied(self, **changes: Any) -> Self:
        """Return it with another epsilon, radius, horizon, exit or step, which are not checked."""
        value = {**self.arguments(), **changes}
        dynamics = replace(self.dynamics, epsilon=value["epsilon"])
        event = replace(self.event, level=value["radius"])
        return type(self)(dynamics, event, value["horizon"], value["exit"], value["step"])

    def exited(self, rng: np.random.Generator, before: Floats, after: Floats, x: Floats) -> Mask:
        """Which paths exit in a step that takes their score from before to after, ending at x."""
        if self.exit == "grid":
            return after >= self.event.level
        variance = self.step * self.dynamics.power_along(self.event.gradient(x, after))
        return self.event.crossed(before, after, variance, rng.standard_exponential(len(x)))

    def arguments(self) -> dict[str, Any]:
        """The settings that make it again. A step that was chosen is None."""
        return {
            **self.dynamics.arguments(),
            "modes": self.modes,
            "epsilon": self.epsilon,
            "horizon": self.horizon,
            **self.event.arguments(),
            "start": [float(x) for x in np.trim_zeros(self.start, "b")] or [0.0],
            "exit": self.exit,
            "step": self.asked_step,
        }

    def settings(self) -> dict[str, Any]:
        """Return `arguments`, with the step that is used filled in."""
        return {**self.arguments(), "step": max(self.step, SMALLEST)}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self.settings() == other.settings()

    def __hash__(self) -> int:
        return hash((self.modes, self.epsilon, self.horizon, self.radius))
