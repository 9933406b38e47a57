"""Pictures of the spectral gap: against the horizon, as a phase diagram, and mode by mode."""

import holoviews as hv
import numpy as np

from ..analysis.costs import exit_costs
from ..analysis.gap import GapAnalysis
from ..analysis.verdict import horizon_text, name_modes
from ..arrays import Floats, Ints
from ..numerals import short, subscript
from ..plot_data.curves import GapCurves, gap_curves, phase_points, phases, thinned_modes
from .look import BAD, BLUE, GOOD, GREY, INK, MODES, WEAK, mode_colour
from .sketch import Sketch

_CURVES = 3
_POINTS = 40
_LABELLED = 6
_LABEL_ROOM = 0.05
"""The share of the frame within which two labels would overprint."""
_MODE = "k", "mode k"
_REGIMES = {
    "gap": "Gap: no other mode competes at this T",
    "weak-gap": "Weak gap: a mode competes at this T",
    "no-gap": "No gap: another mode is as cheap",
}


def psi(gap: GapAnalysis, log_time: bool = False, as_phi: bool = False) -> hv.Overlay:
    """Draw ψₖ, or φₖ, against the horizon for the modes nearest to spoiling the gap.

    A single mode has no rival, so the cost of its exit is drawn. Bokeh cannot change an axis's
    scale, so each `log_time` needs a plot of its own.
    """
    letter = "φ" if as_phi else "ψ"
    horizon = gap.model.horizon
    x = "horizon", "horizon T"
    y = "psi", f"{letter}ₖ(T)"
    title = _REGIMES[gap.regime]
    if gap.model.modes == 1:
        title = "One mode, no rival: what its exit costs"
        y = "cost", "action S₁(T)"
    title += ", when linearised" * (gap.model is not gap.linear)
    sketch = Sketch(title, x, y, "x" * log_time)
    closed = sketch.bars("Closed", "No guarantee", WEAK, 0.18)
    base = sketch.line("Mode", "φ₁") if as_phi else sketch.line("Zero", "Gap below 0", GREY, 1.5)
    curves = [sketch.line("Mode", "Mode") for _ in range(_CURVES)]
    now = sketch.line("Horizon", f"T = {short(horizon)}", INK, 1.5, "dashed")
    zeros = sketch.dots("Zeros", "Crossing", INK, 8)
    if gap.model.modes == 1:
        horizons = horizon * np.geomspace(0.01, 2, 200)
        top = 3 * gap.action
        cost = np.minimum(exit_costs(gap.linear, horizons), 20 * top)
        curves[0].show(horizons, cost, label="S₁", colour=mode_colour(1))
        now.show([horizon] * 2, [0.0, top])
        return sketch.draw(horizons[0] if log_time else 0.0, horizons[-1], 0.0, top)
    found = gap_curves(gap, _CURVES, log_time, as_phi)
    left = found.horizons[0] if log_time else 0.0
    right = found.horizons[-1]
    bottom, top = _height(found, horizon, as_phi)
    base.show([left, right], [0.0, 0.0])
    for layer, k in zip([base] * as_phi + curves, found.values, strict=False):
        # Far outside the frame a curve only costs precision.
        values = np.clip(found.values[k], 20 * bottom - 19 * top, 20 * top - 19 * bottom)
        # φ₁ has a term that no other has.
        twins = [1] if k == 1 else [j for j in found.values if j > 1 and j in gap.twins(k)]
        if k == twins[0]:
            label = " = ".join(letter + subscript(twin) for twin in twins)
            layer.show(found.horizons, values, label=label, colour=mode_colour(k))
    now.show([horizon] * 2, [bottom, top])
    opens, closes = np.clip(np.reshape(gap.closed(), (-1, 2)), left, right).T
    closed.show(opens, np.full(len(opens), bottom), closes, np.full(len(opens), top))
    times, heights = (np.concatenate(part) for part in zip(*found.zeros.values(), strict=True))
    last = gap.critical_horizon
    label = "Crossings, up to " * (len(times) > 1) + f"T₀ = {horizon_text(last)}" if last else ""
    zeros.show(times, heights, label=label)
    return sketch.draw(left, right, bottom, top)


def _height(found: GapCurves, horizon: float, as_phi: bool) -> tuple[float, float]:
    """A range that shows the curve nearest to zero well, and others where they fit beside it.

    Curves blow up as T → 0, so short horizons count only from the first one that matters.
    """
    first = min([horizon, *(t.min() for t, _ in found.zeros.values() if len(t))])
    values = np.array(list(found.values.values()))[:, found.horizons >= 0.6 * first]
    if as_phi:
        return 0.0, 1.3 * max(values[0].max(), min(values.max(), 3 * values[0].max()))
    reach = 8 * np.abs(values).max(axis=1).min() or 1.0
    low = np.clip(values.min(), -reach, 0)
    high = np.clip(values.max(), 0, reach)
    margin = 0.15 * (high - low) or 1.0
    return low - margin, high + margin


