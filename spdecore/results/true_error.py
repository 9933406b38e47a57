"""A scheme's true error per sample, roughly and quickly, for warnings and for advice."""

from ..analysis.moments import QUICK, UnresolvedError, reduce_modes, solve_reduced
from ..model.base import Model
from ..model.linear.model import LinearModel
from ..model.posing import BallModel
from ..schemes.base import Scheme

# With a rival this near to mode 1 in variance, a formula for its part is over 15% off.
_NEAR = 0.48


def rough_true_error(model: Model, scheme: Scheme, operations: float) -> float | None:
    """The error per sample at a short step, to about 15%. It is infinite if it is over 10⁶.

    None if the scheme is no push on mode 1, or if it would take more than so many operations.
    """
    if not isinstance(model, BallModel):
        return None
    most = 2
    if isinstance(model, LinearModel):
        variance = model.law.variance(model.horizon)
        if variance[1:].max(initial=0.0) <= _NEAR * variance[0] and not model.start[1:].any():
            most = 1
    try:
        few = reduce_modes(model, most)
        push = scheme.first_push(model)
        if push is None:
            return None
        effort = QUICK._replace(tolerance=0.1, operations=operations)
        found = solve_reduced(few, push, scheme.push_depends_on_time, effort)
    except UnresolvedError:
        return None
    return found.error_per_sample
