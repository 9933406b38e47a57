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
    spectrum_csv,
    with_mode,
)

from ..session.state import State
from ..session.upload import Upload
from .fields import plain_field
from .parts import FIELD, button, column, download, fault, row, text, upload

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
    """Lets the visitor edit single modes, a few rows at a time, from any mode on."""

    state = param.ClassSelector(class_=State)
    first = param.Integer(1, bounds=(1, None), label="From mode")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._modes = [OneMode() for _ in range(_ROWS)]
        self._message = text()
        self._rows = [
            row(plain_field(m.param.rate), plain_field(m.param.noise)) for m in self._modes
        ]
        self._show()
        for place, mode in enumerate(self._modes):
            pn.bind(partial(self._edit, place), mode.param.rate, mode.param.noise, watch=True)

    def _number(self, place: int) -> int:
        return max(1, min(self.first, self.state.job.model.modes - _ROWS + 1)) + place

    def _edit(self, place: int, rate: float, noise: float) -> None:
        k = self._number(place)
        model = linearised(self.state.job.model)
        is_new = (rate, noise) != (model.alpha[k - 1], model.lam[k - 1])
        refusal = is_new and self.state.try_edit(**with_mode(model, k, rate, noise))
        self._message.object = fault(f"Mode {k}: {refusal}" if refusal else None)

    @param.depends("first", "state.job", watch=True)
    def _show(self) -> None:
        model = linearised(self.state.job.model)
        for place, (mode, line) in enumerate(zip(self._modes, self._rows, strict=True)):
            k = self._number(place)
            line.visible = k <= model.modes
            if line.visible:
                line[0].label = f"α of mode {k}"
                line[1].label = f"λ of mode {k}"
                mode.param.update(rate=float(model.alpha[k - 1]), noise=float(model.lam[k - 1]))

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

    def _use(self) -> None:
        sides = (self.length, self.width, self.height)[: DOMAINS[self.domain]]
        alpha = operator_text(sides, self.power, self.mass)
        lam = noise_text(self.noise, self.decay)
        self.refusal = self.state.try_edit(alpha=alpha, lam=lam)

    def __panel__(self) -> Any:
        p = self.param
        axes = self.param.domain.rx.pipe(DOMAINS.get)
        sides = enumerate((p.length, p.width, p.height))
        return column(
            text("<h3>Build a new spectrum: (−Δ)ˢ + mass</h3>", height=40),
            pmui.Select.from_param(p.domain, **FIELD),
            row(*(plain_field(side, visible=axes > axis) for axis, side in sides)),
            row(plain_field(p.power), plain_field(p.mass)),
            row(
                pmui.Select.from_param(p.noise, **FIELD),
                plain_field(p.decay, visible=p.noise.rx() != NOISES[0]),
            ),
            row(button("Use this spectrum", self._use), text(pn.bind(fault, p.refusal))),
            gap=10,
        )
