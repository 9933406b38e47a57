"""The widget that sets the rivals of a race."""

from contextlib import ExitStack
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
from panel.widgets import WidgetBase
from param.parameterized import batch_call_watchers

from spdecore.frontend import SCHEME_OPTIONS, SCHEMES, SETTINGS, symbol

from ..session.edits import settings_class
from ..session.formulas import OWN_FORMULAS
from ..session.rivals import FEWEST, MOST, parse_rivals, write_rivals
from .fields import plain_field
from .parts import FIELD, column, row

RivalSettings = settings_class("RivalSettings", ["scheme", *SCHEME_OPTIONS])
_DEFAULTS = {name: option.default for name, option in SCHEME_OPTIONS.items()}
_NO_SCHEME = "none"


def _options(rival: Any) -> list[str]:
    if rival.scheme == "custom" and rival.subsolution is None:  # δ softens only a subsolution
        return list(OWN_FORMULAS)
    return [] if rival.scheme == _NO_SCHEME else list(SCHEMES[rival.scheme].options())


def _changed_options(rival: Any) -> dict[str, Any]:
    values = {name: getattr(rival, name) for name in _options(rival)}
    return {name: value for name, value in values.items() if value != _DEFAULTS[name]}


class RivalsInput(WidgetBase, pn.viewable.Viewer):
    """A menu and option fields for each rival. Its value is the rivals as a link spells them."""

    value = param.String("")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._rivals = [RivalSettings() for _ in range(MOST)]
        for rival in self._rivals[FEWEST:]:
            rival.param.scheme.objects = {"None": _NO_SCHEME, **SETTINGS["scheme"].names}
        self._show()
        for rival in self._rivals:
            rival.param.watch(self._edit, ["scheme", *SCHEME_OPTIONS])

    def _edit(self, *events: object) -> None:
        rivals = [
            {"scheme": rival.scheme, **_changed_options(rival)}
            for rival in self._rivals
            if rival.scheme != _NO_SCHEME
        ]
        self.value = write_rivals(rivals)

    @param.depends("value", watch=True)
    def _show(self) -> None:
        rivals = iter(parse_rivals(self.value))
        with ExitStack() as together:  # so that `_edit` sees none of them half set
            for rival in self._rivals:
                together.enter_context(batch_call_watchers(rival))
                rival.param.update({**_DEFAULTS, **next(rivals, {"scheme": _NO_SCHEME})})

    def _card(self, place: int, rival: Any) -> Any:
        fields = dict[str, Any]()
        shown = row(wrap=True)

        def show_options(*_: object) -> None:
            for name in _options(rival):
                label = symbol(SETTINGS[name])
                is_formula = name in OWN_FORMULAS
                if name not in fields:
                    words = SETTINGS[name].label if is_formula else label
                    fields[name] = plain_field(rival.param[name], label=words, used="auto")
                    fields[name].styles = {"flex": "1 1 100%" if is_formula else "1 1 56px"}
            shown.objects = [fields[name] for name in _options(rival)]

        pn.bind(show_options, rival.param.scheme, rival.param.subsolution, watch=True)()
        menu = pmui.Select.from_param(
            rival.param.scheme, label=f"Rival {place + 1}", description="", **FIELD
        )
        return column(menu, shown, styles={"flex": "1 1 190px", "gap": "12px"})

    def __panel__(self) -> Any:
        cards = (self._card(*item) for item in enumerate(self._rivals))
        return row(*cards, wrap=True, align="flex-start", margin=(6, 0, 0, 0))
