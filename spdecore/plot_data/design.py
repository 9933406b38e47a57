"""The numbers that show why a push is good or bad. They are those of mode 1.

The other modes count by their mean energy, which takes a little from the radius. See "Of a scheme"
in docs/plots.md.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..analysis.moments import (
    QUICK,
    FewModes,
    FirstPush,
    check_horizon,
    map_variance,
    reduce_modes,
    solve_moments,
)
from ..arrays import Floats
from ..design.rating import within
from ..errors import InputError
from ..job import Job
from ..model.posing import edited, in_ball
from ..model.reaction.model import ReactionModel
from ..schemes.subsolution import Surface

NOISE_FACTORS = 1.0, 0.5, 2.0, 0.25, 0.7, 1.4, 0.35
"""The multiples of ε at which the decay of Q is found, coarse to fine."""

# The last nodes crowd against the sphere, and the slope of log θ between them is rough.
_CLEAR = 0.995
_COLUMNS = 81
_PLACES = 401
_TIMES = 65
_ETAS = np.linspace(0, 0.5, 21)


class Snapshots(NamedTuple):
    """A push and the one with no variance, with a row for an early time and for a late one."""

    times: Floats
    places: Floats
    push: Floats
    ideal: Floats


class Sources(NamedTuple):
    """Where the variance is made, on an even grid with a row for each place."""

    times: Floats
    places: Floats
    density: Floats
    """The share of the variance in unit time and length. It is negative where u is too weak."""
    too_hard: float
    """The share that is made where u pushes harder than u*."""
    error: float
    """The error per sample that all of it adds up to."""


class Section(NamedTuple):
    """A subsolution against x₁ at one time, and the paper's bound that it gives."""

    time: float
    places: Floats
    pieces: Floats
    """A row for each F_i. There are none if the scheme is given by its push."""
    value: Floats
    residual: Floats
    """𝒢^ε[(1 − η)U, U]"""
    eta: float
    """The η that gives the best bound."""
    bound: float
    """The lower bound on −ε log Q."""


class Portrait(NamedTuple):
    """What the pictures of one scheme on one problem show."""

    job: Job
    pushes: Snapshots
    sources: Sources | None
    """None if the variance is too large to be mapped."""
    section: Section


class Decay(NamedTuple):
    """−ε log Q at one ε, with its limits."""

    epsilon: float
    value: float
    """NaN if the error per sample is over 10⁶."""
    optimum: float
    """−2ε log θ, which only the push with no variance reaches."""
    bound: float


def portray(job: Job, operations: float = math.inf) -> Portrait:
    """Work out the job's pushes, variance map and subsolution, or raise `InputError`."""
    problem, push = _first_mode(job)
    varies = job.scheme.push_depends_on_time
    found = map_variance(problem, push, varies, within(QUICK, operations))
    horizon = problem.horizon
    wanted = np.array([horizon / 4, horizon - min(1.5 / abs(problem.alpha[0]), horizon / 4)])
    rows = np.abs(found.times - wanted[:, None]).argmin(axis=1)
    inner = np.abs(found.places) < _CLEAR * problem.radius
    tables = (table[rows][:, inner] for table in (found.push, found.ideal))
    pushes = Snapshots(found.times[rows], found.places[inner], *tables)
    sources = None
    if found.made is not None and found.made.sum() > 0:
        shares = found.made / found.made.sum()
        is_too_hard = (found.push - found.ideal) * found.ideal > 0
        signed = np.where(is_too_hard, shares, -shares)
        places, density = _evenly(signed, found.places, problem.radius)
        density *= len(found.times) / horizon
        too_hard = float(shares[is_too_hard].sum())
        sources = Sources(found.times, places, density, too_hard, math.sqrt(found.made.sum()))
    return Portrait(job, pushes, sources, _section(job, problem, push))


