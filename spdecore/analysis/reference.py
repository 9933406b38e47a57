"""The best value that needs no sampling."""

from dataclasses import dataclass

from ..model.problem import Problem
from ..numerals import scientific
from .exact import exact_log10
from .sharp import sharp_log10


@dataclass(frozen=True)
class Reference:
    kind: str
    """exact or approximate. An approximate value is within 10%."""
    log10_probability: float

    @property
    def probability(self) -> float:
        return 10**self.log10_probability

    def __str__(self) -> str:
        return (
            f"{scientific(self.log10_probability, 4 if self.kind == 'exact' else 2)} ({self.kind})"
        )


def find_reference(problem: Problem) -> Reference | None:
    for kind, method in (("exact", exact_log10), ("approximate", sharp_log10)):
        if (log10 := method(problem)) is not None:
            return Reference(kind, log10)
    return None
