"""The widget that sets the rivals of a race."""

from contextlib import ExitStack
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
from panel.widgets import WidgetBase
from param.parameterized import batch_call_watchers

from spdecore.frontend import SCHEME_OPTIONS, SCHEMES, SETTINGS, symbol

from ..session.rivals import FEWEST, MOST, parse_rivals, write_rivals
from ..session.state import settings_class
from .fields import plain_field
from .parts import FIELD, column, row

Entrant = settings_class("Entrant", ["scheme", *SCHEME_OPTIONS])
_DEFAULTS = {name: option.default for name, option in SCHEME_OPTIONS.items()}
_NOBODY = "none"


def _options(entrant: Any) -> list[str]:
    return [] if entrant.scheme == _NOBODY else list(SCHEMES[entrant.scheme].options())


class RivalsInput(WidgetBase, pn.viewable.Viewer):
    value = param.String("")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._entrants = [Entrant() for _ in range(MOST)]
        for entrant in self._entrants[FEWEST:]:
            entrant.param.scheme.objects = {"None": _NOBODY, **SETTINGS["scheme"].names}
        self._show()
        for entrant in self._entrants:
            entrant.param.watch(self._edit, ["scheme", *SCHEME_OPTIONS])

    def _edit(self, *events: object) -> None:
        rivals = [
            {
                "scheme": e.scheme,
                **{n: v for n in _options(e) if (v := getattr(e, n)) != _DEFAULTS[n]},
            }
            for e in self._entrants
            if e.scheme != _NOBODY
        ]
        self.value = write_rivals(rivals)

    @param.depends("value", watch=True)
    def _show(self) -> None:
        rivals = iter(parse_rivals(self.value))
        with ExitStack() as together:  # so that `_edit` sees none of them half set
            for entrant in self._entrants:
                together.enter_context(batch_call_watchers(entrant))
                entrant.param.update({**_DEFAULTS, **next(rivals, {"scheme": _NOBODY})})

    def _card(self, place: int, entrant: Any) -> Any:
        fields, shown = dict[str, Any](), row()

        def show_options(scheme: str) -> None:
            for name in _options(entrant):
                label, used = symbol(SETTINGS[name]), "auto"
                if name not in fields:
                    fields[name] = plain_field(entrant.param[name], label=label, used=used)
            shown.objects = [fields[name] for name in _options(entrant)]

        pn.bind(show_options, entrant.param.scheme, watch=True)()
        menu = pmui.Select.from_param(
            entrant.param.scheme, label=f"Rival {place + 1}", description="", **FIELD
        )
        return column(menu, shown, styles={"flex": "1 1 150px", "gap": "12px"})

    def __panel__(self) -> Any:
        cards = (self._card(*item) for item in enumerate(self._entrants))
        return row(*cards, wrap=True, align="flex-start", margin=(6, 0, 0, 0))
