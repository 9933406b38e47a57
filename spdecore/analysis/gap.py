"""Is pushing the first mode enough? The numbers for one problem, over all its modes."""

from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, frozen
from ..model.base import Model
from ..model.linear.model import LinearModel
from ..model.posing import linearised
from .boundary import Spans, competing_spans, critical_ratio, gap_limit
from .costs import exit_costs, gap_margins, ratios

_TIE = 1 + 1e-14


class Ratios:
    """ρ and q for k = 2…N, and what follows from them alone, whatever the horizon."""

    def __init__(self, model: LinearModel) -> None:
        self.rho, self.q = ratios(model)

    @cached_property
    def spans(self) -> Spans:
        """For each mode, the range of s = α₁T in which it competes."""
        return competing_spans(self.rho, self.q)

    @cached_property
    def critical(self) -> Floats:
        """For each mode, the λ_k/λ₁ below which it never competes."""
        return frozen(critical_ratio(self.rho))


class GapAnalysis:
    """Which modes compete with mode 1 for the exit, in the linearisation and from a start at 0.

    Arrays cover k = 2…N, except `exit_costs`, which starts at 1. If `like` has the same ratios its
    zeros are reused, which keeps a change of T quick.
    """

    def __init__(self, model: Model, like: "GapAnalysis | None" = None) -> None:
        self.model = model
        self.linear = model = linearised(model, "The gap analysis")
        self.ratios = Ratios(model)
        self.psi = frozen(gap_margins(model))
        self.exit_costs = frozen(exit_costs(model))
        self.action = float(self.exit_costs.min())
        self.cheapest = np.flatnonzero(self.exit_costs <= self.action * _TIE) + 1
        """The modes that tie for the cheapest exit."""
        self.exit_mode = int(self.cheapest[0])
        if like and all(
            map(np.array_equal, (self.ratios.rho, self.ratios.q), (like.ratios.rho, like.ratios.q))
        ):
            self.ratios = like.ratios

    def rival(self, pushed: int = 1) -> tuple[str, int | None]:
        """The regime when so many modes are pushed, and the mode that spoils the gap."""
        costs = self.exit_costs
        psi = self.psi[pushed - 1 :]
        if (costs[pushed:] <= costs[:pushed].min() * _TIE).any():
            return "no-gap", pushed + 1 + int(np.argmin(costs[pushed:]))
        # Where ψ_k tends to zero from below it underflows, though the mode never competes.
        if (psi >= 0).any():  # only then are the zeros of ψ_k worth finding
            competes = (psi >= 0) & self.ever_competes[pushed - 1 :]
            if competes.any():
                return "weak-gap", pushed + 1 + int(np.argmax(np.where(competes, psi, -1)))
        return "gap", None

    @cached_property
    def regime(self) -> str:
        """The regime when mode 1 alone is pushed: "gap", "weak-gap" or "no-gap"."""
        return self.rival()[0]

    @cached_property
    def spans(self) -> Spans:
        """For each mode, the horizons between which it competes."""
        return Spans(*(s / self.linear.alpha[0] for s in self.ratios.spans))

    @property
    def ever_competes(self) -> np.ndarray:
        """For each mode, whether there is any horizon at which it competes."""
        return ~np.isnan(self.spans.opens)

    @cached_property
    def critical_horizon(self) -> float | None:
        """The horizon past which the gap holds: 0 if it always does, and None if there is none."""
        last = float(np.nan_to_num(self.spans.closes, posinf=np.inf).max(initial=0.0))
        return None if np.isinf(last) else last

    @cached_property
    def chief_rival(self) -> int | None:
        """The mode that spoils the gap now, or else the last to stop competing, if any does."""
        if self.regime != "gap":
            return self.rival()[1]
        return int(np.nanargmax(self.spans.closes)) + 2 if self.ever_competes.any() else None

    def twins(self, k: int) -> Ints:
        """The modes that have the α and the λ of mode k, which is among them."""
        alike = [
            np.maximum(values, values[k - 1]) <= np.minimum(values, values[k - 1]) * _TIE
            for values in (self.linear.alpha, self.linear.lam)
        ]
        return np.flatnonzero(np.all(alike, axis=0)) + 1

    def crossings(self, k: int) -> list[float]:
        """The horizons at which ψ_k changes its sign, in ascending order."""
        return [float(ends[k - 2]) for ends in self.spans if 0 < ends[k - 2] < np.inf]

    def nearest(self, count: int) -> Ints:
        """The k that come nearest to spoiling the gap, now or at any horizon, worst first."""
        now = self.ratios.q / gap_limit(self.linear.alpha[0] * self.model.horizon, self.ratios.rho)
        ever = self.ratios.q / self.ratios.critical**2
        ranks = [np.argsort(-measure, kind="stable")[:count] for measure in (now, ever)]
        order = np.column_stack(ranks).ravel() + 2
        if self.chief_rival:
            order = np.append(self.chief_rival, order)
        return order[np.sort(np.unique(order, return_index=True)[1])][:count]

    def closed(self) -> list[tuple[float, float]]:
        """The ranges of T with no gap, merged over all modes."""
        opens, closes = (ends[self.ever_competes] for ends in self.spans)
        order = np.argsort(opens)
        opens = opens[order]
        closes = np.maximum.accumulate(closes[order])
        is_first = np.append(True, opens[1:] > closes[:-1])[: len(opens)]
        return list(
            zip(opens[is_first].tolist(), closes[np.roll(is_first, -1)].tolist(), strict=True)
        )
