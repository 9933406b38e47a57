"""Notice a push that neglects one side of the valley, and so hides those exits from any run.

Along the valley, a path climbs to a height W with a chance like exp(−W/ε). The push changes the
heights to W − (2/λ) ∫ u dy, so the two climbs can be compared with it and without it.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from ..caution import Caution
from ..model.posing import BallModel
from ..model.reaction.floor import NODES
from ..model.reaction.landscape import NEGLIGIBLE, Valley, integral
from ..model.reaction.model import first_valley
from .base import FirstPush

_TIMES = 17
# A side that costs so many ε more than the other still has about 5% of the exits.
_MATTERS = 3.0


def side_cautions(model: BallModel, push: FirstPush) -> Iterator[Caution]:
    """Warn if exits on one side count, and the push makes them a thousand times too rare."""
    valley = first_valley(model)
    pushes = push(np.linspace(0, model.horizon, _TIMES)[:, None], valley.y)
    gains = (2 / math.sqrt(valley.lam_squared) * integral(row, valley.y) for row in pushes)
    left, right = _climbs(valley, valley.profile)
    pushed_left, pushed_right = np.min([_climbs(valley, valley.profile - g) for g in gains], axis=0)
    for side, sign in (("x₁ < 0", 1), ("x₁ > 0", -1)):
        handicap = sign * (left - right) / model.epsilon
        pushed_handicap = sign * (pushed_left - pushed_right) / model.epsilon
        if handicap < _MATTERS and pushed_handicap > max(handicap, 0) + NEGLIGIBLE:
            message = (
                f"The push neglects the exits with {side}, which count too. The estimate can be "
                "far too low, with a small error bar."
            )
            chosen = model.default_scheme
            yield Caution("one-sided", message, f"Use {chosen}", {"scheme": chosen})


def _climbs(valley: Valley, heights: Floats) -> list[float]:
    """The highest rise on the way out to the left, and to the right, from rest or the start."""
    start = int(np.abs(valley.y - valley.start).argmin())
    ways = heights[min(start, NODES) :: -1], heights[max(start, NODES) :]
    return [float((way - np.minimum.accumulate(way)).max()) for way in ways]
