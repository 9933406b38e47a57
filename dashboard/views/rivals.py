"""The controls of one rival in a race."""

from typing import Any

import panel_material_ui as pmui

from spdecore.job import PARAMETERS
from spdecore.model.parameters import SCHEME_OPTIONS
from spdecore.schemes import SCHEMES

from ..session.race import (
    FEWEST,
    Rival,
)
from .controls import AUTOMATIC, FIELD, as_text
from .parts import column, row


def _default_text(name: str) -> str:
    return as_text(PARAMETERS[name].default) or AUTOMATIC


class RivalRow:
    def __init__(self, place: int, changed: Any) -> None:
        names = {scheme.label: name for name, scheme in SCHEMES.items()}
        self.scheme = pmui.Select(
            label=f"Rival {place + 1}",
            options={"None": "", **names} if place >= FEWEST else names,
            **FIELD,
        )
        self.options = {
            name: pmui.TextInput(label=PARAMETERS[name].symbol, **FIELD) for name in SCHEME_OPTIONS
        }
        for widget in (self.scheme, *self.options.values()):
            widget.param.watch(changed, "value")
        self.layout = column(
            self.scheme, row(*self.options.values()), styles={"flex": "1 1 150px", "gap": "12px"}
        )

    def read(self) -> Rival | None:
        if not (name := self.scheme.value):
            return None
        typed = {
            k: self.options[k].value.strip() for k in SCHEME_OPTIONS if k in SCHEMES[name].options()
        }
        changed = {k: text for k, text in typed.items() if text not in ("", _default_text(k))}
        return {"scheme": name, **{k: PARAMETERS[k].read(text) for k, text in changed.items()}}

    def show(self, rival: Rival | None) -> None:
        self.scheme.value = rival["scheme"] if rival else ""
        for name, field in self.options.items():
            is_used = bool(rival) and name in SCHEMES[self.scheme.value].options()
            field.param.update(
                visible=is_used, value=as_text((rival or {}).get(name)) or _default_text(name)
            )
