"""The NumPy walker: any dynamics, to any event, plainly, under a push or under splitting.

A sample is one path, or with shells one ensemble. Its value is the sum of the weights that exit,

    θ = E Σ_exits w,

where a push (`push`) and a resampling (`shells`) each change w so that this mean stays the same.
See "Schemes that push" and "Exit rules" in docs/methods.md.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..dynamics.reaction import Reaction
from ..model.base import Model
from .base import Draws, Interrupt
from .push import Push
from .shells import Shells, resample


class Moment(NamedTuple):
    """The paths that took a step, with a row for each."""

    step: int
    parents: Ints
    """The row that each had in the moment before."""
    samples: Ints
    """The sample that each belongs to. The paths of an ensemble share one."""
    x: Floats
    log_weights: Floats
    exited: Mask


class Walker:
    """The sampler that defines the law which the kernels must match.

    An ensemble reports the step of one of its exits, which `dates_by_lot` chooses by weight. A lone
    path needs no lot, but whether one is drawn decides the digits that a seed gives.
    """

    def __init__(
        self,
        model: Model,
        push: Push | None = None,
        shells: Shells | None = None,
        dates_by_lot: bool = True,
    ) -> None:
        self.model = model
        self.push = push
        self.shells = shells
        self.dates_by_lot = dates_by_lot
        self.counts_exits = not (push or shells)
        self._paths = shells.paths if shells else 1
        points = model.dynamics.remainder.points if isinstance(model.dynamics, Reaction) else 0
        self.largest_batch, self.path_cost = batch_and_cost(model, self._paths, points)

    def draw(self, rng: np.random.Generator, size: int, interrupt: Interrupt) -> Draws:
        """Draw `size` samples, and return the log weight that exits in each, and an exit step."""
        draws = Draws.blank(size)
        best = np.full(size, -np.inf)
        for moment in self.walk(rng, size):
            if interrupt:
                break
            if moment.exited.any():
                samples = moment.samples[moment.exited]
                logs = moment.log_weights[moment.exited]
                np.logaddexp.at(draws.log_weights, samples, logs)
                lots = logs + rng.gumbel(size=len(logs)) if self.dates_by_lot else logs
                np.maximum.at(best, samples, lots)
                draws.exit_steps[samples[lots == best[samples]]] = moment.step
        return draws

    def walk(self, rng: np.random.Generator, size: int) -> Iterator[Moment]:
        """Step so many samples, until the horizon or until no path is left."""
        model = self.model
        advance = model.dynamics.stepper(model.step)
        samples = np.repeat(np.arange(size), self._paths)
        parents = np.arange(len(samples))
        x = np.tile(model.start, (len(samples), 1))
        log_weights = np.full(len(samples), 0.0 - np.log(self._paths))
        score = model.event.score(x)
        for j in range(1, model.steps + 1):
            normals = rng.standard_normal(x.shape)
            if self.push:
                q = self.push.shift(x, j, model.horizon - (j - 1) * model.step)
                pushed = normals[:, : q.shape[1]]
                log_weights = log_weights - (q * (pushed + q / 2)).sum(axis=1)
                pushed += q
            x = advance(x, normals)
            before = score
            score = model.event.score(x)
            exited = model.exited(rng, before, score, x)
            yield Moment(j, parents, samples, x, log_weights, exited)

            parents = np.flatnonzero(~exited)
            if not len(parents):
                return
            log_weights = log_weights[parents]
            if self.shells and j % self.shells.every == 0:
                chosen, log_weights = resample(
                    self.shells,
                    rng,
                    samples[parents],
                    self.shells.of_paths(score, x)[parents],
                    log_weights,
                )
                parents = parents[chosen]
            elif len(parents) == len(x):
                continue
            x = x[parents]
            samples = samples[parents]
            score = score[parents]


def batch_and_cost(model: Model, paths: int = 1, points: int = 0) -> tuple[int, float]:
    """The largest batch of a NumPy sampler, and about the nanoseconds that a sample takes.

    A sample has so many `paths`, and each takes f at so many `points`. A batch is large enough to
    hide the cost of a NumPy call, and small enough to stay in cache.
    """
    batch = max(1, min(4096, 25_000 // (model.modes + points)) // paths)
    work = 10.0 * model.modes + points * (15 + 0.3 * model.modes)
    calls = 60_000 if points or paths > 1 else 20_000
    return batch, model.steps * (paths * work + calls / min(32, batch))
