"""Closed-form curves: the control, the gap against the horizon, and the phase diagram."""

import math
from typing import NamedTuple

import numpy as np

from ..analysis.boundary import critical_ratio, exit_limit, gap_limit
from ..analysis.costs import gap_margins, optimal_path, phi
from ..analysis.gap import GapAnalysis
from ..arrays import Floats, Ints
from ..job import Job
from ..model.linear.model import LinearModel
from ..model.posing import in_ball, linearised
from ..schemes.custom import Custom
from ..schemes.forward import ForwardScheme, first_cost
from ..schemes.profile import Profile, plan_push
from ..schemes.standard import Standard
from .paths import beginning

_POINTS = 200


class Controls(NamedTuple):
    """The curves of the control u₁ against y = x₁, beside that of the unmollified push."""

    y: Floats
    unmollified: Floats
    by_time: dict[float, Floats]
    """u₁ at a few times, or at time 0 alone if it does not depend on the time."""


def controls(job: Job) -> Controls | None:
    """Tabulate u₁(x₁), with the other modes at 0. None if the scheme has no control."""
    model = in_ball(job.model, "This picture")
    scheme = job.scheme
    if not isinstance(scheme, ForwardScheme | Profile | Standard | Custom):
        return None
    model = beginning(model) if isinstance(scheme, Profile | Custom) else model
    linear = linearised(model)
    y = np.linspace(-model.radius, model.radius, 2 * _POINTS + 1)
    slope = 2 * linear.alpha[0] / linear.lam[0]
    by_time = dict[float, Floats]()
    late = model.horizon - np.array([4.0, 2.0, 1.0]) / linear.alpha[0]
    table = plan_push(model) if isinstance(scheme, Profile) else None
    for time in (0.0, *late[late > 0]):
        u = np.zeros_like(y)
        if table:
            u = table.at(min(int(time / model.step) + 1, model.steps), y) / linear.lam[0]
        elif isinstance(scheme, Custom):
            u = scheme.first_push(model)(np.asarray(time), y)
        elif isinstance(scheme, ForwardScheme):
            energy = first_cost(linear) * y**2
            left = model.horizon - time
            gain, offset = type(scheme).control(y, energy, left, scheme.constants(linear))
            u = slope * (gain * y + offset)
        is_new = all(np.abs(u - v).max() > 0.02 * slope * y[-1] for v in by_time.values())
        if is_new and len(by_time) < 3:
            by_time[float(time)] = u
    return Controls(y, slope * y, by_time)


class GapCurves(NamedTuple):
    """The curves of some modes' margins against the horizon, and their zeros."""

    horizons: Floats
    values: dict[int, Floats]
    """ψ_k, or φ_k, by k."""
    zeros: dict[int, tuple[Floats, Floats]]
    """The horizons at which ψ_k = 0, and the curve's height there."""


def gap_curves(gap: GapAnalysis, count: int, logarithmic: bool, as_phi: bool) -> GapCurves:
    """The modes nearest to spoiling the gap, over a range that shows T and all of their zeros."""
    model = gap.linear
    modes = sorted(gap.nearest(count).tolist())
    zeros = {k: np.array(gap.crossings(k)) for k in modes}
    marks = np.concatenate(
        [[model.horizon, gap.critical_horizon or model.horizon], *zeros.values()]
    )
    if logarithmic:
        ends = (
            min(marks.min() / 3, 0.03 / model.alpha[0]),
            max(marks.max() * 3, 3 / model.alpha[0]),
        )
        low = math.floor(math.log10(ends[0]))
        high = math.ceil(math.log10(ends[1]))
        horizons = np.logspace(low, high, _POINTS)
    else:
        # A round end keeps the axis still while T is dragged.
        decade = 10.0 ** math.floor(math.log10(1.1 * marks.max()))
        end = next(n * decade for n in (1.5, 2, 4, 6, 10, 15) if n * decade >= 1.1 * marks.max())
        horizons = end * np.linspace(0, 1, _POINTS + 1)[1:] ** 2
    if as_phi:
        values = {k: phi(model, horizons, k) for k in (1, *modes)}
        return GapCurves(horizons, values, {k: (t, phi(model, t, 1)) for k, t in zeros.items()})
    values = {k: gap_margins(model, horizons, k) for k in modes}
    return GapCurves(horizons, values, {k: (t, 0 * t) for k, t in zeros.items()})


class Phases(NamedTuple):
    """Boundaries in λ_k/λ₁, against ρ = α_k/α₁."""

    rho: Floats
    gap_now: Floats
    exit_now: Floats
    gap_always: Floats
    paper_long: Floats
    """The paper's sufficient condition for long horizons."""


def phases(gap: GapAnalysis, largest_rho: float) -> Phases:
    """Trace the boundaries of the phase diagram, for α_k/α₁ from 1 to `largest_rho`."""
    rho = np.union1d(np.geomspace(1, largest_rho, _POINTS // 2), np.linspace(1, 3, _POINTS // 4))
    s = gap.linear.alpha[0] * gap.model.horizon
    now = np.sqrt(gap_limit(s, rho)), np.sqrt(exit_limit(s, rho))
    return Phases(rho, *now, critical_ratio(rho), np.sqrt(rho / 2))


def phase_points(gap: GapAnalysis, count: int) -> tuple[Ints, Floats, Floats]:
    """k, α_k/α₁ and λ_k/λ₁, for the modes nearest to spoiling the gap, worst first."""
    k = gap.nearest(count)
    return k, gap.ratios.rho[k - 2], np.sqrt(gap.ratios.q[k - 2])


def cheapest_exit(model: LinearModel) -> tuple[Floats, Floats]:
    """The cheapest path to the sphere: its times, closest where it rises, and its heights."""
    times = model.horizon * (1 - np.linspace(1, 0, 120) ** 3)
    return times, optimal_path(model, times)


def thinned_modes(count: int, most: int = 300) -> Ints:
    """Every early k and ever fewer later ones, as a logarithmic axis shows them."""
    if count <= most:
        return np.arange(1, count + 1)
    return np.unique(np.geomspace(1, count, 2 * most).round().astype(np.int64))
