"""Each setting is one param. Flags, keywords, widgets, links and the manual all derive from it.

A label ends in the setting's symbol, if it has one. A default of None means that the value is
chosen for the user. `softbounds` give a slider, which is logarithmic unless there is a `step`.
"""

import math
import numbers
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import param

from .errors import InputError, log_once, quoted
from .limits import LARGEST, MAX_MODES, MAX_NAMED_NUMBERS, SMALLEST
from .spectrum.brackets import split_outside
from .spectrum.formula import NAME, FormulaError, is_free_name, read_number
from .spectrum.functions import PythonFunction
from .spectrum.named import NO_NUMBERS, NamedNumbers, names_in
from .spectrum.text import list_text, parse_spectrum

Settings = Mapping[str, Any]
"""Values by the names of their settings. None counts as not given."""

POSITIVE = {"bounds": (SMALLEST, LARGEST)}
FRACTION = {"bounds": (0, 1), "inclusive_bounds": (False, False)}
_PYTHON = "<Python "
_LONGEST_NAME = 24
_SLIDER_SPAN = 20
_DECADE = (*range(10, 16), *range(16, 32, 2), 32, 35, 40, 45, 50, 55, 60, 65, 70, 80, 90)


class PerMode(param.String):
    """This setting has a value for each mode, held as the text of a formula or a list."""


class FormulaOrFunction(param.Parameter):
    """This setting is the text of a formula, or in Python a function."""


class Pieces(param.String):
    """This setting is some formulas, held as one text with semicolons between them."""


class Assignments(param.Parameter):
    """This setting gives numbers to names, as in a=0.3. It is held as a dictionary."""


class ModeCount(param.Parameter):
    """This setting is a number of modes, or "all"."""


# fmt: off
class ProblemSettings(param.Parameterized):
    """These settings give the modes, the ball, the horizon and the time step."""

    alpha = PerMode(
        "k^2", label="Decay rates αₖ",
        doc="How fast each mode decays: a formula in k, a list, or both, as in 1, 2, k^2.")
    lam = PerMode(
        "1", label="Noise strengths λₖ",
        doc="How much noise each mode gets: a number, a formula in k, a list, or both. "
            "With an equation, a formula may use the wave number q.")
    modes = param.Integer(
        None, bounds=(1, MAX_MODES), softbounds=(1, 300), step=1, label="Modes N",
        doc="How many modes are kept. By default the length of a list, or else 100.")
    epsilon = param.Number(
        0.04, **POSITIVE, softbounds=(0.002, 0.5), label="Noise level ε",
        doc="The smaller the noise, the rarer the exit.")
    horizon = param.Number(
        8.0, **POSITIVE, softbounds=(0.05, 50), label="Horizon T",
        doc="An exit counts if it comes before this time.")
    radius = param.Number(
        1.0, **POSITIVE, label="Radius L", doc="A path exits when its norm reaches this.")
    start = PerMode(
        "0", label="Start x(0)",
        doc="The starting point, inside the ball, as a list that is padded with zeros.")
    exit = param.Selector(
        objects={"At any time (continuous)": "continuous", "At the steps only (grid)": "grid"},
        label="Exit rule",
        doc="Whether exits between the time steps count. In the paper they do not.")
    step = param.Number(
        None, **POSITIVE, label="Time step h",
        doc="Chosen for you when absent, and shortened so that it divides the horizon.")


class EquationSettings(param.Parameterized):
    """These give ∂u/∂t = D ∂²u/∂ξ² + f(u) + √ε noise. Any of them takes the place of `alpha`."""

    reaction = FormulaOrFunction(
        "0", label="Reaction f(u)",
        doc="A formula in u, such as u - u^3. The decay rates then follow from the equation.")
    rest = param.Number(
        0.0, label="Rest state u₀",
        doc="A stable zero of the reaction, or a guess at one. The ball is centred on it.")
    diffusion = param.Number(
        1.0, **POSITIVE, softbounds=(0.05, 20), label="Diffusion D",
        doc="The factor of the second derivative in space.")
    length = param.Number(
        math.pi, **POSITIVE, softbounds=(0.5, 12), label="Length ℓ",
        doc="The length of the interval.")
    ends = param.Selector(
        objects={"Held at rest (Dirichlet)": "dirichlet", "No flux (Neumann)": "neumann",
                 "Joined (periodic)": "periodic"},
        label="Boundary conditions", doc="What holds at the two ends of the interval.")


