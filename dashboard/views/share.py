"""Save and share: downloads, code that repeats the run, and opening a saved result."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
from panel.custom import Child, JSComponent

from spdecore import InputError
from spdecore.frontend import read_result
from spdecore.plot.files import plotted_csv

from ..resources import asset
from ..session.exports import as_command, as_python, repeatable
from ..session.simulation import Simulation
from .parts import button, column, download, fault, hint, row, text, upload
from .report import report_html
from .spectrum import spectrum_download

_LONGEST_SHOWN = 3000


class Copier(JSComponent):
    """Wraps a button, so that pressing it copies text to the clipboard in the browser."""

    button = Child()
    text = param.String(doc="What the button copies. By default, the page's address.")
    copied = param.Event()

    _esm = asset("copier.js")

    def _handle_msg(self, message: object) -> None:
        self.param.trigger("copied")


def copy_button(label: str, then: Callable[[], object], **options: Any) -> Copier:
    """Return a button that copies its `text`, or else the page's address, and then calls `then`."""
    copier = Copier(button=button(label, **options), margin=0, align=("start", "center"))
    copier.param.watch(lambda _: then(), "copied")
    return copier


class ShareDialog(pn.viewable.Viewer):
    """The dialog behind Save, with the downloads, the code to copy and Open a result."""

    run = param.ClassSelector(class_=Simulation)
    open = param.Boolean(False)

    def __init__(self, pictures: Callable[[], list[Any]], **params: Any) -> None:
        """Build the dialog. `pictures` returns the pictures of the tab in front, for the CSV."""
        super().__init__(**params)
        run = self.run
        state = self.run.state
        self._message = text()
        self._code = {
            write: (copy_button(f"Copy as {k}", partial(self._say, k), icon="content_copy"), text())
            for k, write in (("Python", as_python), ("command", as_command))
        }
        is_missing = run.param.result.rx.is_(None)
        content = column(
            row(
                download("Result (JSON)", "result.json", self._result_json, disabled=is_missing),
                download("Plotted data (CSV)", "plots.csv", lambda: plotted_csv(pictures())),
                download("Report (HTML)", "report.html", lambda: report_html(run)),
                spectrum_download(state),
                upload("Open a result", state.limits.upload_bytes, self._open_file),
                wrap=True,
            ),
            hint("To save one plot as a picture, point at it and use its toolbar."),
            *(part for pair in self._code.values() for part in pair),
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

    @param.depends("open", "run.result", "run.state.job", watch=True)
    def _show_code(self) -> None:
        if not self.open:
            self._message.object = ""
            return
        job = self.run.state.job
        settings = repeatable(job, self.run.result if self.run.job is job else None)
        for write, (copier, shown) in self._code.items():
            copier.text = code = write(settings)
            cut = escape(code[:_LONGEST_SHOWN]) + "…" * (len(code) > _LONGEST_SHOWN)
            shown.object = f'<pre tabindex="0">{cut}</pre>'

    def _say(self, kind: str) -> None:
        self._message.object = f'<span class="good" role="status">Copied as {kind}.</span>'

    def _result_json(self) -> str:
        return self.run.result.to_json() + "\n" if self.run.result else ""

    def _open_file(self, data: bytes, name: str) -> None:
        try:
            self.run.state.open_result(read_result(data))
        except InputError as error:
            self._message.object = fault(f"The file was not opened. {error.message}")
        else:
            self.open = False

    def __panel__(self) -> Any:
        return self._dialog
