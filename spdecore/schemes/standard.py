"""Plain Monte Carlo: u = 0, and every exit weighs 1."""

from typing import Any

import param

from ..model.problem import Model
from .base import Constants, ForwardScheme


def control(y: Any, energy: Any, left: Any, constants: Constants) -> tuple[Any, Any]:
    return 0.0, 0.0


class Standard(ForwardScheme):
    name = param.String("standard")
    label = "Plain Monte Carlo"
    latex = r"u = 0"
    control = staticmethod(control)

    def pushed_modes(self, model: Model) -> int:
        return 0
