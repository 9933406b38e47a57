"""Three ways to bring a spectrum: a file, a table of modes, and a familiar operator."""

from functools import partial
from html import escape
from typing import Any

import panel as pn
import panel_material_ui as pmui

from spdecore import InputError
from spdecore.errors import quoted
from spdecore.job import file_settings
from spdecore.model.editing import with_mode
from spdecore.model.parameters import PROBLEM
from spdecore.spectrum.files import SpectrumFile, read_spectrum, spectrum_csv
from spdecore.spectrum.operators import DOMAINS, NOISES, noise_text, operator_text

from ..session.controller import Controller
from ..session.crew import Chore
from ..session.state import State
from .controls import FIELD, as_text, sized
from .parts import button, column, download, fault, hint, row, text, upload

_ROWS = 5
_FLEXIBLE = {"flex": "1 1 340px", "gap": "10px"}


def spectrum_download(state: State) -> Any:
    def content() -> str:
        return spectrum_csv(state.job.problem.alpha, state.job.problem.lam)

    return download("Download spectrum", "spectrum.csv", content)


def _try(state: State, **changes: Any) -> str | None:
    """Apply all of the changes, or none and say why."""
    try:
        state.make({**state.settings, "step": None, **changes})
    except InputError as error:
        return error.message
    state.edit(**changes)
    return None


class SpectrumFiles(pn.viewable.Viewer):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller, self._state = controller, controller.state
        kinds = "CSV, text, xlsx or npy, with a column α and perhaps a column λ."
        self._report = hint(kinds, css_classes=["upload-report"])
        send = upload("Upload spectrum", self._state.limits.upload_bytes, self._receive)
        self._layout = row(send, spectrum_download(self._state), self._report, wrap=True)
        self._report.styles = {"flex": "1 1 320px"}

    def _receive(self, data: bytes, name: str) -> None:
        reading = partial(read_spectrum, data, name)
        self._controller.errand("spectrum", reading, partial(self._use, name))

    def _use(self, name: str, reading: Chore[SpectrumFile]) -> None:
        found, refusal = reading.value, reading.refusal
        if found:
            changes = {"lam": "1", **file_settings(found), "modes": len(found.alpha)}
            refusal = _try(self._state, **changes)
        if refusal or not found:
            self._report.object = fault(f"{quoted(name)} was not used. {refusal}")
            return
        problem = self._state.job.problem
        firsts = [
            f"{symbol} = {', '.join(f'{v:.6g}' for v in values[:4])}{', …' * (len(values) > 4)}"
            for symbol, values in (("α", problem.alpha), ("λ", problem.lam))
        ]
        self._report.object = escape(
            " ".join([f"Read {found.layout}", *found.notes, "; ".join(firsts)])
        )

    def __panel__(self) -> Any:
        return self._layout


class ModeTable(pn.viewable.Viewer):
    """A few rows at a time, from any mode on."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._state, self._quiet, self._message = controller.state, False, text()
        self._first = pmui.IntInput(label="From mode", start=1, value=1, **sized(130))
        self._first.param.watch(lambda _: self.refresh(), "value")
        self._rows = [row(pmui.TextInput(**FIELD), pmui.TextInput(**FIELD)) for _ in range(_ROWS)]
        for place, line in enumerate(self._rows):
            for field in line:
                field.param.watch(lambda _, place=place: self._edit(place), "value")
        heading = row(text("<h3>Edit single modes</h3>"), self._first)
        self._layout = column(heading, *self._rows, self._message, styles=_FLEXIBLE)

    def _mode(self, place: int) -> int:
        return (
            max(1, min(self._first.value or 1, self._state.job.problem.modes - _ROWS + 1)) + place
        )

    def _edit(self, place: int) -> None:
        if self._quiet:
            return
        k, problem = self._mode(place), self._state.job.problem
        try:
            # A cell that was not touched keeps the digits that it does not show.
            olds = float(problem.alpha[k - 1]), float(problem.lam[k - 1])
            alpha, lam = (
                old if field.value == as_text(old) else PROBLEM["radius"].read(field.value)
                for field, old in zip(self._rows[place], olds, strict=True)
            )
            refusal = _try(self._state, **with_mode(problem, k, alpha, lam))
        except InputError as error:
            refusal = error.message
        self._message.object = fault(refusal and f"Mode {k}: {refusal}")

    def refresh(self) -> None:
        problem, self._quiet = self._state.job.problem, True
        for place, line in enumerate(self._rows):
            k = self._mode(place)
            line.visible = k <= problem.modes
            for field, symbol, values in zip(line, "αλ", (problem.alpha, problem.lam), strict=True):
                if line.visible:
                    field.param.update(
                        label=f"{symbol} of mode {k}", value=as_text(float(values[k - 1]))
                    )
        self._quiet, self._message.object = False, ""

    def __panel__(self) -> Any:
        return self._layout


class OperatorBuilder(pn.viewable.Viewer):
    def __init__(self, controller: Controller) -> None:
        super().__init__()

        def number(label: str, value: float, help: str) -> Any:
            return pmui.FloatInput(label=label, value=value, step=0.1, description=help, **FIELD)

        self._state, self._message = controller.state, text()
        self._domain = pmui.Select(label="Domain", options=list(DOMAINS), **FIELD)
        self._sides = [
            number(name, side, "The length of this side.")
            for name, side in (("Length", 2.0), ("Width", 3.0), ("Height", 3.0))
        ]
        self._power = number("Power s", 1.0, "1 is the heat equation; less is fractional.")
        self._mass = number("Mass", 0.0, "Added to every decay rate.")
        self._noise = pmui.Select(label="Noise", options=list(NOISES), **FIELD)
        self._decay = number("Noise decay r", 0.5, "λₖ is k^−r, or exp(−r(k − 1)).")
        for menu in (self._domain, self._noise):
            menu.param.watch(lambda _: self._show_relevant(), "value")
        self._show_relevant()
        self._layout = column(
            text("<h3>Build a new spectrum: (−Δ)ˢ + mass</h3>", height=40),
            self._domain,
            row(*self._sides),
            row(self._power, self._mass),
            row(self._noise, self._decay),
            row(button("Use this spectrum", self._use), self._message),
            styles=_FLEXIBLE,
        )

    def _show_relevant(self) -> None:
        for axis, side in enumerate(self._sides):
            side.visible = axis < DOMAINS[self._domain.value]
        self._decay.visible = self._noise.value != NOISES[0]

    def _use(self) -> None:
        sides = [side.value or 0.0 for side in self._sides if side.visible]
        alpha = operator_text(sides, self._power.value or 0.0, self._mass.value or 0.0)
        lam = noise_text(self._noise.value, self._decay.value or 0.0)
        self._message.object = fault(_try(self._state, alpha=alpha, lam=lam))

    def __panel__(self) -> Any:
        return self._layout
