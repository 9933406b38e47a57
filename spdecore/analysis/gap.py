"""Is pushing the first mode enough? The answer for one problem, over all its modes."""

from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, frozen
from ..model.problem import Problem
from ..results.result import html_table
from .boundary import Spans, competing_spans, critical_ratio, gap_limit
from .costs import exit_costs, gap_margins, ratios
from .verdict import Condition, conditions, suggestion, verdict

FORMAT = 1


class Gap:
    """What `spdecore.gap` returns. It assumes a start at 0.

    Arrays over modes have an entry for each of k = 2…N, except `exit_costs`, which starts at 1.
    """

    def __init__(self, problem: Problem, _like: "Gap | None" = None) -> None:
        self.problem = problem
        self.psi = frozen(gap_margins(problem))
        self.exit_costs = frozen(exit_costs(problem))
        self.action = float(self.exit_costs.min())
        self.exit_mode = int(np.argmax(self.exit_costs <= self.action * (1 + 1e-14))) + 1
        self._rho, self._q = ratios(problem)
        # The zeros do not depend on the horizon, so a drag of T can reuse them.
        if _like and all(map(np.array_equal, (self._rho, self._q), (_like._rho, _like._q))):
            self._scaled_spans: Spans = _like._scaled_spans
            self.critical_noise_ratios: Floats = _like.critical_noise_ratios
        else:
            self._scaled_spans = competing_spans(self._rho, self._q)
            self.critical_noise_ratios = frozen(critical_ratio(self._rho))
        self._spans = Spans(*(s / problem.alpha[0] for s in self._scaled_spans))

    @cached_property
    def regime(self) -> str:
        """gap, weak-gap or no-gap, at the problem's horizon."""
        if (self.exit_costs[1:] <= self.exit_costs[0] * (1 + 1e-14)).any():
            return "no-gap"
        # Where ψ_k tends to zero from below it underflows, though the mode never competes.
        return "weak-gap" if ((self.psi >= 0) & ~np.isnan(self._spans.opens)).any() else "gap"

    @cached_property
    def critical_horizon(self) -> float | None:
        """T₀, past which the gap holds: 0 if it always does, None if it fails at long horizons."""
        last = float(np.nan_to_num(self._spans.closes, posinf=np.inf).max(initial=0.0))
        return None if np.isinf(last) else last

    def crossings(self, k: int) -> list[float]:
        """The zeros of ψ_k, ascending."""
        if not 2 <= k <= self.problem.modes:
            raise IndexError(f"k must be from 2 to {self.problem.modes}.")
        return [float(ends[k - 2]) for ends in self._spans if 0 < ends[k - 2] < np.inf]

    @cached_property
    def verdict(self) -> str:
        """The answer in plain words."""
        return " ".join(verdict(self))

    @cached_property
    def conditions(self) -> list[Condition]:
        """The paper's sufficient conditions, each with the first mode that breaks it."""
        return conditions(self)

    @cached_property
    def suggested_scheme(self) -> str:
        return suggestion(self)[0]

    def _nearest(self, count: int) -> Ints:
        """The k that come nearest to spoiling the gap, now or at any horizon, worst first."""
        now = self._q / gap_limit(self.problem.alpha[0] * self.problem.horizon, self._rho)
        ever = self._q / self.critical_noise_ratios**2
        ranks = [np.argsort(-measure, kind="stable")[:count] for measure in (now, ever)]
        order = np.column_stack(ranks).ravel()
        return order[np.sort(np.unique(order, return_index=True)[1])][:count] + 2

    def _closed(self) -> list[tuple[float, float]]:
        """The ranges of T with no gap, merged over all modes."""
        opens, closes = (ends[~np.isnan(self._spans.opens)] for ends in self._spans)
        order = np.argsort(opens)
        opens, closes = opens[order], np.maximum.accumulate(closes[order])
        is_first = np.append(True, opens[1:] > closes[:-1])[: len(opens)]
        return list(
            zip(opens[is_first].tolist(), closes[np.roll(is_first, -1)].tolist(), strict=True)
        )

    def to_dict(self) -> dict[str, Any]:
        """The object that `spdecore gap --json` prints."""
        inputs = self.problem._arguments()
        rows = zip(self.psi.tolist(), self.critical_noise_ratios.tolist(), strict=True)
        return {
            "format": FORMAT,
            "regime": self.regime,
            "exit_mode": self.exit_mode,
            "action": self.action,
            "critical_horizon": self.critical_horizon,
            "verdict": self.verdict,
            "suggested_scheme": self.suggested_scheme,
            "conditions": [condition._asdict() for condition in self.conditions],
            **{name: inputs[name] for name in ("alpha", "lam", "epsilon", "horizon", "radius")},
            "modes": [
                {"k": k, "psi": psi, "crossings": self.crossings(k), "critical_noise_ratio": ratio}
                for k, (psi, ratio) in enumerate(rows, 2)
            ],
        }

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("Verdict", self.verdict),
            ("Scheme", suggestion(self)[1]),
            *(("Condition", str(condition)) for condition in self.conditions),
        ]

    def __str__(self) -> str:
        return "\n".join(f"{name:<11}{text}" for name, text in self._rows())

    def __repr__(self) -> str:
        return f"<Gap {self.regime}: {self.verdict}>"

    def _repr_html_(self) -> str:
        return html_table(self._rows())
