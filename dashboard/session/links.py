"""The state as a query string, and back.

A link that the page writes has `format`, and holds the whole state. One without it is read as
changes to the opening page.
"""

from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

from spdecore import InputError
from spdecore import frontend as core
from spdecore.frontend import edited

from .edits import EDITABLE, METHOD
from .formulas import OWN_FORMULAS
from .layout import CHOICES, OWN, read_choice, usual_rivals
from .state import State

FORMAT = "1"
LONGEST = 4000
"""Browsers take more, but mail programs and proxies cut long addresses."""
OMITTED = "omitted"

_KEYS = ("preset", *EDITABLE)
_PROBLEM = {*core.PROBLEM, *core.EQUATION, "let"}
_LONG = ("alpha", "lam", "start", "modes", "forced", "pinned")


def as_text(value: Any) -> str:
    """Return a value as a link spells it."""
    if isinstance(value, list):
        return core.list_text(value).strip("[]").replace(" ", "")
    if isinstance(value, dict):
        return str(core.numbers_in({"let": value}))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(int(value) if isinstance(value, bool) else value)


def _encode(pairs: Mapping[str, Any]) -> str:
    texts = {core.key(name): as_text(v) for name, v in pairs.items() if v is not None}
    return urlencode(texts, safe=",", quote_via=quote)


def problem_text(arguments: Mapping[str, Any]) -> str:
    """Return a problem's arguments as a query string, which can be one value of a link."""
    return _encode(arguments)


def problem_settings(text: str) -> dict[str, str]:
    """Return the settings, as text, that `problem_text` wrote."""
    return {name: value for name, value in parse_qsl(text) if name in _PROBLEM}


def write(state: State) -> tuple[str, str | None]:
    """Return the query for the address bar, and the full one if that leaves something out."""
    # Defaults that follow other settings stay unwritten, so that they go on following them.
    following = {n: state.settings[n] for n in (*core.SCHEME_OPTIONS, *core.STOPS)}
    usual = {n: p.default for n, p in CHOICES.items()} | {"rivals": usual_rivals(state.job)}
    pairs = {
        "format": FORMAT,
        **core.changed(state.job.settings(), following),
        **_for_tables(state),
        # A rival or a table may use these while the page has another scheme.
        **{name: state.settings[name] for name in (*OWN_FORMULAS, "let")},
        "auto": ",".join(sorted(METHOD - state.chosen)) or None,
        "tab": state.tab,
        **{n: getattr(state, n) for n in usual if getattr(state, n) != usual[n]},
    }
    full = _encode(pairs)
    if len(full) <= LONGEST:
        return full, None
    unpinned = _encode({**pairs, "pinned": None, OMITTED: "pinned"})
    if len(unpinned) <= LONGEST:
        return unpinned, full
    return _encode({**pairs, **dict.fromkeys(_LONG), OMITTED: 1}), full


def _for_tables(state: State) -> dict[str, Any]:
    """What only a table's other cells use: other schemes' options, and the step as it was typed."""
    names = [n for n, option in core.SCHEME_OPTIONS.items() if state.settings[n] != option.default]
    names += state.chosen & {"step"}
    return {name: state.settings[name] for name in names if state.table == OWN}


def left_out(query: str) -> str | None:
    """Name what a query that `write` gave had no room for, or return None if it is whole."""
    omitted = dict(parse_qsl(query.lstrip("?"))).get(OMITTED)
    return omitted and ("pinned problem" if omitted == "pinned" else "spectrum")


def read(state: State, query: str) -> None:
    """Apply a link key by key. A bad key is reported, and the others still apply."""
    given = {key.replace("-", "_"): text for key, text in parse_qsl(query.lstrip("?"))}
    if "for" in given:  # as the flag spells it
        given["unknown"] = given.pop("for")
    news = []
    version = given.pop("format", None)
    auto = given.pop("auto", "")
    if version not in (None, FORMAT):
        news.append(f"This link has format {core.quoted(version)}, so it may not open whole.")
    if given.pop(OMITTED, None):
        cure = " Upload the file in Spectral gap." if left_out(query) == "spectrum" else ""
        news.append(f"This link's {left_out(query)} was too long for it.{cure}")

    faults = {key: "There is no such key." for key in given if key not in (*CHOICES, *_KEYS)}
    for name in (name for name in CHOICES if name in given):
        try:
            if len(given[name]) > LONGEST:
                raise InputError(name, "It is too long.")
            setattr(state, name, read_choice(name, given[name]))
        except InputError as error:
            faults[name] = error.message
    settings = {name: given[name] for name in _KEYS if name in given}
    try:
        preset = core.read(core.SETTINGS["preset"], settings.pop("preset", None))
        if preset:
            state.use_preset(preset)
    except InputError as error:
        faults["preset"] = error.message
    if version:
        for name, text in settings.items():
            meant = core.as_it_was_read(name, text)
            if meant != text:
                settings[name] = meant
                news.append(f"The link's ambiguous '{name}' was read as {core.quoted(meant)}.")
        state.replace(settings, METHOD - set(auto.split(",")))
        _free_the_step(state)
    else:
        # As on the command line, a stop that is named replaces the default one.
        cleared = dict.fromkeys(core.STOPS) if core.STOPS.keys() & settings else {}
        state.edit(**{**cleared, **settings})

    faults |= state.rejected
    options = set() if version else core.SCHEME_OPTIONS.keys() & settings  # see `_for_tables`
    for name in options - {*state.job.scheme.options(), *faults}:
        faults[name] = f"The scheme {state.job.scheme.name} does not use it."
    if "let" in settings and "let" not in faults:
        unused = core.numbers_in(settings).keys() - core.numbers_in(state.settings).keys()
        news += [f"The link's number {name} was ignored. No formula uses it." for name in unused]
    news += [
        f"The link's {core.quoted(core.key(key))} was ignored. {why}"
        for key, why in list(faults.items())[:8]
    ]
    state.begin([*news, *state.news])


def _free_the_step(state: State) -> None:
    """A link records the step that was used. If that was the automatic one, it stays automatic."""
    model = state.job.model
    is_the_paper_s = model.exit == "grid" and "exit" not in state.chosen
    is_free = not is_the_paper_s and "step" not in state.chosen
    if is_free and edited(model, step=None).step == model.step:
        news = state.news
        rejected = state.rejected
        state.replace({**state.settings, "step": None}, state.chosen)
        state.param.update(news=news, rejected=rejected)
