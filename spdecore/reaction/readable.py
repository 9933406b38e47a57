"""The NumPy sampler. It defines the law that the compiled one must match."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..engines.base import Draws, Interrupt
from ..engines.readable.exits import has_exited, norms
from .course import Course, Shells


class Moment(NamedTuple):
    """The paths that took a step, with a row for each."""

    step: int
    parents: Ints
    """The row that each had in the moment before."""
    samples: Ints
    x: Floats
    log_weights: Floats
    exited: Mask


class ReadableSampler:
    def __init__(self, course: Course) -> None:
        self.course, self.counts_exits = course, course.counts_exits
        model, paths = course.model, course.shells.paths
        together = max(1, min(4096, 25_000 // (model.modes + course.points)) // paths)
        self.largest_batch = together
        work = 15.0 * model.modes + course.points * (15 + 0.3 * model.modes)
        self.path_cost = model.steps * (paths * work + 60_000 / min(32, together))

    def draw(self, rng: np.random.Generator, size: int, interrupt: Interrupt) -> Draws:
        draws = Draws.blank(size)
        best = np.full(size, -np.inf)
        for moment in self.walk(rng, size):
            if interrupt:
                break
            if moment.exited.any():
                samples, logs = moment.samples[moment.exited], moment.log_weights[moment.exited]
                np.logaddexp.at(draws.log_weights, samples, logs)
                # An ensemble reports the step of one of its exits, chosen by weight.
                keys = logs + rng.gumbel(size=len(logs))
                np.maximum.at(best, samples, keys)
                draws.exit_steps[samples[keys == best[samples]]] = moment.step
        return draws

    def walk(self, rng: np.random.Generator, size: int) -> Iterator[Moment]:
        """Step so many samples, until the horizon or until no path is left."""
        model, shells, stepping = self.course.model, self.course.shells, self.course.stepping
        m, remainder = len(stepping.push), self.course.remainder
        samples = np.repeat(np.arange(size), shells.paths)
        x, parents = np.tile(model.start, (len(samples), 1)), np.arange(len(samples))
        log_weights = np.full(len(samples), -np.log(shells.paths))
        for j in range(1, model.steps + 1):
            before, noise = norms(x), rng.standard_normal(x.shape)
            if m:
                q = stepping.push * self._control(j, x[:, :m])
                log_weights = log_weights - (q * (noise[:, :m] + q / 2)).sum(axis=1)
                noise[:, :m] += q
            force = remainder.force(x) if remainder else 0.0
            x = stepping.decay * x + stepping.first * force + stepping.spread * noise
            if remainder:
                x += stepping.second * (remainder.force(x) - force)
            after = norms(x)
            exited = has_exited(model, rng, before, after, x)
            yield Moment(j, parents, samples, x, log_weights, exited)

            parents, log_weights = np.flatnonzero(~exited), log_weights[~exited]
            if not len(parents):
                return
            if shells.every and j % shells.every == 0:
                inside = samples[parents], after[parents], log_weights
                chosen, log_weights = resample(shells, rng, *inside)
                parents = parents[chosen]
            x, samples = x[parents], samples[parents]

    def _control(self, j: int, x: Floats) -> Floats:
        course, model = self.course, self.course.model
        if course.forward is None:
            return course.table.at(j, x)
        energy, left = x**2 @ course.stepping.cost, model.horizon - (j - 1) * model.step
        constants = course.forward.constants(model)
        gain, offset = type(course.forward).control(x[:, 0], energy, left, constants)
        return (gain * x.T + offset).T


def resample(
    shells: Shells, rng: np.random.Generator, samples: Ints, norm: Floats, log_weights: Floats
) -> tuple[Ints, Floats]:
    """The paths that go on, each as often as it is copied, and their new log weights."""
    shell = np.clip((norm - shells.low) * shells.density, 0, shells.total - 1).astype(np.int64)
    order = np.argsort(samples * shells.total + shell, kind="stable")
    keys, first, counts = np.unique(
        (samples * shells.total + shell)[order], return_index=True, return_counts=True
    )
    totals = np.logaddexp.reduceat(log_weights[order], first)
    owners = keys // shells.total
    shares = shells.paths // np.bincount(owners)[owners]
    # The weights of each shell are laid along one unit of a line, and a comb picks from them.
    line = np.exp(log_weights[order] - np.repeat(totals, counts)).cumsum()
    group = np.repeat(np.arange(len(keys)), shares)
    tooth = np.arange(len(group)) - (shares.cumsum() - shares)[group]
    picked = np.searchsorted(line, group + (tooth + rng.random(len(keys))[group]) / shares[group])
    picked = np.clip(picked, first[group], (first + counts - 1)[group])
    return order[picked], (totals - np.log(shares))[group]
