"""What is known about a job without sampling, gathered in one go."""

from typing import NamedTuple

from ..analysis.reference import Reference, closed_reference, solved_reference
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
    """Find a job's reference formula, printed values, truncation factor and domain, quickly."""
    model = job.model
    cells = printed(job, "probability"), printed(job, "relative_error")
    return Facts(closed_reference(model), *cells, truncation_factor(model), domain_of(model))


def sharpen_facts(job: Job, facts: Facts | None = None) -> Facts:
    """Return the facts with an exact reference, if the backward equation gives one in a second."""
    facts = facts or gather_facts(job)
    solved = solved_reference(job.model, facts.reference)
    return facts._replace(reference=solved) if solved else facts
