"""What the shell gives a tab, and what it asks of one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import panel as pn

from ..figure import Figure
from ..session.service import Service
from ..session.simulation import Simulation
from ..session.state import State
from ..session.work import Controller
from .catalogue import PICTURES
from .parts import column


@dataclass(frozen=True)
class Session:
    """What the tabs of one visitor's page share."""

    state: State
    service: Service
    simulation: Simulation
    look: Any
    """A reference to the plots' `Look`."""
    wake: Callable[..., None]
    """Call it after giving a controller something to do. It may be given a delay, in seconds."""
    later: Callable[..., None]
    """Builds a costly part in its turn."""


class Tab(pn.viewable.Viewer):
    """The base of every tab, which is built when first shown.

    Only the tab in front is drawn, and only its work computes.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.state = session.state
        self.controllers: list[Controller] = []
        self.figures: list[Figure] = []
        self.layout: Any = None
        pn.bind(self._unzoom, session.simulation.param.job, watch=True)

    def _unzoom(self, job: object) -> None:
        for figure in self.figures:
            figure.unzoom()

    @property
    def shows_run(self) -> bool:
        """Whether the tab shows the main run, which otherwise does not compute."""
        return False

    @property
    def is_drawn(self) -> bool:
        """Whether its own pictures may be saved. If not, they soon may."""
        return True

    def figure(self, picture: Callable[[], Any] | str, height: str, **options: Any) -> Figure:
        """Add a figure to the tab and return it. A name stands for that picture of the main run."""
        if isinstance(picture, str):
            picture = PICTURES[picture](self.session.simulation)
        self.figures.append(
            Figure(
                picture, look=self.session.look, later=self.session.later, height=height, **options
            )
        )
        return self.figures[-1]

    def __panel__(self) -> Any:
        return self.layout


def grid(*parts: Any, narrowest: str = "max(340px, 40%)", **options: Any) -> Any:
    """Return a layout with as many equal columns as fit, none narrower than `narrowest`."""
    columns = f"repeat(auto-fit, minmax(min(100%, {narrowest}), 1fr))"
    styles = {"display": "grid", "grid-template-columns": columns, "gap": "10px 12px"}
    return column(*parts, styles=styles, **options)
