"""The true error of a push on mode 1, from the backward equation and with no sampling.

The second moment Q of the weights solves, with Q = 1 on the sphere and Q = 0 at the horizon,

    ∂Q/∂t + (b − λu)·∇Q + Σ (ελ_k²/2) ∂²Q/∂x_k² + (u²/ε) Q = 0.

With u = 0 it gives θ, and the error per sample is √(Q/θ² − 1). A `problem` of one or two modes gets
a `mesh`, a `chain` on it, and implicit steps (`stepping`). A `plan` suits these to the push and its
`jumps`, and the `solver` refines them until they settle. See docs/assess.md.

For a job, `results.assessment.assess_job(job, effort)` gives the public result. The parts are:

    push = job.scheme.first_push(job.model)
    varies = job.scheme.push_depends_on_time
    both = reduce_modes(job.model)              # mode 1 and its nearest rival
    alone = reduce_modes(job.model, most=1)     # ten times quicker, and close where there is a gap
    solve_reduced(alone, push, varies, QUICK)   # .error_per_sample, .log_second, .change
    map_variance(alone.problem, push, varies)   # .push, .ideal (u*) and .made, over (t, x)

`FINE` is for answers, and `QUICK` for optimisers, scans and drags. Each call may raise
`UnresolvedError`, which is an `InputError`. An error per sample over `LARGEST_ERROR` is infinite.
"""

from .chain import FirstPush
from .jumps import check_horizon
from .problem import FewModes, Reduction, UnresolvedError, reduce_modes
from .solver import FINE, LARGEST_ERROR, QUICK, Effort, TwoMoments, solve_moments, solve_reduced
from .variance import VarianceMap, map_variance

__all__ = [
    "FINE",
    "LARGEST_ERROR",
    "QUICK",
    "Effort",
    "FewModes",
    "FirstPush",
    "Reduction",
    "TwoMoments",
    "UnresolvedError",
    "VarianceMap",
    "check_horizon",
    "map_variance",
    "reduce_modes",
    "solve_moments",
    "solve_reduced",
]
