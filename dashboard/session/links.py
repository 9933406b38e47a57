"""The state as a query string, and back.

A link that the page writes has `format`, and holds the whole state. One without it is read as
changes to the opening page.
"""

from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

import param

from spdecore import InputError
from spdecore.errors import quoted
from spdecore.job import PARAMETERS, changed
from spdecore.model.parameters import SCHEME_OPTIONS, STOPS
from spdecore.spectrum.text import list_text

from .state import METHOD, State

FORMAT = "1"
LONGEST = 4000
"""Browsers take more, but mail programs and proxies cut long addresses."""
OMITTED = "omitted"

_VIEW = [name for name in State.param if name not in ("name", "job", "rejected", "news")]
_SETTINGS = [name for name in PARAMETERS if name != "workers"]
_LONG = ("alpha", "lam", "start", "modes", "forced")


def _text(value: Any) -> str:
    if isinstance(value, list):
        return list_text(value).strip("[]").replace(" ", "")
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(int(value) if isinstance(value, bool) else value)


def _encode(pairs: Mapping[str, Any]) -> str:
    texts = {name.replace("_", "-"): _text(v) for name, v in pairs.items() if v is not None}
    return urlencode(texts, safe=",", quote_via=quote)


def write(state: State) -> tuple[str, str | None]:
    """The query for the address bar, and the full one if that had to leave the spectrum out."""
    # Defaults that follow other settings stay unwritten, so that they go on following them.
    following = {name: state.settings.get(name) for name in ("M", "z", *STOPS)}
    pairs = {
        "format": FORMAT,
        **changed(state.job.settings(), following),
        "auto": ",".join(sorted(METHOD - state.chosen)) or None,
        "tab": state.tab,
        **{n: getattr(state, n) for n in _VIEW if getattr(state, n) != State.param[n].default},
    }
    if len(full := _encode(pairs)) <= LONGEST:
        return full, None
    return _encode({**pairs, **dict.fromkeys(_LONG), OMITTED: 1}), full


def read(state: State, query: str) -> None:
    """Apply a link key by key. A bad key is reported, and the others still apply."""
    given = {key.replace("-", "_"): text for key, text in parse_qsl(query.lstrip("?"))}
    news = []
    version, auto = given.pop("format", None), given.pop("auto", "")
    if version not in (None, FORMAT):
        news.append(f"This link has format {quoted(version)}, so it may not open whole.")
    if given.pop(OMITTED, None):
        news.append("This link's spectrum was too long for it. Upload the file in Spectral gap.")

    faults = {key: "There is no such key." for key in given if key not in (*_VIEW, *_SETTINGS)}
    for name in given.keys() & _VIEW:
        try:
            setattr(state, name, _view_value(name, given[name]))
        except ValueError:
            faults[name] = f"{quoted(given[name])} is not a value that it takes."
    settings = {name: given[name] for name in _SETTINGS if name in given}
    try:
        if preset := PARAMETERS["preset"].read(settings.pop("preset", None)):
            state.use_preset(preset)
    except InputError as error:
        faults["preset"] = error.message
    if version:
        state.replace(settings, METHOD - set(auto.split(",")))
        _free_the_step(state)
    else:
        # As on the command line, a stop that is named replaces the default one.
        state.edit(**{**(dict.fromkeys(STOPS) if STOPS.keys() & settings else {}), **settings})

    faults |= {name: bad.message for name, bad in state.rejected.items()}
    for name in (SCHEME_OPTIONS.keys() & settings) - {*state.job.scheme.options(), *faults}:
        faults[name] = f"The scheme {state.job.scheme.name} does not use it."
    news += [
        f"The link's {quoted(key.replace('_', '-'))} was ignored. {why}"
        for key, why in list(faults.items())[:8]
    ]
    state.param.update(rejected={}, news=[*news, *state.news])


def _free_the_step(state: State) -> None:
    """A link records the step that was used. If that was the automatic one, it stays automatic."""
    problem = state.job.problem
    is_free = problem.exit == "continuous" and "step" not in state.chosen
    if is_free and problem.replace(step=None).steps == problem.steps:
        state.settings = {**state.settings, "step": None}


def _view_value(name: str, text: str) -> Any:
    declared = State.param[name]
    if isinstance(declared, param.Boolean):
        return bool(["0", "1"].index(text))
    if isinstance(declared, param.Number):
        return (
            int(text) if isinstance(declared, param.Integer) else PARAMETERS["horizon"].read(text)
        )
    if len(text) > LONGEST:
        raise ValueError(name)
    return "default" if (name, text) == ("theme", "light") else text
