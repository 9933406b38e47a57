"""What the modes past N would add."""

import math

import numpy as np

from ..model.problem import Problem


def truncation_factor(problem: Problem) -> float | None:
    """About Π_{k>N} (1 − v_k(T)/max v(T))^{−1/2}, by which later modes would multiply θ.

    It is infinite if Σ λ²/α diverges. It is None for a list, or for decay rates that do not depend
    on k: those describe a finite system.
    """
    alpha, lam = problem._texts
    if not (alpha.formula and alpha.formula.varies and lam.formula):
        return None
    count = max(4096, 2 * problem.modes, 4 * len(alpha.head), 4 * len(lam.head))
    rates, noise = alpha.values(count), lam.values(count)
    with np.errstate(all="ignore"):
        variance = noise**2 * -np.expm1(-2 * rates * problem.horizon) / rates
    variance[np.isinf(rates)] = 0.0
    if not (variance >= 0).all():
        return None  # the formula is no spectrum out there

    # The sums over the last two octaves give the rate at which the series converges.
    earlier, later = variance[count // 4 : count // 2].sum(), variance[count // 2 :].sum()
    if later >= 0.98 * earlier and later > 0:
        return math.inf
    top = variance[: problem.modes].max()
    beyond = later**2 / (earlier - later) / top if later > 0 else 0.0
    shares = np.minimum(variance[problem.modes :] / top, 0.999)
    return math.exp(min((beyond - np.log1p(-shares).sum()) / 2, 700.0))
