"""A field and a slider for each named number of the formulas in use."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import panel as pn
import param

from spdecore.frontend import FORMULAS, Settings, ladder, number_setting, numbers_in

from ..session.edits import merged
from ..session.state import State
from .fields import Field, form

_HELP = "A named number of your formula. Type a value to move the slider's range."


class NumberSliders(pn.viewable.Viewer):
    """Shows the named numbers of some of the job's formulas. It is hidden while there are none.

    A drag goes to `state.dragged`, and its end is an edit. A slider's range lies round the value,
    and moves when the value reaches an end of it.
    """

    def __init__(
        self,
        state: State,
        formulas: Sequence[str] = FORMULAS,
        besides: Sequence[str] = (),
        over: Callable[[State], Settings] = lambda state: {},
    ) -> None:
        """A number that also stands in one of the formulas `besides` is left to another viewer.

        `over` gives settings that are shown as if the state had them, and that go with each change.
        """
        super().__init__()
        self._state = state
        self._formulas = formulas
        self._besides = besides
        self._over = over
        self._fields = dict[str, tuple[Field, list[float]]]()
        self._values = dict[str, float]()
        self._form = form()
        state.param.watch(self._show, ["job", "rejected"])
        self._show()

    def _show(self, *events: param.parameterized.Event) -> None:
        over = self._over(self._state)
        settings = {**self._state.job.settings(), **over}
        numbers = numbers_in(settings)
        used = numbers.used_by(*map(settings.get, self._formulas))
        elsewhere = numbers.used_by(*map(settings.get, self._besides))
        typed = numbers_in({"let": self._state.draft.let, **over})  # a refused value stays on show
        self._values = {name: typed.get(name, used[name]) for name in used if name not in elsewhere}
        self._fields = {name: self._field(name, value) for name, value in self._values.items()}
        for name, (field, _) in self._fields.items():
            field.value = self._values[name]
            is_refused = field.unread or field.value != used[name]
            field.error = self._state.rejected.get("let") if is_refused else None
        parts = [part for field, _ in self._fields.values() for part in field.parts]
        if parts != self._form.objects:
            self._form.objects = parts
        # A grid's own `display` would override `visible`.
        display = "grid" if parts else "none"
        self._form.styles = {**self._form.styles, "display": display}

    def _field(self, name: str, value: float) -> tuple[Field, list[float]]:
        """The name's field and its slider's marks, which are new unless those still serve."""
        setting = number_setting(name, value)
        if name in self._fields:
            marks = self._fields[name][1]
            if (marks and marks[0] < value < marks[-1]) or marks == ladder(setting):
                return self._fields[name]
        field = Field(setting, slider=True, label=f"Number {name}", value=value, description=_HELP)
        pn.bind(partial(self._edit, name), field.param.value, watch=True)
        pn.bind(partial(self._drag, name), field.param.dragged, watch=True)
        pn.bind(partial(self._state.refuse, "let"), field.param.unread, watch=True)
        return field, ladder(setting)

    def _edit(self, name: str, value: float) -> None:
        if value != self._values.get(name, value):
            self._state.edit(**self._change(name, value))

    def _drag(self, name: str, value: float | None) -> None:
        self._state.drag({} if value is None else self._change(name, value))

    def _change(self, name: str, value: float) -> dict[str, Any]:
        return merged(self._over(self._state), {"let": {name: value}})

    def __panel__(self) -> Any:
        return self._form
