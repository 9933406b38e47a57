"""When the exits of a nonlinear problem have settled to a constant rate.

A linear problem has only to relax. Here a path must also climb to the barrier and roll from there
to the sphere, and on the way it may rest in another well. The walk along the valley shows all that.
"""

import math
from dataclasses import replace

import numpy as np

from ...arrays import log_hazard
from ...dynamics.reaction import Reaction
from ...errors import InputError
from ...limits import MAX_STEPS
from ...numerals import short
from ..grid import Grid, Windows, count_steps
from .backward import exit_chances
from .landscape import Valley

_DRIFT = 1e-3
_LIFETIME_HAZARD, _LIFETIMES = 1.5, 30
# How far the walk is followed, in relaxation times.
_LONGEST = 4000.0


def settling_times(valley: Valley) -> tuple[float, float]:
    """When the rate has settled, or infinity, and how far to draw. Neither depends on T."""
    model = valley.model
    relaxation = 1 / float(model.alpha[0])
    first = 0.01 * min(relaxation, model.radius**2 / model.law.power.sum())
    times, y, logs = exit_chances(valley, first, _LONGEST * relaxation, 8)
    hazards = np.array([log_hazard(log) for log in logs[:, np.abs(y).argmin()]])
    lifetime = times[hazards > math.log(_LIFETIME_HAZARD)].min(initial=math.inf)
    energies = np.array([model.law.variance(time).sum() for time in times])
    lifetime = float(times[energies > model.radius**2].min(initial=lifetime))

    # Once few paths are left, their rate is lost in rounding, and no longer matters.
    known = hazards < math.log(10)
    times, rates = (
        times[known],
        np.diff(np.exp(hazards[known] - hazards[known].max(initial=-1e300))),
    )
    rates /= np.diff(times)
    moving = times[1:][np.abs(rates - rates[-1:]) > _DRIFT * rates[-1:]].max(initial=first)
    settling = math.inf if moving > times.max(initial=0.0) / 2 else float(moving)
    # A floor that bends is longer than the walk takes it to be, and a start has to come down first.
    stretch = np.linalg.norm(np.diff(valley.floor, axis=0), axis=1) / np.diff(valley.y)
    settling *= float(stretch.reshape(2, -1).mean(axis=1).max()) ** 2
    settling = max(settling, 4 * relaxation) * (1.5 if model.start.any() else 1.0)
    return (lifetime, _LIFETIMES * lifetime) if lifetime < settling else (settling, 3 * settling)


def plan_reaction_windows(
    dynamics: Reaction, horizon: float, settling: float, last: float, step: float
) -> Grid | None:
    """A grid with windows, or None if paths should be drawn to the horizon."""
    grid = Grid.over(horizon, step)
    step = grid.step
    if last / step > MAX_STEPS:
        if grid.is_within(MAX_STEPS):
            return None
        shorter = f"or a horizon below {short(MAX_STEPS * step, 2)}"
        if settling == math.inf:
            raise InputError(
                "radius",
                "Exits do not settle to a constant rate, as when the ball holds a second stable "
                f"state. Use a smaller radius, {shorter}.",
            )
        raise InputError(
            "step",
            f"Exits settle to a constant rate only after {settling / step:.3g} steps, which is too "
            f"many. Use a longer step, {shorter}.",
        )
    settled = count_steps(settling, step)
    drawn = round(last / settling) * settled
    if grid.is_within(drawn):
        return None
    resting = replace(dynamics, start=np.zeros_like(dynamics.start))
    start_paths = int(dynamics.start.any())
    return replace(grid, windows=Windows(settled, drawn, _DRIFT, resting, start_paths))
