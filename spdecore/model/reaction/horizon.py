"""The parts of the plan for a long horizon: the start's fall, the windows, and the refusal.

`settling` finds the times at which the exit rate can be measured, and `ReactionModel.plan_grid`
puts the parts together. See "Several wells" in docs/reaction-diffusion.md.
"""

import math
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...limits import MAX_STEPS
from ...numerals import rounded_down, scientific
from ..base import Model
from ..grid import Windows, count_steps
from .landscape import Valley
from .settling import DRIFT, Settling

_MOST_FALL_STEPS = 20_000


def fall_time(model: Model, valley: Valley, step: float, longest: float) -> float:
    """Return how long the drift takes to bring the start to the valley's floor, or to the sphere.

    It is followed with no noise, for at most the time `longest`. Past that the answer is infinite.
    """
    advance = model.dynamics.stepper(step)
    noise = valley.model.law.variance(longest).sum()
    x = model.start[None]
    for count in range(min(count_steps(longest, step), _MOST_FALL_STEPS)):
        # The floor may have a mirror image, so signs are left aside.
        distances = ((np.abs(x[0, valley.kept]) - np.abs(valley.floor)) ** 2).sum(axis=1)
        if distances.min() < noise or np.linalg.norm(x) >= model.radius:
            return count * step
        x = advance(x, np.zeros_like(x))
    return math.inf


def windows_in_steps(model: Model, valley: Valley, settling: Settling, step: float) -> Windows:
    """Return the windows of `settling` in whole steps, for paths from the bottom of its well."""
    settled = count_steps(settling.settled, step)
    last = round(settling.last / settling.settled) * settled
    bottom = np.zeros(model.modes)
    floor = valley.floor[settling.well]
    bottom[valley.kept] = np.where(np.abs(floor) > 1e-9 * model.radius, floor, 0.0)
    start_paths = int((model.start != bottom).any())
    return Windows(settled, last, DRIFT, replace(model.dynamics, start=bottom), start_paths)


def refusal(
    model: Model, valleys: list[Valley], settling: Settling | None, step: float
) -> InputError:
    """Say why neither windows nor the whole horizon can be drawn, and what can be.

    `step` is the default step, even if the user gave another.
    """
    horizon = rounded_down(MAX_STEPS * step)
    shorter = f"use a horizon of at most {horizon:g}"
    if model.horizon == math.inf:
        shorter = f"ask estimate for the probability, at a horizon of at most {horizon:g}"
    if settling and model.asked_step and settling.last / step <= MAX_STEPS:
        message = f"Exits settle only after {settling.settled / model.asked_step:.3g} steps."
        return InputError("step", f"{message} That is too many: let the step be chosen.")
    hidden = [valley.norms[node] for valley in valleys for node in valley.hidden_wells]
    if hidden:
        message = (
            f"f has a narrow feature at the distance {min(hidden):.3g} from rest. It may hold "
            "paths, so no single exit rate can be trusted."
        )
        return InputError("reaction", f"{message} Smooth it, or {shorter}.")
    valley = max(valleys, key=lambda valley: len(valley.wells))
    if len(valley.wells) == 1:
        message = f"Exits do not settle to one rate within {MAX_STEPS:,} steps."
        field = "horizon" if model.horizon < math.inf else "epsilon"
        return InputError(field, f"{message} Raise the noise, or {shorter}.")
    nearest = min(valley.wells[1:], key=lambda well: valley.norms[well])
    message = (
        f"The ball holds a second stable state, at the distance {valley.norms[nearest]:.3g} "
        "from rest. Paths stay in it for so long that exits come at no single rate."
    )
    if model.horizon == math.inf and model.modes == 1:
        mean = scientific(float(valley.fate.time) / math.log(10), 1)
        message += f" By the backward equation the mean time is roughly {mean}."
    radius = rounded_down(0.9 * valley.norms[nearest])
    smaller = f"Use a radius that leaves it out, such as {radius:g}"
    if np.linalg.norm(model.start) >= radius:
        smaller += ", with a start inside that"
    return InputError("radius", f"{message} {smaller}, or {shorter}.")
