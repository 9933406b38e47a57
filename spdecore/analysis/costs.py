"""The costs of the variational analysis, for a start at 0.

    S_k = α_k L² / (λ_k² (1 − e^{−2α_k T}))       the cheapest exit along mode k
    φ₁ = S₁/L² + α₁/λ₁²,   φ_k = S_k/L²,   ψ_k = φ₁ − φ_k

Everything about ψ_k depends on three numbers: s = α₁T, ρ = α_k/α₁ and q = (λ_k/λ₁)².
"""

import math

import numpy as np

from ..arrays import Floats, Numbers
from ..model.linear.model import LinearModel

_HUGE = 1e300


def ratios(model: LinearModel) -> tuple[Floats, Floats]:
    """The ratios ρ = α_k/α₁ and q = (λ_k/λ₁)², for k = 2…N.

    The signs of ψ_k at both ends turn on exact equalities, so rounding errors are removed first:
    α = (0.1, 0.3) has ρ = 3.
    """
    rho = model.alpha[1:] / model.alpha[0]
    q = (model.lam[1:] / model.lam[0]) ** 2
    rho = _snap(_snap(_snap(rho, 1.0), 2.0), 3.0)
    return rho, _snap(_snap(q, rho / 2), 1.0)


def _snap(values: Floats, target: Floats | float) -> Floats:
    return np.where(np.abs(values - target) <= 2e-15 * target, target, values)


def inverse_expm1(x: Floats) -> Floats:
    """1/(e^x − 1), in a form that does not overflow for large x."""
    return np.exp(-x) / -np.expm1(-x)


def _langevin(x: Floats) -> Floats:
    """coth x − 1/x, for x ≤ 1, by its continued fraction."""
    tail = np.full_like(x, 23.0)
    for odd in range(21, 1, -2):
        tail = odd + x * x / tail
    return x / tail


def scaled_psi(s: Numbers, rho: Numbers, q: Numbers) -> Floats:
    """ψ_k·λ_k²/α₁ from s, ρ and q, in forms whose terms do not cancel at any horizon."""
    s, rho, q = np.broadcast_arrays(*(np.asarray(a, dtype=np.float64) for a in (s, rho, q)))
    psi = np.array((2 * q - rho) + (q * inverse_expm1(2 * s) - rho * inverse_expm1(2 * rho * s)))
    early = rho * s < 1
    s = s[early]
    rho = rho[early]
    q = q[early]
    psi[early] = ((q - 1) / s + (3 * q - rho) + (q * _langevin(s) - rho * _langevin(rho * s))) / 2
    return psi


def gap_margins(
    model: LinearModel, horizon: Numbers | None = None, modes: Numbers | None = None
) -> Floats:
    """The margins ψ_k for k = 2…N or the given k, at the model's horizon or at others."""
    which = slice(None) if modes is None else np.asarray(modes, dtype=np.int64) - 2
    rho, q = (values[which] for values in ratios(model))
    s = model.alpha[0] * np.asarray(model.horizon if horizon is None else horizon)
    with np.errstate(over="ignore"):
        psi = scaled_psi(s, rho, q) * (model.alpha[0] / model.lam[1:][which] ** 2)
    return np.clip(psi, -_HUGE, _HUGE)


def phi(model: LinearModel, horizon: Numbers, modes: Numbers) -> Floats:
    """The rates φ_k of the second moment at these horizons, for modes k that count from 1."""
    k = np.asarray(modes, dtype=np.int64)
    alpha = model.alpha[k - 1]
    lam = model.lam[k - 1]
    return alpha / lam**2 * ((k == 1) + 1 / -np.expm1(-2 * alpha * horizon))


def exit_costs(model: LinearModel, horizon: Numbers | None = None) -> Floats:
    """The cost S_k of the cheapest exit along each mode, at the model's horizon or at another."""
    horizon = model.horizon if horizon is None else horizon
    cost = model.alpha / model.lam**2 / -np.expm1(-2 * model.alpha * horizon)
    return np.minimum(cost * model.radius**2, _HUGE)


def optimal_path(model: LinearModel, times: Floats) -> Floats:
    """The cheapest path to the sphere at these times: L sinh(αt)/sinh(αT), along one mode."""
    alpha = model.alpha[np.argmin(exit_costs(model))]
    horizon = model.horizon
    rise = np.exp(alpha * (times - horizon)) * np.expm1(-2 * alpha * times)
    return model.radius * rise / math.expm1(-2 * alpha * horizon)


def is_short_horizon(model: LinearModel) -> bool:
    """Whether the paper's pushes are far from optimal: e^{−2α₁T} is not small beside ε/(cL²)."""
    alpha = model.alpha[0]
    radius = model.radius
    # What is still missing of the start from which the push alone reaches the sphere at T.
    missing = max(0.0, radius * math.exp(-alpha * model.horizon) - abs(model.start[0]))
    return bool(alpha * missing**2 / model.lam[0] ** 2 > 0.75 * model.epsilon)