def phase(gap: GapAnalysis, settled: GapAnalysis | None = None) -> hv.Overlay:
    """Draw each mode as a point (αₖ/α₁, λₖ/λ₁), over the regions of a gap, a weak gap and none.

    Where points can be dragged, `settled` sets the frame, which must not move under a finger.
    """
    x = "decay_ratio", "decay ratio αₖ/α₁"
    y = "noise_ratio", "noise ratio λₖ/λ₁"
    sketch = Sketch("Where the modes stand" + ": drag one" * bool(settled), x, y, "x")
    regimes = ("Gap", GOOD, 0.2), ("Weak", WEAK, 0.25), ("None", BAD, 0.4)
    regions = [sketch.band("Regime", *regime) for regime in regimes]
    always = sketch.line("Boundary", "Gap at every T", INK, 2)
    paper = sketch.line("Paper", "Paper's conditions", GREY, 1.5, "dashed")
    names = sketch.words("Names", text_align="left", text_baseline="bottom")
    shades = {"color": "shade", "cmap": MODES, "clim": (-0.5, len(MODES) - 0.5)}
    points = sketch.add(hv.Scatter, "Modes", "", ("k", "shade"), size=14, **shades)
    if gap.model.modes == 1:
        sketch.title = "Where a second mode would compete"
    _, rho, ratio = phase_points(settled or gap, 2)
    right = max(12.0, 1.5 * rho.max(initial=0))
    top = max(1.6, 1.2 * ratio.max(initial=0))
    lines = phases(gap, right)
    levels = 0 * lines.rho, lines.gap_now, lines.exit_now, np.maximum(lines.exit_now, top)
    for region, low, high in zip(regions, levels, levels[1:], strict=False):
        region.show(lines.rho, low, high)
    always.show(lines.rho, lines.gap_always)
    paper.show_many([(lines.rho, lines.paper_long), ([3, 3, right], [0, 1, 1])])
    k, across, up = phase_points(gap, _POINTS)
    points.show(across, up, k, [MODES.index(mode_colour(i)) for i in k])
    bottom = 0.5 if ratio.min(initial=1) > 0.6 else 0.0
    named = np.flatnonzero((across < right) & (up > bottom) & (up < top))
    places = np.column_stack([np.log(across) / np.log(right), up / (top - bottom)])
    groups = [named[group] for group in _neighbours(places[named])[:_LABELLED]]
    last = [group[across[group].argmax()] for group in groups]
    names.show(across[last], up[last], [_label(k[group]) for group in groups])
    return sketch.draw(0.96, right, bottom, top)


def _neighbours(places: Floats) -> list[list[int]]:
    """Group the rows that are too close for labels of their own, in the order of their first."""
    groups: list[list[int]] = []
    for row, place in enumerate(places):
        near = [g for g in groups if (np.abs(places[g] - place).max(axis=1) < _LABEL_ROOM).any()]
        if not near:
            groups.append([row])
            continue
        near[0].append(row)
        for group in near[1:]:
            near[0] += group
            groups.remove(group)
    return groups


def _label(modes: Ints) -> str:
    """The label of some points, of which the first is the nearest to spoiling the gap."""
    return "   " + ", ".join(map(str, sorted(modes[:3]))) + ", …" * (len(modes) > 3)


def spectra(gap: GapAnalysis) -> hv.Overlay:
    """Draw the decay rates and the noise strengths against k."""
    sketch = Sketch("The spectra", _MODE, ("value", "αₖ and λₖ"), "xy")
    model = gap.linear
    k = thinned_modes(model.modes)
    sketch.dots("Decay", "Decay rate αₖ", BLUE, 6).show(k, model.alpha[k - 1])
    sketch.dots("Noise", "Noise strength λₖ", WEAK, marker="triangle").show(k, model.lam[k - 1])
    return sketch.draw(0.85, 1.2 * k[-1], *_decades(np.append(model.alpha, model.lam)))


def costs(gap: GapAnalysis) -> hv.Overlay:
    """Draw the action of an exit along each mode, with the cheapest marked."""
    is_linear = gap.model is gap.linear
    title = "What an exit along each mode costs" if is_linear else "Exit costs, when linearised"
    sketch = Sketch(title, _MODE, ("cost", "action Sₖ"), "xy")
    k = thinned_modes(gap.model.modes)
    best = gap.exit_mode
    sketch.dots("Costs", "", GREY, 6).show(k, gap.exit_costs[k - 1])
    action = f"{'' if is_linear else 'linearised '}action {short(gap.action)}"
    label = f"Cheapest: {name_modes(gap.cheapest)}, {action}"
    tied = gap.cheapest[:_POINTS]
    sketch.dots("Cheapest", label, mode_colour(best), 11).show(tied, gap.exit_costs[tied - 1])
    return sketch.draw(0.85, 1.2 * k[-1], *_decades(gap.exit_costs))


def _decades(values: Floats) -> tuple[float, float]:
    """A range for a logarithmic axis, which collapses past 308 decades."""
    low, high = np.clip([values.min(), values.max()], 1e-130, 1e130)
    return low / 1.6, high * 1.6
