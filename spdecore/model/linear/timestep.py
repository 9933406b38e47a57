"""What a time step costs in accuracy, and the step that is chosen for the user."""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Numbers
from ...dynamics.ou import Modes, Tilt, tilt
from ...limits import LARGEST, MAX_STEPS, SMALLEST
from ..grid import count_steps

TARGET_BIAS = 0.001
# The bias from a changing σ² has the other sign, and is dearer to remove: it falls only like h.
_UNEVEN_BIAS = 0.003
# −ζ(1/2)/√(2π): watching on a grid is like moving the sphere out by this many step deviations
# (Broadie, Glasserman and Kou, 1997).
GRID_SHIFT = 0.5826
_PAPER_STEP = 0.001
_FEWEST_STEPS = 32
# A problem is stiff if it needs this many steps, and its fast modes multiply them by this factor.
STIFF_STEPS = 4096
_STIFF_FACTOR = 32
_CAPPED_FACTOR = 4  # is enough when the steps are more than a run may have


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
    sensitivity: Floats
    """For each mode, how strongly the error of a straight line between steps moves log θ."""
    unevenness: float
    """The share of exits that is missed, over the step, because σ² grows on the way out."""
    briefest: float
    """The shortest dwell of the exits at any other time, if they are enough to matter."""
    log_outside: float
    """About the log of the chance to be outside at that time, and so at most about log θ."""

    @classmethod
    def of(cls, modes: Modes, radius: float, horizon: float) -> "ExitScales":
        """Work out the scales of these modes, for an exit from this ball by this horizon."""
        time, overall, briefest = _survey(modes, radius, horizon)
        law, gamma, diffusion, sensitivity = _at_sphere(modes, radius, time)
        squares = law.variance + law.mean**2
        unevenness = gamma * (
            (squares / squares.sum()) @ (modes.power - diffusion) ** 2 / diffusion
        )
        return cls(
            modes=modes,
            radius=radius,
            time=time,
            gamma=float(gamma),
            diffusion=float(diffusion),
            sensitivity=np.maximum(sensitivity, overall),
            unevenness=float(unevenness),
            briefest=briefest,
            log_outside=min(0.0, float(law.log_tail)),
        )

    @property
    def dwell(self) -> float:
        """About how long an exiting path stays near the sphere."""
        return float(dwell_time(self.gamma, self.radius, self.diffusion))

    def bias(self, step: float) -> float:
        """An estimate of the size of the continuous exit rule's relative bias."""
        return self._drift_bias(step) + self.unevenness * step

    def _drift_bias(self, step: float) -> float:
        """The cost of taking each mode for a Brownian bridge within a step.

        For the exiting mode it is α³L²h²/(6ελ²). The other modes add terms of the same form, which
        grow only like h once the step is longer than their memory.
        """
        memory = self.modes.alpha * step
        curvature = float(self.sensitivity @ (memory / (1 + 1 / memory))) / 12
        return curvature * max(1.0, math.sqrt(self.dwell / step) / 2) + self._start_bias(step)

    def log_first_crossing(self, step: float) -> float:
        """The log of the chance that the continuous rule gives to a typical first step."""
        energy = self.modes.mean(step) ** 2 + self.modes.variance(step)
        diffusion = max(self.diffusion, float(self.modes.power @ (energy / energy.sum())))
        before = self.radius - float(np.linalg.norm(self.modes.start))
        return -2 * before * max(0.0, self.radius - math.sqrt(energy.sum())) / (step * diffusion)

    def _start_bias(self, step: float) -> float:
        """A start in a fast mode leaves the sphere sooner than a straight first step shows."""
        start = self.modes.start
        norm = float(np.linalg.norm(start))
        if norm == 0:
            return 0.0
        fall = norm - float(np.linalg.norm(self.modes.mean(step)))
        lag = float(self.modes.alpha @ start**2) / norm * step - fall
        log_chance = self.log_first_crossing(step)
        error = min(1.0, -log_chance * abs(lag) / (self.radius - norm + fall))
        return error * math.exp(min(0.0, log_chance - self.log_outside))

    def grid_shift(self, step: float) -> float:
        """How far out the sphere seems to be when it is watched at the steps only."""
        return GRID_SHIFT * math.sqrt(self.diffusion * step)

    def grid_loss(self, step: float) -> float:
        """About what share of the exits the grid misses."""
        return -math.expm1(-2 * self.gamma * self.radius * self.grid_shift(step))

    def default_steps(self, horizon: float, exit: str) -> int:
        """The number of steps for a user who names no step."""
        step = self._resolving_step(horizon)
        if exit == "grid":
            step = min(step, _PAPER_STEP / self.modes.alpha[0])
        return min(count_steps(horizon, max(step, SMALLEST)), MAX_STEPS)

    def is_stiff(self, horizon: float) -> bool:
        """Whether the step would be far longer if all modes, at the same variances, were slow."""
        step = self._resolving_step(horizon)
        modes = self.modes
        if step * STIFF_STEPS > horizon:
            return False
        alpha = np.minimum(modes.alpha, max(modes.alpha[0], 1 / horizon))
        slowed = Modes(alpha, modes.power * (alpha / modes.alpha), modes.start)
        enough = ExitScales.of(slowed, self.radius, horizon)._resolving_step(horizon)
        return enough > step * (_STIFF_FACTOR if step * MAX_STEPS > horizon else _CAPPED_FACTOR)

    def _resolving_step(self, horizon: float) -> float:
        # Within a step the norm must neither cross the layer nor turn far round the sphere.
        step = min(horizon / _FEWEST_STEPS, self.dwell / 4, 0.004 * self.radius**2 / self.diffusion)
        step = min(step, self.briefest, _UNEVEN_BIAS / max(self.unevenness, 1 / LARGEST**2))
        bias = self._drift_bias(step)
        while bias > TARGET_BIAS and step * MAX_STEPS > horizon:
            step *= min(0.97, math.sqrt(TARGET_BIAS / bias))
            bias = self._drift_bias(step)
        return step


