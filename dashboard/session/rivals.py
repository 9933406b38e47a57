"""The rivals of a race, as a link spells them: standard;scheme2:kappa=0.4:forced=2."""

from typing import Any

from spdecore import InputError
from spdecore.frontend import SCHEMES, SETTINGS, quoted, read, symbol

FEWEST = 2
MOST = 5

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
            rival[key] = read(SETTINGS[key], value)
        rivals.append(rival)
    if not FEWEST <= len(rivals) <= MOST:
        raise InputError("rivals", f"A race takes {FEWEST} to {MOST} schemes.")
    return rivals


def write_rivals(rivals: list[Rival]) -> str:
    """Return the rivals as the text that `parse_rivals` reads."""
    return ";".join(
        ":".join([r["scheme"], *(f"{k}={v}" for k, v in r.items() if k != "scheme")])
        for r in rivals
    )


def rival_label(rival: Rival) -> str:
    """Return a rival's name for tables and legends, such as "Scheme 2, κ = 0.4"."""
    options = (f"{symbol(SETTINGS[k])} = {v}".removesuffix(".0") for k, v in rival.items())
    return ", ".join([SCHEMES[rival["scheme"]].label, *list(options)[1:]])
