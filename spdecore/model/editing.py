"""Changing one mode of a problem."""

import numpy as np

from .problem import Model


def with_mode(model: Model, k: int, alpha: float, lam: float) -> dict[str, str | int]:
    """The settings that give mode k these values. The modes are sorted again, each with its λ."""
    rates, noise = model.alpha.copy(), model.lam.copy()
    rates[k - 1], noise[k - 1] = alpha, lam
    order = np.argsort(rates, kind="stable")
    changes: dict[str, str | int] = {"modes": model.modes}
    columns = ("alpha", model.alpha, rates[order]), ("lam", model.lam, noise[order])
    for text, (name, old, new) in zip(model.spectra, columns, strict=True):
        if len(differs := np.flatnonzero(old != new)):
            changes[name] = text.with_head(new[: differs[-1] + 1])
    return changes
