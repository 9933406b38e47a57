"""What a time step costs when the drift is not linear.

A step has two errors. The exit rule's is that of a linear problem with the same drift at the
sphere. Heun's rule has its own, which is found by pricing the cheapest climb twice: in continuous
time, and as the steps take it. With p its momentum, r = ∂R/∂y and b the drift, log θ moves by

    (h²/12ε) [ ∫ p r (λ² p r / 2ẏ + b′ − 3r) dy + p (r ẏ + b b′) at the sphere ].
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...limits import MAX_STEPS, SMALLEST
from ..grid import count_steps
from ..linear.timestep import ExitScales
from .floor import NODES
from .landscape import Climb, Valley, integral

_TARGET_BIAS = 0.003
# The bias that does not grow as ε falls, over (g′h)². The form is from scaling, the size from runs.
_PREFACTOR = 0.45
# The longest stable step, in units of 1/|g′|, with a margin.
_STABLE = 0.7


@dataclass(frozen=True)
class ReactionScales(ExitScales):
    """The scales of a linear problem with the same drift at the sphere, and Heun's own error."""

    curvature: float
    """The bias that the reaction adds, over h²."""

    @classmethod
    def along(cls, valley: Valley, horizon: float) -> "ReactionScales":
        """The scales of the exits along this valley, up to the horizon."""
        model = valley.model
        held = valley.kept[0]
        ends = (-climb.drift[-1] / abs(valley.y[climb.nodes[-1]]) for climb in valley.climbs)
        rate = max(*ends, 1e-3 * valley.rate)
        alpha = model.alpha + max(0.0, rate - valley.rate)
        alpha[held] = rate
        linear = ExitScales.of(replace(model.law, alpha=alpha), model.radius, horizon)
        on_the_way_out = max(_curvature(valley, climb) for climb in valley.climbs)
        between_nodes = _PREFACTOR * float(valley.narrow.slopes.max(initial=0.0)) ** 2
        curvature = max(on_the_way_out, _curvature_in_wells(valley), between_nodes)
        return cls(**vars(linear), curvature=curvature)

    def bias(self, step: float) -> float:
        """Estimate the relative bias of θ at this step, from the exit rule and Heun's rule."""
        return super().bias(step) + self.curvature * step**2

    def is_stiff(self, horizon: float) -> bool:
        """Never treat it as stiff, as refining time near the sphere needs Gaussian bridges."""
        return False

    def default_steps(self, horizon: float, exit: str) -> int:
        """Count the steps that meet the linear rules and keep Heun's bias to about 0.3%."""
        step = math.sqrt(_TARGET_BIAS / max(self.curvature, SMALLEST))
        return min(max(super().default_steps(horizon, exit), count_steps(horizon, step)), MAX_STEPS)


def _curvature(valley: Valley, climb: Climb) -> float:
    """The bias, over h², of this climb: the module's formula, or what keeps the step stable."""
    model = valley.model
    remainder = valley.remainder
    assert remainder
    way = np.abs(valley.y[climb.nodes])
    p = climb.momentum
    speed = climb.speed
    slope = np.gradient(climb.drift, way)
    r = slope + valley.rate
    shares = valley.lam_squared * p / np.maximum(2 * speed, 1e-300)
    inside = integral(p * np.abs(r * (shares * r + slope - 3 * r)), way)[-1]
    # The linear problem at the sphere has counted b²/y of the last term.
    bend = climb.drift[-1] * (slope[-1] - climb.drift[-1] / way[-1])
    at_sphere = p[-1] * abs(r[-1] * speed[-1] + bend)

    # The noise, and a start far out, take u to values that the climb does not.
    noise = 2 * math.sqrt(model.law.variance(model.horizon).sum() / remainder.equation.length)
    states = np.vstack([model.start[valley.kept], valley.floor[climb.nodes]])
    slopes = remainder.slope((states @ remainder.basis)[..., None] + [-noise, 0.0, noise])
    deciding = np.abs(slopes[np.append(True, valley.uphill(climb))]).mean(axis=1).max()
    bias = (inside + at_sphere) / (12 * model.epsilon) + _PREFACTOR * deciding**2
    return float(max(bias, _TARGET_BIAS * (min(slopes.min(), 0) / _STABLE) ** 2))


def _curvature_in_wells(valley: Valley) -> float:
    """The bias, over h², of the time that paths spend in the other wells that they can reach."""
    assert valley.remainder
    reached = valley.reached_from_start
    wells = [well for well in valley.wells[1:] if reached[well]]
    if not wells:
        return 0.0
    # Between the wells, each slope is climbed by the paths that go against it.
    between = slice(min(NODES, *wells), max(NODES, *wells) + 1)
    p = 2 * np.abs(valley.drift) / valley.lam_squared
    slope = np.gradient(valley.drift, valley.y)
    r = slope + valley.rate
    climbing = integral((p * np.abs(r * (slope - 2 * r)))[between], valley.y[between])[-1]
    slopes = valley.remainder.slope(valley.floor[wells] @ valley.remainder.basis)
    deciding = np.abs(slopes).mean(axis=1).max()
    return float(climbing / (12 * valley.model.epsilon) + _PREFACTOR * deciding**2)
