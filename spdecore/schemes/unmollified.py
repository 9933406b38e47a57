"""Push everywhere: u_k = 2α_k x_k/λ_k, which turns the drift round."""

from dataclasses import dataclass
from typing import Any

from .base import Constants, ForwardScheme


def control(y: Any, energy: Any, left: Any, constants: Constants) -> tuple[Any, Any]:
    return 1.0, 0.0


@dataclass(frozen=True)
class Unmollified(ForwardScheme):
    forced: int | str

    name = "unmollified"
    label = "Unmollified"
    latex = r"u_k = \frac{2\alpha_k}{\lambda_k}\,x_k \quad (k \le m)"
    control = staticmethod(control)
