"""The checked problem that all modules share, and the public class round it."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, ClassVar

import numpy as np

from ..arrays import Floats, frozen
from ..errors import InputError
from ..limits import LARGEST, MAX_STEPS, SMALLEST
from ..spectrum.text import SpectrumText, parse_spectrum
from .ou import Modes
from .settings import EQUATION, PROBLEM, Settings, read
from .settling import ORDINARY, Windows, plan_windows, rough_hazard
from .timestep import STIFF_STEPS, ExitScales, count_steps

Values = str | float | Sequence[float] | Floats

DEFAULT_MODES = 100
# Noise this weak changes no digit of any answer, and its square can still be divided by.
_QUIETEST = 1e-70
_STIFFEST = 1e70
_MOST_RELAXATIONS = 1e5


@dataclass(frozen=True, eq=False)
class Model:
    """The dynamics, from `spectra` to `start`, and the event, from `radius` to `exit`.

    Other dynamics are a subclass, whose fields here describe its linearisation.
    """

    readers: ClassVar[list[Callable[[Settings], "Model | None"]]] = []
    """One for each other way to give the dynamics. Each returns None for other settings."""
    is_linear: ClassVar[bool] = True
    """Whether the modes are independent and Gaussian, as the closed forms need."""

    spectra: tuple[SpectrumText, SpectrumText]
    alpha: Floats
    lam: Floats
    epsilon: float
    start: Floats
    radius: float
    horizon: float
    exit: str
    asked_step: float | None
    refined: bool | None = None
    """Set in the parts of a long horizon, which are refined if the whole is."""

    @staticmethod
    def read(settings: Settings) -> "Model":
        """Check the problem's settings among these, and fill in the defaults."""
        found = (reader(settings) for reader in Model.readers)
        return _checked_step(next(filter(None, found), None) or Model.of_spectra(settings))

    @staticmethod
    def of_spectra(settings: Settings) -> "Model":
        return _of_spectra(**{name: read(p, settings.get(name)) for name, p in PROBLEM.items()})

    @property
    def modes(self) -> int:
        return len(self.alpha)

    @cached_property
    def dynamics(self) -> Modes:
        return Modes(self.alpha, self.epsilon * self.lam**2, self.start)

    @cached_property
    def scales(self) -> ExitScales:
        return ExitScales.of(self.dynamics, self.radius, self.horizon)

    @cached_property
    def _direct_steps(self) -> int:
        if self.asked_step is not None:
            return count_steps(self.horizon, self.asked_step)
        # The step of a stiff problem stands for "refine as needed", also when it is passed back.
        # One step fewer keeps it apart from the round step at the limit, which a user may ask for.
        return max(1, self.scales.default_steps(self.horizon, self.exit) - self._is_stiff)

    @cached_property
    def _is_stiff(self) -> bool:
        return self.exit == "continuous" and self.scales.is_stiff(self.horizon)

    @property
    def is_refinable(self) -> bool:
        """Whether the problem is stiff and has its default step, which a sampler may then leave."""
        if self.refined is not None:
            return self.refined
        if self.windows:
            return self.windows.refined
        if self.steps < STIFF_STEPS - 1:
            return False
        return (
            self.steps == self.scales.default_steps(self.horizon, self.exit) - 1 and self._is_stiff
        )

    @property
    def _most_steps(self) -> int:
        """A default step that has reached the limit may be too long. Refining it serves a stiff
        problem, unless the mode that exits relaxes so often that its exit rate is far cheaper."""
        if self.asked_step:
            return MAX_STEPS
        lead = np.argmax(self.dynamics.variance(self.horizon))
        return MAX_STEPS - (2 if self.alpha[lead] * self.horizon > _MOST_RELAXATIONS else 1)

    @cached_property
    def windows(self) -> Windows | None:
        """At a long horizon, the steps that are drawn. The exit rate stands for the others."""
        if self.alpha[0] * self.horizon <= ORDINARY and self._direct_steps <= self._most_steps:
            return None
        return plan_windows(self.dynamics, self.radius, self.horizon, self.exit, self.asked_step)

    @cached_property
    def steps(self) -> int:
        if self.windows and self.asked_step is None:
            return count_steps(self.horizon, self.windows.step)
        return self._direct_steps

    @cached_property
    def step(self) -> float:
        return self.windows.step if self.windows else self.horizon / self.steps

    @cached_property
    def drawn(self) -> tuple["Model", ...]:
        """The problems whose paths are drawn: itself, or those from rest and from the start."""
        if (windows := self.windows) is None:
            return (self,)
        resting = windows.resting
        lam = self.lam * np.sqrt(resting.power / self.dynamics.power)
        like = dataclasses.replace(
            self, alpha=resting.alpha, lam=lam, asked_step=self.step, refined=windows.refined
        )
        parts = (windows.last, resting.start), (windows.settled, self.start)
        return tuple(
            dataclasses.replace(like, horizon=steps * self.step, start=start)
            for steps, start in parts[: 1 + bool(windows.start_paths)]
        )

    def endless(self) -> "Model":
        """With no horizon, which asks for the mean exit time. It has a step, but no `steps`."""
        return _checked_step(dataclasses.replace(self, horizon=math.inf))

    @property
    def rough_log_hazard(self) -> float:
        """About log(−log(1 − θ)), with no sampling."""
        return float(rough_hazard(self.dynamics, self.radius, self.horizon)[1][-1])

    @property
    def largest_radius(self) -> float:
        """How far a search for the radius may go."""
        return LARGEST

    @property
    def default_scheme(self) -> str:
        return "conditional"

    @property
    def notes(self) -> list[str]:
        """Other things that the text of the spectra may have meant."""
        return [note for text in self.spectra for note in text.notes]

    def arguments(self) -> dict[str, Any]:
        """The settings that make it again. A step that was chosen is None."""
        return {
            "alpha": self.spectra[0].text,
            "lam": self.spectra[1].text,
            "modes": self.modes,
            "epsilon": self.epsilon,
            "horizon": self.horizon,
            "radius": self.radius,
            "start": [float(x) for x in np.trim_zeros(self.start, "b")] or [0.0],
            "exit": self.exit,
            "step": self.asked_step,
        }

    def settings(self) -> dict[str, Any]:
        """`arguments`, with the step that is used."""
        return {**self.arguments(), "step": max(self.step, SMALLEST)}

    def replace(self, **changes: Any) -> "Model":
        return Model.read({**self.arguments(), **changes})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self.settings() == other.settings()

    def __hash__(self) -> int:
        return hash((self.spectra[0].text, self.modes, self.epsilon, self.horizon))

    def __reduce__(self) -> tuple[Any, ...]:
        return Model.read, (self.arguments(),)


