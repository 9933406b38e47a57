"""A plot of the scene."""

from typing import Any

from ..session.controller import Scene
from .chart import Chart


class ScenePlot:
    """`draw` is called only when one of the things in `watches` has changed."""

    chart: Chart
    watches: tuple[str, ...]
    _seen: list[Any] | None = None
    _job: Any = None

    def update(self, scene: Scene) -> None:
        now = [getattr(scene, name) for name in self.watches]
        if self._seen and (all(map(_same, now, self._seen)) or self._can_wait(scene, now)):
            return
        self._seen = now
        if self._job is not None and self._job is not scene.job:
            self.chart.unzoom()
        self._job = scene.job
        self.chart.is_changed = True
        if sentence := self.draw(scene):
            self.chart.blank(sentence)
        else:
            self.chart.reveal()

    def _can_wait(self, scene: Scene, now: list[Any]) -> bool:
        """For what a new run is about to bring, or for the end of a drag that needs the browser."""
        if scene.dragged is not scene.job and "result" in self.watches:
            return True
        return scene.is_fresh and any(value is None for value in now)

    def draw(self, scene: Scene) -> str | None:
        """Draw, or return the sentence that says why there is nothing to draw."""
        raise NotImplementedError


def _same(a: Any, b: Any) -> bool:
    return a is b or (type(a) in (str, tuple) and a == b)


def why_no_estimate(scene: Scene) -> str | None:
    """The sentence for a plot that needs an exit, or None if there is one."""
    result = scene.result
    if result is None or not result.samples:
        return scene.failure or scene.status
    return None if result.hits else f"No path has exited in {result.samples:,} tries."
