"""The gap analysis in plain words."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Mask
from ..numerals import short, subscript
from .gap import GapAnalysis


class Condition(NamedTuple):
    """A condition on the spectrum, and whether every mode meets it."""

    statement: str
    met: bool
    first_mode: int | None
    """The first mode that breaks it."""

    def __str__(self) -> str:
        return f"{self.statement}: {'met' if self.met else f'broken by mode {self.first_mode}'}"


def conditions(gap: GapAnalysis) -> list[Condition]:
    """Check the gap at this horizon, and the sufficient conditions for a gap at others."""

    def check(statement: str, holds: Mask) -> Condition:
        return Condition(
            statement, bool(holds.all()), None if holds.all() else int(holds.argmin()) + 2
        )

    return [
        check("ψₖ(T) < 0 (a gap at this horizon)", (gap.psi < 0) | ~gap.ever_competes),
        check("λₖ ≤ λ₁ (first of two for a gap at every horizon)", gap.ratios.q <= 1),
        check("αₖ > 3α₁ (second of two for a gap at every horizon)", gap.ratios.rho > 3),
        check("αₖ/λₖ² > 2α₁/λ₁² (a gap at long horizons)", gap.ratios.rho > 2 * gap.ratios.q),
    ]


def verdict(gap: GapAnalysis) -> list[str]:
    """A headline, and the sentences behind it."""
    model = gap.model
    now = f"T = {short(gap.model.horizon)}"
    if model.modes == 1:
        sentences = ["There is one mode, so no other can compete."]
    elif gap.regime == "gap":
        sentences = [f"There is a spectral gap at {now}.", "Pushing mode 1 alone is enough."]
        if gap.critical_horizon == 0:
            sentences.append("The gap holds at every horizon.")
        else:
            sentences += _rival(gap, int(np.nanargmax(gap.spans.closes)) + 2)
    elif gap.regime == "weak-gap":
        sentences = [f"No guarantee at {now}.", *_rival(gap, int(gap.nearest(1)[0]))]
    else:
        k = int(np.argmin(gap.exit_costs[1:])) + 2
        costs = short(gap.exit_costs[k - 1]), short(gap.exit_costs[0])
        way = f"Exits go along mode {k}, which costs {costs[0]} against {costs[1]} for mode 1."
        if gap.exit_mode == 1:
            way = f"Mode {k} ties with mode 1: each exit costs {costs[1]}."
        sentences = [f"No spectral gap at {now}.", way, *_rival(gap, k)]
    if model.start.any():
        sentences.append("This is for a start at 0, not for the start given.")
    if model is not gap.linear:
        sentences.append(
            "This is for the linearisation about the rest state, not for the reaction."
        )
    return sentences


def _rival(gap: GapAnalysis, k: int) -> list[str]:
    opens, closes = (float(ends[k - 2]) for ends in gap.spans)
    if opens == 0:
        when = "at every horizon" if math.isinf(closes) else f"for T < {_time(closes)}"
    elif math.isinf(closes):
        when = f"for T > {_time(opens)}"
    else:
        when = f"for {_time(opens)} < T < {_time(closes)}"
    # Rounded down, so that the promise is true as printed.
    limit = math.floor(gap.ratios.critical[k - 2] * 1000) / 1000
    bound = "at most" if gap.ratios.rho[k - 2] >= 3 else "below"
    change = f"λ{subscript(k)}/λ₁ {bound} {limit:g}"
    others = int(np.count_nonzero(gap.ever_competes)) - 1
    if not others:
        cure = f"The gap would hold at every horizon with {change}."
    else:
        more = "1 more mode competes" if others == 1 else f"{others:,} more modes compete"
        cure = f"It would never compete with {change}, but {more} at some horizon."
    return [f"Mode {k} competes {when}.", cure]


def _time(value: float) -> str:
    return f"{value:.3f}" if 0.01 <= value < 1 else short(value)
