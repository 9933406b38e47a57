"""The best value that needs no sampling."""

import math
from dataclasses import dataclass

from ..model.base import Model
from ..model.linear.model import LinearModel
from ..model.posing import BallModel
from ..numerals import scientific
from .exact import exact_log10
from .moments import FINE, UnresolvedError, reduce_modes, solve_moments
from .sharp import sharp_log10

# In operations, so that what is exact on one machine is exact on all.
_ONE_SECOND = 8e8


@dataclass(frozen=True)
class Reference:
    """What `reference` returns: θ with no sampling.

    Attributes:
        kind: "exact", or "approximate" for a value within 10%.
        log10_probability: log₁₀ θ, which holds where θ itself underflows.

    >>> print(Reference("exact", -9.5))
    3.162 × 10⁻¹⁰ (exact)
    """

    kind: str
    log10_probability: float

    @property
    def probability(self) -> float:
        """The probability θ of an exit. It is 0 where θ is too small for a float."""
        return 10**self.log10_probability

    def __str__(self) -> str:
        return (
            f"{scientific(self.log10_probability, 4 if self.kind == 'exact' else 2)} ({self.kind})"
        )


def find_reference(model: Model) -> Reference | None:
    """The exact θ if it can be found within about a second, else `closed_reference`."""
    closed = closed_reference(model)
    return solved_reference(model, closed) or closed


def closed_reference(model: Model) -> Reference | None:
    """θ from a formula, in a few milliseconds: exact, or approximate if that can be trusted."""
    if not isinstance(model, LinearModel):
        return None
    for kind, method in (("exact", exact_log10), ("approximate", sharp_log10)):
        log10 = method(model)
        if log10 is not None:
            return Reference(kind, log10)
    return None


def solved_reference(model: Model, closed: Reference | None) -> Reference | None:
    """θ from the backward equation of one or two modes, if that is better than the formula's."""
    if closed and closed.kind == "exact":
        return None
    if not isinstance(model, BallModel) or model.modes > 2:
        return None
    if model.exit == "grid" or model.horizon == math.inf:
        return None
    effort = FINE if model.modes == 1 else FINE._replace(operations=_ONE_SECOND)
    try:
        found = solve_moments(reduce_modes(model).problem, effort=effort)
    except UnresolvedError:
        return None
    if found.change > 5 * effort.tolerance:
        return None
    return Reference("exact", found.log_probability / math.log(10))
