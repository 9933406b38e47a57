"""Schemes written out as formulas, to begin a design from."""

from typing import Any

from ..model.base import Model
from ..schemes.scheme2 import Scheme2

# For the last (2/α) log M of the time, a step lifts this piece out of the soft minimum.
_AIMED = (
    "alpha/lam^2 ((L {} x exp(alpha (t - T)))^2/(1/M + 1 - exp(2 alpha (t - T)))"
    " + 99 L^2 max(0, sign(t - T + 2 log(M)/alpha)))"
)
_SCHEME1 = "; ".join(["alpha/lam^2 (L^2 - x^2)", _AIMED.format("-"), _AIMED.format("+")])
_FADED = "2 alpha x/lam tanh(a x^2)"


def starters(model: Model) -> dict[str, dict[str, Any]]:
    """Return the formula and the named numbers of each starting point, by its label."""
    scheme2 = Scheme2()
    sharpness = float(f"{model.epsilon**-scheme2.kappa:.3g}")
    return {
        "Scheme 2": scheme2.written_out(),
        "Scheme 1": {"scheme": "custom", "subsolution": _SCHEME1, "let": {"M": sharpness}},
        "A simple push": {"scheme": "custom", "push": _FADED, "let": {"a": 3.0}},
    }
