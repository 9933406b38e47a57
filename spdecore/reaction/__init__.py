"""Reaction–diffusion: ∂u/∂t = D ∂²u/∂ξ² + f(u) + √ε noise, on an interval.

Write u = rest + Σ x_k e_k in the eigenfunctions of the second derivative. The slope of f at rest
joins the decay rates, and what is left of f couples the modes (`equation`, `remainder`):

    dx_k = (−α_k x_k + R_k(x)) dt + √ε λ_k dW_k.

So the problem is a linear `Model` with one more term (`model`). Its laws are not Gaussian, and an
exit costs the height of a barrier, which can be far from what the linearisation says. The
`landscape` follows the valley that leads out along one mode, and from it come the time step and
the choice between two samplers. If the valley is the only way out, paths are pushed along it
(`push`). If not, as when a long interval flips by a moving wall, an ensemble is split and thinned,
which needs no knowledge of the way. A `course` holds either in numbers, for the engines `readable`
and `compiled`.

The core does not import this package. Importing it adds the model, its samplers and its warnings.
"""

from . import hooks as hooks
