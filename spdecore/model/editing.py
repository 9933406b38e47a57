"""Changing one mode of a problem."""

import numpy as np

from .base import Model
from .posing import linearised


def with_mode(model: Model, k: int, alpha: float, lam: float) -> dict[str, str | int]:
    """The settings that give mode k these values. The modes are sorted again, each with its λ."""
    model = linearised(model)
    rates, noise = model.alpha.copy(), model.lam.copy()
    rates[k - 1], noise[k - 1] = alpha, lam
    order = np.argsort(rates, kind="stable")
    changes: dict[str, str | int] = {"modes": model.modes}
    columns = ("alpha", model.alpha, rates[order]), ("lam", model.lam, noise[order])
    for text, (name, old, new) in zip(model.dynamics.spectra, columns, strict=True):
        if len(differs := np.flatnonzero(old != new)):
            changes[name] = text.with_head(new[: differs[-1] + 1])
    return changes


def with_ratios(model: Model, k: int, rho: float, ratio: float) -> dict[str, str | int]:
    """`with_mode`, from α_k/α₁ and λ_k/λ₁, to the four digits that a finger can mean."""
    model = linearised(model)
    alpha, lam = (float(f"{v:.4g}") for v in (rho * model.alpha[0], ratio * model.lam[0]))
    return with_mode(model, k, max(alpha, model.alpha[0]), lam)
