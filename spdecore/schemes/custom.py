"""The user's own push on mode 1: a formula, a Python function, or the slope of a subsolution.

Any push gives an unbiased estimate, since the weight is the exact likelihood ratio. It decides
only the variance. See docs/your-own-scheme.md.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self

import numpy as np
import param

from ..arrays import Floats
from ..caution import Caution
from ..dynamics.reaction import HeunStep
from ..engines import walking_sampler
from ..engines.base import Sampler
from ..engines.push import FunctionPush
from ..errors import InputError
from ..limits import LARGEST
from ..model.base import Model
from ..model.posing import in_ball, linearised
from ..numerals import short
from ..settings import FormulaOrFunction, Pieces, Settings, numbers_in
from ..spectrum.formula import Formula, evaluate
from ..spectrum.functions import PythonFunction
from ..spectrum.named import NO_NUMBERS
from ..spectrum.pushes import read_pieces, read_push
from .base import FirstPush
from .forward import Softened, valley_cautions
from .poles import Spot, find_pole
from .sides import side_cautions
from .subsolution import SoftMinimum, tree_on


class Custom(Softened):
    """A push on mode 1 that the user gives, as `push` or as `subsolution`."""

    push = FormulaOrFunction(
        None, label="Push u₁", precedence=-2,
        doc="Your own push: a formula in x (mode 1) and t, such as 2x tanh(8x^2). The drift "
            "gains λ₁u₁. It may use alpha, lam, epsilon, T and L.",
    )  # fmt: skip
    subsolution = Pieces(
        None, label="Subsolution Fᵢ", precedence=-1,
        doc="In place of a push: formulas in x and t, between semicolons. With U their soft "
            "minimum, u₁ = −λ₁ ∂U/∂x.",
    )  # fmt: skip

    name = param.String("custom")
    label = "Your own push"
    latex = (
        r"u_1 = u(t, x_1) \quad\text{or}\quad"
        r" u_1 = \delta\lambda_1\,\partial_{x_1} \log \sum_i e^{-F_i(t, x_1)/\delta}"
    )
    numbers = NO_NUMBERS
    """The named numbers that its formulas use."""

    @classmethod
    def read(cls, settings: Settings) -> Self:
        """Check that there is one push or one subsolution, and that its formulas can be read."""
        scheme = super().read(settings)
        scheme.numbers = numbers_in(settings).used_by(scheme.push, scheme.subsolution)
        if scheme.push is None and scheme.subsolution is None:
            message = "The scheme custom needs a push, such as 2x tanh(8x^2), or a subsolution."
            raise InputError("push", message)
        if scheme.push is not None and scheme.subsolution is not None:
            raise InputError("push", "Give a push or a subsolution, and not both.")
        if scheme.push is not None and scheme.delta is not None:
            raise InputError("delta", "It softens a subsolution, and a push has none. Drop it.")
        scheme.formulas()
        return scheme

    @classmethod
    def options_for(cls, settings: Settings) -> list[str]:
        """Name its options, less `delta` beside a push."""
        has_push = settings.get("push") is not None
        return [name for name in cls.options() if name != "delta" or not has_push]

    def formulas(self) -> tuple[Formula, ...]:
        """Return the push or the pieces, parsed. A Python function has none."""
        if self.subsolution is not None:
            return read_pieces(self.subsolution, self.numbers)
        return (read_push(self.push, self.numbers),) if isinstance(self.push, str) else ()

    def values(self) -> dict[str, Any]:
        """Return its name, its options as they were given, and its named numbers."""
        push = self.push.function if isinstance(self.push, PythonFunction) else self.push
        return {**super().values(), "push": push, "let": dict(self.numbers) or None}

    def meaning(self) -> dict[str, Any]:
        """Return the trees of its formulas, which hold the values of the named numbers."""
        return {self._field: [formula.root for formula in self.formulas()], "delta": self.delta}

    @property
    def _field(self) -> str:
        return "push" if self.subsolution is None else "subsolution"

    def _uses(self, name: str) -> bool:
        formulas = self.formulas()
        return not formulas or any(formula.uses(name) for formula in formulas)

    @property
    def push_depends_on_time(self) -> bool:
        """Whether a formula has t in it. A Python function is taken to."""
        return self._uses("t")

    def pushed_modes(self, model: Model) -> int:
        """Return 1, as only mode 1 is pushed."""
        return 1

    def check(self, model: Model) -> None:
        """Refuse a model with no α and λ for the formulas, which is any but modes in a ball."""
        linearised(model, "The scheme custom")

    def check_values(self, model: Model) -> None:
        """Refuse a push that is not finite wherever, and whenever, paths are drawn."""
        for part in model.drawn if self._uses("t") or self._uses("T") else [model]:
            self.first_push(part)

    def soft_minimum(self, model: Model) -> SoftMinimum | None:
        """Return the soft minimum of the subsolution, or None for a push."""
        if self.subsolution is None:
            return None
        return SoftMinimum(self.formulas(), self.softness(model), linearised(model))

    def first_push(self, model: Model) -> FirstPush:
        """Return u₁, or raise `InputError` if it is not finite somewhere in the ball."""
        soft_minimum = self.soft_minimum(model)
        linear = linearised(model)
        trees = [tree_on(formula, linear) for formula in self.formulas()]

        def push(t: Floats, x: Floats) -> Floats:
            if soft_minimum:
                values = soft_minimum.push(t, x)
            elif trees:
                with np.errstate(all="ignore"):
                    values = np.asarray(evaluate(trees[0], x, t))
            else:
                values = self.push(t, x)
            return values + np.zeros(np.broadcast(t, x).shape)

        constants = linear.alpha[0], linear.lam[0], model.epsilon, model.horizon, model.radius
        if constants not in self._searched:
            horizon = model.horizon if self.push_depends_on_time else 0.0
            self._refuse(find_pole(push, horizon, model.radius), model)
            self._searched.add(constants)
        return push

    @cached_property
    def _searched(self) -> set[tuple[float, ...]]:
        """The constants of each model on which the push was found to be finite."""
        return set()

    def _refuse(self, place: Spot | None, model: Model) -> None:
        if place is None:
            return
        where = f"x = {round(place.x / model.radius, 9) * model.radius + 0.0:.4g}"
        span = f"every x from {-model.radius:.4g} to {model.radius:.4g}"
        if self.push_depends_on_time:
            where += f", t = {round(place.t / model.horizon, 9) * model.horizon:.4g}"
            span += f" and every t from 0 to {model.horizon:.4g}"
        subject = "The push" if self.subsolution is None else "A piece, or its slope,"
        message = f"{subject} is not finite, or is vast, at {where}. It must be finite for {span}."
        raise InputError(self._field, message)

    def sampler(self, model: Model, engine: str) -> Sampler:
        """Walk under the push, which is frozen during each step."""
        linear = linearised(model)
        push = self.first_push(model)

        def finite_push(t: Floats, x: Floats) -> Floats:
            """The search for poles can miss a small place, which must not become a weight."""
            values = push(t, x)
            if not np.abs(values).max() <= LARGEST:
                at = np.argmin(np.abs(values) <= LARGEST)
                t, x = np.broadcast_arrays(t, x)
                self._refuse(Spot(float(t.flat[at]), float(x.flat[at])), model)
            return values

        step = HeunStep.of(linear.law[:1], model.step)
        factor = linear.lam[0] * step.first / step.spread
        applied = FunctionPush(factor, finite_push, model.step, self.push_depends_on_time)
        return walking_sampler(model, engine, applied)

    def cautions(self, model: Model) -> Iterator[Caution]:
        """Warn if paths may exit by another way than those that are pushed."""
        yield from valley_cautions(model)
        yield from side_cautions(in_ball(model, "The scheme custom"), self.first_push(model))

    def remark(self, model: Model) -> str | None:
        """Say what T means at a long horizon, where paths are not drawn that far."""
        if not model.windows or not any(formula.uses("T") for formula in self.formulas()):
            return None
        return (
            f"Paths are drawn until t = {short(model.drawn[0].horizon)}, and the exit rate stands "
            "for later times. In your formula, T is that time."
        )
