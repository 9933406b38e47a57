"""A widget for each setting, made from its param."""

import math
import re
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
from panel.widgets import WidgetBase
from param.parameterized import edit_constant

from spdecore import InputError
from spdecore.frontend import SCHEME_OPTIONS, Job, ladder, numbers_in, read

from ..internals import remove_debounce
from ..session.state import State
from .parts import FIELD, WHOLE_ROW, WIDE, column

_AUTOMATIC = "auto"
_ALWAYS_NUMBERS = ("modes", "tolerance")
_EMPTY = "It was left empty, so the last value stays."
_LONGEST_SHOWN = 2000
_HALF = {"grid-column": "auto"}
_EVEN = {"& .MuiToggleButton-root": {"py": "3px", "textTransform": "none"}}
_SLIDER = {"mt": "3px", "& .MuiFormLabel-root": {"display": "none"}}


def form(*parts: Any, **options: Any) -> Any:
    """Return a grid of two columns for fields, which have no layouts of their own to save time."""
    columns = "minmax(127px, 1fr) minmax(0, 1fr)"
    styles = {"display": "grid", "grid-template-columns": columns, "gap": "10px 8px"}
    return column(*parts, styles=styles, **options)


def _as_text(value: object) -> str:
    if value == math.pi:
        return "pi"
    if isinstance(value, dict):
        return str(numbers_in({"let": value}))
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    is_long = len(text) > _LONGEST_SHOWN
    return f"{len(text.replace(',', ' ').split()):,} values: {text[:40]}…" if is_long else text


class Field(WidgetBase):
    """Text that is read as a flag's would be, and a slider if the param has soft bounds.

    Text that cannot be read stays, with the reason under it, and the value does not change. It is
    no layout: put its `parts` in one.
    """

    description = param.String("")
    used = param.Parameter(allow_refs=True, doc="What is chosen when the value is None.")
    error = param.String(None, allow_refs=True, doc="Why the value cannot be used.")
    visible = param.Boolean(True, allow_refs=True)
    dragged = param.Parameter(doc="Where the slider is held, or None.")
    unread = param.String(None, doc="Why the text cannot be read.")

    def __init__(
        self, setting: Any, slider: bool = False, style: dict[str, Any] = FIELD, **params: Any
    ) -> None:
        super().__init__(**params)
        self._setting = setting
        self._marks = ladder(setting) if slider else []
        self._styles = _HALF if self._marks else style.get("styles", {})
        common = {"label": self.label, "css_classes": [f"control-{setting.name}"], **style}
        # The default length would silently cut a pasted column short.
        self._text = pmui.TextInput(max_length=10**8, description=self.description, **common)
        self.parts = [self._text]
        if self._marks:
            # Its values are places, since Panel sends a release as a value and reads it as a place.
            # The space keeps it from taking a label for a value.
            options = {f"{mark:g} ": place for place, mark in enumerate(self._marks)}
            common |= {"sx": _SLIDER, "styles": _HALF, "align": "center"}
            self._slider = pmui.DiscreteSlider(options=options, show_value=False, **common)
            remove_debounce(self._slider)  # the ticker already turns a burst of changes into one
            self.parts.append(self._slider)
        self._show_value()
        self._text.param.watch(self._type, "value")
        if self._marks:
            self._slider.param.watch(self._drag, "value")
            self._slider.param.watch(self._release, "value_throttled")

    @classmethod
    def from_param(cls, parameter: Any, **params: Any) -> "Field":
        """Return a field that is linked to this param, and reads text by the param's rules."""
        return super().from_param(parameter, setting=parameter, **params)

    @property
    def _shown(self) -> str:
        if self.value is not None:
            return _as_text(self.value)
        if isinstance(self.used, float):
            return f"{_AUTOMATIC} ({self.used:.3g})"
        return "none" if self.used is None else _as_text(self.used)

    @property
    def _place(self) -> int:
        now = self.used if self.value is None else self.value
        distances = [abs(mark - (now or 0)) for mark in self._marks]
        return distances.index(min(distances))

    def _type(self, event: Any) -> None:
        # A number that is typed into "auto (…)" is meant too.
        typed = re.sub(rf"^{_AUTOMATIC} ?\((.*)\)$", r"\1", event.new.strip())
        try:
            if event.new != self._shown:
                self._set(self._read(typed))
            self._show_value()
        except InputError as error:
            if typed:
                self.unread = error.message
            else:
                self._show_value()
                self._show_message(error.message, is_fault=False)

    def _read(self, typed: str) -> Any:
        """Only a setting that can go without a value takes an empty field for that."""
        if self._setting.default is None and typed in (_AUTOMATIC, "none"):
            return None
        if typed:
            return read(self._setting, typed)
        if self._setting.default is None and self._setting.name not in _ALWAYS_NUMBERS:
            return None
        raise InputError(self._setting.name, _EMPTY)

    def _drag(self, event: Any) -> None:
        self.dragged = None if event.new == self._place else self._marks[event.new]

    def _release(self, event: Any) -> None:
        if event.new != self._place:
            self._set(self._marks[event.new])

    def _set(self, value: object) -> None:
        with pn.io.hold():  # whatever follows from it goes out as one message
            self.param.update(value=value, dragged=None)

    @param.depends("value", watch=True)
    def _show_value(self) -> None:
        self.unread = None
        self._text.value = self._shown
        if self._marks:
            # A slider reports its release only if that differs from the last one it knows of.
            with edit_constant(self._slider):
                self._slider.param.update(value=self._place, value_throttled=self._place)
        self._show_error()

    @param.depends("used", watch=True)
    def _show_used(self) -> None:
        if self.value is None and not self.unread:
            self._show_value()

    @param.depends("error", watch=True)
    def _follow_error(self) -> None:
        """Once the state has dropped a complaint, as after Undo, the refused text goes too."""
        if not self.error:
            self._show_value()

    @param.depends("unread", "error", "visible", watch=True)
    def _show_error(self) -> None:
        self._show_message(self.unread or self.error or "", is_fault=True)

    def _show_message(self, message: str, is_fault: bool) -> None:
        self._text.param.update(error_state=is_fault and bool(message), helper_text=message)
        for part in self.parts:  # a message needs the whole width
            styles = {**self._styles, **WHOLE_ROW} if message else self._styles
            part.param.update(visible=self.visible, styles=styles)


