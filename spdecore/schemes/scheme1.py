"""Scheme 1: a push that knows how much time is left.

With e = exp(α₁(t − T)), U is the soft minimum, at temperature δ, of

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


def control(y: Any, energy: Any, time_left: Any, constants: Constants) -> tuple[Any, Any]:
    """The gain and the offset of u₁ = −λ₁ ∂U/∂x₁. `Scheme1.constants` lists the constants."""
    alpha, inverse_temperature, inverse_m, z, handover = constants
    decay = exp(-alpha * time_left)
    curvature = 1.0 / (inverse_m + (1.0 - decay * decay))
    # The pieces, less cL² and over c. Of F₂ and F₃, `near` aims at the target on y's side.
    side = where(y < 0.0, -1.0, 1.0)
    first = -y * y
    near = (z - decay * y * side) ** 2 * curvature - z * z
    far = (z + decay * y * side) ** 2 * curvature - z * z
    least = where(first < near, first, near)
    weight_first = exp((least - first) * inverse_temperature)
    weight_near = exp((least - near) * inverse_temperature)
    weight_far = exp((least - far) * inverse_temperature)
    share = 1.0 / (weight_first + weight_near + weight_far)
    gain = (weight_first - (weight_near + weight_far) * decay * decay * curvature) * share
    offset = (weight_near - weight_far) * side * z * decay * curvature * share
    return where(time_left < handover, 1.0, gain), where(time_left < handover, 0.0, offset)


class Scheme1(Mollified):
    """The paper's Scheme 1, which aims mode 1 at ±z, and the harder as the horizon nears."""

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
    push_depends_on_time = True

    def settings(self, model: Model) -> dict[str, Any]:
        """The options, with the defaults M = ε^(−κ) and z = L filled in."""
        return {
            **super().settings(model),
            "M": self.M or model.epsilon**-self.kappa,
            "z": self.z or model.radius,
        }

    def handover(self, model: LinearModel) -> float:
        """The time t* before the horizon at which the unmollified push takes over."""
        return 2 / float(model.alpha[0]) * math.log(self.settings(model)["M"])

    def constants(self, model: LinearModel) -> Constants:
        """The numbers that `control` needs: α₁, c/δ, 1/M, z and t*."""
        used = self.settings(model)
        inverse_temperature = first_cost(model) / self.softness(model)
        return (
            float(model.alpha[0]),
            inverse_temperature,
            1 / used["M"],
            used["z"],
            self.handover(model),
        )

    def remark(self, model: Model) -> str | None:
        """Say so if t* covers the whole horizon, as M then has no effect."""
        model = linearised(model)
        if self.handover(model) < model.horizon:
            return super().remark(model)
        return (
            f"Scheme 1 is the unmollified push for the last t* = {self.handover(model):.3g}, "
            f"which is all of T = {model.horizon:g}. M has an effect only below "
            f"{math.exp(model.alpha[0] * model.horizon / 2):.3g}."
        )

    def broken_condition(self, model: LinearModel) -> tuple[str, dict[str, Any] | None] | None:
        """Report a target outside the ball or an M below 1, with values that would do."""
        used = self.settings(model)
        faults = []
        fix = {}
        if used["z"] > model.radius:
            faults.append(f"Scheme 1's target z = {used['z']:g} is outside the ball")
            fix["z"] = model.radius
        if used["M"] < 1:
            faults.append(f"Scheme 1 needs M ≥ 1, but M = {used['M']:.3g}")
            fix["M"] = 4.0
        return (". ".join(faults), fix) if faults else None
