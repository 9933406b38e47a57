"""From flat settings to a checked job. Python, flags, links and files all come through here."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .errors import InputError, quoted
from .model.parameters import PROBLEM, RUN, SCHEME_OPTIONS, STOPS, by_name, choice
from .model.presets import PRESETS
from .model.problem import Problem
from .schemes import SCHEMES, Scheme
from .spectrum.files import SpectrumFile, load_spectrum
from .spectrum.text import list_text

DEFAULT_TOLERANCE = 0.01
# Without it, a run in which no path exits would never reach its tolerance, and never end.
DEFAULT_SECONDS = 120.0

PARAMETERS = {
    **by_name(choice("preset", "Preset", "A whole problem to start from.", PRESETS, None)),
    **PROBLEM,
    **by_name(choice("scheme", "Scheme", "How the paths are drawn.", SCHEMES, "conditional")),
    **SCHEME_OPTIONS,
    **STOPS,
    **RUN,
}


@dataclass(frozen=True)
class Job:
    """Everything that a run needs."""

    problem: Problem
    scheme: Scheme
    samples: int | None
    tolerance: float | None
    max_seconds: float | None
    seed: int
    workers: int | None
    engine: str | None

    def settings(self) -> dict[str, Any]:
        """The settings that decide the result, with every default filled in."""
        return {
            **self.problem.settings(),
            **self.scheme.settings(self.problem),
            **{name: getattr(self, name) for name in (*STOPS, "seed", "engine")},
        }


def make_job(settings: Mapping[str, Any]) -> Job:
    """Check the settings and fill in the defaults. A value of None counts as not given."""
    given = expand(settings)
    problem = make_problem(given)
    read = {name: p.read(given.get(name)) for name, p in PARAMETERS.items() if name not in PROBLEM}
    kind = SCHEMES[read["scheme"]]
    for name in SCHEME_OPTIONS:
        if settings.get(name) is not None and name not in kind.options():
            users = [other.name for other in SCHEMES.values() if name in other.options()]
            raise InputError(
                name, f"The scheme {kind.name} does not use this. It is for {' and '.join(users)}."
            )
    scheme = kind(**{name: read[name] for name in kind.options()})
    scheme.pushed_modes(problem)
    if all(read[name] is None for name in STOPS):
        read["tolerance"] = DEFAULT_TOLERANCE
    if read["samples"] is None and read["max_seconds"] is None:
        read["max_seconds"] = DEFAULT_SECONDS
    return Job(problem, scheme, **{name: read[name] for name in (*STOPS, *RUN)})


def make_problem(settings: Mapping[str, Any]) -> Problem:
    """The problem that the settings describe."""
    given = expand(settings)
    return Problem(**{name: given.get(name) for name in PROBLEM})


def expand(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Replace a preset and a spectrum file by the settings that they stand for."""
    for name in settings:
        if name not in PARAMETERS and name != "spectrum":
            close = difflib.get_close_matches(str(name), PARAMETERS, n=1)
            hint = f"Did you mean {close[0]}?" if close else f"There are: {', '.join(PARAMETERS)}."
            raise InputError(quoted(name).strip("'"), f"There is no such setting. {hint}")
    given = {name: value for name, value in settings.items() if value is not None}
    if "spectrum" in given:
        table = given.pop("spectrum")
        from_file = file_settings(
            table if isinstance(table, SpectrumFile) else load_spectrum(table)
        )
        for name in from_file.keys() & given.keys():
            raise InputError(name, "The spectrum file gives this too. Use one or the other.")
        given = {"lam": PROBLEM["lam"].default, **from_file, **given}
    preset = PARAMETERS["preset"].read(given.pop("preset", None))
    return {**PRESETS[preset].settings, **given} if preset else given


def file_settings(table: SpectrumFile) -> dict[str, str]:
    """A file's columns, as the text of the spectrum fields."""
    columns = {"alpha": table.alpha, "lam": table.lam}
    return {name: list_text(values) for name, values in columns.items() if values is not None}


def changed(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The settings after some changes, less the options that the new scheme does not use."""
    merged = {**settings, **changes}
    used = SCHEMES[PARAMETERS["scheme"].read(merged.get("scheme"))].options()
    return {k: v for k, v in merged.items() if k not in SCHEME_OPTIONS or k in used}
