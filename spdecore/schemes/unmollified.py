"""Push everywhere: u_k = 2α_k x_k/λ_k, which turns the drift round."""

from typing import Any

import param

from ..engines.push import Constants
from .forward import SeveralModes


def control(y: Any, energy: Any, time_left: Any, constants: Constants) -> tuple[Any, Any]:
    """The full gain and no offset, at every state and time."""
    return 1.0, 0.0


class Unmollified(SeveralModes):
    """The push that reverses the drift everywhere. Its error grows quickly with the horizon."""

    name = param.String("unmollified")
    label = "Unmollified"
    latex = r"u_k = \frac{2\alpha_k}{\lambda_k}\,x_k \quad (k \le m)"
    control = staticmethod(control)
