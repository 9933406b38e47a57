"""Changing one mode of a problem."""

import numpy as np

from ..arrays import Ints
from ..spectrum.text import list_text
from .base import Model
from .posing import linearised

_LEAST_NOISE = 0.01
"""The share of λ₁ that a mode gets at the bottom edge of a plot."""


def renumbered(model: Model, k: int, alpha: float) -> Ints:
    """The number that each mode will have once mode k has this decay rate."""
    rates = linearised(model).alpha.copy()
    rates[k - 1] = alpha
    return np.argsort(np.argsort(rates, kind="stable")) + 1


def with_mode(model: Model, k: int, alpha: float, lam: float) -> dict[str, str | int]:
    """The settings that give mode k these values. The modes are sorted again, each with its λ."""
    model = linearised(model)
    rates = model.alpha.copy()
    noise = model.lam.copy()
    rates[k - 1] = alpha
    noise[k - 1] = lam
    order = np.argsort(rates, kind="stable")
    changes: dict[str, str | int] = {"modes": model.modes}
    columns = ("alpha", model.alpha, rates[order]), ("lam", model.lam, noise[order])
    for text, (name, old, new) in zip(model.dynamics.spectra, columns, strict=True):
        differs = np.flatnonzero(old != new)
        if len(differs):
            changes[name] = text.with_head(new[: differs[-1] + 1])
    if "alpha" in changes and model.dynamics.spectra[1].uses("q"):
        changes["lam"] = list_text(noise[order])  # the wave numbers go with the equation
    return changes


def with_ratios(model: Model, k: int, rho: float, ratio: float) -> dict[str, str | int]:
    """The settings that give mode k this α_k/α₁ and λ_k/λ₁, as from a click on a plot.

    α_k and λ_k are rounded to four digits, α_k is no less than α₁, and the mode keeps some noise.
    """
    model = linearised(model)
    ratio = max(ratio, min(_LEAST_NOISE, model.lam[k - 1] / model.lam[0]))
    alpha, lam = (float(f"{v:.4g}") for v in (rho * model.alpha[0], ratio * model.lam[0]))
    return with_mode(model, k, max(alpha, model.alpha[0]), lam)
