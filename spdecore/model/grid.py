"""The times at which a path is looked at."""

import math
from dataclasses import dataclass

from ..dynamics.base import Dynamics
from ..errors import InputError

ORDINARY = 100.0
"""Up to this α₁T, paths are drawn to the horizon whenever the steps allow it."""

# Past so many steps, shortening one to divide the horizon would be lost in rounding.
_COUNTABLE = 10**9


@dataclass(frozen=True)
class Windows:
    """Steps 1 to `settled` let the exit rate settle, and those from there to `last` measure it."""

    settled: int
    last: int
    drift: float
    """How far the logarithm of the rate may still move after it counts as settled."""
    resting: Dynamics
    """The dynamics of the paths that measure the rate. They start at rest, as far as they move."""
    start_paths: int
    """For each of those, how many paths go from the true start. With none, the two are the same."""


@dataclass(frozen=True)
class Grid:
    """Equal steps from time 0 to the horizon."""

    step: float
    steps: int
    """The number of steps, or 0 if the horizon is infinite."""
    refined: bool = False
    """Whether a sampler may refine time near the exit, so that the step only dates the exits."""
    windows: Windows | None = None
    """At a long horizon, the steps that are drawn. The exit rate stands for the others."""
    refusal: InputError | None = None
    """Why no run can use it, if the steps are too many. A stored result may have it even so."""

    @classmethod
    def over(cls, horizon: float, longest: float) -> "Grid":
        """The fewest equal steps that are no longer than `longest`."""
        if horizon == math.inf:
            return cls(longest, 0)
        steps = count_steps(horizon, longest)
        return cls(horizon / steps if steps <= _COUNTABLE else longest, steps)

    def is_within(self, steps: int) -> bool:
        """Whether so many steps reach the horizon."""
        return 0 < self.steps <= steps


def count_steps(horizon: float, step: float) -> int:
    """The fewest equal steps that are no longer than `step`, rounding errors aside."""
    return max(1, math.ceil(horizon / step * (1 - 1e-12)))