class NamedSettings(param.Parameterized):
    """This setting serves the formulas of the problem and of the scheme alike."""

    let = Assignments(
        None, label="Named numbers",
        doc="Values for names in any formula, as in a=0.3. Repeat it, or write a=0.3,b=2.")


class StopSettings(param.Parameterized):
    """These settings end a run, at whichever is met first."""

    samples = param.Integer(
        None, bounds=(1, 10**15), label="Paths K", doc="Stop after exactly this many paths.")
    tolerance = param.Number(
        None, **FRACTION, label="Target error",
        doc="Stop at this relative standard error: 0.01 is 1%, the default with no other stop.")
    max_seconds = param.Number(
        None, **POSITIVE, label="Time limit",
        doc="Stop after this many seconds: 120 unless a number of paths is given.")


class RunSettings(param.Parameterized):
    """These settings say how the paths are computed, and change no problem."""

    seed = param.Integer(
        1, bounds=(0, 2**53 - 1), label="Seed", doc="The same seed gives the same numbers.")
    workers = param.Integer(
        None, bounds=(1, 1024), label="Workers",
        doc="How many threads compute: by default one for each core. The result is the same.")
    engine = param.Selector(
        default=None, objects=["numba", "numpy"], allow_None=True, label="Engine",
        doc="numba is fast and the default; numpy is the readable one that it must match.")
# fmt: on


def declared(owner: type[param.Parameterized]) -> dict[str, param.Parameter]:
    """Return a class's params by name, less the name that Param gives to every object."""
    return {name: p for name, p in owner.param.objects().items() if name != "name"}


PROBLEM, STOPS, RUN = map(declared, (ProblemSettings, StopSettings, RunSettings))
EQUATION = declared(EquationSettings)
NAMED = declared(NamedSettings)
FORMULAS = ("alpha", "lam", "reaction", "push", "subsolution")
"""The settings in which named numbers may stand."""
# No number may have one of these names, or `--vary NAME` would have two meanings. The paper's
# kappa, M and z are free, so that its schemes can be typed out.
_SETTINGS = {*PROBLEM, *EQUATION, *STOPS, *RUN, *NAMED, *FORMULAS}
_SETTINGS |= {"preset", "spectrum", "scheme", "delta", "forced"}


def numbers_in(settings: Settings) -> NamedNumbers:
    """Return the checked named numbers of these settings."""
    given = settings.get("let")
    if isinstance(given, NamedNumbers):
        return given
    return NO_NUMBERS if given is None else NamedNumbers(read(NAMED["let"], given))


def used_numbers(settings: Settings) -> dict[str, float]:
    """Return those of the settings' named numbers that stand in any of their formulas."""
    return dict(numbers_in(settings).used_by(*map(settings.get, FORMULAS)))


def refuse_unused_numbers(given: Settings, formulas: Iterable[object]) -> None:
    """Raise `InputError` if `given` has a named number that stands in none of the formulas."""
    numbers = numbers_in(given)
    names = names_in(formulas) if numbers else set()
    for name in (name for name in numbers if name not in names):
        alike = [other for other in sorted(names) if other.lower() == name.lower()]
        advice = f"Case counts, and one has {alike[0]}." if alike else "Leave it out."
        raise InputError("let", f"No formula uses {quoted(name)}. {advice}")


def overridden(base: Settings, changes: Settings) -> dict[str, Any]:
    """Return `base` after these changes. Its named numbers stay, as long as they are used."""
    merged = {**base, **changes}
    if base.get("let"):
        kept = used_numbers({**merged, "let": base["let"]})
        merged["let"] = {**kept, **numbers_in(changes)} or None
    if changes.get("alpha") is not None and base.get("modes") and "modes" not in changes:
        _note_a_cut_list(merged)
    return merged


def _note_a_cut_list(settings: Settings) -> None:
    """A problem keeps its N when it is given other decay rates, which is easily overlooked."""
    text = read(PROBLEM["alpha"], settings["alpha"])
    length = parse_spectrum(text, "alpha", numbers=numbers_in(settings)).length or 0
    modes = settings["modes"]
    if length > modes:
        kept = f"The problem keeps N = {modes}, though the list has {length} values."
        log_once("alpha", f"{kept} Give modes={length} to use them all.")


def can_name_number(name: str) -> bool:
    """Say whether a number may have this name."""
    with suppress(InputError):
        _check_name(name)
        return True
    return False


