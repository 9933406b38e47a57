"""What an engine is: a pure function from a seed and a size to that many scored paths."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Floats, Ints

Observer = Callable[[int, Ints, Floats], None]
"""Called after each step with its number, the paths that took it, and their states."""


class Draws(NamedTuple):
    """The log weight and the step of the exit, with an entry for each path.

    A path that scores nothing has the log weight −∞.
    """

    log_weights: Floats
    exit_steps: Ints

    @classmethod
    def blank(cls, size: int) -> "Draws":
        """The draws of `size` paths that have not exited, for a sampler to fill in."""
        return cls(np.full(size, -np.inf), np.zeros(size, dtype=np.int64))


class Interrupt:
    """Stops a batch midway. It is an array so that compiled code can watch it too.

    What an interrupted batch returns is incomplete, and must be thrown away.
    """

    def __init__(self) -> None:
        self.flag = np.zeros(1, dtype=np.int8)

    def set(self) -> None:
        """Ask the batches that watch this interrupt to stop."""
        self.flag[0] = 1

    def __bool__(self) -> bool:
        return bool(self.flag[0])


class Sampler(Protocol):
    """An engine that is set up for one problem and one scheme."""

    largest_batch: int
    """The most paths to draw at once. It comes from no clock, so that runs repeat exactly."""
    path_cost: float
    """About how many nanoseconds a path takes."""
    counts_exits: bool
    """Whether every exit weighs 1, so that the number of exits is binomial."""

    def draw(self, rng: np.random.Generator, size: int, interrupt: Interrupt) -> Draws:
        """Draw `size` independent paths, whose weights have the mean θ."""
