"""Define the dynamics of ∂u/∂t = D ∂²u/∂ξ² + f(u) + √ε noise, on an interval.

Write u = rest + Σ x_k e_k in the eigenfunctions of the second derivative. The slope of f at rest
joins the decay rates, and what is left of f couples the modes (`equation`, `remainder`):

    dx_k = (−α_k x_k + R_k(x)) dt + √ε λ_k dW_k.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, frozen
from ..errors import InputError
from ..limits import MAX_COUPLED
from ..settings import EQUATION, PROBLEM, Settings, has_equation, read
from ..spectrum.text import SpectrumText
from .base import Dynamics, Step
from .equation import Equation
from .independent import IndependentModes, read_modes, typed_arguments
from .ou import Modes
from .remainder import Remainder


class HeunStep(NamedTuple):
    """Exponential Heun takes the exact linear step with R frozen, then corrects for R's change.

    x* = decay·x + first·R(x) + spread·ξ,      first  = (1 − e^(−αh))/α
    x  ← x* + second·(R(x*) − R(x)),           second = (e^(−αh) − 1 + αh)/(α²h)
    """

    decay: Floats
    spread: Floats
    first: Floats
    second: Floats

    @classmethod
    def of(cls, law: Modes, step: float) -> "HeunStep":
        """Return the factors of a step of this length, for each mode of the linearisation."""
        first = -np.expm1(-law.alpha * step) / law.alpha
        second = np.where(law.alpha * step < 1e-6, step / 2, (1 - first / step) / law.alpha)
        return cls(law.decay(step), np.sqrt(law.variance(step)), first, second)


@dataclass(frozen=True, eq=False)
class Reaction(Dynamics):
    """These are the modes of an equation whose f is not linear, and so couples them."""

    equation: Equation
    typed: tuple[SpectrumText, SpectrumText]
    """The decay rates of the linearisation, and the noise strengths, as text."""
    radius: float
    """The largest norm at which f is needed."""

    @cached_property
    def linearisation(self) -> IndependentModes:
        """These are the same modes without the coupling R."""
        alpha = frozen(self.typed[0].values(len(self.start)))
        return IndependentModes(self.epsilon, self.lam, self.start, alpha, self.typed)

    @cached_property
    def remainder(self) -> Remainder:
        """This computes the coupling R on all the modes."""
        return Remainder(self.equation, np.arange(1, len(self.start) + 1), self.radius)

    def drift(self, x: Floats) -> Floats:
        """Return the drift −αx + R(x) for each row of x."""
        return self.linearisation.drift(x) + self.remainder.force(x)

    def stepper(self, step: float) -> Step:
        """Return a function that takes one `HeunStep` of this length."""
        decay, spread, first, second = HeunStep.of(self.linearisation.law, step)

        def advance(x: Floats, normals: Floats) -> Floats:
            force = self.remainder.force(x)
            guess = decay * x + first * force + spread * normals
            return guess + second * (self.remainder.force(guess) - force)

        return advance

    def arguments(self) -> dict[str, Any]:
        """Return the settings of the equation and the noise. A subclass gives a mark."""
        if type(self) is not Reaction:
            return super().arguments()
        return typed_arguments(self.equation, self.typed[1])


def read_equation(settings: Settings) -> Reaction | IndependentModes | None:
    """Return the dynamics of the equation in these settings, or None if they give none."""
    if not has_equation(settings):
        return None
    if settings.get("alpha") is not None:
        other = next(name for name in EQUATION if settings.get(name) is not None)
        raise InputError(
            "alpha",
            f"The decay rates follow from the equation, so alpha cannot go with {other}. "
            "Leave one out. A preset, a spectrum file or a problem may have set it.",
        )
    radius = read(PROBLEM["radius"], settings.get("radius"))
    equation = Equation.read(settings, radius)
    linear = read_modes(settings, equation)
    if equation.degree in (0, 1):
        return linear
    if len(linear.alpha) > MAX_COUPLED:
        raise InputError("modes", f"A nonlinear reaction may have at most {MAX_COUPLED} modes.")
    reaction = Reaction(linear.epsilon, linear.lam, linear.start, equation, linear.spectra, radius)
    reaction.remainder.check()
    return reaction
