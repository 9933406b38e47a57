"""The exit rules, and the hook through which paths are recorded."""

from collections.abc import Callable

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...model.problem import Model

Observer = Callable[[int, Ints, Floats], None]
"""Called after each step with its number, the paths that took it, and their states."""


def norms(x: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", x, x))


def has_exited(
    model: Model, rng: np.random.Generator, before: Floats, after: Floats, x: Floats
) -> Mask:
    """Which paths exit in a step that takes their norm from `before` to `after`, ending at x.

    Between two inside points the continuous rule exits with the chance that a Brownian bridge
    has, p = exp(−2(L − r)(L − r′)/(εhσ²)), where σ² = ‖Bx‖²/‖x‖².
    """
    outside = after >= model.radius
    if model.exit == "grid":
        return outside
    strength = x**2 @ model.dynamics.power
    depths = (model.radius - before) * (model.radius - after)
    return outside | (
        2 * depths * after**2 < model.step * strength * rng.standard_exponential(len(x))
    )


def batch_limit(model: Model) -> int:
    """Enough paths to hide the cost of a NumPy call, and few enough to stay in cache."""
    return int(np.clip(25_000 // model.modes, 1, 4096))


def path_cost(model: Model) -> float:
    return model.steps * (10.0 * model.modes + 20_000 / min(32, batch_limit(model)))
