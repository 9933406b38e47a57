"""A control for each setting, made from its declaration."""

import re
from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui

from spdecore.job import PARAMETERS
from spdecore.model.parameters import SCHEME_OPTIONS, Parameter
from spdecore.model.presets import PRESETS
from spdecore.schemes import SCHEMES

from ..internals import quicken
from ..session.controller import Controller
from ..session.state import State
from .parts import WIDE, column

_LARGER = {"& .MuiInputBase-root": {"fontSize": "calc(0.93rem * var(--zoom, 1))"}}
FIELD: dict[str, Any] = {**WIDE, "size": "small", "sx": _LARGER}
AUTOMATIC = "auto"
_LONGEST_SHOWN = 2000
_CUSTOM = "Your own (upload or build)"
_NAMES = {
    "scheme": {scheme.label: name for name, scheme in SCHEMES.items()},
    "preset": {**{preset.label: name for name, preset in PRESETS.items()}, _CUSTOM: ""},
    "exit": {"At any time (continuous)": "continuous", "At the steps only (grid)": "grid"},
}


WHOLE_ROW = {"grid-column": "1 / -1"}


def sized(width: int) -> dict[str, Any]:
    """The options of a field with a fixed width."""
    return {**FIELD, "sizing_mode": None, "width": width}


def title(parameter: Parameter) -> str:
    return f"{parameter.label} {parameter.symbol}".strip()


def as_text(value: Any) -> str:
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def form(*parts: Any, **options: Any) -> Any:
    """Two columns. Every layout costs the server time, so the controls have none of their own."""
    columns = "minmax(127px, 1fr) minmax(0, 1fr)"
    return column(
        *parts,
        styles={"display": "grid", "grid-template-columns": columns, "gap": "10px 8px"},
        **options,
    )


class Control:
    """A menu, or a field with a slider if the setting has one. Put its `parts` in a form."""

    def __init__(self, controller: Controller, name: str, is_half: bool = False) -> None:
        self._controller, self._state = controller, controller.state
        self._declared = declared = PARAMETERS[name]
        self._quiet, self._slider = False, None
        self._is_half = is_half or bool(declared.slider)
        common = {"label": title(declared), "css_classes": [f"control-{name}"], **FIELD}
        if declared.choices:
            options = _NAMES.get(name, list(declared.choices))
            self._field = pmui.Select(options=options, description=declared.help, **common)
        else:
            # The default length would silently cut a pasted column short.
            self._field = pmui.TextInput(max_length=10**8, description=declared.help, **common)
        self._field.param.watch(self._on(self._commit), "value")
        self.parts = [self._field]
        if declared.slider:
            low, high, step = declared.slider
            self._slider = pmui.FloatSlider(
                start=low, end=high, step=step, value=low, show_value=False, align="center",
                **{**common, "sx": {"mt": "3px", "& .MuiFormLabel-root": {"display": "none"}}},
            )  # fmt: skip
            quicken(self._slider)  # the ticker already turns a burst of changes into one
            self._slider.param.watch(self._on(self._drag), "value")
            self._slider.param.watch(self._on(self._commit), "value_throttled", onlychanged=False)
            self.parts.append(self._slider)
        self.refresh()

    def _on(self, action: Callable[[Any], None]) -> Callable[[Any], None]:
        return lambda event: None if self._quiet else action(event.new)

    def _drag(self, value: float) -> None:
        self._controller.drag({self._declared.name: round(value, 10)}, can_rest=True)

    def _commit(self, value: Any) -> None:
        name = self._declared.name
        if name == "preset" and not value:
            self._state.tab = "gap"  # where a spectrum is uploaded or built
        elif name == "preset":
            self._state.use_preset(value)
        elif isinstance(value, str):
            # A number that is typed into "auto (…)" is meant too.
            typed = re.sub(rf"^{AUTOMATIC} ?\((.*)\)$", r"\1", value.strip())
            self._state.edit(**{name: None if typed in ("", AUTOMATIC, "none") else typed})
        else:
            self._state.edit(**{name: round(value, 10)})
        self._controller.wake()

    def refresh(self, is_shown: bool = True) -> None:
        state, name = self._state, self._declared.name
        is_used = name not in SCHEME_OPTIONS or name in state.job.scheme.options()
        bad, (shown, used) = state.rejected.get(name), _current(state, name)
        self._quiet = True
        try:
            if self._declared.choices:
                self._field.value = shown
            else:
                shown = as_text(bad.value) if bad else shown
                if len(shown) > _LONGEST_SHOWN and not bad:
                    shown = f"{state.job.problem.modes:,} values: {shown[:40]}…"
                self._field.value = shown
            if self._slider and used is not None and not state.dragged:
                self._slider.value = min(max(used, self._slider.start), self._slider.end)
        finally:
            self._quiet = False
        self._field.param.update(error_state=bool(bad), helper_text=bad.message if bad else "")
        for part in self.parts:
            # A message needs the whole width.
            width = {"grid-column": "auto"} if self._is_half and not bad else WHOLE_ROW
            part.param.update(visible=is_used and is_shown, styles=width)


def _current(state: State, name: str) -> tuple[str, Any]:
    """What the field holds, and the value in use."""
    if name == "preset":
        return state.preset or "", None
    used, given = state.job.settings().get(name), state.settings.get(name)
    if name == "start":
        return ", ".join(map(as_text, used or ())), None
    if given is None and PARAMETERS[name].default is None and name not in ("modes", "engine"):
        return "none" if used is None else f"{AUTOMATIC} ({used:.3g})", used
    return as_text(used), used
