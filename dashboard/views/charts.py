"""Charts on the page."""

from collections.abc import Iterable
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from ..plots.chart import Chart
from ..plots.look import Look
from .parts import column


class ChartPane(JSComponent):
    description = param.String()

    _esm = """
    export function render({model}) {
      const element = document.createElement("div")
      element.style.cssText = "position: absolute; inset: 0"
      const send = (event) => model.send_msg(event)
      const chart = window.spdeChart(element, () => JSON.parse(model.description), send)
      model.on("description", chart.update)
      model.on("remove", chart.remove)
      return element
    }
    """

    def __init__(self, chart: Chart, look: Look) -> None:
        styles = {"position": "relative", "min-width": "0"}
        super().__init__(sizing_mode="stretch_width", margin=0, styles=styles)
        self._chart, self._look = chart, look
        chart.is_changed = True
        self.send(look)

    def send(self, look: Look) -> None:
        if self._chart.is_changed or look != self._look:
            self._chart.is_changed, self._look = False, look
            self.description = self._chart.to_json(look)

    def _handle_msg(self, event: dict[str, Any]) -> None:
        self._chart.on_pointer(event)


class ChartGrid(pn.viewable.Viewer):
    """As many columns as fit."""

    def __init__(
        self, charts: Iterable[Chart], row_height: str, narrowest: str = "max(360px, 40%)"
    ) -> None:
        super().__init__()
        self.charts, self._panes = list(charts), dict[Chart, ChartPane]()
        self._height = row_height
        styles = {
            "display": "grid",
            "grid-template-columns": f"repeat(auto-fit, minmax(min(100%, {narrowest}), 1fr))",
            "gap": "10px 12px",
        }
        self.layout = column(styles=styles)

    def keep_width(self, pixels: int) -> None:
        """For a single chart that is unreadable when narrower: it scrolls instead."""
        columns = f"minmax(calc({pixels}px * var(--zoom, 1)), 1fr)"
        wide = {"grid-template-columns": columns, "overflow": "auto hidden"}
        self.layout.styles = {**self.layout.styles, **wide}

    def send(self, look: Look) -> None:
        """Bring the page into line with `charts`."""
        if list(self._panes) != self.charts:
            self._panes = {c: self._panes.get(c) or self._pane(c, look) for c in self.charts}
            self.layout.objects = list(self._panes.values())
        self.layout.visible = bool(self.charts)
        for pane in self._panes.values():
            pane.send(look)

    def _pane(self, chart: Chart, look: Look) -> ChartPane:
        pane = ChartPane(chart, look)
        pane.styles = {**pane.styles, "height": self._height}
        return pane

    def __panel__(self) -> Any:
        return self.layout
