"""The rivals of a race, as a link spells them: standard;scheme2:kappa=0.4:forced=2."""

from typing import Any

from spdecore import InputError
from spdecore.frontend import SCHEMES, SETTINGS, quoted, read, symbol

FEWEST, MOST = 2, 5

Rival = dict[str, Any]


def parse_rivals(text: str) -> list[Rival]:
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
    return ";".join(
        ":".join([r["scheme"], *(f"{k}={v}" for k, v in r.items() if k != "scheme")])
        for r in rivals
    )


def rival_label(rival: Rival) -> str:
    options = (f"{symbol(SETTINGS[k])} = {v}".removesuffix(".0") for k, v in rival.items())
    return ", ".join([SCHEMES[rival["scheme"]].label, *list(options)[1:]])
