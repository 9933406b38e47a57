"""What a scheme is.

A scheme that pushes gives the control u_k = (2α_k/λ_k)(gain·x_k + offset) to the first `forced`
modes. Its `control(y, energy, left, constants)` returns (gain, offset), where y = x₁, energy is
Σ α_k x_k²/λ_k² over the forced modes, and `left` is the time to the horizon. It may use only
arithmetic and the functions of `elementwise`, so that NumPy can call it on arrays and Numba can
compile it for numbers.
"""

from collections.abc import Callable
from typing import Any, ClassVar

import param

from ..errors import InputError
from ..model.problem import Model
from ..model.settings import FRACTION, ModeCount, declared

Constants = tuple[float, ...]
Control = Callable[[Any, Any, Any, Constants], tuple[Any, Any]]


class Scheme(param.Parameterized):
    """A way to draw paths. A subclass's params are its options, and become settings."""

    label: ClassVar[str]
    latex: ClassVar[str]

    @classmethod
    def options(cls) -> dict[str, param.Parameter]:
        return declared(cls)

    def values(self) -> dict[str, Any]:
        """The name and the options, as they were given."""
        return {"scheme": self.name, **{name: getattr(self, name) for name in self.options()}}

    def settings(self, model: Model) -> dict[str, Any]:
        """`values`, with those that are chosen for the user filled in."""
        return self.values()

    def pushed_modes(self, model: Model) -> int:
        return 0

    def remark(self, model: Model) -> str | None:
        """Something that would surprise the user on this problem, though it is no fault."""
        return None

    def broken_condition(self, model: Model) -> tuple[str, dict[str, Any] | None] | None:
        """Which assumption on the options fails, and the change of options that would mend it."""
        return None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scheme) and self.values() == other.values()

    def __hash__(self) -> int:
        return hash(self.name)


class ForwardScheme(Scheme):
    """A scheme that steps paths forward from the start, under a control on mode 1."""

    control: ClassVar[Any]
    """A `Control`, as a static method."""

    def pushed_modes(self, model: Model) -> int:
        return 1

    def constants(self, model: Model) -> Constants:
        """The numbers that `control` needs."""
        return (0.0,)


class Mollified(ForwardScheme):
    """The push is softened near the origin."""

    kappa = param.Number(
        0.6, **FRACTION, softbounds=(0, 1), step=0.05, label="Quiet zone κ",
        doc="The push fades out where x₁² is below ε^κ: a larger κ pushes sooner.",
    )  # fmt: skip


class SeveralModes(ForwardScheme):
    """The push can act on more modes than the first."""

    forced = ModeCount(
        1, label="Modes pushed m", precedence=1,
        doc="How many of the first modes are pushed, or all.",
    )  # fmt: skip

    def pushed_modes(self, model: Model) -> int:
        if self.forced != "all" and self.forced > model.modes:
            raise InputError("forced", f"There are {model.modes} modes: push at most that many.")
        return model.modes if self.forced == "all" else int(self.forced)


def first_cost(model: Model) -> float:
    """c = α₁/λ₁²."""
    return float(model.alpha[0] / model.lam[0] ** 2)
