"""What a scheme is.

A scheme that pushes gives the control u_k = (2α_k/λ_k)(gain·x_k + offset) to the first `forced`
modes. Its `control(y, energy, left, constants)` returns (gain, offset), where y = x₁, energy is
Σ α_k x_k²/λ_k² over the forced modes, and `left` is the time to the horizon. It may use only
arithmetic and the functions of `elementwise`, so that NumPy can call it on arrays and Numba can
compile it for numbers.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, ClassVar

from ..errors import InputError
from ..model.problem import Problem

Constants = tuple[float, ...]
Control = Callable[[Any, Any, Any, Constants], tuple[Any, Any]]


@dataclass(frozen=True)
class Scheme:
    """A way to draw paths. A subclass's fields are the settings that it uses."""

    name: ClassVar[str]
    label: ClassVar[str]
    latex: ClassVar[str]

    @classmethod
    def options(cls) -> tuple[str, ...]:
        return tuple(field.name for field in fields(cls))

    def settings(self, problem: Problem) -> dict[str, Any]:
        """The name and the options, with the values that are used on this problem."""
        return {"scheme": self.name, **{name: getattr(self, name) for name in self.options()}}

    def pushed_modes(self, problem: Problem) -> int:
        forced = getattr(self, "forced", 0)
        if forced != "all" and forced > problem.modes:
            raise InputError("forced", f"There are {problem.modes} modes: push at most that many.")
        return problem.modes if forced == "all" else int(forced)

    def remark(self, problem: Problem) -> str | None:
        """Something that would surprise the user on this problem, though it is no fault."""
        return None

    def broken_condition(self, problem: Problem) -> tuple[str, dict[str, Any] | None] | None:
        """Which assumption on the options fails, and the change of options that would mend it."""
        return None


@dataclass(frozen=True)
class ForwardScheme(Scheme):
    """A scheme that steps paths forward from the start, under a control."""

    control: ClassVar[Any]
    """A `Control`, as a static method."""

    def constants(self, problem: Problem) -> Constants:
        """The numbers that `control` needs."""
        return (0.0,)


def first_cost(problem: Problem) -> float:
    """c = α₁/λ₁²."""
    return float(problem.alpha[0] / problem.lam[0] ** 2)
