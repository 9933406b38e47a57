"""Turn flat settings into a checked job. Python, flags, links and files all come through here."""

import difflib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import param

from .errors import InputError, log_notes, quoted
from .limits import MAX_NAMED_NUMBERS, SMALLEST
from .model.base import Model
from .model.posing import endless, read_model
from .model.presets import PRESETS
from .schemes import SCHEMES, Scheme
from .settings import (
    EQUATION,
    FORMULAS,
    NAMED,
    PROBLEM,
    RUN,
    STOPS,
    Settings,
    can_name_number,
    declared,
    overridden,
    read,
    refuse_python_marks,
    refuse_unused_numbers,
    used_numbers,
)
from .spectrum.files import SpectrumFile, load_spectrum
from .spectrum.named import NamedNumbers, UndefinedNameError, names_in
from .spectrum.pushes import read_pieces, read_push
from .spectrum.reactions import read_reaction
from .spectrum.text import list_text, parse_spectrum

DEFAULT_TOLERANCE = 0.01
# Without it, a run in which no path exits would never reach its tolerance, and never end.
DEFAULT_SECONDS = 120.0


# fmt: off
class Choices(param.Parameterized):
    """These settings each name a whole: a preset, a spectrum file or a scheme."""

    preset = param.Selector(
        default=None, objects={preset.label: name for name, preset in PRESETS.items()},
        allow_None=True, label="Preset",
        doc="A whole problem to start from. Other settings override it.")
    spectrum = param.Filename(
        None, label="Spectrum file",
        doc="A table with the decay rates, and perhaps the noise strengths.")
    scheme = param.Selector(
        default="conditional", objects={scheme.label: name for name, scheme in SCHEMES.items()},
        label="Scheme",
        doc="How the paths are drawn. For a nonlinear reaction, one that suits it is chosen, "
            "and for a push or a subsolution, custom.")
# fmt: on


_CHOICES = declared(Choices)
_OPTIONS = [option for scheme in SCHEMES.values() for option in scheme.options().values()]
SCHEME_OPTIONS = {p.name: p for p in sorted(_OPTIONS, key=lambda p: p.precedence or 0)}
_MODEL = {**PROBLEM, **EQUATION, **NAMED}
GROUPS = {
    "Problem": {"preset": _CHOICES["preset"], "spectrum": _CHOICES["spectrum"], **_MODEL},
    "Scheme": {"scheme": _CHOICES["scheme"], **SCHEME_OPTIONS},
    "Stop (whichever comes first)": STOPS,
    "Run": RUN,
}
ARGUMENTS = {name: setting for group in GROUPS.values() for name, setting in group.items()}
ENDLESS = [name for name in ARGUMENTS if name != "horizon"]
"""The arguments of the mean exit time."""
SETTINGS = {name: setting for name, setting in ARGUMENTS.items() if name != "spectrum"}
"""The arguments that are plain values, which a link or a stored file may hold."""


@dataclass(frozen=True)
class Job:
    """A job is all that a run needs: the model, the scheme, the stops and the seed."""

    model: Model
    scheme: Scheme
    samples: int | None
    tolerance: float | None
    max_seconds: float | None
    seed: int
    workers: int | None
    engine: str | None
    names_scheme: bool = field(default=True, compare=False)
    """Whether the user did. If not, it was chosen for this model."""

    def on(self, model: Model) -> "Job":
        """Return the same job on another model. A scheme that was chosen is chosen afresh."""
        scheme = self.scheme if self.names_scheme else SCHEMES[model.default_scheme]()
        return replace(self, model=model, scheme=scheme)

    @property
    def refines(self) -> bool:
        """This is true if time is refined near the sphere, so that the step only dates exits."""
        return self.scheme.refines(self.model)

    def settings(self) -> dict[str, Any]:
        """Return the settings that decide the result, with every default filled in."""
        return {
            **overridden(self.model.settings(), self.scheme.settings(self.model)),
            **{name: getattr(self, name) for name in (*STOPS, "seed", "engine")},
        }


def make_job(settings: Settings, base: Model | None = None) -> Job:
    """Check the settings and fill in the defaults. They override those of `base`."""
    job = outline_job(settings, base)
    job.scheme.check_values(job.model)
    return job


def outline_job(settings: Settings, base: Model | None = None) -> Job:
    """Do as `make_job` does, for settings whose ε, L or T only stands in for a later value."""
    given, model = _expand_over(settings, base)
    values = {name: read(p, given.get(name)) for name, p in SETTINGS.items() if name not in _MODEL}
    kind = SCHEMES[values["scheme"] if "scheme" in given else model.default_scheme]
    options = kind.options()
    for name in SCHEME_OPTIONS:
        if settings.get(name) is not None and name not in options:
            users = [other.name for other in SCHEMES.values() if name in other.options()]
            listed = " and ".join(filter(None, (", ".join(users[:-1]), users[-1])))
            message = f"The scheme {kind.name} does not use this. It is for {listed}."
            if name in names_in(map(given.get, FORMULAS)) and can_name_number(name):
                message += f" For the {name} in your formula, give --let {name}=…"
            raise InputError(name, message)
    scheme = kind.read(given)
    scheme.check(model)
    if all(values[name] is None for name in STOPS):
        values["tolerance"] = DEFAULT_TOLERANCE
    if values["samples"] is None and values["max_seconds"] is None:
        values["max_seconds"] = DEFAULT_SECONDS
    return Job(
        model,
        scheme,
        **{name: values[name] for name in (*STOPS, *RUN)},
        names_scheme="scheme" in given,
    )


