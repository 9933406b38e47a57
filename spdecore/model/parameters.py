"""Every setting's name, range, default and help. Flags, widgets and links derive from these."""

import math
import numbers
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, quoted
from ..limits import LARGEST, MAX_MODES, SMALLEST
from ..spectrum.text import list_text

Reader = Callable[[Any], Any]


@dataclass(frozen=True)
class Parameter:
    """One setting. A default of None means that the value is chosen for the user."""

    name: str
    symbol: str
    label: str
    help: str
    reader: Reader
    default: Any = None
    slider: tuple[float, float, float] | None = None
    choices: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        """The name as flags and links spell it."""
        return self.name.replace("_", "-")

    def read(self, value: Any) -> Any:
        """Check a Python value or a piece of text. None gives the default."""
        if value is None:
            return self.default
        try:
            return self.reader(value)
        except ValueError as error:
            raise InputError(self.name, f"{error}, not {quoted(value)}.") from None


def _number(value: Any) -> float:
    """The value as a float, or NaN if it is not a number."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | str):
        return math.nan
    try:
        return float(value.replace("−", "-") if isinstance(value, str) else value)
    except (ValueError, OverflowError):
        return math.nan


def positive(value: Any) -> float:
    number = _number(value)
    if not 0 < number < math.inf:
        point = " with a decimal point" if isinstance(value, str) and "," in value else ""
        raise ValueError(f"Must be a positive, finite number{point}")
    if not SMALLEST <= number <= LARGEST:
        raise ValueError(f"Must be between {SMALLEST:g} and {LARGEST:g}")
    return number


def fraction(value: Any) -> float:
    number = _number(value)
    if not 0 < number < 1:
        raise ValueError("Must be strictly between 0 and 1")
    return number


def whole(low: int, high: int) -> Reader:
    def read(value: Any) -> int:
        number = _number(value)
        if not (number.is_integer() and low <= number <= high):
            raise ValueError(f"Must be a whole number from {low:,} to {high:,}")
        return int(number)

    return read


def one_of(choices: Iterable[str]) -> Reader:
    def read(value: Any) -> str:
        if not isinstance(value, str) or value.strip().lower() not in choices:
            raise ValueError(f"Must be one of {', '.join(choices)}")
        return value.strip().lower()

    return read


def _text(value: Any) -> str:
    """A number or a sequence becomes the text that means the same."""
    if isinstance(value, str):
        return value.strip()
    if getattr(value, "ndim", None) == 0:
        value = value.item()
    is_list = isinstance(value, Iterable) and not isinstance(value, dict | set | bytes)
    values = [_number(item) for item in (value if is_list else [value])]
    if not values or not all(map(math.isfinite, values)):
        raise ValueError("Must be a formula in k, a number or a list of finite numbers")
    return list_text(values) if is_list else list_text(values).strip("[]")


def _forced(value: Any) -> int | str:
    if isinstance(value, str) and value.strip().lower() == "all":
        return "all"
    try:
        return int(whole(1, MAX_MODES)(value))
    except ValueError:
        raise ValueError("Must be a number of modes, or all") from None


def choice(name: str, label: str, help: str, choices: Iterable[str], default: Any) -> Parameter:
    names = tuple(choices)
    return Parameter(name, "", label, help, one_of(names), default, choices=names)


def by_name(*parameters: Parameter) -> dict[str, Parameter]:
    return {parameter.name: parameter for parameter in parameters}


# fmt: off
PROBLEM = by_name(
    Parameter("alpha", "αₖ", "Decay rates",
              "How fast each mode decays: a formula in k, a list, or both, as in 1, 2, k^2.",
              _text, "k^2"),
    Parameter("lam", "λₖ", "Noise strengths",
              "How much noise each mode gets: a number, a formula in k, a list, or both.",
              _text, "1"),
    Parameter("modes", "N", "Modes",
              "How many modes are kept. By default the length of a list, or else 100.",
              whole(1, MAX_MODES), slider=(1, 300, 1)),
    Parameter("epsilon", "ε", "Noise level", "The smaller the noise, the rarer the exit.",
              positive, 0.04, slider=(0.005, 0.2, 0.005)),
    Parameter("horizon", "T", "Horizon", "An exit counts if it comes before this time.",
              positive, 8.0, slider=(0.1, 12, 0.1)),
    Parameter("radius", "L", "Radius", "A path exits when its norm reaches this.", positive, 1.0),
    Parameter("start", "x(0)", "Start", "The starting point, as a list that is padded with zeros.",
              _text, "0"),
    choice("exit", "Exit rule",
           "continuous counts exits between steps too; grid looks at the steps only, as in the "
           "paper.", ("continuous", "grid"), "continuous"),
    Parameter("step", "h", "Time step",
              "Chosen for you when absent, and shortened so that it divides the horizon.",
              positive),
)

SCHEME_OPTIONS = by_name(
    Parameter("kappa", "κ", "Quiet zone",
              "The push fades out where x₁² is below ε^κ: a larger κ pushes sooner.",
              fraction, 0.6, slider=(0.05, 0.95, 0.05)),
    Parameter("M", "M", "Sharpness",
              "How sharply Scheme 1 aims at its target. By default ε^(-κ).",
              positive, slider=(1, 50, 0.5)),
    Parameter("z", "z", "Target", "The point that Scheme 1 aims at. By default the radius.",
              positive),
    Parameter("forced", "m", "Modes pushed", "How many of the first modes are pushed, or all.",
              _forced, 1),
)

STOPS = by_name(
    Parameter("samples", "K", "Paths", "Stop after exactly this many paths.", whole(1, 10**15)),
    Parameter("tolerance", "", "Target error",
              "Stop at this relative standard error: 0.01 is 1%, the default with no other stop.",
              fraction),
    Parameter("max_seconds", "", "Time limit",
              "Stop after this many seconds: 120 unless a number of paths is given.", positive),
)

RUN = by_name(
    Parameter("seed", "", "Seed", "The same seed gives the same numbers.", whole(0, 2**53 - 1), 1),
    Parameter("workers", "", "Workers",
              "How many threads compute: by default one for each core. The result is the same.",
              whole(1, 1024)),
    choice("engine", "Engine", "numba is fast and the default; numpy is the readable reference.",
           ("numba", "numpy"), None),
)
# fmt: on
