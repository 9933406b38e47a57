"""A scheme's true error per sample, roughly and quickly, for warnings and for advice."""

from ..analysis.moments import LARGEST_ERROR, QUICK, UnresolvedError, reduce_modes, solve_reduced
from ..model.base import Model
from ..model.linear.model import LinearModel
from ..model.posing import BallModel
from ..numerals import short
from ..schemes.base import Scheme

# With a rival this near to mode 1 in variance, a formula for its part is over 15% off.
_NEAR = 0.48
# Past this doubt, the modes that are left out may change the error by a factor.
_DOUBTFUL = 1.5


def rough_true_error(
    model: Model, scheme: Scheme, operations: float, may_keep_two: bool
) -> float | None:
    """The error per sample at a short step, to about 15%. It is infinite if it is over 10⁶.

    None if the scheme is no push on mode 1, or if it would take more than so many operations, or
    more modes than may be kept. Two take ten times as long as one.
    """
    if not isinstance(model, BallModel):
        return None
    most = 1 if model.modes == 1 or _has_no_rival(model) else 2
    if most == 2 and not may_keep_two:
        return None
    try:
        few = reduce_modes(model, most)
        if few.doubt > _DOUBTFUL:
            return None
        push = scheme.first_push(model)
        if push is None:
            return None
        effort = QUICK._replace(tolerance=0.1, operations=operations)
        found = solve_reduced(few, push, scheme.push_depends_on_time, effort)
    except UnresolvedError:
        return None
    return found.error_per_sample


def _has_no_rival(model: BallModel) -> bool:
    if not isinstance(model, LinearModel) or model.start[1:].any():
        return False
    variance = model.law.variance(model.horizon)
    return bool(variance[1:].max() <= _NEAR * variance[0])


def error_text(error: float, is_exact: bool = False) -> str:
    """Write a true error per sample to the digits that are supported."""
    if error > LARGEST_ERROR:
        return "over 10⁶"
    if error < 0.01:
        return "under 0.01"
    return short(error, 3) if is_exact else f"about {short(error, 2)}"
