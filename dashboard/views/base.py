"""What the shell asks of a tab."""

from typing import Any

import panel as pn

from ..plots.base import ScenePlot
from ..plots.chart import Chart
from ..plots.look import Look
from ..session.controller import Controller, Scene


class Tab(pn.viewable.Viewer):
    """Built when first shown. Only the tab in front is drawn, and only its work computes."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self.controller, self.state = controller, controller.state
        self.plots: list[ScenePlot] = []
        self.layout: Any = None

    @property
    def look(self) -> Look:
        return Look(self.state.theme == "dark", self.state.present)

    @property
    def shows_run(self) -> bool:
        """Whether it needs the main run."""
        return False

    @property
    def busy(self) -> bool:
        """Whether it has work of its own under way."""
        return False

    def charts(self) -> list[Chart]:
        return [plot.chart for plot in self.plots]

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
