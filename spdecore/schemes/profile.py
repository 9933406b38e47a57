"""The paper's push along mode 1, on the true energy landscape.

If ϑ(τ, x) is the chance to exit from x within the time τ, the control u = ελ ∂ log ϑ gives every
path the same weight. On the floor of the valley the problem has one dimension, so there ϑ can be
computed: it solves the backward equation of dy = b(y) dt + √ε λ dW. On a slope this push is W′(y),
which turns the drift round as the paper's does. It fades near the rest state and past a barrier,
favours the lower side, and grows as time runs out, all with nothing to tune.

See "`profile`" in docs/reaction-diffusion.md.
"""

import math
from collections.abc import Iterator

import numpy as np
import param

from ..arrays import Floats
from ..caution import Caution
from ..dynamics.reaction import HeunStep
from ..engines import walking_sampler
from ..engines.base import Sampler
from ..engines.push import PushTable
from ..model.base import Model
from ..model.posing import BallModel, in_ball
from ..model.reaction.model import first_valley
from .base import FirstPush, Scheme
from .forward import valley_cautions

_COLUMNS = 1024
_ROWS_PER_OCTAVE = 32


class Profile(Scheme):
    """The push that has no variance if the valley of mode 1 is the only way out."""

    name = param.String("profile")
    label = "Profile"
    latex = (
        r"u_1 = \varepsilon\lambda_1\,\partial_y \log \vartheta(T - t, x_1),\quad"
        r" \partial_\tau \vartheta = \tfrac{\lambda_1^2}{2}"
        r"\big(\varepsilon\,\partial_y^2 \vartheta - W'(y)\,\partial_y \vartheta\big)"
    )
    push_depends_on_time = True

    def pushed_modes(self, model: Model) -> int:
        """Return 1, as only mode 1 is pushed."""
        return 1

    def check(self, model: Model) -> None:
        """Refuse a model that has no valley, which is any but modes in a ball."""
        in_ball(model, "The scheme profile")

    def sampler(self, model: Model, engine: str) -> Sampler:
        """Return a sampler that steps paths under the tabulated push."""
        return walking_sampler(model, engine, plan_push(in_ball(model, "The scheme profile")))

    def first_push(self, model: Model) -> FirstPush:
        """Return u₁ as the sampler looks it up: from the nearest row, and straight in x₁."""
        model = in_ball(model, "The scheme profile")
        values, columns, borders, grace = _tabulate(model)
        lam = math.sqrt(first_valley(model).lam_squared)

        def push(t: Floats, x: Floats) -> Floats:
            rows = np.searchsorted(borders, grace + model.horizon - t)
            place = np.interp(x, columns, np.arange(_COLUMNS))
            left = np.minimum(place.astype(int), _COLUMNS - 2)
            rise = values[rows, left + 1] - values[rows, left]
            return np.asarray((values[rows, left] + (place - left) * rise) / lam)

        return push

    def cautions(self, model: Model) -> Iterator[Caution]:
        """Warn if paths may exit by another way than the valley of mode 1."""
        return valley_cautions(model)


def _tabulate(model: BallModel) -> tuple[Floats, Floats, Floats, float]:
    """λu₁ by time left and x₁, the x₁, the times between rows, and the time added to T."""
    valley = first_valley(model)
    diffusion = model.epsilon * valley.lam_squared
    # The ideal push is infinite at the horizon, so aim a little past it.
    growth = max(1 / model.horizon, valley.climbs[0].hamiltonian / (2 * diffusion))
    grace = max(min(0.15 / growth, 0.5 / valley.rate), model.step)
    walk = valley.walk(model.horizon + grace)
    times, logs, is_lost = walk.chances(grace, model.horizon + grace, _ROWS_PER_OCTAVE)
    y = walk.y
    middles = (y[1:] + y[:-1]) / 2
    pushes = diffusion * np.diff(logs) / np.diff(y)
    pushes[is_lost[:, 1:] != is_lost[:, :-1]] = 0.0  # a fall to the floor is no slope of ϑ

    # Far past the barrier a path rolls out by itself, and the columns are better spent inside.
    reach = 8 * valley.reach
    columns = np.linspace(max(y[0], -reach), min(y[-1], reach), _COLUMNS)
    values = np.array([np.interp(columns, middles, row) for row in pushes])
    return values, columns, (times[1:] + times[:-1]) / 2, grace


def plan_push(model: BallModel) -> PushTable:
    """The push at each step, from the backward equation along the valley of mode 1."""
    values, columns, borders, grace = _tabulate(model)
    left = grace + model.step * (np.arange(model.steps, 0, -1) - 0.5)
    step = HeunStep.of(first_valley(model).model.law[:1], model.step)
    return PushTable(
        factor=step.first / step.spread,
        values=values,
        rows=np.searchsorted(borders, left),
        low=float(columns[0]),
        density=float(1 / (columns[1] - columns[0])),
    )
