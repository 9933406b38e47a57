"""The sidebar holds the settings, under Problem, Scheme and Run."""

from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from spdecore.frontend import EQUATION, PROBLEM, SCHEME_OPTIONS

from ..session.formulas import OWN_FORMULAS
from ..session.state import State
from .fields import form, setting_widgets
from .numbers import NumberSliders
from .parts import WHOLE_ROW, WIDE, button, text

_COMMON = ("preset", "epsilon", "horizon", "modes", "given_by")
_PROBLEM = {
    "spectrum": (*_COMMON, "alpha", "lam"),
    "equation": (*_COMMON, *EQUATION, "radius", "lam"),
}
_TYPED = ("alpha", "lam", "reaction")
_RUN = ("tolerance", "seed")
_RARER = (*(name for name in PROBLEM if name not in _PROBLEM["spectrum"]), "samples", "max_seconds")


class Sidebar(pn.viewable.Viewer):
    """Shows the fields that the present problem and scheme use.

    A setting's widgets are built when first needed, since each slows the page's opening.
    """

    state = param.ClassSelector(class_=State)
    busy = param.Boolean(False, allow_refs=True)
    more = param.Boolean(False, label="More settings")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        paused = self.state.param.paused
        self._widgets = dict[str, list[Any]]()
        self._headings = [
            text(f'<div class="section muted">{name}</div>', styles=WHOLE_ROW)
            for name in ("Problem", "Scheme", "Run")
        ]
        self._numbers = list[Any]()
        pause = button(
            pn.bind(lambda held: "Resume" if held else "Pause", paused),
            lambda: self.state.param.update(paused=not self.state.paused),
            icon=pn.bind(lambda held: "play_arrow" if held else "pause", paused),
            disabled=pn.bind(lambda held, busy: not (held or busy), paused, self.param.busy),
            **WIDE,
        )
        more = pmui.Switch.from_param(self.param.more, size="small", margin=0, styles=WHOLE_ROW)
        self._actions = pause, button("Restart", self.state.repeat, icon="replay", **WIDE), more
        self._form = form(margin=(4, 14, 14, 14))
        self._arrange()

    def _fields(self, *names: str) -> list[Any]:
        for name in names:
            if name not in self._widgets:
                self._widgets[name] = setting_widgets(self.state, name, name in _RUN)
        return [part for name in names for part in self._widgets[name]]

    @param.depends("more", "state.tab", "state.job", "state.rejected", watch=True)
    def _arrange(self) -> None:
        used = self.state.job.scheme.options()
        problem, scheme, run = self._headings
        options = [name for name in SCHEME_OPTIONS if name in used or name in self._widgets]
        if "delta" in options and not self._shows_delta():
            options.remove("delta")
        first = _PROBLEM[self.state.given_by]
        rejected = self.state.rejected
        rarer = (name for name in _RARER if name not in first and (self.more or name in rejected))
        if not self._numbers and self.state.settings["let"]:
            own = NumberSliders(self.state, OWN_FORMULAS, besides=_TYPED)
            self._numbers = [pn.panel(NumberSliders(self.state, _TYPED)), pn.panel(own)]
            for part in self._numbers:
                part.styles = {**part.styles, **WHOLE_ROW}
        how = [scheme, *self._fields("scheme", *options), *self._numbers[1:]]
        if self.state.tab == "design":  # the tab has the formula and its numbers
            is_soft = "delta" in self.state.job.scheme.options_for(self.state.settings)
            how = [scheme, *self._fields("delta")] * is_soft
        parts = [
            *(problem, *self._fields(*first), *self._numbers[:1], *how),
            *(run, *self._fields(*_RUN), *self._actions, *self._fields(*rarer)),
        ]
        if parts != self._form.objects:
            self._form.objects = parts

    def _shows_delta(self) -> bool:
        """The paper's schemes seldom need another δ, so there it is one of the rarer settings."""
        state = self.state
        is_given = state.settings["delta"] is not None or "delta" in state.rejected
        return self.more or is_given or state.job.scheme.name == "custom"

    def __panel__(self) -> Any:
        return self._form
