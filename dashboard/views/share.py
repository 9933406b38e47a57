"""Save and share: downloads, code that repeats the run, and opening a saved result."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from spdecore import InputError
from spdecore.frontend import headline, is_doubtful, percent, read_result
from spdecore.plot.files import plotted_csv

from ..session.exports import as_command, as_python, repeatable
from ..session.simulation import Simulation, Snapshot
from .delivery import copy_button, download
from .parts import column, fault, hint, row, text, upload
from .report import report_html
from .spectrum import spectrum_download

_LONGEST_SHOWN = 3000
_CODE: dict[Callable[[dict[str, Any]], str], str] = {as_python: "Python", as_command: "command"}


def _result_json(found: Snapshot) -> str:
    return f"{found.result.to_json()}\n"


def _subject_markup(found: Snapshot) -> str:
    """What a file would hold, with its warnings."""
    result = found.result
    if not (result and result.samples):
        return f'<span class="muted">{escape(found.failure or found.status)}</span>'
    number = f"θ = {headline(result)}" if result.hits else headline(result)
    error = f" ± {percent(result.relative_error)}" if result.hits else ""
    how = f"{found.job.scheme.label}. {found.status}."
    doubts = (w.message for w in result.warnings if result.stopped or is_doubtful(result))
    notices = "".join(f'<p class="notice warning">{escape(words)}</p>' for words in doubts)
    return f'<p><b>{number}</b>{error} <span class="muted">{escape(how)}</span></p>{notices}'


class ShareDialog(pn.viewable.Viewer):
    """The dialog behind Save, with the downloads, the code to copy and Open a result."""

    run = param.ClassSelector(class_=Simulation)
    open = param.Boolean(False)

    def __init__(self, pictures: Callable[[], list[Any]], **params: Any) -> None:
        """Build the dialog. `pictures` returns the pictures of the tab in front, for the CSV."""
        super().__init__(**params)
        state = self.run.state
        self._pictures = pictures
        self._subject = text(css_classes=["subject"])
        self._message = text()
        self._code = {write: text() for write in _CODE}
        content = column(
            self._subject,
            row(
                download("Result (JSON)", "result.json", partial(self._file, _result_json)),
                download("Plotted data (CSV)", "plots.csv", self._plotted),
                download("Report (HTML)", "report.html", partial(self._file, report_html)),
                spectrum_download(state),
                upload("Open a result", state.limits.upload_bytes, self._open_file),
                wrap=True,
                align="flex-start",
            ),
            hint("To save one plot as a picture, point at it and use its toolbar."),
            *(part for write in _CODE for part in (self._copy_button(write), self._code[write])),
            self._message,
            gap=10,
        )
        self._dialog = pmui.Dialog(
            content,
            open=self.param.open,
            title="Save and share",
            width_option="md",
            show_close_button=True,
            close_on_click=True,
            sx={"& .MuiIconButton-root": {"color": "text.secondary"}},
            margin=0,
        )
        self._dialog.param.watch(lambda event: self.param.update(open=event.new), "open")
        self._show_code()

    @param.depends("open", "run.result", "run.status", "run.state.job", watch=True)
    def _show_code(self) -> None:
        if not self.open:
            self._message.object = ""
            return
        found = self.run.snapshot()
        self._subject.object = _subject_markup(found) + fault(self.run.state.refusal)
        for write, shown in self._code.items():
            code = write(repeatable(found.job, found.result))
            cut = escape(code[:_LONGEST_SHOWN]) + "…" * (len(code) > _LONGEST_SHOWN)
            shown.object = f'<pre tabindex="0">{cut}</pre>'

    def _copy_button(self, write: Callable[[dict[str, Any]], str]) -> Any:
        def code() -> str:
            found = self.run.snapshot()
            return write(repeatable(found.job, found.result))

        def say() -> None:
            self._message.object = f'<span class="good" role="status">Copied as {kind}.</span>'

        kind = _CODE[write]
        return copy_button(f"Copy as {kind}", code, say, icon="content_copy")

    def _file(self, write: Callable[[Snapshot], str]) -> str:
        self._require_open()
        return write(self.run.finished_snapshot())

    def _plotted(self) -> str:
        self._require_open()
        return plotted_csv(self._pictures())

    def _require_open(self) -> None:
        """On most tabs the run computes only while the dialog is open."""
        if not self.open:
            raise InputError("result", "Not saved, as this was closed before the file was ready.")

    def _open_file(self, data: bytes, name: str) -> None:
        try:
            self.run.state.open_result(read_result(data))
        except InputError as error:
            self._message.object = fault(f"The file was not opened. {error.message}")
        else:
            self.open = False

    def __panel__(self) -> Any:
        return self._dialog
