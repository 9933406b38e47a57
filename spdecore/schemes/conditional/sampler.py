"""The conditional sampler, with every path drawn in full. `plan` explains the method."""

import numpy as np

from ...arrays import Floats, Ints, norms
from ...engines.base import Draws, Interrupt, Observer
from ...engines.elementwise import exp
from ...engines.walker import batch_and_cost
from ...model.linear.model import LinearModel
from .plan import PLAIN_SHARE, SHARPNESS, ConditionalPlan


class ConditionalSampler:
    """The conditional sampler on equal steps, in NumPy. Its weights have the mean

        θ = Σ_i E[ g_i(x_i) · 1{|j* − i| ≤ W} / Σ_{|j − j*| ≤ W} g_j(x_j) ],

    where j* is the step of the first exit and W the window. See "The conditional sampler" in
    docs/methods.md.
    """

    counts_exits = False

    def __init__(self, model: LinearModel, plan: ConditionalPlan) -> None:
        self.model = model
        self.plan = plan
        self.head = model.law[plan.head]
        batch, self.path_cost = batch_and_cost(model)
        self.largest_batch = min(batch, max(1, 2_000_000 // model.steps))

    def draw(
        self,
        rng: np.random.Generator,
        size: int,
        interrupt: Interrupt,
        observe: Observer | None = None,
    ) -> Draws:
        """Draw and score `size` paths. `observe` sees each up to the step of its exit."""
        model = self.model
        plan = self.plan
        step = self.model.step
        decay = model.law.decay(step)
        spread = np.sqrt(model.law.variance(step))
        points = plan.draw_points(rng, size)
        target, log_mass = self._draw_targets(rng, points, interrupt)

        x = np.tile(model.start, (size, 1))
        exit_steps = np.zeros(size, dtype=np.int64)
        g = np.zeros((size, model.steps + 1))
        g[:, 0] = self._g(0, x)
        norm = norms(x)
        log_mass[points == 0] = min(0.0, plan.beta[0] * (norm[0] ** 2 - plan.level[0]))
        for j in range(1, model.steps + 1):
            noise = rng.standard_normal(x.shape)
            pinned = np.flatnonzero(j <= points)
            entries = np.ix_(pinned, plan.head)
            keep, pull, bridge_spread = self.head.bridge(step, (points[pinned, None] - j) * step)
            bridged = keep * x[entries] + pull * target[pinned] + bridge_spread * noise[entries]
            x = decay * x + spread * noise
            x[entries] = bridged
            if observe:
                observe(j, np.flatnonzero(exit_steps == 0), x[exit_steps == 0])

            g[:, j] = self._g(j, x)
            before = norm
            norm = norms(x)
            exit_steps[(exit_steps == 0) & model.exited(rng, before, norm, x)] = j
            if interrupt:
                return Draws.blank(size)

        # A path that exits within a window of its chosen point scores E g/(chance · Σ g).
        draws = Draws(Draws.blank(size).log_weights, exit_steps)
        scores = (exit_steps > 0) & (np.abs(exit_steps - points) <= plan.window)
        near = np.abs(np.arange(model.steps + 1) - exit_steps[scores, None]) <= plan.window
        shared = (g[scores] * near) @ plan.height / plan.height[points[scores]]
        draws.log_weights[scores] = log_mass[scores] - np.log(plan.chance[points[scores]] * shared)
        return draws

    def _g(self, point: int, x: Floats) -> Floats:
        """The value of g at this grid point for each state, divided by its height there."""
        excess = norms(x[:, self.plan.head]) ** 2 - self.plan.level[point]
        return exp(np.minimum(0.0, self.plan.beta[point] * excess))

    def _draw_targets(
        self, rng: np.random.Generator, points: Ints, interrupt: Interrupt
    ) -> tuple[Floats, Floats]:
        """The head at each chosen point, and the log of an unbiased estimate of E g there.

        A candidate is drawn from the tilted Gaussian. One mode, the lead, is then redrawn so
        that ‖x‖² − level has exactly the two-sided exponential law that g asks for. Its ratio
        counts every way in which it could have been drawn: with any lead, or with none.
        """
        plan = self.plan
        size = len(points)
        paths = np.arange(len(points))
        times = np.maximum(points, 1)[:, None] * self.model.step
        free_mean = self.head.mean(times)
        free_variance = self.head.variance(times)
        top_variance = free_variance.max(axis=1)
        least_shrink = plan.least_shrink[points]
        ratio = free_variance / top_variance[:, None]
        level = plan.level[points]
        shrink = (1 - ratio) + least_shrink[:, None] * ratio
        gamma = (1 - least_shrink) / (2 * top_variance)
        mean = free_mean / shrink
        variance = free_variance / shrink
        log_bound = (
            gamma * ((mean * free_mean).sum(axis=1) - level) - np.log(shrink).sum(axis=1) / 2
        )
        lead_chance = variance * (variance + 2 * mean**2)
        lead_chance /= lead_chance.sum(axis=1, keepdims=True)

        width = SHARPNESS / ((SHARPNESS - 1) * gamma)
        target = np.zeros_like(mean)
        total = np.zeros(size)
        for _ in range(plan.candidates):
            x = mean + np.sqrt(variance) * rng.standard_normal(mean.shape)
            lead = paths, (lead_chance.cumsum(axis=1)[:, :-1] < rng.random((size, 1))).sum(axis=1)
            side = np.where(rng.random(size) * SHARPNESS < 1, 1 / (1 - SHARPNESS), 1.0)
            rest = norms(x) ** 2 - x[lead] ** 2
            square = level + side * rng.standard_exponential(size) / gamma - rest
            length = np.sqrt(np.abs(square))
            is_redrawn = rng.random(size) > PLAIN_SHARE
            is_up = rng.random(size) * (1 + exp(-2 * mean[lead] * length / variance[lead])) < 1
            x[lead] = np.where(is_redrawn, np.where(is_up, length, -length), x[lead])

            # A redraw fixes only x², so a lead's density is that of ±x together: the folded one.
            excess = norms(x) ** 2 - level
            inside = np.minimum(excess, 0.0)
            folded = exp(-((x - mean) ** 2) / (2 * variance))
            folded += exp(-((x + mean) ** 2) / (2 * variance))
            plain_density = exp(gamma * (excess - SHARPNESS * inside))
            weight = exp((plan.beta[points] - SHARPNESS * gamma) * inside)
            with np.errstate(over="ignore"):  # a candidate that only a lead could reach weighs 0
                leads = lead_chance * np.abs(x) * np.sqrt(8 * np.pi * variance) / folded
                by_any_lead = (1 - PLAIN_SHARE) * leads.sum(axis=1) / width
                weight /= by_any_lead + PLAIN_SHARE * plain_density
            weight[is_redrawn & (square <= 0)] = 0.0
            # This keeps each candidate so far with a chance in proportion to its weight.
            total += weight
            kept = rng.random(size) * total < weight
            target[kept] = x[kept]
            if interrupt:
                break

        with np.errstate(divide="ignore"):
            return target, log_bound + np.log(total / plan.candidates)
