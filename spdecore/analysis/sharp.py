"""The sharp small-noise formula, for a start at 0.

    θ ≈ ∫ αL coth(αt) · 2p_t(L) · Π_k (1 − v_k(t)/v(t))^{−1/2} dt

Here α, v and the Gaussian density p_t belong to the cheapest mode, and the product runs over the
others. On a grid, L is moved out by the shift that stands for the missed exits.
"""

import math

import numpy as np

from ..arrays import log_chance
from ..model.linear.model import LinearModel
from .exact import gauss_panels

_NEGLIGIBLE = 14.0
_LARGEST_ERROR = 0.07
# Past this exponent, rounding errors in log θ are no longer small.
_LARGEST_EXPONENT = 1e10


def sharp_log10(model: LinearModel) -> float | None:
    """The formula's log₁₀ θ, or None where it cannot be trusted to 10%."""
    modes = model.law
    horizon = model.horizon
    radius = model.radius
    if modes.start.any():
        return None
    is_lead = np.arange(len(modes)) == np.argmax(modes.variance(horizon))
    lead = modes[is_lead]
    others = modes[~is_lead]
    alpha = lead.alpha[0]
    power = lead.power[0]
    final = lead.variance(horizon)[0]
    if radius**2 > 2 * final * _LARGEST_EXPONENT:
        return None
    if model.exit == "grid":
        if model.step > model.scales.dwell / 4:
            return None
        radius += model.scales.grid_shift(model.step)

    # Start where the density has become noticeable, and resolve its rise before the plateau.
    first_variance = 1 / (1 / final + 2 * _NEGLIGIBLE / radius**2)
    first = -math.log1p(-2 * alpha * first_variance / power) / (2 * alpha)
    knee = min(horizon, first + 6 / alpha)
    if not first < knee:
        return None
    pieces = gauss_panels(first, knee, 4), gauss_panels(knee, horizon, 1)
    times, weights = (np.concatenate(parts) for parts in zip(*pieces, strict=True))
    variance = lead.variance(times)
    shares = others.variance(times[:, None]) / variance[:, None]
    if shares.max(initial=0.0) > 0.95:
        return None
    log_rate = np.log(2 * alpha * radius / np.tanh(alpha * times) / np.sqrt(2 * np.pi * variance))
    log_rate -= radius**2 / (2 * variance) + np.log1p(-shares).sum(axis=1) / 2
    terms = weights * np.exp(log_rate - log_rate.max())
    log_integral = float(log_rate.max() + np.log(terms.sum()))

    # The next terms of the expansion: the layer's width, the energy that the other modes take
    # from the lead, and the noise that they add to the norm.
    tilted = shares / (1 - shares)
    next_terms = 1 + (tilted**2).sum(axis=1) / 2 + tilted.sum(axis=1) ** 2 / 4
    next_terms += tilted @ np.abs(others.power / power - 1)
    error = float(np.average(next_terms * variance / radius**2, weights=terms))
    # At a long horizon the integral is −log(1 − θ), provided that exits are rare while it settles.
    settling = model.drawn[0].horizon / horizon
    if error + math.exp(min(log_integral + math.log(settling), 0.0)) >= _LARGEST_ERROR:
        return None
    return (log_chance(log_integral) if model.windows else log_integral) / math.log(10)
