"""Exponential Euler under a control, with the exact likelihood ratio of the discrete chain.

x_k   ← e^{−α_k h} x_k + spread_k (ξ_k + q_k),   q_k = λ_k u_k (1 − e^{−α_k h}) / (α_k spread_k)
log w ← log w − Σ_k q_k (ξ_k + q_k/2)
"""

import numpy as np

from ...model.problem import Model
from ...schemes.base import ForwardScheme
from ..base import Draws, Interrupt
from .exits import Observer, batch_limit, has_exited, norms, path_cost


class ForwardSampler:
    def __init__(self, model: Model, scheme: ForwardScheme) -> None:
        self.model, self.scheme = model, scheme
        self.largest_batch, self.path_cost = batch_limit(model), path_cost(model)
        self.counts_exits = scheme.pushed_modes(model) == 0

    def draw(
        self,
        rng: np.random.Generator,
        size: int,
        interrupt: Interrupt,
        observe: Observer | None = None,
    ) -> Draws:
        model, h, m = self.model, self.model.step, self.scheme.pushed_modes(self.model)
        decay, spread = model.dynamics.decay(h), np.sqrt(model.dynamics.variance(h))
        cost = model.alpha[:m] / model.lam[:m] ** 2
        push = -2 * np.expm1(-model.alpha[:m] * h) / spread[:m]
        constants = self.scheme.constants(model)

        draws, inside = Draws.blank(size), np.arange(size)
        x, log_weight = np.tile(model.start, (size, 1)), np.zeros(size)
        norm = norms(x)
        for j in range(1, model.steps + 1):
            noise = rng.standard_normal(x.shape)
            if m:
                forced, left = x[:, :m], model.horizon - (j - 1) * h
                gain, offset = type(self.scheme).control(x[:, 0], forced**2 @ cost, left, constants)
                q = push * (gain * forced.T + offset).T
                log_weight -= (q * (noise[:, :m] + q / 2)).sum(axis=1)
                noise[:, :m] += q
            noise *= spread
            x *= decay
            x += noise
            if observe:
                observe(j, inside, x)

            before, norm = norm, norms(x)
            out = has_exited(model, rng, before, norm, x)
            if out.any():
                draws.log_weights[inside[out]], draws.exit_steps[inside[out]] = log_weight[out], j
                inside, x, norm, log_weight = inside[~out], x[~out], norm[~out], log_weight[~out]
            if interrupt or not len(inside):
                break
        return draws