def dwell_time(gamma: Numbers, radius: float, diffusion: Numbers) -> Floats:
    """The time to diffuse across the layer, of width 1/γL, in which the density falls."""
    width = 1 / (np.asarray(gamma) * radius)
    return width / diffusion * width


def _at_sphere(modes: Modes, radius: float, time: Numbers) -> tuple[Tilt, Floats, Floats, Floats]:
    """The law of a path that is at the sphere, and its γ, diffusion and sensitivity."""
    variance = modes.variance(time)
    law = tilt(modes.mean(time), variance, radius**2, least=0.5)
    squares = law.variance + law.mean**2
    energy = squares.sum(axis=-1, keepdims=True)
    # Exits that are not rare still come through a layer no wider than the ball.
    gamma = np.maximum(law.gamma, 1 / radius**2)
    slope = 2 * gamma[..., None]
    within = np.minimum(1, radius**2 / energy)
    sensitivity = slope * (slope * variance * (within * law.variance) + within * law.mean**2)
    return law, gamma, (squares / energy) @ modes.power, sensitivity


def _survey(modes: Modes, radius: float, horizon: float) -> tuple[float, Floats, float]:
    """When the norm is likeliest to be outside, the mean sensitivity, and the briefest dwell.

    A start near the sphere can make exits at two times, with scales that differ widely.
    """
    overall = np.zeros(len(modes))
    if not modes.start.any():
        return horizon, overall, math.inf
    # The start and the noisiest few modes decide it.
    leading = np.argsort(-np.maximum(modes.variance(horizon), modes.start**2))[:200]
    times = np.geomspace(horizon / MAX_STEPS, horizon, 80)
    law, gamma, diffusion, sensitivity = _at_sphere(modes[leading], radius, times[:, None])
    log_outside = np.minimum(law.log_tail, 0.0)
    log_exits = log_outside + 2 * np.log(gamma) + np.log(diffusion * times)
    exits = np.exp(log_exits - log_exits.max())
    exits /= exits.sum()
    # An exit too quick for the drift to act is Brownian, and the rule is exact for it at any step.
    drift = np.minimum(law.mean**2, radius**2) @ modes.alpha[leading] / radius
    felt = np.clip(drift / (diffusion * radius * gamma), 1e-9, 1.0)
    overall[leading] = (exits * felt) @ sensitivity
    dwells = dwell_time(felt * gamma, radius, diffusion)
    order = np.argsort(dwells)
    briefest = dwells[order][np.searchsorted(np.cumsum(exits[order]), TARGET_BIAS)]
    return float(times[np.argmax(log_outside)]), overall, float(briefest)
