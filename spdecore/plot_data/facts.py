"""What is known about a job without sampling, gathered in one go."""

from typing import NamedTuple

from ..analysis.reference import Reference, find_reference
from ..analysis.truncation import truncation_factor
from ..job import Job
from ..sweeps.published import Printed, printed
from .fields import Domain, domain_of


class Facts(NamedTuple):
    """What a picture can show beside an estimate. Each is None where it is not known."""

    reference: Reference | None = None
    printed_probability: Printed | None = None
    printed_error: Printed | None = None
    cut_factor: float | None = None
    """About the factor by which the modes past N would multiply θ."""
    domain: Domain | None = None


def gather_facts(job: Job) -> Facts:
    """Find a job's reference value, printed values, truncation factor and domain."""
    model = job.model
    cells = printed(job, "probability"), printed(job, "relative_error")
    return Facts(find_reference(model), *cells, truncation_factor(model), domain_of(model))
