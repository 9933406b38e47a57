"""The rivals of a race, as a link spells them: standard;scheme2:kappa=0.4:forced=2.

In an option's value, such as a subsolution, the signs ; and : are written %3B and %3A.
"""

import re
from typing import Any
from urllib.parse import quote, unquote

from spdecore import InputError
from spdecore.frontend import SCHEMES, SETTINGS, quoted, read, symbol

from .formulas import OWN_FORMULAS

FEWEST = 2
MOST = 5
_LONGEST = 22

Rival = dict[str, Any]


def parse_rivals(text: str) -> list[Rival]:
    """Return each rival's scheme and options from a link's text, or raise `InputError`."""
    rivals = []
    for entry in text.split(";"):
        name, *options = entry.split(":")
        rival = {"scheme": read(SETTINGS["scheme"], name)}
        for key, _, value in (option.partition("=") for option in options):
            if key not in SCHEMES[rival["scheme"]].options():
                raise InputError("rivals", f"{rival['scheme']} has no option {quoted(key)}.")
            rival[key] = read(SETTINGS[key], unquote(value))
        rivals.append(rival)
    if not FEWEST <= len(rivals) <= MOST:
        raise InputError("rivals", f"A race takes {FEWEST} to {MOST} schemes.")
    return rivals


def write_rivals(rivals: list[Rival]) -> str:
    """Return the rivals as the text that `parse_rivals` reads."""
    return ";".join(
        ":".join([r["scheme"], *(f"{k}={_escaped(v)}" for k, v in r.items() if k != "scheme")])
        for r in rivals
    )


def _escaped(value: object) -> str:
    return re.sub("[;:%]", lambda sign: quote(sign[0]), str(value))


def rival_label(rival: Rival) -> str:
    """Return a rival's name for tables and legends, such as "Scheme 2, κ = 0.4"."""
    options = {name: str(value).removesuffix(".0") for name, value in rival.items()}
    cut = {n: f"{v[:_LONGEST]}…" if len(v) > _LONGEST else v for n, v in options.items()}
    words = [f"{symbol(SETTINGS[name])} = {value}" for name, value in cut.items()][1:]
    is_typed = not rival.keys().isdisjoint(OWN_FORMULAS)
    return ", ".join(words if is_typed else [SCHEMES[rival["scheme"]].label, *words])
