"""Where a conditional path is at its chosen time: drawn as in the NumPy engine."""

import math
from typing import NamedTuple

from ...arrays import Floats
from ...engines.compiled.jit import Flag, called
from ...engines.compiled.stream import Stream, exponential, normals, uniform
from ...engines.compiled.vecmath import exp, expm1
from .plan import PLAIN_SHARE, SHARPNESS


class Head(NamedTuple):
    """The conditioned modes, with an entry of each array for each."""

    alpha: Floats
    stationary: Floats
    """The variance that a mode tends to, ελ²/2α."""
    power: Floats
    start: Floats
    decay: Floats
    spread: Floats
    """A free step gives decay·x + spread·ξ."""


@called
def draw_target(
    head: Head,
    time: float,
    level: float,
    beta: float,
    least_shrink: float,
    candidates: int,
    stream: Stream,
    scratch: Floats,
    target: Floats,
    interrupt: Flag,
) -> float:
    """Draw the head at `time` into `target`, and return the log of an unbiased estimate of E g.

    Here g is without its height. `ConditionalSampler._draw_targets` explains the draw.
    """
    # The free law at this time, and then the tilted one in its place.
    mean = scratch[0]
    variance = scratch[1]
    lead_chance = scratch[2]
    x = scratch[3]
    count = len(target)
    top_variance = 0.0
    for k in range(count):
        lost = -expm1(-head.alpha[k] * time)
        mean[k] = head.start[k] * (1 - lost)
        variance[k] = head.stationary[k] * lost * (2 - lost)
        top_variance = max(top_variance, variance[k])
    gamma = (1 - least_shrink) / (2 * top_variance)
    log_bound = -gamma * level
    all_leads = 0.0
    for k in range(count):
        ratio = variance[k] / top_variance
        shrink = (1 - ratio) + least_shrink * ratio
        log_bound += gamma * mean[k] ** 2 / shrink - 0.5 * math.log(shrink)
        mean[k] = mean[k] / shrink
        variance[k] = variance[k] / shrink
        lead_chance[k] = variance[k] * (variance[k] + 2 * mean[k] ** 2)
        all_leads += lead_chance[k]

    width = SHARPNESS / ((SHARPNESS - 1) * gamma)
    total = 0.0
    for _ in range(candidates):
        if interrupt[0]:
            break
        excess = -level
        noise = normals(stream, count)
        for k in range(count):
            x[k] = mean[k] + math.sqrt(variance[k]) * noise[k]
            excess += x[k] ** 2
        if uniform(stream) > PLAIN_SHARE:  # redraw a lead
            lead = 0
            ticket = uniform(stream) * all_leads
            while lead < count - 1 and ticket > lead_chance[lead]:
                ticket -= lead_chance[lead]
                lead += 1
            side = 1 / (1 - SHARPNESS) if uniform(stream) * SHARPNESS < 1 else 1.0
            square = x[lead] ** 2 - excess
            excess = side * exponential(stream) / gamma
            if square + excess <= 0:
                continue
            length = math.sqrt(square + excess)
            is_up = uniform(stream) * (1 + exp(-2 * mean[lead] * length / variance[lead])) < 1
            x[lead] = length if is_up else -length

        leads = 0.0
        inside = min(excess, 0.0)
        for k in range(count):
            folded = exp(-((x[k] - mean[k]) ** 2) / (2 * variance[k]))
            folded += exp(-((x[k] + mean[k]) ** 2) / (2 * variance[k]))
            leads += lead_chance[k] * abs(x[k]) * math.sqrt(8 * math.pi * variance[k]) / folded
        plain_density = exp(gamma * (excess - SHARPNESS * inside))
        weight = exp((beta - SHARPNESS * gamma) * inside)
        weight /= (1 - PLAIN_SHARE) * leads / (all_leads * width) + PLAIN_SHARE * plain_density
        total += weight
        if uniform(stream) * total <= weight:
            for k in range(count):
                target[k] = x[k]
    return log_bound + math.log(total / candidates)