def setting_widgets(state: State, name: str, is_half: bool = False) -> list[Any]:
    """Return the widgets that edit one of the library's settings, to put in a `form`."""
    style = {**FIELD, "styles": _HALF if is_half else WHOLE_ROW}
    named = {**style, "css_classes": [f"control-{name}"]}
    if name == "preset":
        return [pmui.Select.from_param(state.param.preset, **named)]
    if name == "given_by":
        look = {**WIDE, "size": "small", "styles": WHOLE_ROW, "css_classes": named["css_classes"]}
        return [pmui.RadioButtonGroup.from_param(state.param.given_by, label="", sx=_EVEN, **look)]
    setting = state.draft.param[name]
    error = pn.bind(lambda r: r.get(name), state.param.rejected)
    visible = name not in SCHEME_OPTIONS or pn.bind(
        lambda job: name in job.scheme.options_for(job.settings()), state.param.job
    )
    if isinstance(setting, param.Boolean):
        return [pmui.Switch.from_param(setting, visible=visible, **named)]
    if isinstance(setting, param.Selector):
        fault = {"error_state": pn.bind(bool, error), "helper_text": pn.bind(_or_blank, error)}
        return [pmui.Select.from_param(setting, visible=visible, **fault, **named)]
    used = pn.bind(partial(_used, name), state.param.job)
    field = _watched_field(state, setting, slider=True, style=style, used=used, visible=visible)
    pn.bind(
        lambda at: state.drag({} if at is None else {name: at}), field.param.dragged, watch=True
    )
    return field.parts


def _used(name: str, job: Job) -> Any:
    return (job.scheme.in_use(job.model) if name in SCHEME_OPTIONS else job.settings()).get(name)


def _or_blank(message: str | None) -> str:
    return message or ""


def _watched_field(state: State, parameter: Any, **options: Any) -> Field:
    """A field whose refused text the state knows of, so that it can tell of it and clear it."""
    name = parameter.name
    error = pn.bind(lambda reasons: reasons.get(name), state.param.rejected)
    field = Field.from_param(parameter, error=error, **options)
    pn.bind(partial(state.refuse, name), field.param.unread, watch=True)
    return field


def plain_field(parameter: Any, width: int | None = None, **options: Any) -> Any:
    """Return one text field, with no slider, for a param that is not a setting of the job."""
    size = {"sizing_mode": None, "width": width} if width else {}
    owner = parameter.owner
    make = partial(_watched_field, owner) if isinstance(owner, State) else Field.from_param
    return make(parameter, style={**FIELD, **size}, **options).parts[0]
