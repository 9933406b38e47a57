"""What a time step costs in accuracy, and the step that is chosen for the user."""

import math
from dataclasses import dataclass

import numpy as np

from ..limits import MAX_STEPS
from .ou import Modes, likeliest_time, tilt

TARGET_BIAS = 0.001
# −ζ(1/2)/√(2π): watching on a grid is like moving the sphere out by this many step deviations
# (Broadie, Glasserman and Kou, 1997).
GRID_SHIFT = 0.5826
_PAPER_STEP = 0.001
_FEWEST_STEPS = 32


@dataclass(frozen=True)
class ExitScales:
    """The scales of a path at the sphere, at the time when it is most likely to be there."""

    modes: Modes
    radius: float
    time: float
    gamma: float
    """The density of ‖x‖² falls like exp(−γ‖x‖²) at the sphere."""
    diffusion: float
    """εσ²: the variance that the norm gains there in unit time."""
    sensitivity: np.ndarray
    """For each mode, how strongly the error of a straight line between steps moves log θ."""

    @classmethod
    def of(cls, modes: Modes, radius: float, horizon: float) -> "ExitScales":
        time = likeliest_time(modes, radius, horizon / MAX_STEPS, horizon)
        variance = modes.variance(time)
        law = tilt(modes.mean(time), variance, radius**2, least=0.5)
        energy, gamma = law.variance + law.mean**2, float(law.gamma)
        diffusion = float(modes.power @ (energy / energy.sum()))
        energy *= min(1.0, radius**2 / energy.sum())
        # Exits that are not rare still come through a layer no wider than the ball.
        gamma = max(gamma, 1 / radius**2)
        return cls(modes, radius, time, gamma, diffusion, 4 * gamma**2 * variance * energy)

    @property
    def dwell(self) -> float:
        """About how long an exiting path stays near the sphere."""
        return 1 / (self.gamma**2 * self.radius**2 * self.diffusion)

    def bias(self, step: float) -> float:
        """An estimate of the relative bias of the continuous exit rule.

        The rule takes each mode for a Brownian bridge within a step. For the exiting mode that
        costs α³L²h²/(6ελ²). The other modes add terms of the same form, which grow only like h
        once the step is longer than their memory.
        """
        memory = self.modes.alpha * step
        curvature = float(self.sensitivity @ (memory / (1 + 1 / memory))) / 12
        return curvature * max(1.0, math.sqrt(self.dwell / step) / 2)

    def grid_shift(self, step: float) -> float:
        """How far out the sphere seems to be when it is watched at the steps only."""
        return GRID_SHIFT * math.sqrt(self.diffusion * step)

    def grid_loss(self, step: float) -> float:
        """About what share of the exits the grid misses."""
        return -math.expm1(-2 * self.gamma * self.radius * self.grid_shift(step))

    def default_steps(self, horizon: float, exit: str) -> int:
        """The number of steps for a user who names no step."""
        # Within a step the norm must neither cross the layer nor turn far round the sphere.
        step = min(horizon / _FEWEST_STEPS, self.dwell / 4, 0.004 * self.radius**2 / self.diffusion)
        while (bias := self.bias(step)) > TARGET_BIAS and step * MAX_STEPS > horizon:
            step *= min(0.97, math.sqrt(TARGET_BIAS / bias))
        if exit == "grid":
            step = min(step, _PAPER_STEP / self.modes.alpha[0])
        return min(count_steps(horizon, step), MAX_STEPS)


def count_steps(horizon: float, step: float) -> int:
    """The fewest equal steps that are no longer than `step`, rounding errors aside."""
    return max(1, math.ceil(horizon / step * (1 - 1e-12)))
