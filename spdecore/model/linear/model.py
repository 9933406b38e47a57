"""The model that the closed forms, the conditional sampler and the paper's pushes ask for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...dynamics.independent import IndependentModes
from ...dynamics.ou import Modes
from ...limits import LARGEST, MAX_STEPS
from ..base import Model
from ..grid import ORDINARY, Grid
from .settling import plan_windows, rough_hazard
from .timestep import STIFF_STEPS, ExitScales

_MOST_RELAXATIONS = 1e5


@dataclass(frozen=True, eq=False)
class LinearModel(Model):
    """Independent modes, and the exit from a ball."""

    dynamics: IndependentModes

    default_scheme = "conditional"
    largest_radius = LARGEST
    """How far a search for the radius may go."""

    @property
    def alpha(self) -> Floats:
        """The decay rates α_k."""
        return self.dynamics.alpha

    @property
    def lam(self) -> Floats:
        """The noise strengths λ_k."""
        return self.dynamics.lam

    @property
    def law(self) -> Modes:
        """The Gaussian law of the modes."""
        return self.dynamics.law

    @cached_property
    def scales(self) -> ExitScales:
        """The scales of a path that is at the sphere."""
        return ExitScales.of(self.law, self.radius, self.horizon)

    @property
    def rough_log_hazard(self) -> float:
        """A rough value of log(−log(1 − θ)), with no sampling."""
        return float(rough_hazard(self.law, self.radius, self.horizon)[1][-1])

    def plan_grid(self) -> Grid:
        """Choose steps to the horizon, or windows if it is long or the steps are too many."""
        whole = self._whole_grid() if self.alpha[0] * self.horizon <= ORDINARY else None
        if whole and whole.steps <= self._most_steps:
            return whole
        asked = self.dynamics, self.radius, self.horizon, self.exit, self.asked_step
        return plan_windows(*asked) or whole or self._whole_grid()

    def _whole_grid(self) -> Grid:
        """Asking for the step that was chosen gives the same grid, so that a result repeats."""
        asked = Grid.over(self.horizon, self.asked_step) if self.asked_step else None
        if asked and asked.steps < STIFF_STEPS - 1:
            return asked
        is_stiff = self.exit == "continuous" and self.scales.is_stiff(self.horizon)
        # A refined grid has one step fewer, which keeps it apart from the round step at the limit.
        # Released programs, files and links ask for equal steps with that, and to refine with this.
        steps = max(1, self.scales.default_steps(self.horizon, self.exit) - is_stiff)
        chosen = Grid(self.horizon / steps, steps, is_stiff and steps >= STIFF_STEPS - 1)
        return asked if asked and asked.steps != steps else chosen

    @property
    def _most_steps(self) -> int:
        """The most steps that a grid may have before windows are tried.

        A default step that has reached the limit may be too long. Refining it serves a stiff
        problem, unless the mode that exits relaxes so often that its exit rate is far cheaper.
        """
        if self.asked_step:
            return MAX_STEPS
        lead = np.argmax(self.law.variance(self.horizon))
        return MAX_STEPS - (2 if self.alpha[lead] * self.horizon > _MOST_RELAXATIONS else 1)
