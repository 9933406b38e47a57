"""What the paper's schemes share: a control in closed form, on the first modes.

The control is u_k = (2α_k/λ_k)(gain·x_k + offset). A scheme's function
`control(y, energy, time_left, constants)` returns (gain, offset), where y = x₁ and the energy is
Σ α_k x_k²/λ_k² over the pushed modes. It may use only arithmetic and the functions of
`engines.elementwise`, so that NumPy can call it on arrays and Numba can compile it for numbers.

See "Schemes that push" in docs/methods.md.
"""

import math
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
import param

from ..analysis.costs import is_short_horizon
from ..analysis.gap import GapAnalysis
from ..arrays import Floats
from ..caution import USE_CONDITIONAL, USE_SPLITTING, Caution
from ..dynamics.ou import tilt
from ..engines import walking_sampler
from ..engines.base import Sampler
from ..engines.push import Constants, FormulaPush
from ..errors import InputError
from ..model.base import Model
from ..model.linear.model import LinearModel
from ..model.posing import linearised
from ..model.reaction.model import ReactionModel
from ..numerals import short
from ..settings import FRACTION, POSITIVE, ModeCount
from .base import FirstPush, Scheme


class ForwardScheme(Scheme):
    """A scheme that steps paths forward from the start, under a control on mode 1."""

    control: ClassVar[Any]
    """A `Control`, as a static method."""

    def constants(self, model: LinearModel) -> Constants:
        """The numbers that `control` needs."""
        return (0.0,)

    def broken_condition(self, model: LinearModel) -> tuple[str, dict[str, Any] | None] | None:
        """Which assumption on the options fails, and the change of options that would mend it."""
        return None

    def pushed_modes(self, model: Model) -> int:
        """How many modes are pushed: only the first, unless a subclass says more."""
        return 1

    def check(self, model: Model) -> None:
        """Refuse a model with no α and λ to make the control from, or with too few modes."""
        linearised(model, f"The scheme {self.name}")
        if self.pushed_modes(model) > model.modes:
            raise InputError("forced", f"There are {model.modes} modes: push at most that many.")

    def sampler(self, model: Model, engine: str) -> Sampler:
        """Walk under the control of the linearisation, which is frozen during each step."""
        linear = linearised(model)
        pushed = linear.law[: self.pushed_modes(model)]
        factor = -2 * np.expm1(-pushed.alpha * model.step) / np.sqrt(pushed.variance(model.step))
        cost = pushed.alpha / linear.lam[: len(pushed)] ** 2
        push = FormulaPush(factor, cost, type(self).control, self.constants(linear))
        return walking_sampler(model, engine, push)

    def first_push(self, model: Model) -> FirstPush | None:
        """Return u₁ of the control, unless other modes are pushed too."""
        if self.pushed_modes(model) > 1:
            return None
        linear = linearised(model)
        constants = self.constants(linear)
        cost = first_cost(linear)
        strength = 2 * linear.alpha[0] / linear.lam[0]

        def push(t: Floats, x: Floats) -> Floats:
            t, x = np.broadcast_arrays(t, x)
            gain, offset = self.control(x, cost * x**2, model.horizon - t, constants)
            return np.asarray(strength * (gain * x + offset))

        return push

    def cautions(self, model: Model) -> Iterator[Caution]:
        """Warn wherever the paper's guarantee does not hold."""
        if not isinstance(model, LinearModel):
            message = (
                "This push is made for the linearisation, and ignores the rest of the reaction. "
                "The estimate can be many orders off, with a small error bar."
            )
            chosen = model.default_scheme
            yield Caution("nonlinear", message, f"Use {chosen}", {"scheme": chosen})
            return
        yield from gap_cautions(model, self.pushed_modes(model))
        if is_short_horizon(model):
            message = (
                f"T = {short(model.horizon)} is too short for this push, which needs time to "
                "carry a path out: few paths exit, and their weights vary widely."
            )
            yield Caution("short-horizon", message, *USE_CONDITIONAL)
        broken = self.broken_condition(model)
        if broken:
            message, fix = broken
            changes = (f"Set {k.replace('kappa', 'κ')} = {v:g}" for k, v in (fix or {}).items())
            remedy = (" and ".join(changes), fix) if fix else USE_CONDITIONAL
            yield Caution("scheme-conditions", f"{message}.", *remedy)


