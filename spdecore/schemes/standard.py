"""Plain Monte Carlo: u = 0, and every exit weighs 1."""

from dataclasses import dataclass
from typing import Any

from .base import Constants, ForwardScheme


def control(y: Any, energy: Any, left: Any, constants: Constants) -> tuple[Any, Any]:
    return 0.0, 0.0


@dataclass(frozen=True)
class Standard(ForwardScheme):
    name = "standard"
    label = "Plain Monte Carlo"
    latex = r"u = 0"
    control = staticmethod(control)
