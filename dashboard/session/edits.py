"""What follows from an edit of the settings: the changes that go with it, and the news of them."""

import copy
from collections.abc import Iterable
from typing import Any

import param

from spdecore.frontend import (
    EQUATION,
    PRESETS,
    PROBLEM,
    SCHEMES,
    SETTINGS,
    Job,
    Settings,
    has_equation,
    numbers_in,
    parse_spectrum,
    read,
    used_numbers,
)

from .layout import OWN

METHOD = frozenset({"scheme", "exit", "step"})
"""The settings that the page chooses until the visitor does."""
EDITABLE = [name for name in SETTINGS if name not in ("preset", "workers")]
SPECTRA = ("alpha", "lam")
_DYNAMICS = (*SPECTRA, *EQUATION)
_LONGEST_PUSHED = 30.0
"""Past this horizon, Scheme 2's true error on the paper's problems grows exponentially."""


def settings_class(name: str, names: Iterable[str]) -> Any:
    """Return a class that has these of the library's settings as its params."""
    params = {setting: copy.deepcopy(SETTINGS[setting]) for setting in names}
    return param.parameterized_class(name, params)


def given_by(settings: Settings) -> str:
    """Return "equation" or "spectrum", whichever gives the dynamics."""
    return "equation" if has_equation(settings) else "spectrum"


def displaced(settings: Settings) -> dict[str, None]:
    """Return the settings that these rule out: an equation and decay rates exclude each other."""
    if has_equation(settings):
        return {"alpha": None}
    return dict.fromkeys(EQUATION if settings.get("alpha") is not None else ())


def dynamics_in(settings: Settings) -> dict[str, Any]:
    """Return what the switch between Spectrum and Equation keeps for the side that it leaves."""
    names = (*_DYNAMICS, "modes", "start")
    kept = {name: settings[name] for name in names if name not in displaced(settings)}
    numbers = used_numbers({**kept, "let": settings["let"]})
    return {**kept, "let": numbers} if numbers else kept


def merged(base: Settings, edits: Settings) -> dict[str, Any]:
    """Return the settings after these edits, less those that the edits rule out.

    An edit of `let` moves only the numbers that it names.
    """
    numbers = {**numbers_in(base), **numbers_in(edits)}
    return {**base, **displaced(edits), **edits, "let": numbers or None}


def complete(settings: Settings) -> dict[str, Any]:
    """Check each value and add the defaults, except for what the library is left to choose."""
    unsaid = ("scheme", "alpha") if has_equation(settings) else ("scheme", *EQUATION)
    given = {name: settings.get(name) for name in EDITABLE}
    return {n: v if v is None and n in unsaid else read(SETTINGS[n], v) for n, v in given.items()}


def freed(settings: Settings, chosen: Iterable[str]) -> dict[str, Any]:
    """Return the settings with the library's own method, wherever the visitor chose none."""
    return complete({**settings, **dict.fromkeys(METHOD.difference(chosen))})


_PRESET_DYNAMICS = {
    tuple(map(complete(preset.settings).get, _DYNAMICS)): name
    for name, preset in reversed(PRESETS.items())
}


def preset_of(settings: Settings) -> str:
    """Return the name of the first preset that has this spectrum or equation, or else OWN."""
    return _PRESET_DYNAMICS.get(tuple(map(settings.get, _DYNAMICS)), OWN)


def consequences(base: Settings, chosen: frozenset[str], edits: Settings) -> dict[str, Any]:
    """Return the settings after some edits, with the changes that a visitor expects to follow."""
    settings = merged(base, edits)
    is_free = METHOD - chosen - edits.keys()
    moved = [name for name in _DYNAMICS if _meaning(name, settings) != _meaning(name, base)]
    for name in (name for name in SPECTRA if settings[name] != base[name] and "modes" not in edits):
        old = list_length(name, base)
        new = list_length(name, settings)
        if new or (old and old == settings["modes"]):
            settings["modes"] = new
    is_new_problem = moved or PROBLEM.keys() & edits.keys()
    if "exit" in is_free and moved:
        settings["exit"] = SETTINGS["exit"].default
    # Which sampler suits a reaction depends on the radius, the noise and the horizon too.
    if "scheme" in is_free and (moved or (is_new_problem and has_equation(settings))):
        settings["scheme"] = None
    if "step" in is_free and is_new_problem and "continuous" in (base["exit"], settings["exit"]):
        settings["step"] = None
    return settings


def _meaning(name: str, settings: Settings) -> tuple[Any, ...]:
    return settings[name], numbers_in(settings).used_by(settings[name])


def list_length(name: str, settings: Settings) -> int | None:
    """Return how many values the spectrum `name` has, or None unless it is a list."""
    text = settings[name]
    numbers = numbers_in(settings)
    return parse_spectrum(text, name, waves=name == "lam", numbers=numbers).length if text else None


def has_outgrown(job: Job) -> bool:
    """Whether the paper's scheme, which the page opens with, would now mislead."""
    return job.scheme.name == "scheme2" and job.model.horizon > _LONGEST_PUSHED


def news_of(old: Settings, new: Settings, edits: Settings) -> list[str]:
    """Return the sentences that tell of changes which the visitor did not ask for."""
    sampler = f"the {SCHEMES[new['scheme']].label.lower()} sampler"
    words = {"scheme": sampler, "exit": "continuous exit"}
    moved = [text for name, text in words.items() if name not in edits and old[name] != new[name]]
    news = [f"Switched to {' and '.join(moved)}, to suit this problem."] if moved else []
    if has_equation(old) and not has_equation(new):
        return [" ".join(["A spectrum has taken the equation's place.", *news])]
    return news


def culprit_of(field: str, edits: Settings) -> str:
    """Return the name of the edit to blame when the library refuses the setting `field`."""
    if field in edits:
        return field
    if "let" in edits and field in (*_DYNAMICS, "push", "subsolution"):
        return "let"
    kin = [name for name in edits if name in EQUATION and field in EQUATION]
    problem = [name for name in edits if name in PROBLEM or name in EQUATION]
    return (kin or problem or [*edits])[-1]
