"""What follows from typing a formula: the scheme that it chooses, and values for its new names."""

import re
from collections.abc import Iterator
from typing import Any

from spdecore.frontend import FORMULAS, Settings, named_numbers, numbers_in, used_numbers

OWN_FORMULAS = ("push", "subsolution")
"""The two ways to give your own scheme, which exclude each other."""
FIRST_PUSH = "2 alpha x/lam tanh(8x^2)"
_FIRST_VALUES = (1.0, 0.5, 0.1, 2.0, 10.0, -1.0)
_USUAL_VALUES = {"kappa": 0.6, "κ": 0.6, "M": 4.0}
# A variable that has run into its neighbour, as in sinx, ax, xt or u3.
_RUN_TOGETHER = re.compile(
    r"(?i)(a?(sin|cos|tan)h?|exp|log|ln|sqrt|abs|sign|pi)[kqtux]|[kqtux][0-9]+"
    r"|(?!mu|nu|xi)([a-z][kqtux]|[kqtux][a-z])"
)


def with_own_scheme(base: Settings, edits: Settings) -> dict[str, Any]:
    """Return the edits and what they imply: a formula chooses custom, and custom needs one."""
    typed = {name: edits[name] for name in OWN_FORMULAS if edits.get(name) is not None}
    if typed:
        return {"scheme": "custom", **dict.fromkeys(OWN_FORMULAS), **edits}
    if edits.get("scheme") == "custom" and not any(map({**base, **edits}.get, OWN_FORMULAS)):
        return {**edits, "push": FIRST_PUSH}
    return dict(edits)


def own_scheme_in(settings: Settings) -> dict[str, Any]:
    """Return the settings that make the visitor's own scheme, or none if another is in use."""
    if settings["scheme"] != "custom":
        return {}
    own = {name: settings[name] for name in ("scheme", *OWN_FORMULAS, "delta")}
    numbers = used_numbers({**own, "let": settings["let"]})
    return {name: value for name, value in {**own, "let": numbers}.items() if value}


def new_names(settings: Settings) -> list[str]:
    """Name the numbers that the formulas lack, less the words that are likelier to be slips."""
    texts = [text for text in map(settings.get, FORMULAS) if isinstance(text, str)]
    lacking = [name for name, value in named_numbers(settings).items() if value is None]
    return [name for name in lacking if not _is_slip(name, texts)]


def _is_slip(name: str, texts: list[str]) -> bool:
    """Whether it seems to be a variable that lacks a space, an unknown function, or no formula."""
    as_function = re.compile(rf"(?<![A-Za-z_]){name}\(")
    is_word = len(name) > 2 and any(text == name or as_function.search(text) for text in texts)
    return name not in _USUAL_VALUES and (is_word or bool(_RUN_TOGETHER.fullmatch(name)))


def with_first_values(settings: Settings) -> Iterator[dict[str, Any]]:
    """Yield the settings with one value after another for their new names, the likeliest first.

    A number that no formula uses any more is dropped.
    """
    names = new_names(settings)
    known = used_numbers(settings)
    for value in _FIRST_VALUES if names else _FIRST_VALUES[:1]:
        first = {name: _USUAL_VALUES.get(name, value) for name in names}
        yield {**settings, "let": {**known, **first} or None}


def news_of_names(old: Settings, new: Settings, edits: Settings) -> list[str]:
    """Return a sentence on the names that were given a first value, if any were."""
    given = {*numbers_in(old), *numbers_in(edits)}
    found = [f"{name} = {value:g}" for name, value in numbers_in(new).items() if name not in given]
    if not found:
        return []
    if len(found) == 1:
        return [f"New named number: {found[0]}. Its slider sets it."]
    return [f"New named numbers: {', '.join(found)}. Their sliders set them."]
