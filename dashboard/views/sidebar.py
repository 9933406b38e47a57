"""Problem, Scheme and Run."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from spdecore.model.parameters import SCHEME_OPTIONS

from ..session.controller import Controller
from .controls import Control
from .parts import WIDE, button, column, row, text

_RARER = ("radius", "start", "exit", "step", "samples", "max_seconds")


class Sidebar(pn.viewable.Viewer):
    """A control is built when it is first needed, since each one slows the opening of the page."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller, self._controls = controller, dict[str, Control]()
        self._pause = button(
            "Pause", lambda: controller.set_paused(not controller.paused), icon="pause", **WIDE
        )
        restart = button("Restart", controller.repeat, icon="replay", **WIDE)
        self._options, self._rarer = column(gap=10), column(gap=10, visible=False)
        self._more = pmui.Switch(label="More settings", size="small", margin=0)
        self._more.param.watch(lambda _: self.refresh(), "value")
        self._layout = column(
            _section("Problem"),
            *self._make("preset", "epsilon", "horizon", "modes", "alpha", "lam"),
            _section("Scheme"),
            *self._make("scheme"),
            self._options,
            _section("Run"),
            row(*self._make("tolerance", "seed"), align="flex-start"),
            row(self._pause, restart),
            self._more,
            self._rarer,
            gap=10,
            margin=(4, 14, 14, 14),
        )
        self.refresh()

    def _make(self, *names: str) -> list[Control]:
        new = {
            name: Control(self._controller, name) for name in names if name not in self._controls
        }
        self._controls |= new
        return list(new.values())

    def refresh(self) -> None:
        state = self._controller.state
        if options := self._make(*(n for n in SCHEME_OPTIONS if n in state.job.scheme.options())):
            self._options.extend(options)
        self._options.visible = bool(state.job.scheme.options())
        if state.rejected.keys() & set(_RARER):
            self._more.value = True
        if self._more.value and not len(self._rarer):
            self._rarer.extend(self._make(*_RARER))
        self._rarer.visible = self._more.value
        for control in self._controls.values():
            control.refresh()

    def draw(self) -> None:
        paused = self._controller.paused
        self._pause.param.update(
            label="Resume" if paused else "Pause", icon="play_arrow" if paused else "pause"
        )

    def __panel__(self) -> Any:
        return self._layout


def _section(name: str) -> Any:
    return text(f'<div class="section muted">{name}</div>')
