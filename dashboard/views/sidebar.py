"""Problem, Scheme and Run."""

from typing import Any

import panel_material_ui as pmui

from spdecore.model.parameters import SCHEME_OPTIONS

from ..session.controller import Controller
from .controls import WHOLE_ROW, Control
from .parts import WIDE, button, text

_PROBLEM = ("preset", "epsilon", "horizon", "modes", "alpha", "lam")
_RUN = ("tolerance", "seed")
_RARER = ("radius", "start", "exit", "step", "samples", "max_seconds")


class Sidebar:
    """Fills a form. A control is built when first needed, since each slows the page's opening."""

    def __init__(self, controller: Controller, form: Any) -> None:
        self._controller, self._form, self._controls = controller, form, dict[str, Control]()
        self._headings = [
            text(f'<div class="section muted">{name}</div>', styles=WHOLE_ROW)
            for name in ("Problem", "Scheme", "Run")
        ]
        self._pause = button("Pause", self._toggle, icon="pause", **WIDE)
        self._restart = button("Restart", controller.repeat, icon="replay", **WIDE)
        self._more = pmui.Switch(label="More settings", size="small", margin=0, styles=WHOLE_ROW)
        self._more.param.watch(lambda _: self.refresh(), "value")

    def _toggle(self) -> None:
        self._controller.set_paused(not self._controller.paused)

    def _parts(self, *names: str) -> list[Any]:
        return [part for n in names if n in self._controls for part in self._controls[n].parts]

    def refresh(self) -> None:
        state = self._controller.state
        if state.rejected.keys() & set(_RARER):
            self._more.value = True
        rarer = _RARER if self._more.value else ()
        needed = *_PROBLEM, "scheme", *state.job.scheme.options(), *_RUN, *rarer
        if new := [name for name in needed if name not in self._controls]:
            self._controls |= {name: Control(self._controller, name, name in _RUN) for name in new}
            problem, scheme, run = self._headings
            self._form.objects = [
                *(problem, *self._parts(*_PROBLEM)),
                *(scheme, *self._parts("scheme", *SCHEME_OPTIONS)),
                *(run, *self._parts(*_RUN), self._pause, self._restart),
                *(self._more, *self._parts(*_RARER)),
            ]
        for name, control in self._controls.items():
            control.refresh(name in needed)

    def draw(self, is_busy: bool) -> None:
        label, icon = ("Resume", "play_arrow") if self._controller.paused else ("Pause", "pause")
        self._pause.param.update(
            label=label, icon=icon, disabled=not (is_busy or self._controller.paused)
        )
