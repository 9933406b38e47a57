"""What an event is, and the rule for a crossing between two steps."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from ..arrays import Floats, Mask
from ..errors import InputError
from ..settings import python_mark


@dataclass(frozen=True)
class Event(ABC):
    """A path exits when its score reaches `level`. A subclass gives the score and its gradient."""

    level: float

    @abstractmethod
    def score(self, x: Floats) -> Floats:
        """The score of each row of x."""

    @abstractmethod
    def gradient(self, x: Floats, score: Floats) -> Floats:
        """The gradient of the score at each row of x, whose scores are known."""

    def crossed(self, before: Floats, after: Floats, variance: Floats, draws: Floats) -> Mask:
        """Which paths reached the level within a step that took the score from before to after.

        Within the step the score is taken for a Brownian bridge that gains this `variance`. It
        crosses with the chance exp(−2 (L − before)(L − after)/variance), which one of the
        standard exponential `draws` decides.
        """
        depths = (self.level - before) * (self.level - after)
        return (after >= self.level) | (2 * depths < variance * draws)

    def check_start(self, start: Floats) -> None:
        """Refuse a start that has already exited."""
        if not self.score(start[None])[0] < self.level:
            raise InputError("start", f"Its score must be below the level {self.level:g}.")

    def arguments(self) -> dict[str, Any]:
        """The settings that make it again. By default, a mark that no setting names its kind."""
        return {"event": python_mark(type(self)), "radius": self.level}
