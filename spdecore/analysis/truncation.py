"""The error of the Galerkin truncation: the factor that the modes past N would put on θ."""

import math

import numpy as np

from ..model.base import Model
from ..model.linear.model import LinearModel
from ..model.posing import equation_of, linearised
from ..model.reaction.landscape import integral
from ..model.reaction.model import ReactionModel

_FAR_OCTAVES = 40
_POINTS_PER_OCTAVE = 4


def truncation_factor(model: Model, modes: int | None = None) -> float | None:
    """About Π_{k>N} (1 − v_k(T)/max v(T))^{−1/2}, by which later modes would multiply θ.

    It is infinite if Σ λ²/α diverges. It is None for what describes a finite system: a list, decay
    rates that do not depend on k, or the constant mode of an equation alone, which is a plain SDE.
    `modes` asks about another N than the problem's.
    """
    modes = modes or model.modes
    equation = equation_of(model)
    if modes == 1 and equation and equation.ends != "dirichlet":
        return None
    factor = _linear_factor(linearised(model, "The cut of the modes"), modes)
    if isinstance(model, ReactionModel) and factor is not None and factor < math.inf:
        return math.exp(min(math.log(factor) * _reaction_power(model), 700.0))
    return factor


def _linear_factor(model: LinearModel, modes: int) -> float | None:
    alpha, lam = model.dynamics.spectra
    if not (alpha.formula and alpha.formula.varies and lam.formula):
        return None
    count = max(4096, 2 * modes, 4 * len(alpha.head), 4 * len(lam.head))
    k = np.arange(1.0, count + 1)
    widths = np.ones(count)
    rates = alpha.values(count)
    noise = lam.values(count)
    # A sum may look flat for millions of modes and still converge, so sample it far out too. The
    # eigenvalues of a box are known only by counting them.
    if not (alpha.formula.boxes or lam.formula.boxes):
        octaves = np.arange(_FAR_OCTAVES * _POINTS_PER_OCTAVE + 1) / _POINTS_PER_OCTAVE
        edges = count * 2**octaves
        far = np.sqrt(edges[:-1] * edges[1:]).round()
        k = np.append(k, far)
        widths = np.append(widths, np.diff(edges))
        rates = np.append(rates, alpha.formula(far))
        noise = np.append(noise, lam.formula(far))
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
    earlier = terms[(k > end / 4) & (k <= end / 2)].sum()
    later = terms[k > end / 2].sum()
    if later >= 0.995 * earlier and later > 0:
        return math.inf
    top = variance[:modes].max()
    past = slice(modes, None)
    beyond = min(later**2 / (earlier - later), 2000 * top) / top if later > 0 else 0.0
    shares = np.minimum(variance[past], 0.999 * top) / top
    return math.exp(min((beyond - np.log1p(-shares) @ widths[past]) / 2, 700.0))


def _reaction_power(model: ReactionModel) -> float:
    """By how much the reaction multiplies the log of the linearisation's factor.

    The variance of a fast mode takes up room in the ball, and it moves the mean of f by f″/2 times
    the variance of u.
    """
    valley = model.way_out
    assert valley.remainder
    climb = valley.climbs[0]
    floor = valley.floor[climb.nodes]
    way = np.abs(valley.y[climb.nodes])
    slopes = valley.remainder.slope(floor @ valley.remainder.basis).mean(axis=1)
    push = climb.momentum * valley.lam_squared
    on_the_way = integral(np.gradient(slopes, way) * push / np.maximum(climb.speed, 1e-300), way)
    share = -math.expm1(-2 * valley.rate * model.horizon) / (2 * valley.rate)
    return float(push[-1] / way[-1] + on_the_way[-1]) * share
