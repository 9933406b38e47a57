"""Features of f that lie between a valley's nodes: a narrow well, wall or ripple.

The step and the windows are planned from the nodes. A step that does not resolve such a feature
throws a path far each time that it lands on it, and the answer can be wrong many times over.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...dynamics.remainder import Remainder

_POINTS = 32  # in each gap between two nodes
# A feature of fewer ε than this moves no path far enough to matter.
_SLIGHT = 0.02


class Narrow(NamedTuple):
    """The gaps between nodes that hide a feature. Each field has an entry for each such gap."""

    nodes: Ints
    """The node at which the gap begins."""
    heights: Floats
    """How far the profile W rises and falls there, beyond what the nodes show, in units of ε."""
    slopes: Floats
    """The largest |g′| there, as a mean over the interval."""


NO_NARROW = Narrow(np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros(0))


def find_narrow(remainder: Remainder, floor: Floats, rate: float, power: float) -> Narrow:
    """Look for gaps in which the drift leaves the range of its values at the two nodes.

    `rate` and `power` are α and ελ² of the held mode.
    """
    shares = np.linspace(0, 1, _POINTS + 1)[:, None]
    states = floor[:-1, None] + shares * np.diff(floor, axis=0)[:, None]
    drift = remainder.force(states)[..., 0] - rate * states[..., 0]
    ends = drift[:, [0, -1]]
    shown = np.clip(drift, ends.min(axis=1, keepdims=True), ends.max(axis=1, keepdims=True))
    heights = 2 * np.abs(drift - shown).mean(axis=1) * np.diff(floor[:, 0]) / power
    nodes = np.flatnonzero(heights > _SLIGHT)
    slopes = np.abs(remainder.slope(states[nodes] @ remainder.basis)).mean(axis=2)
    return Narrow(nodes, heights[nodes], slopes.max(axis=1))
