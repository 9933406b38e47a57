"""For one mode: the push with no variance, and where a given push makes its variance.

    u* = ελ ∂ log θ/∂x,        Q − θ² = ∫∫ p θ² (u − u*)²/ε dx dt

Here θ(t, x) is the chance to exit in the time that is left, and p solves the adjoint of Q's
equation from the start. On the walk, each arm from i to j adds p_i r (θ_j/√s − θ_i√s)².
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from .chain import FirstPush, push_at
from .plan import Levels
from .problem import FewModes
from .solver import FINE, Effort
from .stepping import Gauge, LineStep, Stretch, TooLongError, march, shifted

_ROWS = 96
_LEVEL = 6


class VarianceMap(NamedTuple):
    """Pushes and variance over (t, x₁). Tables have a row for a time and a column for a place."""

    times: Floats
    """The middles of equal spans from 0 to the horizon."""
    places: Floats
    """The nodes, from near −L to near L. They are not evenly spaced."""
    widths: Floats
    """The length of x₁ that each place stands for."""
    push: Floats
    ideal: Floats
    """u*, the push with no variance."""
    made: Floats | None
    """What each cell adds to Q/θ² − 1, the squared error per sample. None if Q explodes."""


def map_variance(
    problem: FewModes, push: FirstPush, depends_on_time: bool = False, effort: Effort = FINE
) -> VarianceMap:
    """Tabulate u, u* and the variance that is made, on one mesh and with no extrapolation.

    The problem must have one mode. It raises `UnresolvedError` where `solve_moments` would.
    """
    assert problem.modes == 1
    with np.errstate(over="ignore", invalid="ignore", under="ignore"):
        plan = Levels(problem, push, depends_on_time, effort.operations)
        mesh = plan.chain(_LEVEL).mesh
        span = problem.horizon / _ROWS
        most = plan.plain[0].steps if plan.explodes else sum(s.steps for s in plan.pushed)
        each = math.ceil(most * _LEVEL**2 / _ROWS) * (2 if effort is FINE else 1)
        # Near the horizon θ changes fastest, and the steps are shorter.
        counts = [each * max(1, 8 >> row) for row in range(_ROWS)]
        stretches = [Stretch(row * span, span, count) for row, count in enumerate(counts)]
        plan.spend(_LEVEL, 2 * _ROWS, 20 * sum(counts))

        gauge = Gauge(mesh)
        steps = march(gauge, lambda _: plan.chain(_LEVEL).plain, stretches, plan.shift)
        logs = np.array([gauge.read(values) + factor for values, factor in steps])
        logs = np.pad(logs, ((0, 0), (1, 1)))
        middles = (np.cumsum(counts) - np.array(counts) // 2 - 1)[::-1]
        slopes = np.gradient(logs[middles], mesh.axes[0], axis=1)[:, 1:-1]
        try:
            made = None if plan.explodes else _made(plan, push, stretches, logs)
        except TooLongError:
            made = None
    times = (np.arange(_ROWS) + 0.5) * span
    places = mesh.states[:, 0]
    pushes = push_at(push, times[:, None], places)
    ideal = problem.epsilon * problem.lam[0] * slopes
    return VarianceMap(times, places, mesh.widths[0], pushes, ideal, made)


def _made(plan: Levels, push: FirstPush, stretches: list[Stretch], logs: Floats) -> Floats | None:
    """Carry p forward from the start, and sum the sources. `logs` is log θ at each step back."""
    chain = plan.chain(_LEVEL)
    mesh = chain.mesh
    gauge = Gauge(mesh, 2 * logs[-1, 1:-1])
    masses = (np.arange(mesh.size) == mesh.start).astype(np.float64)
    log_factor = gauge.logs[mesh.start] - 2 * logs[-1, 1 + mesh.start]
    made = []
    done = len(logs)
    last = None
    for stretch in reversed(stretches):
        count = stretch.steps
        step, gain = shifted(stretch.length / count, 2 * plan.shift)
        span = plan.span_of(stretch)
        if last != (span, count):
            last = span, count
            factorised = LineStep(gauge, chain.pushed(push, *span), step)
            tilts, hidden = chain.tilts(push, *span)
        carried = []
        for _ in range(count):
            masses = factorised.carry(masses)
            carried.append(masses)
        own = logs[done - count : done][::-1]
        done -= count
        factors = log_factor + gain * np.arange(1, count + 1)[:, None]
        log_factor += gain * count
        log_roots = (np.log(np.maximum(carried, 1e-300)) + factors - gauge.logs) / 2
        here = np.exp(log_roots + own[:, 1:-1])
        sources = hidden * here**2
        for there, rates, tilt in zip(
            (own[:, 2:], own[:, :-2]), chain.plain.rates, tilts, strict=True
        ):
            sources += rates * (np.exp(log_roots + there - tilt / 2) - here * np.exp(tilt / 2)) ** 2
        made.append(step * sources.sum(axis=0))
    return np.array(made) if np.isfinite(made).all() else None
