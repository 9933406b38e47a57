"""Pictures of why a push is good or bad. Given a sentence in place of its numbers, each says it."""

from collections.abc import Sequence

import holoviews as hv
import numpy as np

from ..job import Job
from ..limits import MAX_PIECES
from ..numerals import short, subscript
from ..plot_data.design import Decay, Portrait
from .look import BAD, BLUE, GREY, INK, SERIES, WEAK, scheme_colour
from .sketch import Sketch

_PLACE = "x", "x₁"
# A few cells, where paths start or time ends, would otherwise take the whole scale of colours.
_BRIGHTEST = 99.8
# Beside an edge that paths hardly reach, the ideal push has a spike that would flatten the rest.
_BULK = 90
_NEGLIGIBLE = 1e-6


def push(found: Portrait | str) -> hv.Overlay:
    """Draw the push against the one with no variance, at an early time and at a late one."""
    sketch = Sketch("The push, and the one with no variance", _PLACE, ("u", "push u₁"))
    dashes = "solid", "dashed"
    ideals = [sketch.line("Ideal", "No variance", INK, 1.5, dash) for dash in dashes]
    owns = [sketch.line("Push", "Push", width=3, dash=dash) for dash in dashes]
    if isinstance(found, str):
        return sketch.say(found)
    times, places, pushes, ideal = found.pushes
    scheme = found.job.scheme
    varies = scheme.push_depends_on_time
    for row, time in enumerate(times):
        when = f", t = {short(time, 2)}"
        ideals[row].show(places, ideal[row], label=f"No variance{when}")
        if varies or row == 0:
            label = scheme.label + when * varies
            owns[row].show(places, pushes[row], label=label, colour=scheme_colour(scheme.name))
    reach = min(np.abs(ideal).max(), 2 * np.percentile(np.abs(ideal), _BULK))
    top = 1.08 * np.clip(np.abs(pushes).max(), reach, 3 * reach)
    radius = found.job.model.radius
    return sketch.draw(-radius, radius, -top, top)


def variance(found: Portrait | str) -> hv.Overlay:
    """Draw where the variance is made over (t, x₁): red by too hard a push, blue by too weak."""
    sketch = Sketch("Where the variance is made", ("t", "time t"), _PLACE)
    image = sketch.image("Variance")
    hard = sketch.bars("Hard", "Push too hard", BAD, 1)
    weak = sketch.bars("Weak", "Push too weak", BLUE, 1)
    if isinstance(found, str):
        return sketch.say(found)
    if found.sources is None:
        return sketch.say(
            "The variance is too large to be mapped. Try a push nearer the thin curves."
        )
    times, places, density, too_hard, _ = found.sources
    model = found.job.model
    sketch.title = "Where mode 1 makes variance" if model.modes > 1 else sketch.title
    reach = np.percentile(np.abs(density), _BRIGHTEST) or np.abs(density).max()
    image.show(times, places, np.clip(density, -reach, reach))
    for key, share in ((hard, too_hard), (weak, 1 - too_hard)):
        key.show(*np.zeros((4, 1)), label=f"{key.label}: {share:.0%}")  # only for the legend
    return sketch.draw(0, model.horizon, -model.radius, model.radius)


def subsolution(found: Portrait | str) -> hv.Overlay:
    """Draw the pieces F_i and their soft minimum U, and shade where 𝒢^ε is negative."""
    sketch = Sketch("The pieces, and their soft minimum", _PLACE, ("U", "subsolution U"))
    negative = sketch.bars("Negative", "Gᵋ < 0", WEAK, 0.22)
    pieces = [
        sketch.line("Piece", f"F{subscript(n + 1)}", SERIES[-1 - n], 1.5, "dashed")
        for n in range(MAX_PIECES)
    ]
    line = sketch.line("Minimum", "U(x₁)", width=3)
    if isinstance(found, str):
        return sketch.say(found)
    section = found.section
    scheme = found.job.scheme
    places = section.places
    if not len(section.pieces):
        sketch.title = "The subsolution that gives this push"
    if scheme.push_depends_on_time:
        sketch.title += f", t = {short(section.time, 2)}"
    line.show(places, section.value, colour=scheme_colour(scheme.name))
    for layer, values in zip(pieces, section.pieces, strict=False):
        layer.show(places, values)
    low = section.value.min()
    span = np.ptp(section.value) or 1.0
    lowest_tops = [values.max() for values in section.pieces if values.max() < low + 2 * span]
    bottom = low - 0.06 * span
    top = max([low + span, *lowest_tops]) + 0.06 * span
    is_negative = section.residual < -_NEGLIGIBLE * found.job.model.epsilon
    ends = np.flatnonzero(np.diff(np.pad(is_negative, 1))).reshape(-1, 2)
    if len(ends):
        edges = np.concatenate([places[:1], (places[1:] + places[:-1]) / 2, places[-1:]])
        left, right = edges[ends].T
        least = short(np.nanmin(section.residual), 2)
        label = f"Gᵋ < 0, down to {least} (η = {section.eta:.3g})"
        negative.show(left, np.full(len(ends), bottom), right, np.full(len(ends), top), label=label)
    return sketch.draw(places[0], places[-1], bottom, top)


def decay(job: Job | None, points: Sequence[Decay] | str) -> hv.Overlay:
    """Draw −ε log Q against ε, with the paper's bound below it and the optimum above."""
    title = "−ε log Q, between its bound and the optimum"
    sketch = Sketch(title, ("epsilon", "noise level ε"), ("decay", "−ε log Q"))
    now = sketch.line("Now", "", GREY, 1, "dotted")
    optimum = sketch.line("Optimum", "Optimum", INK, 1.5)
    bound = sketch.line("Bound", "The paper's bound", GREY, 2, "dashed")
    line = sketch.line("Decay", "Scheme")
    dots = sketch.dots("Points", size=6)
    if isinstance(points, str):
        return sketch.say(points)
    assert job
    noises, values, optima, bounds = np.array(sorted(points)).T
    colour = scheme_colour(job.scheme.name)
    sketch.y = "decay", "−ε log Q" + " of mode 1" * (job.model.modes > 1)
    optimum.show(noises, optima)
    bound.show(noises, np.where(np.isfinite(bounds), bounds, np.nan))
    line.show(noises, values, label=job.scheme.label, colour=colour)
    dots.show(noises, values, colour=colour)
    top = optima.max()
    # A bound below 0 says nothing that plain sampling does not achieve.
    bottom = min(np.nanmin([*values, top]), max(bounds.min(), 0.0))
    if bounds.max() < bottom:
        bound.label += ": below the frame"
    margin = 0.06 * ((top - bottom) or 1)
    now.show([job.model.epsilon] * 2, [bottom - margin, top + margin])
    return sketch.draw(0, 1.05 * noises.max(), bottom - margin, top + margin)
