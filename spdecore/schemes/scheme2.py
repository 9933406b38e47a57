"""Scheme 2: the unmollified push, faded out near the origin.

u = −B∇U, where U is the soft minimum, at temperature 2ε, of cL² − Σ α_k x_k²/λ_k² and the
constant c(L² − ε^κ).
"""

import math
from typing import Any

import param

from ..engines.elementwise import exp
from ..engines.push import Constants
from ..model.linear.model import LinearModel
from .forward import Mollified, SeveralModes, first_cost


def control(y: Any, energy: Any, left: Any, constants: Constants) -> tuple[Any, Any]:
    quiet_energy, coldness = constants
    return 1.0 / (1.0 + exp((quiet_energy - energy) * coldness)), 0.0


class Scheme2(SeveralModes, Mollified):
    name = param.String("scheme2")
    label = "Scheme 2"
    latex = (
        r"u_k = \frac{2\alpha_k x_k/\lambda_k}{1 + \exp\big[(c\,\varepsilon^\kappa"
        r" - \sum_{j \le m} \alpha_j x_j^2/\lambda_j^2)/2\varepsilon\big]}"
        r" \quad (k \le m,\ c = \alpha_1/\lambda_1^2)"
    )
    control = staticmethod(control)

    def constants(self, model: LinearModel) -> Constants:
        return first_cost(model) * model.epsilon**self.kappa, 0.5 / model.epsilon

    def broken_condition(self, model: LinearModel) -> tuple[str, dict[str, Any] | None] | None:
        epsilon, half_cost = model.epsilon, first_cost(model) / 2

        def fault(kappa: float) -> str | None:
            if epsilon**kappa >= model.radius**2:
                return f"The quiet zone fills the ball (ε^κ = {epsilon**kappa:.3g} ≥ L²)"
            if epsilon ** (1 - kappa) > half_cost:
                return (
                    f"Scheme 2's guarantee needs ε^(1−κ) ≤ α₁/2λ₁², but "
                    f"{epsilon ** (1 - kappa):.3g} > {half_cost:.3g}"
                )
            return None

        if (message := fault(self.kappa)) is None:
            return None
        sound = [n / 20 for n in range(1, 20) if fault(n / 20) is None]
        nearest = min(sound, key=lambda kappa: math.fabs(kappa - self.kappa), default=None)
        return message, None if nearest is None else {"kappa": nearest}
