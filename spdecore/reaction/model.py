"""The problems that an equation gives. Their `alpha` is that of its linearisation."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ..analysis.costs import exit_costs
from ..errors import InputError
from ..limits import MAX_COUPLED
from ..model.problem import Model
from ..model.settings import EQUATION, PROBLEM, Settings, has_equation, read
from .equation import Equation
from .landscape import SETTLED_MODES, Valley, has_rival
from .remainder import Remainder
from .timestep import ReactionScales


@dataclass(frozen=True, eq=False)
class FieldModel(Model):
    """With a linear f, the linearisation is all there is, and the linear samplers serve."""

    equation: Equation

    def arguments(self) -> dict[str, Any]:
        shared = {name: value for name, value in super().arguments().items() if name != "alpha"}
        return {**self.equation.arguments(), **shared}


@dataclass(frozen=True, eq=False)
class ReactionModel(FieldModel):
    is_linear: ClassVar[bool] = False

    @cached_property
    def remainder(self) -> Remainder:
        return Remainder(self.equation, np.arange(1, self.modes + 1), self.radius)

    @cached_property
    def valley(self) -> Valley:
        """That of mode 1."""
        return self._valley(0)

    @cached_property
    def way_out(self) -> Valley:
        """That of the mode along which the linearisation exits."""
        cheapest = int(np.argmin(exit_costs(self)))
        return self._valley(cheapest) if cheapest else self.valley

    @cached_property
    def scales(self) -> ReactionScales:
        return ReactionScales.along(self.way_out)

    @cached_property
    def has_gap(self) -> bool:
        """Whether a push along mode 1 can be trusted."""
        return not has_rival(self.valley)

    @property
    def default_scheme(self) -> str:
        return "profile" if self.has_gap else "splitting"

    def _valley(self, held: int) -> Valley:
        kept = np.array([held, *(k for k in range(min(self.modes, SETTLED_MODES)) if k != held)])
        return Valley.of(self, Remainder(self.equation, kept + 1, self.radius), kept)


def read_equation(settings: Settings) -> FieldModel | None:
    """The model of these settings, if they give an equation."""
    if not has_equation(settings):
        return None
    if settings.get("alpha") is not None:
        other = next(name for name in EQUATION if settings.get(name) is not None)
        raise InputError(
            "alpha",
            f"The decay rates follow from the equation, so alpha cannot go with {other}. "
            "Leave one out. A preset, a spectrum file or a problem may have set it.",
        )
    equation = Equation.read(settings, read(PROBLEM["radius"], settings.get("radius")))
    linear = Model.of_spectra({**settings, "alpha": equation.spectrum})
    shared = {field.name: getattr(linear, field.name) for field in fields(Model)}
    if equation.degree in (0, 1):
        return FieldModel(**shared, equation=equation)
    if linear.modes > MAX_COUPLED:
        raise InputError("modes", f"A nonlinear reaction may have at most {MAX_COUPLED} modes.")
    model = ReactionModel(**shared, equation=equation)
    model.remainder.check()
    return model


def first_valley(model: Model) -> Valley:
    """The valley of mode 1, for any model."""
    if isinstance(model, ReactionModel):
        return model.valley
    return Valley.of(model, None, np.zeros(1, dtype=np.int64))