def number_setting(name: str, near: float = 1.0) -> param.Number:
    """Return a param that stands for a named number, with soft bounds that suit a value `near`."""
    slider: dict[str, Any] = {
        "softbounds": (near / _SLIDER_SPAN, near * _SLIDER_SPAN),
        "step": None,
    }
    if name in ("kappa", "κ") and 0 < near < 1:
        slider = {"softbounds": (0, 1), "step": 0.02}
    elif near < SMALLEST:
        end = 10.0 ** math.ceil(math.log10(1.1 * max(abs(near), SMALLEST) if near else 1))
        slider = {"softbounds": (-end, end), "step": end / 50}
    bounds = -LARGEST, LARGEST
    setting = param.Number(near, bounds=bounds, inclusive_bounds=(True, True), label=name, **slider)
    setting.name = name
    return setting


def _check_name(name: object) -> None:
    """Raise `InputError` unless a number may have this name."""
    if not isinstance(name, str) or not re.fullmatch(NAME, name) or len(name) > _LONGEST_NAME:
        advice = "Use a short word or a Greek letter, such as a, gain, b2 or κ."
        raise InputError("let", f"{quoted(name)} cannot be a name. {advice}")
    if name in _SETTINGS or name.lower() in PROBLEM:
        message = f"{quoted(name)} is the setting --{key(name.lower())}"
        raise InputError("let", f"{message}, so a number needs another name.")
    if not is_free_name(name):
        raise InputError("let", f"{quoted(name)} has a meaning in formulas. Choose another name.")


def has_equation(settings: Settings) -> bool:
    """Say whether the dynamics are given as an equation, and not as a spectrum."""
    return any(settings.get(name) is not None for name in EQUATION)


def python_mark(made: Any) -> str:
    """Return the text that stands in a file for a class or a function, which no file can hold."""
    return f"{_PYTHON}{getattr(made, '__name__', type(made).__name__).strip('<>')}>"


def storable(settings: Settings) -> dict[str, Any]:
    """Return the settings as a file holds them, with a mark in the place of each function."""
    return {name: python_mark(v) if callable(v) else v for name, v in settings.items()}


def python_marks(settings: Settings) -> list[str]:
    """Return the names of the settings that hold a mark from `python_mark`."""
    return [name for name, v in settings.items() if isinstance(v, str) and v.startswith(_PYTHON)]


def refuse_python_marks(settings: Settings) -> None:
    """Raise `InputError` if any setting holds a mark."""
    for name in python_marks(settings):
        message = f"{quoted(settings[name])} only names what was made in Python"
        raise InputError(name, f"{message}, so this cannot be repeated from its settings alone.")


def key(name: str) -> str:
    """Spell a setting's name as flags and links do, with hyphens."""
    return name.replace("_", "-")


def symbol(setting: param.Parameter) -> str:
    """Return the symbol that ends the setting's label, or else the whole label."""
    last: str = setting.label.split()[-1]
    return setting.label if last.isalpha() and len(last) > 2 else last


def default_text(setting: param.Parameter) -> str:
    """Return the setting's default as a user would type it, or nothing if it is chosen."""
    if setting.default is None:
        return ""
    return "pi" if setting.default == math.pi else str(setting.default).removesuffix(".0")


def explain(setting: param.Parameter) -> str:
    """Return the setting's help, with its choices and its default."""
    words = [f"{setting.label}.", setting.doc or ""]
    if isinstance(setting, param.Selector):
        words.append(f"One of: {', '.join(setting.objects)}.")
    if setting.default is not None:
        words.append(f"Default: {default_text(setting)}.")
    return " ".join(filter(None, words))


def ladder(setting: param.Parameter) -> list[float]:
    """Return the round values within the setting's soft bounds, if it has any, for a slider."""
    low, high = getattr(setting, "softbounds", None) or (1, 0)
    step = getattr(setting, "step", None)
    if step:
        rungs = [step * n for n in range(round(low / step), round(high / step) + 1)]
    else:
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high or 1)) + 1)
        rungs = [digits * 10.0 ** (decade - 1) for decade in decades for digits in _DECADE]
    found = []
    for rung in (f"{rung:.10g}" for rung in rungs):
        with suppress(InputError):
            found += [read(setting, rung)] if low <= float(rung) <= high else []
    return found


def read(setting: param.Parameter, value: object) -> Any:
    """Return the checked value of a Python value or a piece of text. None gives the default."""
    if value is None:
        return setting.default
    reader = next(_READERS[kind] for kind in type(setting).__mro__ if kind in _READERS)
    try:
        return reader(setting, value)
    except InputError:
        raise
    except FormulaError as error:
        raise InputError(setting.name, f"Must be a number. {error}") from None
    except ValueError as error:
        raise InputError(setting.name, f"{error}, not {quoted(value)}.") from None