class Problem:
    """An exit problem, checked once and immutable.

        dX_k = −α_k X_k dt + √ε λ_k dW_k,   k = 1…N,      θ = P(‖X(t)‖ ≥ L for some t ≤ T)

    Args:
        alpha: The decay rates α_k: a formula in k, a sequence, or text such as "1, 2, k^2".
        lam: The noise strengths λ_k, in the same forms, or one number for all.
        modes: N. By default the length of a list, or else 100.
        epsilon: The noise level ε.
        horizon: T.
        radius: L.
        start: X(0), padded with zeros.
        exit: "continuous", or "grid" to look at the time steps only.
        step: The longest time step. By default it is chosen.
        reaction: f, as a formula in u. With the next four it takes the place of `alpha`: the modes
            are then those of u − rest, where ∂u/∂t = D ∂²u/∂ξ² + f(u) + √ε noise.
        rest: The constant rest state, a stable zero of f.
        diffusion: D.
        length: The length ℓ of the interval.
        ends: "dirichlet", "neumann" or "periodic".

    An argument that is left out has the default of `estimate`, and bad input raises `InputError`.
    Each is an attribute too, with arrays for `alpha`, `lam` and `start`. The last five are None
    without an equation; with one, `alpha` holds the decay rates of its linearisation.

    >>> Problem(alpha="k^2", lam=1, modes=4, epsilon=0.04, horizon=8).alpha
    array([ 1.,  4.,  9., 16.])
    >>> Problem(reaction="u - u^3", rest=-1, ends="neumann", modes=3).alpha
    array([2., 3., 6.])
    """

    alpha: Floats
    lam: Floats
    modes: int
    epsilon: float
    horizon: float
    radius: float
    start: Floats
    exit: str
    reaction: str | None
    rest: float | None
    diffusion: float | None
    length: float | None
    ends: str | None
    _model: Model

    def __init__(
        self,
        *,
        alpha: Values | None = None,
        lam: Values | None = None,
        modes: int | str | None = None,
        epsilon: float | str | None = None,
        horizon: float | str | None = None,
        radius: float | str | None = None,
        start: Values | None = None,
        exit: str | None = None,
        step: float | str | None = None,
        reaction: str | None = None,
        rest: float | str | None = None,
        diffusion: float | str | None = None,
        length: float | str | None = None,
        ends: str | None = None,
    ) -> None:
        _fill(self, Model.read(locals()))

    @property
    def steps(self) -> int:
        """The number of time steps."""
        return self._model.steps

    @property
    def step(self) -> float:
        """Their length."""
        return self._model.step

    def settings(self) -> dict[str, Any]:
        """The arguments that make this problem again, with the step that is used.

        >>> Problem(horizon=1, step=0.3).settings()["step"]
        0.25
        """
        return self._model.settings()

    def replace(self, **changes: Values | None) -> "Problem":
        """A copy with some arguments changed. A step that was not given is chosen afresh.

        >>> Problem(epsilon=0.04).replace(horizon="2pi").horizon
        6.283185307179586
        """
        return Problem(**{**self._model.arguments(), **changes})

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A Problem cannot be changed. Use problem.replace({name}=...).")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._model == model_of(other)

    def __hash__(self) -> int:
        return hash(self._model)

    def __repr__(self) -> str:
        shown = {name: repr(value) for name, value in self.settings().items()}
        cut = (
            f"{name}={text if len(text) < 60 else text[:50] + '…'}" for name, text in shown.items()
        )
        return f"Problem({', '.join(cut)})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self._model.arguments(),)


