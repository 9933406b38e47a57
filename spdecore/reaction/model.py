"""The problems that an equation gives. Their `alpha` is that of its linearisation."""

import math
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ..analysis.costs import exit_costs
from ..errors import InputError
from ..limits import MAX_COUPLED, SMALLEST
from ..model.problem import Model
from ..model.settings import EQUATION, PROBLEM, Settings, has_equation, read
from ..model.settling import ORDINARY, Windows
from .equation import Equation
from .landscape import SETTLED_MODES, Valley, has_rival
from .remainder import Remainder
from .settling import plan_reaction_windows, settling_times
from .timestep import ReactionScales


@dataclass(frozen=True, eq=False, kw_only=True)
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
        parts = (part for part in self.drawn if isinstance(part, ReactionModel))
        return "profile" if all(part.has_gap for part in parts) else "splitting"

    @cached_property
    def windows(self) -> Windows | None:
        if self.alpha[0] * self.horizon <= ORDINARY:
            return None
        settling, last = settling_times(self.way_out)
        span = min(settling, ORDINARY / float(self.alpha[0]))
        brief = replace(self, horizon=span, asked_step=None)
        step = self.asked_step or span / brief.scales.default_steps(span, self.exit)
        return plan_reaction_windows(self.way_out, settling, last, step)

    @property
    def rough_log_hazard(self) -> float:
        tries = (self.alpha[0] + self.dynamics.power.sum() / self.radius**2) * self.horizon
        return math.log(tries) - self.way_out.climbs[0].cost / self.epsilon

    @property
    def largest_radius(self) -> float:
        """A hundred deviations past the start, or as far as f is finite."""
        start = float(np.linalg.norm(self.start))
        room = 100 * math.sqrt(self.dynamics.variance(self.horizon).sum())
        while room > SMALLEST:
            with suppress(InputError):
                Remainder(self.equation, np.arange(1, self.modes + 1), start + room).check()
                break
            room *= 0.9
        return start + room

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
