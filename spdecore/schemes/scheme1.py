"""Scheme 1: a push that knows how much time is left.

With e = exp(α₁(t − T)), U is the soft minimum, at temperature 2ε, of

    F₁ = c(L² − y²)      F₂, F₃ = c(z ∓ ey)²/(1/M + 1 − e²) + c(L² − z²)

until t* = (2/α₁) log M before the horizon, and F₁ alone after that.
"""

import math
from typing import Any

import param

from ..engines.elementwise import exp, where
from ..engines.push import Constants
from ..model.base import Model
from ..model.linear.model import LinearModel
from ..model.posing import linearised
from ..settings import POSITIVE
from .forward import Mollified, first_cost


def control(y: Any, energy: Any, left: Any, constants: Constants) -> tuple[Any, Any]:
    alpha, coldness, inverse_m, z, handover = constants
    e = exp(-alpha * left)
    stiffness = 1.0 / (inverse_m + (1.0 - e * e))
    # The pieces, less cL² and over c. Of F₂ and F₃, `near` aims at the target on y's side.
    side = where(y < 0.0, -1.0, 1.0)
    first = -y * y
    near = (z - e * y * side) ** 2 * stiffness - z * z
    far = (z + e * y * side) ** 2 * stiffness - z * z
    least = where(first < near, first, near)
    w_first = exp((least - first) * coldness)
    w_near = exp((least - near) * coldness)
    w_far = exp((least - far) * coldness)
    share = 1.0 / (w_first + w_near + w_far)
    gain = (w_first - (w_near + w_far) * e * e * stiffness) * share
    offset = (w_near - w_far) * side * z * e * stiffness * share
    return where(left < handover, 1.0, gain), where(left < handover, 0.0, offset)


class Scheme1(Mollified):
    M = param.Number(
        None, **POSITIVE, softbounds=(1, 50), step=0.5, label="Sharpness M",
        doc="How sharply Scheme 1 aims at its target. By default ε^(-κ).",
    )  # fmt: skip
    z = param.Number(
        None, **POSITIVE, label="Target z",
        doc="The point that Scheme 1 aims at. By default the radius.",
    )  # fmt: skip

    name = param.String("scheme1")
    label = "Scheme 1"
    latex = (
        r"u_1 = 2\varepsilon\lambda_1\,\partial_{x_1} \log \sum_i e^{-F_i/2\varepsilon},\quad"
        r" F_1 = -c x_1^2,\quad F_{2,3} = \frac{c\,(z \mp e^{\alpha_1(t-T)} x_1)^2}"
        r"{1/M + 1 - e^{2\alpha_1(t-T)}} - c z^2"
    )
    control = staticmethod(control)

    def settings(self, model: Model) -> dict[str, Any]:
        return {
            **self.values(),
            "M": self.M or model.epsilon**-self.kappa,
            "z": self.z or model.radius,
        }

    def handover(self, model: LinearModel) -> float:
        """t*."""
        return 2 / float(model.alpha[0]) * math.log(self.settings(model)["M"])

    def constants(self, model: LinearModel) -> Constants:
        used = self.settings(model)
        coldness = first_cost(model) / (2 * model.epsilon)
        return float(model.alpha[0]), coldness, 1 / used["M"], used["z"], self.handover(model)

    def remark(self, model: Model) -> str | None:
        model = linearised(model)
        if self.handover(model) < model.horizon:
            return None
        return (
            f"Scheme 1 is the unmollified push for the last t* = {self.handover(model):.3g}, "
            f"which is all of T = {model.horizon:g}. M has an effect only below "
            f"{math.exp(model.alpha[0] * model.horizon / 2):.3g}."
        )

    def broken_condition(self, model: LinearModel) -> tuple[str, dict[str, Any] | None] | None:
        used = self.settings(model)
        faults, fix = [], {}
        if used["z"] > model.radius:
            faults.append(f"Scheme 1's target z = {used['z']:g} is outside the ball")
            fix["z"] = model.radius
        if used["M"] < 1:
            faults.append(f"Scheme 1 needs M ≥ 1, but M = {used['M']:.3g}")
            fix["M"] = 4.0
        return (". ".join(faults), fix) if faults else None
