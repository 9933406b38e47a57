"""Where the gap ends, exactly.

ψ_k < 0 exactly when q < G(s) = ρ(1 − e^{−2s}) / ((2 − e^{−2s})(1 − e^{−2ρs})). G runs from 1 at
s = 0 to ρ/2. For ρ ≥ 3 it only rises. For ρ < 3 it first dips, so ψ_k can have two zeros, one on
each side of the dip. As in `costs`, s = α₁T, ρ = α_k/α₁ and q = (λ_k/λ₁)².
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Mask, Numbers, bisect
from .costs import inverse_expm1, scaled_psi

# Past the latest s every exponential has vanished; no allowed spectrum has a zero before the first.
_LOG_EARLIEST = np.log(1e-230)
_LOG_LATEST = np.log(300.0)


def gap_limit(s: Numbers, rho: Floats) -> Floats:
    """The limit G(s) on q = (λ_k/λ₁)², below which the gap holds at s = α₁T."""
    rise = -np.expm1(-2 * np.asarray(s))
    return exit_limit(s, rho) / (1 + rise)


def exit_limit(s: Numbers, rho: Floats) -> Floats:
    """The q = (λ_k/λ₁)² from which mode k is the cheaper way out at s = α₁T."""
    return rho * np.expm1(-2 * np.asarray(s)) / np.expm1(-2 * rho * s)


def dip(rho: Floats) -> Floats:
    """The s at which G is least, for ρ < 3."""

    def is_rising(log_s: Floats) -> Mask:
        s = np.exp(log_s)
        first = inverse_expm1(2 * s)
        return first * (1 + first) / (2 + first) > rho * inverse_expm1(2 * rho * s)

    ends = np.full_like(rho, np.log(1e-9)), np.full_like(rho, _LOG_LATEST)
    return np.exp(bisect(is_rising, *ends, rounds=36))


def critical_ratio(rho: Floats) -> Floats:
    """The λ_k/λ₁ below which the gap holds at every horizon, which is √(inf G)."""
    ratio = np.ones_like(rho)
    dips = rho < 3
    ratio[dips] = np.sqrt(np.minimum(1.0, gap_limit(dip(rho[dips]), rho[dips])))
    return ratio


class Spans(NamedTuple):
    """For each mode, the range from `opens` to `closes` in which it competes, that is ψ_k ≥ 0.

    A range with no lower end opens at 0, and one with no upper end closes at ∞. Both are NaN for a
    mode that never competes.
    """

    opens: Floats
    closes: Floats


def competing_spans(rho: Floats, q: Floats) -> Spans:
    """For each mode, find the range of s = α₁T in which it competes with mode 1."""
    early = (q > 1) | ((q == 1) & (rho < 3))
    late = (2 * q > rho) | ((2 * q == rho) & (rho > 1))
    # A point at which ψ_k is positive, if there is any.
    peak = np.full_like(rho, np.exp(_LOG_EARLIEST))
    dips = rho < 3
    peak[dips] = dip(rho[dips])
    competes = early | late
    competes[dips] |= scaled_psi(peak[dips], rho[dips], q[dips]) > 0

    opens = np.where(competes, 0.0, np.nan)
    closes = np.where(competes, np.inf, np.nan)
    rising = competes & ~early
    falling = competes & ~late
    opens[rising] = _zero(rho[rising], q[rising], peak[rising], _LOG_EARLIEST)
    closes[falling] = _zero(rho[falling], q[falling], peak[falling], _LOG_LATEST)
    return Spans(opens, closes)


def _zero(rho: Floats, q: Floats, peak: Floats, log_end: float) -> Floats:
    """The zero between a point where ψ is positive and an end where it is negative."""
    if not len(rho):
        return rho

    def is_negative(log_s: Floats) -> Mask:
        return scaled_psi(np.exp(log_s), rho, q) < 0

    return np.exp(bisect(is_negative, np.log(peak), np.full_like(peak, log_end), rounds=56))
