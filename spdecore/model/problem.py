"""The question: how likely is ‖x‖ to reach L before T, for dx_k = −α_k x_k dt + √ε λ_k dW_k?"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats, frozen
from ..errors import InputError
from ..limits import LARGEST, MAX_STEPS, SMALLEST
from ..spectrum.text import SpectrumText, list_text, parse_spectrum
from .ou import Modes
from .parameters import PROBLEM
from .timestep import ExitScales, count_steps

Values = str | float | Sequence[float] | Floats

DEFAULT_MODES = 100
# Noise this weak changes no digit of any answer, and its square can still be divided by.
_QUIETEST = 1e-70
_STIFFEST = 1e70


class Problem:
    """An exit problem, checked once and immutable.

    >>> Problem(alpha="k^2", lam=1, modes=4, epsilon=0.04, horizon=8).alpha
    array([ 1.,  4.,  9., 16.])

    Bad input raises `InputError`. An argument left out takes the default of the flag of the
    same name. `steps` is the number of time steps, and `step` their length.
    """

    alpha: Floats
    lam: Floats
    modes: int
    epsilon: float
    horizon: float
    radius: float
    start: Floats
    exit: str
    _asked_step: float | None
    _texts: tuple[SpectrumText, SpectrumText]

    def __init__(
        self,
        *,
        alpha: Values | None = None,
        lam: Values | None = None,
        modes: int | None = None,
        epsilon: float | None = None,
        horizon: float | None = None,
        radius: float | None = None,
        start: Values | None = None,
        exit: str | None = None,
        step: float | None = None,
    ) -> None:
        given = locals()
        read = {name: parameter.read(given[name]) for name, parameter in PROBLEM.items()}
        texts = parse_spectrum(read["alpha"], "alpha"), parse_spectrum(read["lam"], "lam")
        count = _count_modes(*texts, read["modes"])
        read["_asked_step"] = _checked_step(read.pop("step"), read["horizon"])
        vars(self).update(
            read,
            _texts=texts,
            modes=count,
            alpha=_checked_alpha(texts[0].values(count)),
            lam=_checked_lam(texts[1].values(count)),
            start=_checked_start(read["start"], count, read["radius"]),
        )

    @cached_property
    def steps(self) -> int:
        if self._asked_step is not None:
            return count_steps(self.horizon, self._asked_step)
        return self._scales.default_steps(self.horizon, self.exit)

    @property
    def step(self) -> float:
        return self.horizon / self.steps

    def settings(self) -> dict[str, Any]:
        """The arguments that make this problem again, with the step that is used."""
        return {**self._arguments(), "step": max(self.step, SMALLEST)}

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some arguments changed. A step that was not given is chosen afresh."""
        return Problem(**{**self._arguments(), **changes})

    def _arguments(self) -> dict[str, Any]:
        return {
            "alpha": self._texts[0].text,
            "lam": self._texts[1].text,
            "modes": self.modes,
            "epsilon": self.epsilon,
            "horizon": self.horizon,
            "radius": self.radius,
            "start": [float(x) for x in np.trim_zeros(self.start, "b")] or [0.0],
            "exit": self.exit,
            "step": self._asked_step,
        }

    @cached_property
    def _process(self) -> Modes:
        return Modes(self.alpha, self.epsilon * self.lam**2, self.start)

    @cached_property
    def _scales(self) -> ExitScales:
        return ExitScales.of(self._process, self.radius, self.horizon)

    @cached_property
    def _key(self) -> tuple[Any, ...]:
        settings = self.settings()
        return tuple({**settings, "start": list_text(settings["start"])}.values())

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A Problem cannot be changed. Use problem.replace({name}=...).")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self._arguments(),)

    def __repr__(self) -> str:
        shown = {name: repr(value) for name, value in self.settings().items()}
        cut = (
            f"{name}={text if len(text) < 60 else text[:50] + '…'}" for name, text in shown.items()
        )
        return f"Problem({', '.join(cut)})"


def _rebuild(arguments: dict[str, Any]) -> Problem:
    return Problem(**arguments)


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


def _checked_step(step: float | None, horizon: float) -> float | None:
    if step is not None and count_steps(horizon, step) > MAX_STEPS:
        raise InputError(
            "step",
            f"This makes {horizon / step:.3g} steps, and the limit is {MAX_STEPS:,}. "
            f"Use a step of at least {horizon / MAX_STEPS:.6g}, or a shorter horizon.",
        )
    return step
