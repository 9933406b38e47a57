"""Define independent modes, dX_k = −α_k X_k dt + √ε λ_k dW_k, and read them from two spectra."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats, frozen
from ..errors import InputError, log_once
from ..limits import LARGEST, SMALLEST
from ..settings import PROBLEM, Settings, numbers_in, read
from ..spectrum.named import NamedNumbers
from ..spectrum.text import NO_NOISE, SHARED_NOISE, SpectrumText, list_text, parse_spectrum
from .base import Dynamics, Step
from .equation import Equation, WaveFormula
from .ou import Modes

DEFAULT_MODES = 100
# Noise this weak changes no digit of any answer, and its square can still be divided by.
_QUIETEST = 1e-70
_STIFFEST = 1e70
_COUNTS_MODES = {
    "neumann": "k counts the modes from 1, and with neumann ends mode 1 is the constant.",
    "periodic": "k counts the modes, so a wave's cosine and sine get unequal noise.",
}


@dataclass(frozen=True, eq=False)
class IndependentModes(Dynamics):
    """Each mode decays at its own rate α_k, so the state is Gaussian at all times."""

    alpha: Floats
    typed: tuple[SpectrumText, SpectrumText] | None = None
    """The text that gave α and λ, whose formulas go on past the last mode. None if none did."""
    equation: Equation | None = None
    """The linear equation that has these modes, if they were given as one."""

    @cached_property
    def law(self) -> Modes:
        """This is the modes' Gaussian law, in closed form."""
        return Modes(self.alpha, self.power, self.start)

    @cached_property
    def spectra(self) -> tuple[SpectrumText, SpectrumText]:
        """These are α and λ as text: as they were typed, or else as lists."""
        return self.typed or (
            parse_spectrum(list_text(self.alpha), "alpha"),
            parse_spectrum(list_text(self.lam), "lam"),
        )

    def with_law(self, law: Modes) -> "IndependentModes":
        """Return the dynamics that have this law, at the same ε."""
        if law.alpha is self.alpha:
            return replace(self, start=law.start)
        lam = self.lam * np.sqrt(law.power / self.power)
        return IndependentModes(alpha=law.alpha, lam=lam, epsilon=self.epsilon, start=law.start)

    def drift(self, x: Floats) -> Floats:
        """Return the drift −αx for each row of x."""
        return -self.alpha * x

    def stepper(self, step: float) -> Step:
        """Return a function that takes one exact step of this length."""
        decay = self.law.decay(step)
        spread = np.sqrt(self.law.variance(step))
        return lambda x, normals: decay * x + spread * normals

    def arguments(self) -> dict[str, Any]:
        """Return the two spectra, or the equation and the noise. A subclass gives a mark."""
        if type(self) is not IndependentModes:
            return super().arguments()
        alpha, lam = self.spectra
        return typed_arguments(self.equation or alpha, lam)


def typed_arguments(drift: Equation | SpectrumText, lam: SpectrumText) -> dict[str, Any]:
    """Return the settings of an equation or the decay rates, the noise, and any named numbers."""
    found = drift.arguments() if isinstance(drift, Equation) else {"alpha": drift.text}
    numbers = dict(sorted({**drift.numbers, **lam.numbers}.items()))
    return {**found, "lam": lam.text, **({"let": numbers} if numbers else {})}


def read_modes(settings: Settings, equation: Equation | None = None) -> IndependentModes:
    """Check the spectra, the number of modes and the start, and fill in the defaults.

    With an `equation`, that gives the decay rates and the wave numbers.
    """
    given = {name: read(setting, settings.get(name)) for name, setting in PROBLEM.items()}
    numbers = numbers_in(settings)
    rates = equation.spectrum if equation else given["alpha"]
    alpha = parse_spectrum(rates, "alpha", numbers=numbers)
    lam = _read_noise(given["lam"], equation, numbers)
    count = _count_modes(alpha, lam, given["modes"])
    is_one_number = not alpha.head and not alpha.uses("k")
    if is_one_number and not (given["modes"] or lam.length):
        note = f"One number gives {count} modes that rate. For one mode, write a list such as [1]."
        alpha = _noted(alpha, "alpha", note)
    return IndependentModes(
        alpha=_checked_alpha(alpha.values(count)),
        lam=_checked_lam(lam, count),
        start=_checked_start(given["start"], count),
        epsilon=given["epsilon"],
        typed=(alpha, lam),
        equation=equation,
    )


def _read_noise(text: str, equation: Equation | None, numbers: NamedNumbers) -> SpectrumText:
    if equation is None:
        return parse_spectrum(text, "lam", numbers=numbers)
    lam = parse_spectrum(text, "lam", waves=True, numbers=numbers)
    if lam.formula and lam.uses("q"):
        return replace(lam, formula=WaveFormula(lam.formula, equation))
    if lam.uses("k") and equation.ends in _COUNTS_MODES:
        advice = "For the wave number mπ/ℓ, write q, as in 1/(1 + q^2)."
        return _noted(lam, "lam", f"{_COUNTS_MODES[equation.ends]} {advice}")
    return lam


def _noted(text: SpectrumText, field: str, note: str) -> SpectrumText:
    log_once(field, note)
    return replace(text, notes=(*text.notes, note))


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


def _require_positive(values: Floats, field: str, largest: float, advice: str = "") -> None:
    if not SMALLEST <= values[0] <= LARGEST and 0 < values[0] < np.inf:
        raise InputError(field, f"The first value must be between {SMALLEST:g} and {LARGEST:g}.")
    bad = np.flatnonzero(~((values > 0) & (values <= largest)))
    if len(bad):
        k = bad[0] + 1
        value = values[bad[0]]
        found = "is not a number" if np.isnan(value) else f"is {value:g}"
        message = f"Every value must be positive and finite, but mode {k} {found}."
        if value > 0:
            message = f"Mode {k} overflows: values must stay below {largest:g}."
        raise InputError(field, f"{message} {advice}".strip())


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


def _checked_lam(text: SpectrumText, count: int) -> Floats:
    lam = text.values(count)
    advice = ""
    if text.uses("q") and not text.head and not 0 < abs(lam[0]) < np.inf:
        advice = "A constant mode has q = 0: give its value first, as in 1, 1/q."
    elif np.any(lam < 0):
        advice = SHARED_NOISE
    elif np.any(lam == 0):
        advice = NO_NOISE
    _require_positive(lam, "lam", LARGEST, advice)
    return frozen(np.maximum(lam, _QUIETEST))


def _checked_start(text: str, count: int) -> Floats:
    parsed = parse_spectrum(text, "start")
    if parsed.formula and parsed.formula.varies:
        raise InputError("start", "Must be a list of numbers, such as 0.5, 0, 0.1.")
    given = np.trim_zeros(parsed.values(parsed.length or 1), "b")
    if len(given) > count:
        raise InputError("start", f"There are {len(given)} values for {count} modes. Give fewer.")
    return frozen(np.pad(given, (0, count - len(given))))