class Softened(Scheme):
    """A scheme whose push is the slope of a soft minimum, as soft as the option `delta` says."""

    delta = param.Number(
        None, **POSITIVE, softbounds=(0.002, 1), label="Softness δ", precedence=0.5,
        doc="The δ of the soft minimum: the larger, the more gently the push sets in. "
            "By default 2ε.",
    )  # fmt: skip

    def in_use(self, model: Model) -> dict[str, Any]:
        """Return `settings` with δ, which a file holds only if it was given."""
        return {**self.settings(model), "delta": self.softness(model)}

    def softness(self, model: Model) -> float:
        """The δ that is used on this model."""
        return float(self.delta or 2 * model.epsilon)


class Mollified(Softened, ForwardScheme):
    """A scheme whose push is softened near the origin, by the option `kappa`."""

    kappa = param.Number(
        0.6, **FRACTION, softbounds=(0, 1), step=0.05, label="Quiet zone κ",
        doc="The push fades out where x₁² is below ε^κ: a larger κ pushes sooner.",
    )  # fmt: skip

    def remark(self, model: Model) -> str | None:
        """Say so if δ is not the paper's."""
        if math.isclose(self.softness(model), 2 * model.epsilon):
            return None
        return f"The paper's guarantee is for δ = 2ε, which is {short(2 * model.epsilon)} here."


class SeveralModes(ForwardScheme):
    """A scheme that can push more modes than the first, by the option `forced`."""

    forced = ModeCount(
        1, label="Modes pushed m", precedence=1,
        doc="How many of the first modes are pushed, or all.",
    )  # fmt: skip

    def pushed_modes(self, model: Model) -> int:
        """How many modes the option `forced` asks to push."""
        return model.modes if self.forced == "all" else int(self.forced)


def first_cost(model: LinearModel) -> float:
    """The constant c = α₁/λ₁². Given time, mode 1 reaches y at the cost cy²."""
    return float(model.alpha[0] / model.lam[0] ** 2)


def valley_cautions(model: Model) -> Iterator[Caution]:
    """The warnings on any push of mode 1 alone, with or without a reaction."""
    if isinstance(model, LinearModel):
        yield from gap_cautions(model, 1)
    elif isinstance(model, ReactionModel) and not model.has_gap:
        message = (
            "Exits may leave the valley of mode 1, which alone is pushed. The estimate can be "
            "far off, with a small error bar."
        )
        yield Caution("no-gap", message, *USE_SPLITTING)


def gap_cautions(model: LinearModel, pushed: int) -> Iterator[Caution]:
    """The warnings on a push of so many modes, when other modes compete for the exit."""
    mismatch = np.abs(model.alpha[:pushed] / model.lam[:pushed] ** 2 - first_cost(model))
    if mismatch.max() * model.radius**2 > model.epsilon:
        message = (
            f"Mode {np.argmax(mismatch) + 1} is pushed but does not tie with mode 1, so paths are "
            "driven to exits that hardly count."
        )
        yield Caution("untied-modes", message, *USE_CONDITIONAL)
    regime, rival = GapAnalysis(model).rival(pushed)
    if regime != "no-gap" and model.start[pushed:].any():
        modes = model.law
        time = model.scales.time
        law = tilt(modes.mean(time), modes.variance(time), model.radius**2)
        energy = law.variance + law.mean**2
        if energy[pushed:].sum() > 0.25 * energy.sum():
            regime = "no-gap"
            rival = pushed + 1 + int(np.argmax(energy[pushed:]))
    if regime == "no-gap":
        message = (
            f"No spectral gap: exits go along mode {rival}, which is not pushed. The estimate "
            "can be far off, with a small error bar."
        )
        yield Caution(regime, message, *USE_CONDITIONAL)
    elif regime == "weak-gap":
        message = (
            f"The spectral gap is weak: rare exits along mode {rival} carry large weights, so the "
            "error bar may be too small."
        )
        yield Caution(regime, message, *USE_CONDITIONAL)
