"""Turn flat settings into a checked job. Python, flags, links and files all come through here."""

import difflib
from dataclasses import dataclass, field, replace
from typing import Any

import param

from .errors import InputError, log_notes, quoted
from .limits import SMALLEST
from .model.base import Model
from .model.posing import endless, read_model
from .model.presets import PRESETS
from .schemes import SCHEMES, Scheme
from .settings import EQUATION, PROBLEM, RUN, STOPS, Settings, declared, read, refuse_python_marks
from .spectrum.files import SpectrumFile, load_spectrum
from .spectrum.text import list_text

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
        doc="How the paths are drawn. For a nonlinear reaction, profile or splitting is chosen.")
# fmt: on


_CHOICES = declared(Choices)
_OPTIONS = [option for scheme in SCHEMES.values() for option in scheme.options().values()]
SCHEME_OPTIONS = {p.name: p for p in sorted(_OPTIONS, key=lambda p: p.precedence or 0)}
_MODEL = {**PROBLEM, **EQUATION}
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
            **self.model.settings(),
            **self.scheme.settings(self.model),
            **{name: getattr(self, name) for name in (*STOPS, "seed", "engine")},
        }


def make_job(settings: Settings, base: Model | None = None) -> Job:
    """Check the settings and fill in the defaults. They override those of `base`."""
    given, model = _expand_over(settings, base)
    values = {name: read(p, given.get(name)) for name, p in SETTINGS.items() if name not in _MODEL}
    kind = SCHEMES[values["scheme"] if "scheme" in given else model.default_scheme]
    options = kind.options()
    for name in SCHEME_OPTIONS:
        if settings.get(name) is not None and name not in options:
            users = [other.name for other in SCHEMES.values() if name in other.options()]
            raise InputError(
                name, f"The scheme {kind.name} does not use this. It is for {' and '.join(users)}."
            )
    scheme = kind(**{name: read(option, given.get(name)) for name, option in options.items()})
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
    job = make_job({**settings, "horizon": SMALLEST}, base)
    return job.on(endless(job.model))


def make_model(settings: Settings, base: Model | None = None) -> Model:
    """Make the model that the settings describe. They override those of `base`."""
    return _expand_over(settings, base)[1]


def _expand_over(settings: Settings, base: Model | None) -> tuple[Settings, Model]:
    if base and {"spectrum", *_MODEL}.isdisjoint(settings):
        return expand(settings), base
    given = expand({**base.arguments(), **settings} if base else settings)
    return given, read_model(given)


def expand(settings: Settings) -> dict[str, Any]:
    """Replace a preset and a spectrum file by the settings that they stand for."""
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
    preset = read(SETTINGS["preset"], given.pop("preset", None))
    return {**PRESETS[preset].settings, **given} if preset else given


def file_settings(table: SpectrumFile) -> dict[str, str]:
    """Return a spectrum file's columns as the text of the settings `alpha` and `lam`."""
    columns = {"alpha": table.alpha, "lam": table.lam}
    return {name: list_text(values) for name, values in columns.items() if values is not None}


def changed(settings: Settings, changes: Settings) -> dict[str, Any]:
    """Return the settings after some changes, less the options that the new scheme lacks."""
    merged = {**settings, **changes}
    used = SCHEMES[read(SETTINGS["scheme"], merged.get("scheme"))].options()
    return {k: v for k, v in merged.items() if k not in SCHEME_OPTIONS or k in used}
