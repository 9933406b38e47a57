"""A push's true error at once and in full, that of the paper's schemes, and a run to check it.

`operations` limits the work of one solution, at about a nanosecond each.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from ..analysis.moments import FINE, QUICK, Effort, reduce_modes
from ..errors import InputError
from ..job import Job
from ..model.posing import edited, in_ball, linearised
from ..results.assessment import Assessment, assess_job
from ..schemes import SCHEMES
from ..schemes.custom import Custom

PAPER_SCHEMES = "scheme2", "scheme1", "unmollified"

# Up to this doubt, mode 1 with the others' energy is within a few percent of two modes.
_SLIGHT_DOUBT = 0.15
# The share of ελ²/α²L² at which a step adds about 2% to Scheme 2's error.
_SHORT_STEP = 0.0125
_PATHS = 10_000
_RUN_SECONDS = 10.0
_TOO_LONG = "The horizon is too long for a step that is short enough."


def within(effort: Effort, operations: float) -> Effort:
    """Return the effort, with no more than so many operations."""
    return effort._replace(operations=min(effort.operations, operations))


def rate_quickly(job: Job, operations: float = math.inf) -> Assessment:
    """Assess the job to a few percent, on mode 1 alone where no other mode competes."""
    return _assess(job, within(QUICK, operations), 1 if _leads_clearly(job) else 2)


def rate_fully(job: Job, operations: float = math.inf) -> Assessment:
    """Assess the job as `assess` does. If two modes are too much work, one may stand in."""
    effort = within(FINE, operations)
    if not _leads_clearly(job):
        return _assess(job, effort, 2)
    with suppress(InputError):
        found = _assess(job, effort, 2)
        if is_settled(found):
            return found
    return _assess(job, effort, 1)


def _assess(job: Job, effort: Effort, most: int) -> Assessment:
    """The values are the limit of short steps, in which the exit rule makes no difference."""
    return assess_job(replace(job, model=job.model.varied(exit="continuous")), effort, most)


def sound_error(job: Job, operations: float = math.inf) -> float | None:
    """Return the job's quick error per sample, or None if it is refused, in doubt or over 10⁶."""
    with suppress(InputError):
        found = rate_quickly(job, operations)
        if not found.warnings and found.relative_error_per_sample < math.inf:
            return found.relative_error_per_sample
    return None


def is_settled(found: Assessment) -> bool:
    """Whether the solver reached its digits."""
    return all(warning.code != "unconverged" for warning in found.warnings)


def _leads_clearly(job: Job) -> bool:
    try:
        return 0 < reduce_modes(in_ball(job.model, "assess"), 1).doubt < _SLIGHT_DOUBT
    except InputError:
        return False


def rate_paper_scheme(job: Job, name: str, operations: float = math.inf) -> Assessment:
    """Assess one of `PAPER_SCHEMES`, with its default options, on the job's problem."""
    scheme = SCHEMES[name]()
    rate = rate_quickly if scheme.push_depends_on_time else rate_fully
    return rate(replace(job, scheme=scheme), operations)


def revalued(job: Job, values: Mapping[str, float]) -> Job:
    """Return the job with other values for its scheme's named numbers, or for its options."""
    scheme = job.scheme
    changes = {"let": {**scheme.numbers, **values}} if isinstance(scheme, Custom) else values
    return replace(job, scheme=scheme.read({**scheme.values(), **changes}))


def short_step_job(job: Job, most_steps: int) -> Job:
    """Return a run of the job that counts every exit, at a step short enough to agree.

    It raises `InputError` if that takes more than so many steps.
    """
    model = job.model
    linear = linearised(model)
    wanted = _SHORT_STEP * model.epsilon * (linear.lam[0] / linear.alpha[0] / model.radius) ** 2
    step = float(f"{min(wanted, edited(model, exit='continuous', step=None).step):.1g}")
    if model.horizon / step > most_steps:
        raise InputError("horizon", _TOO_LONG)
    short = edited(model, exit="continuous", step=step)
    if short.windows:  # its error would be that of an exit rate
        raise InputError("horizon", _TOO_LONG)
    return replace(job, model=short, samples=_PATHS, tolerance=None, max_seconds=_RUN_SECONDS)
