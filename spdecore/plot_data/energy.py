"""The energy profile along mode 1, beside the parabola that the linearisation takes for it."""

from typing import NamedTuple

from ..arrays import Floats
from ..model.base import Model
from ..model.posing import in_ball
from ..model.reaction.model import first_valley


class EnergyProfile(NamedTuple):
    """The energy across the ball along mode 1. A height S is climbed with a chance e^(−S/ε)."""

    y: Floats
    """The values of mode 1, from the sphere through the rest state to the sphere."""
    energy: Floats
    """W(y), with the other modes settled."""
    parabola: Floats
    """The linearisation's profile, α₁y²/λ₁²."""
    barrier: tuple[float, float]
    """y and W at the top of the lower side."""


def energy_profile(model: Model) -> EnergyProfile:
    """Return the profile of the model's valley along mode 1, with the lower of its barriers."""
    valley = first_valley(in_ball(model, "This picture"))
    y = valley.y
    energy = valley.profile
    sides = (side.nonzero()[0] for side in (y > 0, y < 0))
    right, left = (int(side[energy[side].argmax()]) for side in sides)
    top = left if energy[left] < energy[right] * (1 - 1e-9) else right
    parabola = valley.rate / valley.lam_squared * y**2
    return EnergyProfile(y, energy, parabola, (float(y[top]), float(energy[top])))