def make_endless_job(settings: Settings, base: Model | None = None) -> Job:
    """Make the job for the mean exit time. The horizon of a preset or of `base` is dropped."""
    if settings.get("horizon") is not None:
        raise InputError("horizon", "The mean exit time has no horizon. Leave it out.")
    # Any horizon serves to check the other settings, and the shortest is never refused.
    job = outline_job({**settings, "horizon": SMALLEST}, base)
    job = job.on(endless(job.model))
    job.scheme.check_values(job.model)
    return job


def make_model(settings: Settings, base: Model | None = None) -> Model:
    """Make the model that the settings describe. They override those of `base`."""
    return _expand_over(settings, base)[1]


def _expand_over(settings: Settings, base: Model | None) -> tuple[Settings, Model]:
    if base and {"spectrum", *_MODEL}.isdisjoint(settings):
        return {**expand(settings), "let": base.arguments().get("let")}, base
    given = expand(overridden(base.arguments(), settings) if base else settings)
    model = read_model(given)
    refuse_unused_numbers(given, map(given.get, FORMULAS))
    return given, model


def expand(settings: Settings) -> dict[str, Any]:
    """Replace a preset and a spectrum file by the settings that they stand for.

    A push or a subsolution chooses the scheme custom, even over a preset's.
    """
    refuse_python_marks(settings)
    for name in settings:
        if name not in ARGUMENTS:
            close = difflib.get_close_matches(str(name), ARGUMENTS, n=1)
            hint = f"Did you mean {close[0]}?" if close else f"There are: {', '.join(ARGUMENTS)}."
            raise InputError(quoted(name).strip("'"), f"There is no such setting. {hint}")
    given = {name: value for name, value in settings.items() if value is not None}
    if "spectrum" in given:
        table = given.pop("spectrum")
        if not isinstance(table, SpectrumFile):
            table = load_spectrum(table)
            log_notes("spectrum", table.notes)
        from_file = file_settings(table)
        for name in from_file.keys() & given.keys():
            raise InputError(name, "The spectrum file gives this too. Use one or the other.")
        given = {"lam": PROBLEM["lam"].default, **from_file, **given}
    if given.keys() & {"push", "subsolution"}:
        given.setdefault("scheme", "custom")
    preset = read(SETTINGS["preset"], given.pop("preset", None))
    return {**PRESETS[preset].settings, **given} if preset else given


def file_settings(table: SpectrumFile) -> dict[str, str]:
    """Return a spectrum file's columns as the text of the settings `alpha` and `lam`."""
    columns = {"alpha": table.alpha, "lam": table.lam}
    return {name: list_text(values) for name, values in columns.items() if values is not None}


def changed(settings: Settings, changes: Settings) -> dict[str, Any]:
    """Return the settings after some changes, less the options and the numbers that go unused."""
    merged = {**settings, **changes}
    used = SCHEMES[read(SETTINGS["scheme"], merged.get("scheme"))].options_for(merged)
    kept = {k: v for k, v in merged.items() if k not in SCHEME_OPTIONS or k in used}
    numbers = used_numbers(kept)
    return {**kept, "let": numbers} if numbers else {k: v for k, v in kept.items() if k != "let"}


def named_numbers(settings: Settings) -> dict[str, float | None]:
    """Return each name that these settings' formulas use, with its value, or None if it lacks one.

    A formula with another fault is read as far as that. For a job, pass its `settings()`.

    >>> named_numbers({"alpha": "k^p", "push": "a x tanh(b x^2)", "let": {"a": 2, "unused": 1}})
    {'a': 2.0, 'b': None, 'p': None}
    """
    found: dict[str, float | None] = {**used_numbers(settings)}
    for field_name, reader in _FORMULA_READERS.items():
        text = settings.get(field_name)
        while isinstance(text, str) and len(found) <= MAX_NAMED_NUMBERS:
            try:
                reader(text, NamedNumbers(dict.fromkeys(found, 1.0)))
            except UndefinedNameError as error:
                if error.name not in found and can_name_number(error.name):
                    found[error.name] = None
                    continue
            except InputError:
                pass
            break
    return dict(sorted(found.items()))


_FORMULA_READERS: dict[str, Callable[[str, NamedNumbers], object]] = {
    "alpha": lambda text, numbers: parse_spectrum(text, "alpha", numbers=numbers),
    "lam": lambda text, numbers: parse_spectrum(text, "lam", waves=True, numbers=numbers),
    "reaction": read_reaction,
    "push": read_push,
    "subsolution": read_pieces,
}
