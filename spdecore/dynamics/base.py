"""Define what all dynamics offer: a start, a drift, a noise, and a step that follows from them."""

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
    """The state moves by dX_k = b_k(X) dt + √ε λ_k dW_k from `start`. A subclass gives b."""

    epsilon: float
    lam: Floats
    start: Floats

    @abstractmethod
    def drift(self, x: Floats) -> Floats:
        """Return the drift b(x) for each row of x."""

    @cached_property
    def power(self) -> Floats:
        """This is ελ_k², the variance that each coordinate gains in unit time."""
        return self.epsilon * self.lam**2

    def power_along(self, directions: Floats) -> Floats:
        """Return the variance that is gained in unit time along each row of `directions`."""
        return directions**2 @ self.power

    def stepper(self, step: float) -> Step:
        """Return a function that takes one step of this length by Heun's rule, of second order."""
        spread = math.sqrt(self.epsilon * step) * self.lam

        def advance(x: Floats, normals: Floats) -> Floats:
            drift = self.drift(x)
            guess = x + step * drift + spread * normals
            return guess + step / 2 * (self.drift(guess) - drift)

        return advance

    def arguments(self) -> dict[str, Any]:
        """Return the settings that name the drift and λ, or by default a mark that none do."""
        return {"dynamics": python_mark(type(self))}
