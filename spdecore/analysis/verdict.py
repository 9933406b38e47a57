"""The gap analysis in plain words."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from ..numerals import short, subscript
from .gap import GapAnalysis

_MOST_NAMED = 3


class Condition(NamedTuple):
    """A condition on the spectrum, and whether every mode meets it."""

    statement: str
    met: bool
    first_mode: int | None
    """The first mode that breaks it."""

    def __str__(self) -> str:
        outcome = "met" if self.met else f"first broken by mode {self.first_mode}"
        return f"{self.statement}: {outcome}"


def _breakers(gap: GapAnalysis) -> dict[str, Ints]:
    """For each condition, the modes that break it."""
    ratios = gap.ratios
    holds = {
        "ψₖ(T) < 0 (a gap at this horizon)": (gap.psi < 0) | ~gap.ever_competes,
        "λₖ ≤ λ₁ (first of two for a gap at every horizon)": ratios.q <= 1,
        "αₖ > 3α₁ (second of two for a gap at every horizon)": ratios.rho > 3,
        "αₖ/λₖ² > 2α₁/λ₁² (a gap at long horizons)": ratios.rho > 2 * ratios.q,
    }
    return {statement: np.flatnonzero(~met) + 2 for statement, met in holds.items()}


def conditions(gap: GapAnalysis) -> list[Condition]:
    """Check the gap at this horizon, and the sufficient conditions for a gap at others."""
    return [
        Condition(statement, not len(modes), int(modes[0]) if len(modes) else None)
        for statement, modes in _breakers(gap).items()
    ]


def broken_by(gap: GapAnalysis) -> dict[str, str]:
    """For each condition, the modes that break it in words, or "" if it is met.

    The verdict's own mode is never among those left unnamed.
    """
    return {
        statement: name_modes(modes, gap.chief_rival) if len(modes) else ""
        for statement, modes in _breakers(gap).items()
    }


def name_modes(modes: Ints, chief: int | None = None) -> str:
    """Write ascending modes as "mode 2", "modes 2 and 5" or "modes 2 to 9".

    Many scattered ones become "mode 5 and 12 more", with `chief` named if it is among them.
    """
    if len(modes) == 1:
        return f"mode {modes[0]}"
    if len(modes) <= _MOST_NAMED:
        return f"modes {', '.join(map(str, modes[:-1]))} and {modes[-1]}"
    if modes[-1] - modes[0] == len(modes) - 1:
        return f"modes {modes[0]} to {modes[-1]}"
    return f"mode {chief if chief in modes else modes[0]} and {len(modes) - 1:,} more"


def horizon_text(value: float) -> str:
    """Write a horizon at which a mode starts or stops competing."""
    return f"{value:.3f}" if 0.01 <= value < 1 else short(value)


def verdict(gap: GapAnalysis) -> list[str]:
    """A headline, and the sentences behind it."""
    model = gap.model
    now = f"T = {short(gap.model.horizon)}"
    if model.modes == 1:
        sentences = ["There is one mode, so no other can compete."]
    elif gap.regime == "gap":
        sentences = [f"There is a spectral gap at {now}.", "Pushing mode 1 alone is enough."]
        sentences += _rival(gap)
    elif gap.regime == "weak-gap":
        sentences = [f"No guarantee at {now}.", *_rival(gap)]
    else:
        sentences = [f"No spectral gap at {now}.", _way_out(gap), *_rival(gap)]
    if model.start.any():
        sentences.append("This is for a start at 0, not for the start given.")
    if model is not gap.linear:
        sentences.append(
            "This is for the linearisation about the rest state, not for the reaction."
        )
    return sentences


def _way_out(gap: GapAnalysis) -> str:
    """Where the exits go when there is no gap."""
    others = gap.cheapest[gap.cheapest > 1]
    named = name_modes(others, gap.chief_rival)
    is_one = len(others) == 1
    cost = short(gap.action)
    if gap.exit_mode == 1:
        return f"{named.capitalize()} tie{'s' * is_one} with mode 1: each exit costs {cost}."
    which = "which costs" if is_one else "which tie: each costs"
    return f"Exits go along {named}, {which} {cost} against {short(gap.exit_costs[0])} for mode 1."


def _rival(gap: GapAnalysis) -> list[str]:
    """When the chief rival competes, the horizon T₀ past which none does, and the cure."""
    k = gap.chief_rival
    if k is None:
        return ["The gap holds at every horizon."]
    twins = gap.twins(k)
    twins = twins[twins > 1]
    is_one = len(twins) == 1
    verb = "competes" if is_one else "compete" if gap.regime == "no-gap" else "tie, and compete"
    sentences = [f"{name_modes(twins, k).capitalize()} {verb} {_when(gap, k)}."]
    if gap.critical_horizon:
        sentences.append(
            f"The gap holds for every T past T₀ = {horizon_text(gap.critical_horizon)}."
        )
    # Rounded down, so that the promise is true as printed.
    limit = math.floor(gap.ratios.critical[k - 2] * 1000) / 1000
    bound = "at most" if gap.ratios.rho[k - 2] >= 3 else "below"
    ratio = f"λ{subscript(k)}/λ₁" if is_one else "their λₖ/λ₁"
    change = f"{ratio} {bound} {limit:g}"
    others = np.setdiff1d(np.flatnonzero(gap.ever_competes) + 2, twins)
    if not len(others):
        subject = "It" if gap.critical_horizon else "The gap"
        return [*sentences, f"{subject} would hold at every horizon with {change}."]
    never = f"{f'Mode {k}' if is_one else 'These modes'} would never compete with {change}"
    more = f"{name_modes(others)} also compete{'s' * (len(others) == 1)}"
    return [*sentences, f"{never}, but {more} at some horizon."]


def _when(gap: GapAnalysis, k: int) -> str:
    opens, closes = (float(ends[k - 2]) for ends in gap.spans)
    if opens == 0:
        return "at every horizon" if math.isinf(closes) else f"for T < {horizon_text(closes)}"
    if math.isinf(closes):
        return f"for T > {horizon_text(opens)}"
    return f"for {horizon_text(opens)} < T < {horizon_text(closes)}"
