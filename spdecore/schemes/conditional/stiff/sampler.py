"""The sampler for stiff problems, on arrays of trials. See `stiff_plan` for the idea."""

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
    def __init__(self, model: LinearModel, plan: StiffPlan) -> None:
        self.model, self.plan, self.counts_exits = model, plan, plan.is_common
        self.path_cost = plan.points * (300.0 + 40 * len(plan.modes))
        self.largest_batch = int(np.clip(_BATCH_NANOSECONDS / self.path_cost, 1, 1024))

    def draw(self, rng: np.random.Generator, size: int, interrupt: Interrupt) -> Draws:
        if self.plan.is_common:
            x, zeros = np.tile(self.plan.modes.start, (size, 1)), np.zeros(size, dtype=np.int64)
            times = self._search_ahead(rng, x, np.zeros(size), zeros, self.model.step, interrupt)
            log_weights = np.where(times < math.inf, 0.0, -math.inf)
        else:
            logs, times = (
                values.reshape(size, TRIALS) for values in self._try(rng, size * TRIALS, interrupt)
            )
            log_weights = np.logaddexp.reduce(logs, axis=1) - math.log(TRIALS)
            # A path has the exit time of one of its trials, chosen in proportion to their weights.
            times = times[np.arange(size), (logs + rng.gumbel(size=logs.shape)).argmax(axis=1)]
        return Draws(log_weights, step_of(np.where(log_weights > -math.inf, times, 0), self.model))

    def _try(
        self, rng: np.random.Generator, size: int, interrupt: Interrupt
    ) -> tuple[Floats, Floats]:
        """The log weight and the exit time of each trial."""
        modes, spans, length = self.plan.modes, self.plan.spans, self.plan.ladder.length
        span, offset = spans.draw_cells(rng, size)
        cell, rung = spans.first[span] + offset, spans.rung[span]

        x, logs, later = np.tile(modes.start, (size, 1)), -spans.log_chance[span], cell > 0
        place = span + offset / spans.cells[span]
        log_shrink = np.interp(place, np.arange(len(spans.log_shrink)), spans.log_shrink)
        x[later], log_ratio = self._draw_near(
            rng, (cell * length[rung])[later], log_shrink[later], span[later]
        )
        logs[later] += log_ratio

        times, live = np.full(size, math.inf), np.flatnonzero(logs > -math.inf)
        begin = (cell * length[rung])[live]
        times[live] = self._search_ahead(rng, x[live], begin, rung[live], math.inf, interrupt)
        logs[times == math.inf] = -math.inf

        # The past is a row of ever longer intervals: one for each binary digit 1 of the cell.
        while (pending := (logs > -math.inf) & (cell > 0)).any() and not interrupt:
            live = np.flatnonzero(pending & (cell % 2 == 1))
            begin = (cell[live] - 1) * length[rung[live]]
            keep, pull, wobble = modes.bridge(begin[:, None], length[rung[live], None])
            earlier = keep * modes.start + pull * x[live] + wobble * rng.standard_normal(keep.shape)
            found = self._search(rng, earlier, x[live], begin, rung[live], math.inf, interrupt)
            logs[live[found < math.inf]], x[live] = -math.inf, earlier
            cell, rung = cell // 2, rung - 1
        return logs, times

    def _draw_near(
        self, rng: np.random.Generator, times: Floats, log_shrink: Floats, span: Ints
    ) -> tuple[Floats, Floats]:
        """States just inside the sphere, and the log of their true density over the one used.

        A state is drawn from the tilted Gaussian. One mode, the lead, is then redrawn to give it
        a chosen depth. The density counts every way to the state: with any lead, or with none.
        """
        modes, size, level = self.plan.modes, len(times), self.plan.threshold.at(times)
        spans = self.plan.spans
        free_mean, free_variance = modes.mean(times[:, None]), modes.variance(times[:, None])
        top, least = free_variance.max(axis=1), np.exp(log_shrink)
        ratio = free_variance / top[:, None]
        base, boost = (1 - ratio) + least[:, None] * ratio, spans.boost[span]
        gamma = ((1 - least) / (2 * top))[:, None] + base * (1 - boost) / (2 * free_variance)
        shrink = base * boost
        mean, variance = free_mean / shrink, free_variance / shrink
        peak, moved = spans.peak[span], self.plan.ladder.spread[spans.rung[span]] ** 2
        # A mode leads the more often, the more it varies and the sooner it would carry a path out.
        hamiltonian = moved * (level / (moved * (variance + mean**2)).sum(axis=1))[:, None]
        lead_chance = variance * (variance + 2 * mean**2) * (1 + hamiltonian)
        lead_chance /= lead_chance.sum(axis=1, keepdims=True)

        def widths(x: Floats) -> Floats:
            """For each lead, that of the state on the sphere, whatever the lead's value."""
            depth = level - (x**2).sum(axis=1)
            motion = (moved * x**2).sum(axis=1, keepdims=True) + moved * depth[:, None]
            return peak[:, None] + WIDTH * np.sqrt(np.abs(motion))

        x = mean + np.sqrt(variance) * rng.standard_normal(mean.shape)
        tickets = rng.random((size, 1))
        lead = np.arange(size), (lead_chance.cumsum(axis=1)[:, :-1] < tickets).sum(axis=1)
        u, is_led = rng.random(size), rng.random(size) > PLAIN_SHARE
        depth = widths(x)[lead] * np.where(u < FLAT, u / FLAT, np.sqrt((1 - FLAT) / (1 - u)))
        square = level - depth - (x**2).sum(axis=1) + x[lead] ** 2
        length = np.sqrt(np.abs(square))
        is_up = rng.random(size) * (1 + exp(-2 * mean[lead] * length / variance[lead])) < 1
        x[lead] = np.where(is_led, np.where(is_up, length, -length), x[lead])

        energy, width = (x**2).sum(axis=1), widths(x)
        density = FLAT / width / np.maximum((level - energy)[:, None] / width, 1.0) ** 3
        folded = exp(-((x - mean) ** 2) / (2 * variance)) + exp(-((x + mean) ** 2) / (2 * variance))
        with np.errstate(over="ignore"):  # a state that only a lead could reach weighs 0
            leads = lead_chance * density * np.abs(x) * np.sqrt(8 * np.pi * variance) / folded
            logs = -np.log((1 - PLAIN_SHARE) * leads.sum(axis=1) + PLAIN_SHARE)
        logs += (gamma * (mean * free_mean - x**2) - np.log(shrink) / 2).sum(axis=1)
        return x, np.where((energy >= level) | (is_led & (square <= 0)), -math.inf, logs)

    def _search_ahead(
        self,
        rng: np.random.Generator,
        x: Floats,
        begin: Floats,
        rung: Ints,
        within: float,
        interrupt: Interrupt,
    ) -> Floats:
        ladder = self.plan.ladder
        y = ladder.decay[rung] * x + ladder.spread[rung] * rng.standard_normal(x.shape)
        return self._search(rng, x, y, begin, rung, within, interrupt)

    def _search(
        self,
        rng: np.random.Generator,
        x: Floats,
        y: Floats,
        begin: Floats,
        rung: Ints,
        within: float,
        interrupt: Interrupt,
    ) -> Floats:
        """For each interval from x to y, a time outside that is `within` of the first, or ∞."""
        ladder, threshold = self.plan.ladder, self.plan.threshold
        found, most = np.full(len(x), math.inf), max(1, _NUMBERS_AT_ONCE // len(self.plan.modes))
        piles: list[Sequence[NDArray[Any]]] = [(np.arange(len(x)), x, y, begin, rung)]
        while piles and not interrupt:
            if len((pile := piles.pop())[0]) > most:
                piles.append([part[most:] for part in pile])
            owner, x, y, begin, rung = (part[:most] for part in pile)
            end = begin + ladder.length[rung]
            level, before, after = threshold.at(end), (x**2).sum(axis=1), (y**2).sum(axis=1)
            is_out = (after >= level) | (before >= threshold.at(begin))
            np.minimum.at(found, owner[is_out], end[is_out])

            level -= ladder.margin[rung]
            reach = (ladder.reach[rung] * np.maximum(x**2, y**2)).sum(axis=1)
            is_clear = (before < level) & ((level - before) * (level - after) > reach)
            is_open = (found[owner] == math.inf) | (found[owner] > begin + within)
            split = is_open & ~is_clear & (rung < len(ladder.length) - 1)
            if split.any():
                owner, x, y, begin, rung = (part[split] for part in (owner, x, y, begin, rung))
                z = ladder.pull[rung] * (x + y) + ladder.wobble[rung] * rng.standard_normal(x.shape)
                middle = begin + ladder.length[rung + 1]
                halves = (owner, owner), (x, z), (z, y), (begin, middle), (rung + 1, rung + 1)
                piles.append([np.concatenate(pair) for pair in halves])
        return found
