"""What the shell asks of a tab."""

from collections.abc import Iterable
from typing import Any

import panel as pn

from ..plots.base import ScenePlot
from ..plots.chart import Chart
from ..session.controller import Controller, Scene
from .charts import ChartGrid


class Tab(pn.viewable.Viewer):
    """Built when first shown. Only the tab in front is drawn, and only its work computes."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self.controller, self.state = controller, controller.state
        self.plots: list[ScenePlot] = []
        self.grids: list[ChartGrid] = []
        self.layout: Any = None
        self.is_whole = True
        """False while `complete` has something to add."""

    @property
    def shows_run(self) -> bool:
        """Whether it needs the main run."""
        return False

    @property
    def busy(self) -> bool:
        """Whether it has work of its own under way."""
        return False

    def charts(self) -> list[Chart]:
        return [chart for grid in self.grids for chart in grid.charts]

    def add_grid(self, charts: Iterable[Chart], *sizes: str) -> ChartGrid:
        self.grids.append(ChartGrid(charts, *sizes))
        return self.grids[-1]

    def attend(self, is_watched: bool) -> None:
        """Start, resume or pause that work."""

    def refresh(self) -> None:
        """Bring its controls into line with the state."""

    def draw(self, scene: Scene) -> None:
        for plot in self.plots:
            plot.update(scene)

    def complete(self, scene: Scene) -> None:
        """The page is on screen: add what was put off so that it could open sooner."""

    def close(self) -> None:
        """Cancel its work."""

    def __panel__(self) -> Any:
        return self.layout