def model_of(problem: Problem) -> Model:
    """The inner value of the public class."""
    if not isinstance(problem, Problem):
        raise InputError("problem", "Must be a Problem. Give settings by name, as in epsilon=0.04.")
    return problem._model


def problem_of(model: Model) -> Problem:
    """The inverse of `model_of`."""
    return _fill(Problem.__new__(Problem), model)


def _fill(problem: Problem, model: Model) -> Problem:
    shown = {name: getattr(model, name) for name in PROBLEM if name != "step"}
    given = model.arguments()
    vars(problem).update(shown, **{name: given.get(name) for name in EQUATION}, _model=model)
    return problem


def _rebuild(arguments: dict[str, Any]) -> Problem:
    """Pickles refer to this by name."""
    return Problem(**arguments)


@lru_cache(maxsize=1)
def _of_spectra(**given: Any) -> Model:
    """Cells that differ only in how they are run share a model, and what it has worked out."""
    alpha, lam = parse_spectrum(given["alpha"], "alpha"), parse_spectrum(given["lam"], "lam")
    count = _count_modes(alpha, lam, given["modes"])
    return Model(
        spectra=(alpha, lam),
        asked_step=given["step"],
        alpha=_checked_alpha(alpha.values(count)),
        lam=_checked_lam(lam.values(count)),
        start=_checked_start(given["start"], count, given["radius"]),
        **{name: given[name] for name in ("epsilon", "radius", "horizon", "exit")},
    )


def _count_modes(alpha: SpectrumText, lam: SpectrumText, stated: int | None) -> int:
    lists = {name: t.length for name, t in (("alpha", alpha), ("lam", lam)) if t.length}
    if stated is None and len(set(lists.values())) > 1:
        raise InputError(
            "lam",
            f"There are {lists['lam']} noise strengths for {lists['alpha']} decay rates. "
            "Give as many of each, or set the number of modes.",
        )
    count = stated or min(
        lists.values(), default=max(DEFAULT_MODES, len(alpha.head), len(lam.head))
    )
    for name, length in lists.items():
        if length < count:
            raise InputError(
                name,
                f"The list has {length} values, but there are {count} modes. "
                f"Use at most {length} modes, add values, or end the list with a formula.",
            )
    return count


def _require_positive(values: Floats, field: str, largest: float) -> None:
    if not SMALLEST <= values[0] <= LARGEST and 0 < values[0] < np.inf:
        raise InputError(field, f"The first value must be between {SMALLEST:g} and {LARGEST:g}.")
    bad = np.flatnonzero(~((values > 0) & (values <= largest)))
    if len(bad):
        k, value = bad[0] + 1, values[bad[0]]
        if value > 0:
            raise InputError(field, f"Mode {k} overflows: values must stay below {largest:g}.")
        found = "is not a number" if np.isnan(value) else f"is {value:g}"
        raise InputError(field, f"Every value must be positive and finite, but mode {k} {found}.")


def _checked_alpha(alpha: Floats) -> Floats:
    _require_positive(alpha, "alpha", _STIFFEST)
    # A formula's rounding may make tied values differ in their last digit.
    falls = np.flatnonzero(alpha[1:] < alpha[:-1] * (1 - 1e-14))
    if len(falls):
        k = falls[0] + 1
        raise InputError(
            "alpha",
            f"Decay rates must not decrease, but mode {k} has {alpha[k - 1]:.12g} and mode "
            f"{k + 1} has {alpha[k]:.12g}. Put them in ascending order.",
        )
    return frozen(np.maximum.accumulate(alpha))


def _checked_lam(lam: Floats) -> Floats:
    _require_positive(lam, "lam", LARGEST)
    return frozen(np.maximum(lam, _QUIETEST))


def _checked_start(text: str, count: int, radius: float) -> Floats:
    parsed = parse_spectrum(text, "start")
    if parsed.formula and parsed.formula.varies:
        raise InputError("start", "Must be a list of numbers, such as 0.5, 0, 0.1.")
    given = np.trim_zeros(parsed.values(parsed.length or 1), "b")
    if len(given) > count:
        raise InputError("start", f"There are {len(given)} values for {count} modes. Give fewer.")
    norm = float(np.hypot.reduce(np.abs(given), initial=0.0))
    if not norm < radius:
        raise InputError(
            "start", f"Must lie inside the ball: its norm is {norm:g}, and the radius {radius:g}."
        )
    return frozen(np.pad(given, (0, count - len(given))))


def _checked_step(model: Model) -> Model:
    step = model.asked_step
    if step is None or model.horizon / step * (1 - 1e-12) <= MAX_STEPS or model.windows:
        return model
    span = dataclasses.replace(model, asked_step=None).drawn[0].horizon
    other = "a shorter horizon" if span == model.horizon else "let it be chosen"
    raise InputError(
        "step",
        f"This makes {span / step:.3g} steps, and the limit is {MAX_STEPS:,}. "
        f"Use a step of at least {span / MAX_STEPS:.6g}, or {other}.",
    )
