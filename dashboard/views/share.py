"""Save and share: downloads, code that repeats the run, and opening a saved result."""

from collections.abc import Callable
from html import escape
from typing import Any

import panel as pn
import panel_material_ui as pmui
from bokeh import models as bk

from spdecore import InputError
from spdecore.results.stored import read_result

from ..plots.chart import Chart
from ..plots.export import plotted_csv
from ..resources import asset
from ..session.controller import Controller
from ..session.exports import as_command, as_python, repeatable
from .parts import button, column, download, fault, hint, row, text, upload
from .report import report_html
from .spectrum import spectrum_download

_LONGEST_SHOWN = 3000


def copy_button(label: str, source: Any = None, **options: Any) -> Any:
    """Copies `source.tags[0]`, or the address. A browser allows that only within the click."""
    widget = button(label, **options)
    widget.js_on_click(args={"source": source}, code=asset("copy.js"))
    return widget


class ShareDialog(pn.viewable.Viewer):
    def __init__(self, controller: Controller, charts: Callable[[], list[Chart]]) -> None:
        super().__init__()
        self._controller, self._message = controller, text()
        self._save = download("Result (JSON)", "result.json", self._result_json)
        self._code = {
            write: (text(), bk.Spacer(visible=False)) for write in (as_python, as_command)
        }
        blocks = []
        for label, (shown, holder) in zip(("Python", "command"), self._code.values(), strict=True):
            copy = copy_button(f"Copy as {label}", holder, icon="content_copy")
            copy.on_click(lambda _, label=label: self._say(f"Copied as {label}."))
            blocks += [row(copy, pn.pane.Bokeh(holder, margin=0)), shown]
        content = column(
            row(
                self._save,
                download("Plotted data (CSV)", "plots.csv", lambda: plotted_csv(charts())),
                download(
                    "Report (HTML)", "report.html", lambda: report_html(controller.settled_scene())
                ),
                spectrum_download(controller.state),
                upload("Open a result", controller.state.limits.upload_bytes, self._open),
                wrap=True,
            ),
            hint("To save one plot as PNG or SVG, point at it and use its toolbar."),
            *blocks,
            self._message,
            gap=10,
        )
        self._dialog = pmui.Dialog(
            content,
            title="Save and share",
            width_option="md",
            show_close_button=True,
            close_on_click=True,
            sx={"& .MuiIconButton-root": {"color": "text.secondary"}},
            margin=0,
        )

    def open(self) -> None:
        self._dialog.open = True
        self._message.object = ""
        self.draw()

    def draw(self) -> None:
        if not self._dialog.open:
            return
        settings = repeatable(self._controller.state.job, self._controller.result)
        self._save.disabled = self._controller.result is None
        for write, (shown, holder) in self._code.items():
            code = write(settings)
            holder.tags = [code]
            shown.object = (
                f"<pre>{escape(code[:_LONGEST_SHOWN])}{'…' * (len(code) > _LONGEST_SHOWN)}</pre>"
            )

    def _say(self, words: str) -> None:
        self._message.object = f'<span class="good" role="status">{words}</span>'

    def _result_json(self) -> str:
        return result.to_json() + "\n" if (result := self._controller.result) else ""

    def _open(self, data: bytes, name: str) -> None:
        state = self._controller.state
        try:
            result = read_result(data)
            state.make(result._inputs)
        except InputError as error:
            self._message.object = fault(f"The file was not opened. {error.message}")
            return
        self._controller.show_stored(result)
        self._dialog.open, state.tab = False, "simulate"

    def __panel__(self) -> Any:
        return self._dialog