def decay_at(job: Job, factor: float, operations: float = math.inf) -> Decay:
    """Work out −ε log Q and its limits at this multiple of the job's ε, or raise `InputError`."""
    epsilon = factor * job.model.epsilon
    job = replace(job, model=edited(job.model, epsilon=epsilon, step=None))
    problem, push = _first_mode(job)
    varies = job.scheme.push_depends_on_time
    found = solve_moments(problem, push, varies, within(QUICK, operations))
    is_known = math.isfinite(found.log_second) and found.change <= QUICK.tolerance
    value = -epsilon * found.log_second if is_known else math.nan
    optimum = -2 * epsilon * found.log_probability
    return Decay(epsilon, value, optimum, _section(job, problem, push).bound)


def _first_mode(job: Job) -> tuple[FewModes, FirstPush]:
    model = in_ball(job.model, "This picture")
    if model.modes > 1 and isinstance(model, ReactionModel):
        message = "A reaction couples the modes, so mode 1 cannot be drawn alone. Keep 1 mode."
        raise InputError("modes", message)
    problem = reduce_modes(model, 1).problem
    if job.scheme.push_depends_on_time:
        check_horizon(problem)
    push = job.scheme.first_push(model)
    if push is None:
        raise InputError("scheme", f"This is for a push on mode 1, and {job.scheme.name} is none.")
    return problem, push


def _evenly(cells: Floats, nodes: Floats, radius: float) -> tuple[Floats, Floats]:
    """Share out what the nodes hold among equal cells. Returns their middles, and the density."""
    uneven = np.concatenate([[-radius], (nodes[1:] + nodes[:-1]) / 2, [radius]])
    edges = np.linspace(-radius, radius, _COLUMNS + 1)
    totals = np.pad(np.cumsum(cells, axis=1), ((0, 0), (1, 0)))
    shared = np.diff([np.interp(edges, uneven, row) for row in totals], axis=1)
    return (edges[1:] + edges[:-1]) / 2, shared.T / (edges[1] - edges[0])


def _section(job: Job, problem: FewModes, push: FirstPush) -> Section:
    """With Z = (1 − η)U, −ε log Q ≥ 2Z(start) − 2 max Z(exit) + 2 ∫ min(0, 𝒢^ε[Z, U]) dt."""
    times = np.linspace(0, problem.horizon, _TIMES if job.scheme.push_depends_on_time else 2)
    places = np.linspace(-problem.radius, problem.radius, _PLACES)
    lam = problem.lam[0]
    typed = job.scheme.soft_minimum(job.model)
    u = typed(times[:, None], places) if typed else _integrated(push, times, places, lam)
    kept = 1 - _ETAS[:, None, None]
    linear = u.dt + problem.drift(places[:, None])[:, 0] * u.dx + problem.power[0] / 2 * u.dxx
    residuals = kept * linear - (kept**2 + (1 - kept) ** 2) * (lam * u.dx) ** 2 / 2
    # Where U jumps in time its slope misses that, and the differences between rows do not.
    slopes = (u.dt[1:] + u.dt[:-1]) / 2
    missed = np.minimum(np.diff(u.value, axis=0) - slopes * (times[1] - times[0]), 0).min(axis=1)
    fall = np.interp(problem.start[0], places, u.value[0]) - u.value[:, [0, -1]].max()
    losses = np.minimum(residuals.min(axis=2), 0).mean(axis=1) * problem.horizon
    bounds = np.nan_to_num(2 * (1 - _ETAS) * (fall + missed.sum()) + 2 * losses, nan=-math.inf)
    best = int(bounds.argmax())
    row = len(times) // 4
    return Section(
        time=float(times[row]),
        places=places,
        pieces=u.pieces[:, row],
        value=u.value[row],
        residual=residuals[best, row],
        eta=float(_ETAS[best]),
        bound=float(bounds[best]),
    )


def _integrated(push: FirstPush, times: Floats, places: Floats, lam: float) -> Surface:
    """The U whose slope gives this push, and whose higher end is at 0."""
    dx = -push(*np.broadcast_arrays(times[:, None], places)) / lam
    rises = (dx[:, 1:] + dx[:, :-1]) / 2 * np.diff(places)
    value = np.pad(np.cumsum(rises, axis=1), ((0, 0), (1, 0)))
    value -= value[:, [0, -1]].max(axis=1, keepdims=True)
    dt = np.gradient(value, times, axis=0)
    return Surface(np.empty((0, *value.shape)), value, dt, dx, np.gradient(dx, places, axis=1))
