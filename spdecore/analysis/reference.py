"""The best value that needs no sampling."""

from dataclasses import dataclass

from ..model.base import Model
from ..model.linear.model import LinearModel
from ..numerals import scientific
from .exact import exact_log10
from .sharp import sharp_log10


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
    """The exact θ if it is known, else the approximate one if it can be trusted, else None."""
    if not isinstance(model, LinearModel):
        return None
    for kind, method in (("exact", exact_log10), ("approximate", sharp_log10)):
        log10 = method(model)
        if log10 is not None:
            return Reference(kind, log10)
    return None
