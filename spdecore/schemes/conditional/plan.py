"""The set-up of the conditional sampler, which both engines share.

Let j* be the step of a path's first exit, and g_j any positive functions. Sharing the exit among
the grid points within `window` steps of it gives

    θ = Σ_i E[ g_i(x_i) · 1{|j* − i| ≤ window} / Σ_{|j − j*| ≤ window} g_j(x_j) ].

So: pick i, draw x_i with density ∝ g_i·(its Gaussian law), and complete the path around it. Here
g_j(x) = height_j · min(1, exp(β_j (‖x_head‖² − level_j))), where the head is the few modes that can
carry an exit. The others are left unconditioned. Nothing in this plan can bias the estimate: a
poor choice of any number here only costs variance.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...dynamics.ou import Modes, tilt
from ...model.linear.model import LinearModel
from ...model.linear.timestep import dwell_time

SHARPNESS = 2.0
"""β/γ. At 2, the density of ‖x‖² falls equally fast on both sides of the level."""

PLAIN_SHARE = 0.1
"""The share of candidates that are plain tilted draws. They keep every ratio bounded."""

_DWELLS_IN_WINDOW = 6
_MOST_BRIDGE_ENTRIES = 200_000
_MOST_VISITS = 1.0
_LOG_NEGLIGIBLE = 50.0


@dataclass(frozen=True)
class ConditionalPlan:
    """The functions g_j, and how to choose among them.

    Every array but `head` has an entry for each grid point, the start included.
    """

    head: Ints
    """The indices of the conditioned modes."""
    level: Floats
    beta: Floats
    height: Floats
    """Larger where visits to the sphere are shorter, so that every exit gets the same Σ g."""
    least_shrink: Floats
    """1 − 2γ·max v for the tilt γ at which candidates are drawn."""
    chance: Floats
    cumulative: Floats
    """The running sum of `chance`, the chance that a grid point is the chosen one."""
    window: int
    """The number of steps on each side of the first exit that share it."""
    candidates: int
    """How many states are drawn at the chosen point, of which one is kept."""

    def draw_points(self, rng: np.random.Generator, size: int) -> Ints:
        """Choose the grid point at which each of `size` paths is put near the sphere."""
        return np.searchsorted(self.cumulative, rng.random(size), side="right")


def plan_conditional(model: LinearModel) -> ConditionalPlan | None:
    """Plan the sampler. None if the exit is so likely that plain Monte Carlo does better."""
    scales = model.scales
    step = model.step
    steps = model.steps
    is_head = _choose_head(model)
    head = model.law[is_head]
    tail = model.law[~is_head]
    # A path that crosses between steps is, at the steps, a little inside the sphere.
    inset = 0.9 * math.sqrt(scales.diffusion * step) if model.exit == "continuous" else 0.0
    energy = max(model.radius - inset, model.radius / 2) ** 2

    knots, rows = _tabulate(head, tail, energy, step, steps)
    points = np.arange(steps + 1)
    level, log_gamma, log_shrink, log_mass, diffusion = (
        np.interp(points, knots, column) for column in rows.T[:5]
    )
    # A visit to the sphere lasts about half a dwell, so this share of the points outside begin one.
    log_height = np.minimum(2 * log_gamma + np.log(2 * step * model.radius**2 * diffusion), 0.0)
    visits = np.exp(np.minimum(log_mass + log_height, 0.0))[1:].sum()
    if log_mass[1:].max() > math.log(0.3) or visits > _MOST_VISITS:
        return None

    beta = SHARPNESS * np.exp(log_gamma)
    log_mass += math.log(SHARPNESS / (SHARPNESS - 1))
    # The start is a single point, so g there is a number: the chance of an exit straight from it.
    log_mass[0] = scales.log_first_crossing(step) if model.exit == "continuous" else -math.inf
    log_mass[0] = max(log_mass[0], log_mass.max() - _LOG_NEGLIGIBLE)
    level[0] = float(head.start @ head.start) - log_mass[0] / beta[0]
    chance = np.exp(log_mass - log_mass.max() + log_height)
    cumulative = np.cumsum(chance)
    # Exits straight from the start are brief, and must not set the window for later ones.
    dwells = dwell_time(np.maximum(np.exp(log_gamma), model.radius**-2), model.radius, diffusion)
    dwell = max(scales.dwell, float(chance @ dwells) / cumulative[-1])
    window = min(_DWELLS_IN_WINDOW * dwell / step, _MOST_BRIDGE_ENTRIES / (2 * len(head)), steps)
    tied_modes = rows[np.argmax(rows[:, 3]), 5]
    return ConditionalPlan(
        head=np.flatnonzero(is_head),
        level=level,
        beta=beta,
        height=np.exp(log_height),
        least_shrink=np.exp(log_shrink),
        chance=chance / cumulative[-1],
        cumulative=cumulative / cumulative[-1],
        window=max(math.ceil(window), 4),
        candidates=3 if tied_modes < 1.02 else math.ceil(6 * math.sqrt(tied_modes)),
    )


def _choose_head(model: LinearModel) -> Mask:
    """Leave out only modes whose energy moves log g by a small fraction of one."""
    modes = model.law
    scales = model.scales
    late = modes.variance(model.horizon)
    influence = np.maximum(late / late.max(), 2 * scales.gamma * modes.variance(scales.time))
    order = np.argsort(influence, kind="stable")
    is_head = np.ones(len(modes), dtype=bool)
    is_head[order] = (influence[order] > 0.08) | (np.cumsum(influence[order] ** 2) > 0.02)
    return is_head | (modes.start != 0)


def _tabulate(
    head: Modes, tail: Modes, energy: float, step: float, steps: int
) -> tuple[Ints, Floats]:
    """`_at_times` on a few grid points, placed closely wherever the exit is likely."""
    spread = np.concatenate([np.geomspace(1, steps, 24), np.linspace(1, steps, 16)])
    knots = np.zeros(0, dtype=np.int64)
    new = np.unique(spread.round().astype(np.int64))
    rows = np.zeros((0, 6))
    while len(new):
        chunks = np.array_split(new, min(len(new), 1 + len(new) * (len(head) + len(tail)) // 10**6))
        added = [_at_times(head, tail, energy, np.outer(chunk, [step])) for chunk in chunks]
        knots, order = np.unique(np.concatenate([knots, new]), return_index=True)
        rows = np.concatenate([rows, *added])[order]
        mass = rows[:, 3]
        matters = np.maximum(mass[:-1], mass[1:]) > mass.max() - 12
        # A peak can hide between two equal knots, but not from their neighbours.
        steep = np.pad(np.abs(np.diff(mass)) > 1.5, 1)
        split = matters & (steep[1:-1] | (steep[:-2] & steep[2:])) & (np.diff(knots) > 1)
        new = ((knots[:-1] + knots[1:]) // 2)[split]
    return knots, rows


def _at_times(head: Modes, tail: Modes, energy: float, times: Floats) -> Floats:
    """Columns: level, log γ, log least shrink, log mass, εσ², and how many modes share the exit."""
    level = np.maximum(energy - tail.variance(times).sum(axis=1), 1e-9 * energy)
    law = tilt(head.mean(times), head.variance(times), level, least=0.05)
    spread = law.energy_variance
    tied_modes = spread.sum(axis=1) / spread.max(axis=1)
    log_shrink = np.log(law.shrink.min(axis=1))
    squares = law.variance + law.mean**2
    diffusion = (squares / squares.sum(axis=1, keepdims=True)) @ head.power
    return np.column_stack(
        [level, np.log(law.gamma), log_shrink, law.log_tail, diffusion, tied_modes]
    )
