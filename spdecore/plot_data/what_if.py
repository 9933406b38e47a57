"""θ against the noise level, the radius or the horizon: where to sample, and what is known."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..analysis.exact import exact_log10
from ..analysis.sharp import sharp_log10
from ..errors import InputError
from ..job import Job, make_job
from ..model.grid import ORDINARY
from ..model.linear.model import LinearModel
from ..model.posing import edited, linearised
from ..results.result import Result
from ..sampling.search import Axis

_POINTS = 25
_STRIDES = 12, 6, 3, 1
_STOPS = {"tolerance": 0.04, "max_seconds": 2}
# In log(−log(1 − θ)): the curve goes from θ = 10⁻¹² or less up to nearly 1.
_LOWEST = -28.0
_HIGHEST = 1.5
_MARGIN = 7.0


class Known(NamedTuple):
    """log₁₀ θ with no sampling, at one value of the setting."""

    value: float
    exact: float | None
    formula: float | None


class Curve(NamedTuple):
    """θ against the setting `along`: the points that are known so far, in any order."""

    along: str
    now: float
    """The problem's own value of that setting."""
    span: tuple[float, float]
    results: tuple[Result, ...] = ()
    known: tuple[Known, ...] = ()
    refusal: str = ""
    """Why no point can be run, if none can."""


def plan_curve(job: Job, along: str, log10_through: float = 0.0) -> tuple[Curve, list[Job]]:
    """Make an empty curve, and the jobs that will fill it in, from coarse to fine.

    It reaches down past θ = 10^log10_through. The jobs use the model's default scheme.
    """
    model = job.model
    axis = Axis(job.model, along)
    now = getattr(model, along)
    here = axis.place(now)
    lowest = min(axis.rough(here), log10_through * math.log(10)) - _MARGIN
    shares = np.linspace(0, 1, _POINTS)
    # The rough formula is low where exits come before the modes have relaxed.
    is_long = along == "horizon" or linearised(model).alpha[0] * model.horizon > ORDINARY
    high = axis.guess(_HIGHEST if is_long else _HIGHEST - 1, 0.3, here)
    if along == "horizon":  # all of its shape is in the bend at the left, as the modes relax
        low = max(axis.guess(min(lowest, axis.rough(1.0) - _MARGIN), 0.3, here), -10.0)
        shares **= 1.6
    else:
        low = axis.guess(min(lowest, _LOWEST), 0.3, here)
    values = [axis.value(x) for x in np.interp(shares, [0, 1], [min(low, here), max(high, here)])]
    order = dict.fromkeys(values[i] for stride in _STRIDES for i in range(0, _POINTS, stride))
    quick = make_job({**_STOPS, "engine": job.engine}, model)
    jobs = []
    refusal = ""
    for seed, value in enumerate(order, job.seed):
        try:
            varied = edited(model, **{along: value})
            varied.check_grid()
        except InputError as error:  # the user's step, or a second well, rules this value out
            refusal = error.message
            continue
        jobs.append(replace(quick.on(varied), seed=seed % 2**53))
    return Curve(along, now, (min(values), max(values)), refusal="" if jobs else refusal), jobs


def know_curve(jobs: Sequence[Job], along: str, seconds: float = math.inf) -> tuple[Known, ...]:
    """Work out the values with no sampling, for the first job and as many more as time allows."""
    found = []
    began = time.thread_time()
    for model in (job.model for job in jobs):
        known = Known(getattr(model, along), None, None)
        if isinstance(model, LinearModel):
            known = Known(known.value, exact_log10(model), sharp_log10(model))
        found.append(known)
        if time.thread_time() - began > seconds:
            break
    return tuple(found)
