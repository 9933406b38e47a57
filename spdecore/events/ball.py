"""The exit from a ball about the origin: ‖x‖ ≥ L."""

from typing import Any

import numpy as np

from ..arrays import Floats, norms
from ..errors import InputError
from .base import Event


class Ball(Event):
    """The score is the norm, and the level is the radius."""

    def score(self, x: Floats) -> Floats:
        """The norm ‖x‖ of each row of x."""
        return norms(x)

    def gradient(self, x: Floats, score: Floats) -> Floats:
        """x/‖x‖, and 0 at the centre."""
        return x / np.maximum(score, 1e-300)[:, None]

    def check_start(self, start: Floats) -> None:
        """Refuse a start outside, even one whose square overflows."""
        norm = float(np.hypot.reduce(np.abs(np.trim_zeros(start, "b")), initial=0.0))
        if not norm < self.level:
            sizes = f"its norm is {norm:g}, and the radius {self.level:g}"
            raise InputError("start", f"Must lie inside the ball: {sizes}.")

    def arguments(self) -> dict[str, Any]:
        """The radius, which does not describe a subclass."""
        return {"radius": self.level} if type(self) is Ball else super().arguments()
