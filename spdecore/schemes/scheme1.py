"""Scheme 1: a push that knows how much time is left.

With e = exp(α₁(t − T)), U is the soft minimum, at temperature 2ε, of

    F₁ = c(L² − y²)      F₂, F₃ = c(z ∓ ey)²/(1/M + 1 − e²) + c(L² − z²)

until t* = (2/α₁) log M before the horizon, and F₁ alone after that.
"""

import math
from dataclasses import dataclass
from typing import Any

from ..model.problem import Problem
from .base import Constants, ForwardScheme, first_cost
from .elementwise import exp, where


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


@dataclass(frozen=True)
class Scheme1(ForwardScheme):
    kappa: float
    M: float | None
    z: float | None

    name = "scheme1"
    label = "Scheme 1"
    latex = (
        r"u_1 = 2\varepsilon\lambda_1\,\partial_{x_1} \log \sum_i e^{-F_i/2\varepsilon},\quad"
        r" F_1 = -c x_1^2,\quad F_{2,3} = \frac{c\,(z \mp e^{\alpha_1(t-T)} x_1)^2}"
        r"{1/M + 1 - e^{2\alpha_1(t-T)}} - c z^2"
    )
    control = staticmethod(control)

    def settings(self, problem: Problem) -> dict[str, Any]:
        return {
            **super().settings(problem),
            "M": self.M or problem.epsilon**-self.kappa,
            "z": self.z or problem.radius,
        }

    def pushed_modes(self, problem: Problem) -> int:
        return 1

    def handover(self, problem: Problem) -> float:
        """t*."""
        return 2 / float(problem.alpha[0]) * math.log(self.settings(problem)["M"])

    def constants(self, problem: Problem) -> Constants:
        used = self.settings(problem)
        coldness = first_cost(problem) / (2 * problem.epsilon)
        return float(problem.alpha[0]), coldness, 1 / used["M"], used["z"], self.handover(problem)

    def remark(self, problem: Problem) -> str | None:
        if self.handover(problem) < problem.horizon:
            return None
        return (
            f"Scheme 1 is the unmollified push for the last t* = {self.handover(problem):.3g}, "
            f"which is all of T = {problem.horizon:g}. M has an effect only below "
            f"{math.exp(problem.alpha[0] * problem.horizon / 2):.3g}."
        )

    def broken_condition(self, problem: Problem) -> tuple[str, dict[str, Any] | None] | None:
        used = self.settings(problem)
        if used["z"] > problem.radius:
            return f"Scheme 1's target z = {used['z']:g} is outside the ball", {"z": problem.radius}
        if used["M"] < 1:
            return f"Scheme 1 needs M ≥ 1, but M = {used['M']:.3g}", {"M": 4.0}
        return None
