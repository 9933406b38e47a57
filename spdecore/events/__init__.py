"""What counts as an exit: a score of the state reaches a level.

`base.Event` needs the score and its gradient. From those follows the chance of a crossing between
two steps, for any dynamics.
"""

from .ball import Ball
from .base import Event

__all__ = ["EVENTS", "Ball", "Event"]

EVENTS: dict[str, type[Event]] = {"ball": Ball}
"""The events by name, each made from its level L. No setting chooses one: flags give the ball."""
