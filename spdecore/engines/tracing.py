"""Whole paths for pictures. A path of an ensemble is the line of ancestors of one of its exits."""

import copy
from itertools import islice

import numpy as np

from ..arrays import Ints
from .base import Draws, Interrupt, Observer
from .walker import Walker

_TRIES = 4
_LINES = 24


class Tracer:
    """Draws with a walker, and shows each step of each path to an observer."""

    def __init__(self, sampler: Walker) -> None:
        self._sampler, self._splits = sampler, bool(sampler.shells)
        self.largest_batch = _LINES if self._splits else sampler.largest_batch

    def draw(
        self, rng: np.random.Generator, size: int, interrupt: Interrupt, observe: Observer
    ) -> Draws:
        if self._splits:
            return self._lines(rng, size, observe)
        draws = Draws.blank(size)
        for moment in self._sampler.walk(rng, size):
            observe(moment.step, moment.samples, moment.x)
            out = moment.samples[moment.exited]
            draws.log_weights[out] = moment.log_weights[moment.exited]
            draws.exit_steps[out] = moment.step
        return draws

    def _lines(self, rng: np.random.Generator, size: int, observe: Observer) -> Draws:
        """Walk one ensemble to find who descends from whom, and again to see where they were."""
        for _ in range(_TRIES):
            again, parents, ends = copy.deepcopy(rng), list[Ints](), []
            for moment in self._sampler.walk(rng, 1):
                parents.append(moment.parents)
                exits = np.flatnonzero(moment.exited).tolist()
                ends += [(moment.log_weights[row], moment.step, row) for row in exits]
            if has_exit := bool(ends):
                break
        ends = ends or [(log, moment.step, row) for row, log in enumerate(moment.log_weights)]
        logs, steps, rows = map(np.array, zip(*ends, strict=True))
        chosen = np.resize(np.argsort(-logs - rng.gumbel(size=len(logs))), size)
        logs, steps, rows = logs[chosen], steps[chosen], rows[chosen]

        lines = []
        for j in range(steps.max(), 0, -1):
            lines.append((paths := np.flatnonzero(steps >= j), rows[paths]))
            rows[paths] = parents[j - 1][rows[paths]]
        moments = islice(self._sampler.walk(again, 1), len(lines))
        for moment, (paths, at) in zip(moments, reversed(lines), strict=True):
            observe(moment.step, paths, moment.x[at])
        return Draws(logs, steps) if has_exit else Draws.blank(size)
