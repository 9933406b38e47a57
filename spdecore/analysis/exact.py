"""θ with no sampling, for m tied modes: then the norm is itself a Markov process."""

import math

import numpy as np

from ..arrays import Floats
from ..model.linear.model import LinearModel

_MOST_TERMS = 40_000
_MOST_NODES = 720


def exact_log10(model: LinearModel) -> float | None:
    """The exact log₁₀ θ, or None if the modes differ or it cannot be found in a moment."""
    if np.ptp(model.alpha) > 0 or np.ptp(model.lam) > 0:
        return None
    log_probability = _continuous(model) if model.exit == "continuous" else _on_grid(model)
    return None if log_probability is None else min(0.0, log_probability / math.log(10))


def _log_kummer(a: np.ndarray, b: float, z: float, terms: int) -> np.ndarray:
    """log M(a, b, z) by its series, for an array of complex a."""
    if z == 0:
        return np.zeros_like(a)
    n = np.arange(terms)
    logs = np.cumsum(np.log((a[:, None] + n) * (z / ((b + n) * (n + 1)))), axis=1)
    top = np.maximum(logs.real.max(axis=1), 0.0)
    return top + np.log(np.exp(-top) + np.exp(logs - top[:, None]).sum(axis=1))


def _continuous(model: LinearModel) -> float | None:
    """Invert the Laplace transform of the exit time τ.

    The backward equation gives E e^{−2αaτ} = M(a, m/2, z₀)/M(a, m/2, z), with z = αL²/(ελ²) and z₀
    the same for the start. The contour is a parabola through the saddle point, on which the
    integrand hardly oscillates, so that a tiny θ keeps its digits.
    """
    scale = float(model.alpha[0] / model.law.power[0])
    z = scale * model.radius**2
    z0 = scale * float(model.start @ model.start)
    time = 2 * float(model.alpha[0]) * model.horizon
    b = model.modes / 2
    largest = max(4 * z / time**2, b / time) + 40 / time
    terms = int(min(1.5 * z + 8 * math.sqrt(z * (largest + 1)) + 80, _MOST_TERMS))
    if terms == _MOST_TERMS:
        return None

    def log_integrand(a: np.ndarray) -> np.ndarray:
        a = a.astype(np.complex128)
        return a * time + _log_kummer(a, b, z0, terms) - _log_kummer(a, b, z, terms) - np.log(a)

    low = 2 / time
    high = largest
    for _ in range(4):
        trials = np.geomspace(low, high, 9)
        best = int(np.argmin(log_integrand(trials).real))
        low = trials[max(best - 1, 0)]
        high = trials[min(best + 1, 8)]
    saddle = float(trials[best])

    spacing = min(0.12, 0.3 / math.sqrt(saddle * time))
    top = float(log_integrand(np.array([saddle]))[0].real)
    total = 0.0
    for first in range(0, 320, 16):
        w = 1 + 1j * spacing * (np.arange(first, first + 16) + 0.5)
        values = np.exp(log_integrand(saddle * w**2) - top) * w
        total += float(values.real.sum())
        if np.abs(values[-4:]).max() < 1e-9 * total:
            return top + math.log(2 * saddle * spacing * total / math.pi)
    return None


def _on_grid(model: LinearModel) -> float | None:
    """Iterate the norm's transition kernel. All terms are positive, so no digits are lost."""
    from scipy.special import ive  # slow to import, and needed only here

    modes = model.law[:1]
    radius = model.radius
    order = model.modes / 2 - 1
    decay = modes.decay(model.step)[0]
    variance = modes.variance(model.step)[0]
    spread = math.sqrt(variance)
    panels = math.ceil(radius / (4 * spread))
    if 10 * panels > _MOST_NODES or model.modes > 50:
        return None
    inside, inside_weights = gauss_panels(0.0, radius, panels)
    outside, outside_weights = gauss_panels(radius, radius + (12 + order) * spread, 24)
    start = max(float(np.linalg.norm(model.start)), 1e-4 * spread)
    means = np.maximum(decay * np.append(inside, start), 1e-4 * spread)[:, None]

    def density(r: Floats) -> Floats:
        gaussian = np.exp(-((r - means) ** 2) / (2 * variance))
        return r / variance * (r / means) ** order * gaussian * ive(order, r * means / variance)

    def conserving(stays: Floats, exits: Floats) -> Floats:
        """Quadrature must neither make nor lose probability: a million steps would show it."""
        return stays * ((1 - np.minimum(exits, 1)) / np.maximum(stays.sum(axis=1), 1e-300))[:, None]

    stays = np.pad(density(inside) * inside_weights, ((0, 0), (0, 1)))
    exits = density(outside) @ outside_weights
    stays = conserving(stays, exits)
    total = np.zeros_like(exits)
    steps = model.steps
    while steps:
        stays[stays < 1e-150] = 0.0  # products of these would be subnormal, and slow
        if steps % 2:
            total = exits + stays @ total
        steps //= 2
        if steps:
            exits = exits + stays @ exits
            stays = stays @ stays
            if model.windows:  # rounding errors would double with each squaring
                stays = conserving(stays, exits)
    return math.log(total[-1]) if total[-1] > 1e-120 else None


def gauss_panels(low: float, high: float, count: int) -> tuple[Floats, Floats]:
    """Nodes and weights of the ten-point Gauss–Legendre rule, on `count` equal panels."""
    nodes, weights = np.polynomial.legendre.leggauss(10)
    width = (high - low) / count
    points = low + width * (np.arange(count)[:, None] + (nodes + 1) / 2)
    return points.ravel(), np.tile(weights * width / 2, count)
