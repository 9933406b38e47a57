"""Three ways to bring a spectrum: a file, a table of modes, and a familiar operator."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from spdecore.frontend import (
    DOMAINS,
    NOISES,
    linearised,
    noise_text,
    operator_text,
    renumbered,
    spectrum_csv,
    with_mode,
)

from ..session.state import State
from ..session.upload import Upload
from .delivery import download
from .fields import plain_field
from .parts import FIELD, button, column, fault, row, text, upload

_ROWS = 5
_KINDS = '<span class="muted">CSV, text, xlsx or npy, with a column α and perhaps one λ.</span>'
_ABOVE_ZERO: dict[str, Any] = {"bounds": (0, None), "inclusive_bounds": (False, True)}


def spectrum_download(state: State) -> Any:
    """Return a button that saves the present decay rates and noise strengths as CSV."""

    def content() -> str:
        model = linearised(state.job.model)
        return spectrum_csv(model.alpha, model.lam)

    return download("Download spectrum", "spectrum.csv", content)


def spectrum_files(files: Upload, wake: Callable[[], None]) -> Any:
    """Return the row that uploads and downloads a spectrum, and says what was read."""

    def receive(data: bytes, name: str) -> None:
        files.receive(data, name)
        wake()

    words = pn.bind(
        lambda failure, report: fault(failure) or escape(report) or _KINDS,
        files.param.failure,
        files.param.report,
    )
    return row(
        upload("Upload spectrum", files.state.limits.upload_bytes, receive),
        spectrum_download(files.state),
        text(words, css_classes=["upload-report"], styles={"flex": "1 1 320px"}),
        wrap=True,
    )


class OneMode(param.Parameterized):
    """The decay rate and the noise strength in one row of `ModeTable`."""

    rate = param.Number(1.0, **_ABOVE_ZERO)
    noise = param.Number(1.0, **_ABOVE_ZERO)


class ModeTable(pn.viewable.Viewer):
    """Lets the visitor edit single modes, a few rows at a time, from any mode on.

    An edit that changes the order of the modes moves no row: the rows take their new numbers.
    """

    state = param.ClassSelector(class_=State)
    first = param.Integer(1, bounds=(1, None), label="From mode")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._modes = [OneMode() for _ in range(_ROWS)]
        self._edited: list[int] = []
        """The rows' modes after the last edit here, until something else changes them."""
        self._message = text()
        self._rows = [
            row(plain_field(m.param.rate), plain_field(m.param.noise)) for m in self._modes
        ]
        self._show()
        for place, mode in enumerate(self._modes):
            pn.bind(partial(self._edit, place), mode.param.rate, mode.param.noise, watch=True)

    def _numbers(self) -> list[int]:
        count = self.state.job.model.modes
        first = max(1, min(self.first, count - _ROWS + 1))
        return self._edited or list(range(first, min(first + _ROWS, count + 1)))

    def _edit(self, place: int, rate: float, noise: float) -> None:
        numbers = self._numbers()
        k = numbers[place]
        model = linearised(self.state.job.model)
        refusal = None
        if (rate, noise) != (model.alpha[k - 1], model.lam[k - 1]):
            before = self._edited
            after = renumbered(model, k, rate)
            self._edited = [int(after[number - 1]) for number in numbers]
            refusal = self.state.try_edit(**with_mode(model, k, rate, noise))
            if refusal:
                self._edited = before
        self._message.object = fault(f"Mode {k}: {refusal}" if refusal else None)

    @param.depends("first", watch=True)
    def _start_again(self) -> None:
        self._edited = []
        self._show()

    @param.depends("state.job", watch=True)
    def _show(self) -> None:
        model = linearised(self.state.job.model)
        is_as_edited = len(self._edited) == min(_ROWS, model.modes) and all(
            k <= model.modes and (mode.rate, mode.noise) == (model.alpha[k - 1], model.lam[k - 1])
            for mode, k in zip(self._modes, self._edited, strict=False)
        )
        if not is_as_edited:
            self._edited = []
        numbers = self._numbers()
        for place, (mode, line) in enumerate(zip(self._modes, self._rows, strict=True)):
            line.visible = place < len(numbers)
            if line.visible:
                k = numbers[place]
                line[0].label = f"α of mode {k}"
                line[1].label = f"λ of mode {k}"
                mode.param.update(rate=float(model.alpha[k - 1]), noise=float(model.lam[k - 1]))
                for field, number in zip(line, (mode.rate, mode.noise), strict=True):
                    if field.error_state:  # that text was meant for the problem before
                        field.value = repr(number)

    def __panel__(self) -> Any:
        heading = row(text("<h3>Edit single modes</h3>"), plain_field(self.param.first, 130))
        return column(heading, *self._rows, self._message, gap=10, margin=(0, 12, 0, 0))


class OperatorBuilder(pn.viewable.Viewer):
    """A form that builds a spectrum from a domain, a power of the Laplacian and a noise."""

    state = param.ClassSelector(class_=State)
    domain = param.Selector(objects=list(DOMAINS))
    length = param.Number(2.0, **_ABOVE_ZERO)
    width = param.Number(3.0, **_ABOVE_ZERO)
    height = param.Number(3.0, **_ABOVE_ZERO)
    power = param.Number(1.0, label="Power s", doc="1 is the heat equation; less is fractional.")
    mass = param.Number(0.0, doc="Added to every decay rate.")
    noise = param.Selector(objects=list(NOISES))
    decay = param.Number(0.5, label="Noise decay r", doc="λₖ is k^−r, or exp(−r(k − 1)).")
    refusal = param.String(None)

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        p = self.param
        axes = p.domain.rx.pipe(DOMAINS.get)
        sides = enumerate((p.length, p.width, p.height))
        self._sides = [plain_field(side, visible=axes > axis) for axis, side in sides]
        self._operator = [plain_field(p.power), plain_field(p.mass)]
        self._decay = plain_field(p.decay, visible=p.noise.rx() != NOISES[0])

    def _use(self) -> None:
        for field in (*self._sides, *self._operator, self._decay):
            if field.visible and field.error_state:
                self.refusal = f"Nothing was built. Correct {field.label} first."
                return
        sides = (self.length, self.width, self.height)[: DOMAINS[self.domain]]
        alpha = operator_text(sides, self.power, self.mass)
        lam = noise_text(self.noise, self.decay)
        self.refusal = self.state.try_edit(alpha=alpha, lam=lam)

    def __panel__(self) -> Any:
        p = self.param
        return column(
            text("<h3>Build a new spectrum: (−Δ)ˢ + mass</h3>", height=40),
            pmui.Select.from_param(p.domain, **FIELD),
            row(*self._sides),
            row(*self._operator),
            row(pmui.Select.from_param(p.noise, **FIELD), self._decay),
            row(button("Use this spectrum", self._use), text(pn.bind(fault, p.refusal))),
            gap=10,
        )
