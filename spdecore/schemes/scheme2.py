"""Scheme 2: the unmollified push, faded out near the origin.

u = −B∇U, where U is the soft minimum, at temperature δ, of cL² − Σ α_k x_k²/λ_k² and the
constant c(L² − ε^κ).
"""

import math
from typing import Any

import param

from ..engines.elementwise import exp
from ..engines.push import Constants
from ..model.base import Model
from ..model.linear.model import LinearModel
from ..model.posing import linearised
from ..spectrum.named import NamedNumbers
from ..spectrum.pushes import read_pieces
from .forward import Mollified, SeveralModes, first_cost
from .subsolution import SoftMinimum

PIECES = "alpha/lam^2 (L^2 - x^2); alpha/lam^2 (L^2 - epsilon^kappa)"
"""The scheme on mode 1, as a subsolution is typed."""


def control(y: Any, energy: Any, time_left: Any, constants: Constants) -> tuple[Any, Any]:
    """A gain that rises from 0 to 1 as the energy leaves the quiet zone, and no offset."""
    quiet_energy, inverse_temperature = constants
    return 1.0 / (1.0 + exp((quiet_energy - energy) * inverse_temperature)), 0.0


class Scheme2(SeveralModes, Mollified):
    """The paper's Scheme 2, which reverses the drift except near the origin."""

    name = param.String("scheme2")
    label = "Scheme 2"
    latex = (
        r"u_k = \frac{2\alpha_k x_k/\lambda_k}{1 + \exp\big[(c\,\varepsilon^\kappa"
        r" - \sum_{j \le m} \alpha_j x_j^2/\lambda_j^2)/2\varepsilon\big]}"
        r" \quad (k \le m,\ c = \alpha_1/\lambda_1^2)"
    )
    control = staticmethod(control)

    def constants(self, model: LinearModel) -> Constants:
        """The numbers that `control` needs: the quiet zone's energy cε^κ, and 1/δ."""
        return first_cost(model) * model.epsilon**self.kappa, 1 / self.softness(model)

    def written_out(self) -> dict[str, Any]:
        """Return the settings of the scheme `custom` that pushes mode 1 as this one does."""
        found = {"scheme": "custom", "subsolution": PIECES, "let": {"kappa": self.kappa}}
        return found if self.delta is None else {**found, "delta": self.delta}

    def soft_minimum(self, model: Model) -> SoftMinimum | None:
        """Return the soft minimum of its two pieces, unless other modes are pushed too."""
        if self.pushed_modes(model) > 1:
            return None
        pieces = read_pieces(PIECES, NamedNumbers({"kappa": self.kappa}))
        return SoftMinimum(pieces, self.softness(model), linearised(model))

    def broken_condition(self, model: LinearModel) -> tuple[str, dict[str, Any] | None] | None:
        """Report a κ that voids the guarantee, with the nearest that would do, if any."""
        epsilon = model.epsilon
        half_cost = first_cost(model) / 2

        def fault(kappa: float) -> str | None:
            if epsilon**kappa >= model.radius**2:
                return f"The quiet zone fills the ball (ε^κ = {epsilon**kappa:.3g} ≥ L²)"
            if epsilon ** (1 - kappa) > half_cost:
                return (
                    f"Scheme 2's guarantee needs ε^(1−κ) ≤ α₁/2λ₁², but "
                    f"{epsilon ** (1 - kappa):.3g} > {half_cost:.3g}"
                )
            return None

        message = fault(self.kappa)
        if message is None:
            return None
        sound = [n / 20 for n in range(1, 20) if fault(n / 20) is None]
        nearest = min(sound, key=lambda kappa: math.fabs(kappa - self.kappa), default=None)
        return message, None if nearest is None else {"kappa": nearest}