def _number(value: object) -> float:
    """The value as a float. It is NaN if the value is no number, and no attempt at one either."""
    if isinstance(value, str):
        return read_number(value) if any(c.isdigit() for c in value) else _constant(value)
    try:
        is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
        return float(value) if is_real else math.nan  # type: ignore[arg-type]
    except OverflowError:
        return math.nan


def _constant(text: str) -> float:
    try:
        return read_number(text)
    except FormulaError:
        return math.nan


def _real(setting: param.Number, value: object) -> float:
    number = _number(value)
    low, high = setting.bounds or (None, None)
    low = -LARGEST if low is None else low
    high = LARGEST if high is None else high
    if low == SMALLEST and not 0 < number < math.inf:
        raise ValueError("Must be a positive, finite number")
    excluded = [
        end for end, ok in zip((low, high), setting.inclusive_bounds, strict=True) if not ok
    ]
    if not low <= number <= high or number in excluded:
        raise ValueError(f"Must be {'strictly ' * bool(excluded)}between {low:g} and {high:g}")
    return number


def _whole(setting: param.Integer, value: object) -> int:
    number = _number(value)
    low, high = setting.bounds or (None, None)
    low = -(2**53) if low is None else low
    high = 2**53 if high is None else high
    if not (number.is_integer() and low <= number <= high):
        raise ValueError(f"Must be a whole number from {low:,} to {high:,}")
    return int(number)


def _choice(setting: param.Selector, value: object) -> str:
    if not isinstance(value, str) or value.strip().lower() not in setting.objects:
        raise ValueError(f"Must be one of {', '.join(setting.objects)}")
    return value.strip().lower()


def _switch(setting: param.Boolean, value: object) -> bool:
    word = str(value).strip().lower()
    if word not in ("0", "1", "false", "true"):
        raise ValueError("Must be 0 or 1")
    return word in ("1", "true")


def _per_mode(setting: PerMode, value: Any) -> str:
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


def _mode_count(setting: ModeCount, value: object) -> int | str:
    if isinstance(value, str) and value.strip().lower() == "all":
        return "all"
    try:
        return _whole(PROBLEM["modes"], value)
    except ValueError:
        raise ValueError("Must be a number of modes, or all") from None


def _formula_or_function(setting: FormulaOrFunction, value: Any) -> str | PythonFunction:
    if isinstance(value, PythonFunction):
        return value
    return PythonFunction(value, setting.name) if callable(value) else str(value).strip()


def _pieces(setting: Pieces, value: Any) -> str:
    pieces = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(piece, str | int | float) for piece in pieces):
        raise ValueError("Must be formulas between semicolons. Only a push may be a function")
    return "; ".join(str(piece).strip() for piece in pieces)


def _assignments(setting: Assignments, value: Any) -> dict[str, float] | None:
    """A mapping, or text such as "a=0.3,b=2", or a list of such texts."""
    pairs = list(value.items()) if isinstance(value, Mapping) else _split_assignments(value)
    if len(pairs) > MAX_NAMED_NUMBERS:
        raise InputError("let", f"There may be at most {MAX_NAMED_NUMBERS} named numbers.")
    found: dict[str, float] = {}
    for name, number in pairs:
        _check_name(name)
        if name in found:
            raise InputError("let", f"{name} is given twice. For several values, use --vary.")
        try:
            found[name] = read(number_setting(name), "" if number is None else number) + 0.0
        except InputError as error:
            raise InputError("let", str(error)) from None
    return dict(sorted(found.items())) or None


def _split_assignments(value: Any) -> list[tuple[str, str]]:
    texts = value if isinstance(value, list | tuple) else [value]
    if all(isinstance(text, str) for text in texts):
        pieces = split_outside(",".join(texts), "[,;]")
        parts = [piece.partition("=") for piece in pieces if piece.strip()]
        if all(equals for _, equals, _ in parts):
            return [(name.strip(), number.strip()) for name, _, number in parts]
    raise ValueError("Must give each name one value, as in a=0.3")


_READERS = {
    param.Number: _real,
    param.Integer: _whole,
    param.Selector: _choice,
    param.Boolean: _switch,
    PerMode: _per_mode,
    FormulaOrFunction: _formula_or_function,
    Pieces: _pieces,
    Assignments: _assignments,
    ModeCount: _mode_count,
    param.Parameter: lambda setting, value: str(value).strip(),
}
