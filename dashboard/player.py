"""Figures that move on one clock. The frames are sent once, and the browser plays them."""

from collections.abc import Callable
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from spdecore.frontend import Film
from spdecore.plot.motion import Animation, reel

from .figure import Figure
from .resources import asset

PLAYER_HEIGHT = "28px * var(--zoom, 1)"


class PlayerBar(JSComponent):
    """The play button and the scrubber, whose script draws the frames in the browser."""

    subject = param.String(doc="What it plays, for a screen reader.")
    reel = param.Dict({})
    sources = param.List(doc="For each figure, the ids of its layers' sources if it is in view.")

    _esm = asset("player.js")
    _stylesheets = [asset("player.css")]  # noqa: RUF012


class Player(param.Parameterized):
    """Plays one film in several figures, which show its last frame until the page has loaded."""

    def __init__(
        self,
        film: Any,
        scenes: list[Callable[[Film | None], Animation]],
        subject: str,
        **options: Any,
    ) -> None:
        """Make a figure for each scene, with these options. `film` is a param with a `Film`."""
        super().__init__()
        self._film = film
        self._scenes = scenes
        self._subject = subject
        self._animations: tuple[Film | None, dict[int, Animation]] = None, {}
        self._bar: PlayerBar | None = None
        self._sent: Film | None = None
        self.figures = [
            Figure(pn.bind(self._still, place, film), **options) for place in range(len(scenes))
        ]
        styles = {"height": f"calc({PLAYER_HEIGHT})", "min-width": "0"}
        self.controls = pn.Row(sizing_mode="stretch_width", margin=0, styles=styles)
        pn.state.onload(self._start)

    def _animation(self, place: int, film: Film | None) -> Animation:
        if film is not self._animations[0]:
            self._animations = film, {}
        animations = self._animations[1]
        if place not in animations:
            animations[place] = self._scenes[place](film)
        return animations[place]

    def _still(self, place: int, film: Film | None) -> Any:
        return self._animation(place, film).still

    def _start(self) -> None:
        self._bar = PlayerBar(subject=self._subject, sizing_mode="stretch_width", margin=0)
        pn.bind(self._send, self._film, *(f.param.sources for f in self.figures), watch=True)()
        with pn.io.hold():
            self.controls.append(self._bar)

    def _send(self, film: Film | None, *sources: dict[str, str] | None) -> None:
        assert self._bar
        with pn.io.hold():
            self._bar.sources = list(sources)
            wanted = film if any(sources) or film is self._sent else None
            if wanted is not self._sent:
                self._sent = wanted
                places = range(len(self._scenes))
                self._bar.reel = (
                    reel(wanted, [self._animation(p, film) for p in places]) if wanted else {}
                )
