"""The sample paths in motion: a tile with both clouds, and a row that sets them side by side."""

from typing import Any

from spdecore.plot import motion

from ..player import PLAYER_HEIGHT, Player
from .base import Tab, grid
from .parts import column

_ROW_HEIGHT = "clamp(350px, min(100vh - 260px, 25vw * var(--zoom, 1) + 10px), 760px)"
_MOVING = {
    "paths": (motion.clouds, "the sample paths"),
    "motion": (motion.moving_field, "the field"),
}
# On a phone the three are stacked, and the player stays in reach above the tabs.
_WITHIN_REACH = """@media (max-width: 599px) { :host {
  position: sticky; bottom: 48px; z-index: 1; background: var(--mui-palette-background-paper);
} }"""


def tile(tab: Tab, name: str, height: str, eager: bool = False) -> Any:
    """Return the named picture of the main run. If it moves, its player is within the height."""
    if name not in _MOVING:
        return tab.figure(name, height, eager=eager)
    height = f"calc({height} - {PLAYER_HEIGHT})"
    scene, subject = _MOVING[name]
    player = _player(tab, [scene], subject, height=height, eager=eager)
    return column(*player.figures, player.controls, gap=0)


def side_by_side(tab: Tab) -> Any:
    """Return the plain paths, the steered paths and the field in a row, with one player."""
    scenes = [motion.plain_cloud, motion.steered_cloud, motion.moving_field]
    player = _player(tab, scenes, "the clouds and the field", height=_ROW_HEIGHT)
    player.controls.stylesheets = [_WITHIN_REACH]
    return column(grid(*player.figures, narrowest="max(260px, 30%)"), player.controls, gap=2)


def _player(tab: Tab, scenes: list[Any], subject: str, **options: Any) -> Player:
    session = tab.session
    player = Player(
        session.simulation.param.film,
        scenes,
        subject,
        look=session.look,
        later=session.later,
        **options,
    )
    tab.figures += player.figures
    return player
