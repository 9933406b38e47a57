"""The sampler for stiff problems, on arrays of trials. `plan` explains the method."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....arrays import Floats, Ints
from ....engines.base import Draws, Interrupt
from ....engines.elementwise import exp
from ....model.linear.model import LinearModel
from ..plan import PLAIN_SHARE
from .cells import FLAT, WIDTH
from .plan import TRIALS, StiffPlan, step_of

_NUMBERS_AT_ONCE = 100_000
_BATCH_NANOSECONDS = 500e6


class StiffSampler:
    """The sampler for stiff problems, in NumPy. Its weights have the mean

        θ = Σ_cells P(an exit in the cell, and none before it),

    to within the plan's `Budget`. See "Stiff problems" in docs/methods.md.
    """

    def __init__(self, model: LinearModel, plan: StiffPlan) -> None:
        self.model = model
        self.plan = plan
        self.counts_exits = plan.is_common
        self.path_cost = plan.points * (300.0 + 40 * len(plan.modes))
        self.largest_batch = int(np.clip(_BATCH_NANOSECONDS / self.path_cost, 1, 1024))

    def draw(self, rng: np.random.Generator, size: int, interrupt: Interrupt) -> Draws:
        """Score `size` paths by the mean of their trials, or plainly if exits are common."""
        if self.plan.is_common:
            x = np.tile(self.plan.modes.start, (size, 1))
            zeros = np.zeros(size, dtype=np.int64)
            times = self._search_ahead(rng, x, np.zeros(size), zeros, self.model.step, interrupt)
            log_weights = np.where(times < math.inf, 0.0, -math.inf)
        else:
            logs, times = self._trials(rng, size * TRIALS, interrupt)
            logs = logs.reshape(size, TRIALS)
            times = times.reshape(size, TRIALS)
            log_weights = np.logaddexp.reduce(logs, axis=1) - math.log(TRIALS)
            # A path has the exit time of one of its trials, chosen in proportion to their weights.
            times = times[np.arange(size), (logs + rng.gumbel(size=logs.shape)).argmax(axis=1)]
        return Draws(log_weights, step_of(np.where(log_weights > -math.inf, times, 0), self.model))

    def _trials(
        self, rng: np.random.Generator, size: int, interrupt: Interrupt
    ) -> tuple[Floats, Floats]:
        """The log weight and the exit time of each trial."""
        modes = self.plan.modes
        spans = self.plan.spans
        length = self.plan.ladder.length
        span, offset = spans.draw_cells(rng, size)
        cell = spans.first[span] + offset
        rung = spans.rung[span]

        x = np.tile(modes.start, (size, 1))
        logs = -spans.log_chance[span]
        later = cell > 0  # the first cell begins at the start, which needs no draw
        place = span + offset / spans.cells[span]
        log_shrink = np.interp(place, np.arange(len(spans.log_shrink)), spans.log_shrink)
        x[later], log_ratio = self._draw_states(
            rng, (cell * length[rung])[later], log_shrink[later], span[later]
        )
        logs[later] += log_ratio

        times = np.full(size, math.inf)
        live = np.flatnonzero(logs > -math.inf)
        begin = (cell * length[rung])[live]
        times[live] = self._search_ahead(rng, x[live], begin, rung[live], math.inf, interrupt)
        logs[times == math.inf] = -math.inf

        # The past is a row of ever longer intervals: one for each binary digit 1 of the cell.
        while not interrupt:
            pending = (logs > -math.inf) & (cell > 0)
            if not pending.any():
                break
            live = np.flatnonzero(pending & (cell % 2 == 1))
            begin = (cell[live] - 1) * length[rung[live]]
            keep, pull, bridge_spread = modes.bridge(begin[:, None], length[rung[live], None])
            noise = rng.standard_normal(keep.shape)
            earlier = keep * modes.start + pull * x[live] + bridge_spread * noise
            found = self._search(rng, earlier, x[live], begin, rung[live], math.inf, interrupt)
            logs[live[found < math.inf]] = -math.inf
            x[live] = earlier
            cell = cell // 2
            rung = rung - 1
        return logs, times

    def _draw_states(
        self, rng: np.random.Generator, times: Floats, log_shrink: Floats, span: Ints
    ) -> tuple[Floats, Floats]:
        """States just inside the sphere, and the log of their true density over the one used.

        A state is drawn from the tilted Gaussian. One mode, the lead, is then redrawn to give it
        a chosen depth. The density counts every way to the state: with any lead, or with none.
        """
        modes = self.plan.modes
        size = len(times)
        level = self.plan.threshold.at(times)
        spans = self.plan.spans
        free_mean = modes.mean(times[:, None])
        free_variance = modes.variance(times[:, None])
        top_variance = free_variance.max(axis=1)
        least_shrink = np.exp(log_shrink)
        ratio = free_variance / top_variance[:, None]
        base = (1 - ratio) + least_shrink[:, None] * ratio
        boost = spans.boost[span]
        shared_gamma = (1 - least_shrink) / (2 * top_variance)
        gamma = shared_gamma[:, None] + base * (1 - boost) / (2 * free_variance)
        shrink = base * boost
        mean = free_mean / shrink
        variance = free_variance / shrink
        peak = spans.peak[span]
        cell_variance = self.plan.ladder.spread[spans.rung[span]] ** 2
        # A mode leads the more often, the more it varies and the sooner it would carry a path out.
        mean_motion = (cell_variance * (variance + mean**2)).sum(axis=1)
        mobility = cell_variance * (level / mean_motion)[:, None]
        lead_chance = variance * (variance + 2 * mean**2) * (1 + mobility)
        lead_chance /= lead_chance.sum(axis=1, keepdims=True)

        def widths(x: Floats) -> Floats:
            """For each lead, the width of the state that it makes by reaching the sphere."""
            depth = level - (x**2).sum(axis=1)
            motion_here = (cell_variance * x**2).sum(axis=1, keepdims=True)
            motion = motion_here + cell_variance * depth[:, None]
            return peak[:, None] + WIDTH * np.sqrt(np.abs(motion))

        x = mean + np.sqrt(variance) * rng.standard_normal(mean.shape)
        tickets = rng.random((size, 1))
        lead = np.arange(size), (lead_chance.cumsum(axis=1)[:, :-1] < tickets).sum(axis=1)
        quantile = rng.random(size)
        is_redrawn = rng.random(size) > PLAIN_SHARE
        depth = widths(x)[lead] * np.where(
            quantile < FLAT, quantile / FLAT, np.sqrt((1 - FLAT) / (1 - quantile))
        )
        square = level - depth - (x**2).sum(axis=1) + x[lead] ** 2
        length = np.sqrt(np.abs(square))
        is_up = rng.random(size) * (1 + exp(-2 * mean[lead] * length / variance[lead])) < 1
        x[lead] = np.where(is_redrawn, np.where(is_up, length, -length), x[lead])

        energy = (x**2).sum(axis=1)
        width = widths(x)
        density = FLAT / width / np.maximum((level - energy)[:, None] / width, 1.0) ** 3
        folded = exp(-((x - mean) ** 2) / (2 * variance)) + exp(-((x + mean) ** 2) / (2 * variance))
        with np.errstate(over="ignore"):  # a state that only a lead could reach weighs 0
            leads = lead_chance * density * np.abs(x) * np.sqrt(8 * np.pi * variance) / folded
            logs = -np.log((1 - PLAIN_SHARE) * leads.sum(axis=1) + PLAIN_SHARE)
        logs += (gamma * (mean * free_mean - x**2) - np.log(shrink) / 2).sum(axis=1)
        return x, np.where((energy >= level) | (is_redrawn & (square <= 0)), -math.inf, logs)

    def _search_ahead(
        self,
        rng: np.random.Generator,
        x: Floats,
        begin: Floats,
        rung: Ints,
        within: float,
        interrupt: Interrupt,
    ) -> Floats:
        """Draw the point that is one rung after each x, and `_search` up to it."""
        ladder = self.plan.ladder
        later = ladder.decay[rung] * x + ladder.spread[rung] * rng.standard_normal(x.shape)
        return self._search(rng, x, later, begin, rung, within, interrupt)

    def _search(
        self,
        rng: np.random.Generator,
        left: Floats,
        right: Floats,
        begin: Floats,
        rung: Ints,
        within: float,
        interrupt: Interrupt,
    ) -> Floats:
        """Search each interval from `left` to `right`, which begins at the time `begin`.

        Returns a time at which the path is outside, at most `within` after the first such time, or
        ∞ if there is none.
        """
        ladder = self.plan.ladder
        threshold = self.plan.threshold
        found = np.full(len(left), math.inf)
        most = max(1, _NUMBERS_AT_ONCE // len(self.plan.modes))
        stack: list[Sequence[NDArray[Any]]] = [(np.arange(len(left)), left, right, begin, rung)]
        while stack and not interrupt:
            intervals = stack.pop()
            if len(intervals[0]) > most:
                stack.append([part[most:] for part in intervals])
            trial, left, right, begin, rung = (part[:most] for part in intervals)
            end = begin + ladder.length[rung]
            level = threshold.at(end)
            before = (left**2).sum(axis=1)
            after = (right**2).sum(axis=1)
            is_out = (after >= level) | (before >= threshold.at(begin))
            np.minimum.at(found, trial[is_out], end[is_out])

            level -= ladder.margin[rung]
            reach = (ladder.reach[rung] * np.maximum(left**2, right**2)).sum(axis=1)
            is_clear = (before < level) & ((level - before) * (level - after) > reach)
            is_open = (found[trial] == math.inf) | (found[trial] > begin + within)
            split = is_open & ~is_clear & (rung < len(ladder.length) - 1)
            if split.any():
                trial, left, right, begin, rung = (
                    part[split] for part in (trial, left, right, begin, rung)
                )
                noise = rng.standard_normal(left.shape)
                halfway = ladder.pull[rung] * (left + right) + ladder.bridge_spread[rung] * noise
                middle = begin + ladder.length[rung + 1]
                halves = (
                    (trial, trial),
                    (left, halfway),
                    (halfway, right),
                    (begin, middle),
                    (rung + 1, rung + 1),
                )
                stack.append([np.concatenate(pair) for pair in halves])
        return found
