"""What dynamics are: a start, a drift, a noise, and a step that follows from them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..arrays import Floats, Value
from ..settings import python_mark

Step = Callable[[Floats, Floats], Floats]
"""From states and standard normals, each with a row for a path, to the states one step later."""


@dataclass(frozen=True, eq=False)
class Dynamics(Value, ABC):
    """dX_k = b_k(X) dt + √ε λ_k dW_k, from X = `start`. A subclass gives the drift b."""

    epsilon: float
    lam: Floats
    start: Floats

    @abstractmethod
    def drift(self, x: Floats) -> Floats:
        """b(x), for each row of x."""

    @cached_property
    def power(self) -> Floats:
        """ελ_k²: the variance that each coordinate gains in unit time."""
        return self.epsilon * self.lam**2

    def power_along(self, directions: Floats) -> Floats:
        """The variance that is gained in unit time along each row of `directions`."""
        return directions**2 @ self.power

    def stepper(self, step: float) -> Step:
        """A step of this length. This one is Heun's rule, whose bias is of second order."""
        spread = math.sqrt(self.epsilon * step) * self.lam

        def advance(x: Floats, normals: Floats) -> Floats:
            drift = self.drift(x)
            guess = x + step * drift + spread * normals
            return guess + step / 2 * (self.drift(guess) - drift)

        return advance

    def arguments(self) -> dict[str, Any]:
        """The settings that name the drift and λ. By default, a mark that no setting does."""
        return {"dynamics": python_mark(type(self))}
