"""What the modes past N would add."""

import math

import numpy as np

from ..model.problem import Model

_FAR_OCTAVES = 40
_POINTS_PER_OCTAVE = 4


def truncation_factor(model: Model, modes: int | None = None) -> float | None:
    """About Π_{k>N} (1 − v_k(T)/max v(T))^{−1/2}, by which later modes would multiply θ.

    It is infinite if Σ λ²/α diverges. It is None for a list, or for decay rates that do not depend
    on k: those describe a finite system. `modes` asks about another N than the problem's.
    """
    (alpha, lam), modes = model.spectra, modes or model.modes
    if not (alpha.formula and alpha.formula.varies and lam.formula):
        return None
    count = max(4096, 2 * modes, 4 * len(alpha.head), 4 * len(lam.head))
    k, widths = np.arange(1.0, count + 1), np.ones(count)
    rates, noise = alpha.values(count), lam.values(count)
    # A sum may look flat for millions of modes and still converge, so sample it far out too. The
    # eigenvalues of a box are known only by counting them.
    if not (alpha.formula.boxes or lam.formula.boxes):
        octaves = np.arange(_FAR_OCTAVES * _POINTS_PER_OCTAVE + 1) / _POINTS_PER_OCTAVE
        edges = count * 2**octaves
        far = np.sqrt(edges[:-1] * edges[1:]).round()
        k, widths = np.append(k, far), np.append(widths, np.diff(edges))
        rates, noise = np.append(rates, alpha.formula(far)), np.append(noise, lam.formula(far))
    with np.errstate(all="ignore"):
        terms = np.where(np.isinf(rates), 0.0, noise**2 / rates)
        variance = terms * -np.expm1(-2 * rates * model.horizon)
        terms *= widths
    if not (rates > 0).all() or np.isnan(terms).any():
        return None  # the formula is no spectrum out there
    if terms.max() > 1e150:
        return math.inf

    # The sums over the last two octaves give the rate at which the series converges.
    end = widths.sum()
    earlier, later = terms[(k > end / 4) & (k <= end / 2)].sum(), terms[k > end / 2].sum()
    if later >= 0.995 * earlier and later > 0:
        return math.inf
    top, past = variance[:modes].max(), slice(modes, None)
    beyond = min(later**2 / (earlier - later), 2000 * top) / top if later > 0 else 0.0
    shares = np.minimum(variance[past], 0.999 * top) / top
    return math.exp(min((beyond - np.log1p(-shares) @ widths[past]) / 2, 700.0))
