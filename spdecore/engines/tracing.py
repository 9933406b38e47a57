"""Whole paths for pictures. A path of an ensemble is the line of ancestors of one of its exits."""

import copy
from itertools import islice

import numpy as np

from ..arrays import Ints
from .base import Draws, Interrupt, Observer
from .walker import Walker

_TRIES = 4
_MOST_ANCESTRIES = 24


class Tracer:
    """Draws with a walker, and shows each step of each path to an observer."""

    def __init__(self, sampler: Walker) -> None:
        self._sampler = sampler
        self._splits = bool(sampler.shells)
        self.largest_batch = _MOST_ANCESTRIES if self._splits else sampler.largest_batch

    def draw(
        self, rng: np.random.Generator, size: int, interrupt: Interrupt, observe: Observer
    ) -> Draws:
        """Draw `size` paths, and call `observe` after each step."""
        if self._splits:
            return self._trace_ancestors(rng, size, observe)
        draws = Draws.blank(size)
        for moment in self._sampler.walk(rng, size):
            observe(moment.step, moment.samples, moment.x)
            out = moment.samples[moment.exited]
            draws.log_weights[out] = moment.log_weights[moment.exited]
            draws.exit_steps[out] = moment.step
        return draws

    def _trace_ancestors(self, rng: np.random.Generator, size: int, observe: Observer) -> Draws:
        """Walk one ensemble to find who descends from whom, and again to see where they were."""
        for _ in range(_TRIES):
            replay_rng = copy.deepcopy(rng)
            parents = list[Ints]()
            leaves = []
            for moment in self._sampler.walk(rng, 1):
                parents.append(moment.parents)
                exits = np.flatnonzero(moment.exited).tolist()
                leaves += [(moment.log_weights[row], moment.step, row) for row in exits]
            has_exit = bool(leaves)
            if has_exit:
                break
        leaves = leaves or [(log, moment.step, row) for row, log in enumerate(moment.log_weights)]
        log_weights, steps, rows = map(np.array, zip(*leaves, strict=True))
        chosen = np.resize(np.argsort(-log_weights - rng.gumbel(size=len(log_weights))), size)
        log_weights = log_weights[chosen]
        steps = steps[chosen]
        rows = rows[chosen]

        ancestors = []
        for j in range(steps.max(), 0, -1):
            paths = np.flatnonzero(steps >= j)
            ancestors.append((paths, rows[paths]))
            rows[paths] = parents[j - 1][rows[paths]]
        moments = islice(self._sampler.walk(replay_rng, 1), len(ancestors))
        for moment, (paths, at) in zip(moments, reversed(ancestors), strict=True):
            observe(moment.step, paths, moment.x[at])
        return Draws(log_weights, steps) if has_exit else Draws.blank(size)
