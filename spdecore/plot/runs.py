"""Pictures of estimates: one run, rivals side by side, and a scan of one setting.

With no result yet, each says `waiting`.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import holoviews as hv
import numpy as np

from ..analysis.exact import exact_log10
from ..analysis.reference import Reference
from ..arrays import Floats
from ..model.base import Model
from ..model.posing import edited, linearised
from ..model.problem import model_of
from ..numerals import percent, scientific
from ..plot_data.estimates import Track, is_doubtful, misses
from ..plot_data.ranking import ScanPoint, best_values
from ..results.result import Result, record_of
from ..schemes import SCHEMES
from ..sweeps.published import Printed
from ..sweeps.sheet import axis_title
from .look import BAD, GREY, INK, WEAK, rival_colours, scheme_colour
from .sketch import Sketch

_THETA = "log10_probability", "probability θ"
_ERROR = "error_percent", "relative error (%)"
_STARTING = "Starting…"
_NOT_STORED = "This result was stored without its histograms. Run it again to see them."
_RIVALS = 5


def convergence(
    result: Result | None,
    reference: Reference | None = None,
    printed: Printed | None = None,
    check: Result | None = None,
    waiting: str = _STARTING,
) -> hv.Overlay:
    """Draw the estimate and its 95% band against the number of paths, with any known values.

    `printed` is the paper's value. `check` is an independent run, which stands in for a reference.
    Where an exact reference holds for a time grid, the value with continuous exit is drawn too.
    """
    sketch = Sketch("The estimate", ("samples", f"{_samples(result)} K"), _THETA, "x")
    shade = sketch.band("Band", "95% band")
    line = sketch.line("Estimate", "Estimate")
    last = sketch.dots("Last")
    truth = sketch.line("Truth", "Exact", INK, 1.5, "dashed")
    paper = sketch.line("Paper", "Paper", BAD, 2, "dotted")
    unbroken = sketch.line("Continuous", "Exact, at any time", INK, 1.5)
    if result is None or not result.hits:
        return sketch.say(_no_exit(result, waiting))
    track = Track.of(result)
    colour = _colour(result)
    across = _path_span([track])
    shade.show(track.paths, track.low, track.high, colour=colour)
    label = SCHEMES[record_of(result).inputs["scheme"]].label
    line.show(track.paths, track.estimate, label=label, colour=colour)
    last.show(track.paths[-1:], track.estimate[-1:], colour=colour)

    margins = {}  # for each known value, the share by which it may itself be wrong
    if printed and printed.value:
        value = math.log10(printed.value)
        margins[value] = math.inf
        paper.show(across, [value] * 2, label=f"Paper, Table {printed.table}: {scientific(value)}")
    if reference and (reference.kind == "exact" or not margins):
        digits, margin = (4, 0.02) if reference.kind == "exact" else (2, 0.15)
        value = reference.log10_probability
        margins[value] = margin
        label = f"{_truth_label(reference.kind.title(), result)}: {scientific(value, digits)}"
        truth.show(across, [value] * 2, label=label)
    elif check and check.log10_probability is not None:
        value = check.log10_probability
        margins[value] = 4 * (check.relative_error or 0)
        truth.show(across, [value] * 2, label=f"Independent run: {scientific(value, 2)}")

    levels = list(margins)
    if reference and reference.kind == "exact" and _is_on_grid(result):
        continuous = _continuous(model_of(result.problem))
        if continuous is not None:
            levels.append(continuous)
            label = f"Exact, at any time: {scientific(continuous, 4)}"
            unbroken.show(across, [continuous] * 2, label=label)

    sketch.title = _verdict(result, any(misses(result, *known) for known in margins.items()))
    recent = min(len(track.paths) // 3, int(np.searchsorted(track.paths, 600)))
    return sketch.draw(*across, *_steady([*track.low[recent:], *track.high[recent:], *levels]))


def _is_on_grid(result: Result) -> bool:
    return bool(record_of(result).inputs.get("exit") == "grid")


def _truth_label(label: str, result: Result) -> str:
    """A grid's own value leaves out the exits between its steps, so it is not called exact."""
    return "This grid's value" if label == "Exact" and _is_on_grid(result) else label


@lru_cache(maxsize=32)
def _continuous(model: Model) -> float | None:
    """The exact log₁₀ θ with continuous exit. A live plot asks for it with every batch."""
    return exact_log10(linearised(edited(model, exit="continuous", step=None)))


def _samples(result: Result | None) -> str:
    is_split = result and record_of(result).inputs["scheme"] == "splitting"
    return "ensembles" if is_split else "paths"


def _verdict(result: Result, is_off: bool) -> str:
    if is_doubtful(result) or (is_off and result.stopped):
        return "The estimate misses the true value" if is_off else "The estimate is in doubt"
    if result.stopped is None:
        return "The estimate so far"
    if result.stopped == "cancelled" or any(w.code == "budget" for w in result.warnings):
        return "The estimate, unfinished"
    if (result.relative_error or 0) > 0.1:
        return "The estimate is still rough"
    return "The estimate settles" if record_of(result).trace else "The stored estimate"


def error(
    result: Result | None, printed: Printed | None = None, waiting: str = _STARTING
) -> hv.Overlay:
    """Draw the relative error against the number of paths, with the target and the paper's."""
    sketch = Sketch("The error", ("samples", f"{_samples(result)} K"), _ERROR, "xy")
    line = sketch.line("Error", "Standard error")
    last = sketch.dots("Last")
    target = sketch.line("Target", "Target", GREY, 1.5, "dashed")
    paper = sketch.line("Paper", "Paper", BAD, 2, "dotted")
    if result is None or not result.hits:
        return sketch.say(_no_exit(result, waiting))
    if not result.relative_error:
        return sketch.say("The paths so far all weigh the same, so they show no spread.")
    track = Track.of(result)
    goal = record_of(result).inputs.get("tolerance")
    across = _path_span([track])
    errors = _percents(track)
    line.show(track.paths, errors, colour=_colour(result))
    last.show(track.paths[-1:], errors[-1:], colour=_colour(result))
    if goal:
        target.show(across, [100 * goal] * 2, label=f"Target {percent(goal)}")
    if printed and printed.value:
        label = f"Paper, Table {printed.table}: {printed.value:g}/√K"
        paper.show(across, 100 * printed.value / np.sqrt(across), label=label)
    if is_doubtful(result):
        sketch.title = "The error may be larger than this"
    elif errors[-1] < np.nanmax(errors):
        sketch.title = f"The error falls as {_samples(result)} are added"
    return sketch.draw(*across, *_error_span([*track.error, goal or 0]))


def exit_times(result: Result | None, waiting: str = _STARTING) -> hv.Overlay:
    """Draw the density of the time of exit, in which each path counts by its weight."""
    sketch = Sketch("When exits happen", ("time", "exit time t"), ("density", "density of exits"))
    bars = sketch.bars("Exits", "Each path counted by its weight")
    if result is None or not result.hits:
        return sketch.say(_no_exit(result, waiting))
    trace = record_of(result).trace
    if trace is None or not trace.exit_times.values:
        return sketch.say(_NOT_STORED)
    edges, shares = map(np.array, trace.exit_times)
    density = shares / np.diff(edges)
    bars.show(edges[:-1], 0 * density, edges[1:], density, colour=_colour(result))
    return sketch.draw(0, edges[-1], 0, 1.5 ** math.ceil(math.log(1.05 * density.max(), 1.5)))


def weights(result: Result | None, waiting: str = _STARTING) -> hv.Overlay:
    """Draw a histogram of the exits' weights, relative to the estimate."""
    x = "weight", "log₁₀ (weight / estimate)"
    sketch = Sketch("How evenly the exits share the weight", x, ("exits", "exits"), "y")
    bars = sketch.bars("Exits", "Exits")
    mean = sketch.line("Mean", "Estimate", GREY, 1.5, "dashed")
    if result is None or not result.hits:
        return sketch.say(_no_exit(result, waiting))
    trace = record_of(result).trace
    if trace is None or not trace.weights.values:
        return sketch.say(_NOT_STORED)
    edges, counts = map(np.array, trace.weights)
    seen = counts > 0
    top = 10 ** np.ceil(np.log10(2 * counts.max()))
    sides = edges[:-1][seen], np.full(seen.sum(), 0.5), edges[1:][seen], counts[seen]
    bars.show(*sides, colour=_colour(result))
    mean.show([0.0, 0.0], [0.5, top])
    return sketch.draw(np.floor(min(edges[0], -0.5)), np.ceil(max(edges[-1], 0.5)), 0.5, top)


def race(
    results: Sequence[Result | None],
    labels: Sequence[str],
    truth: tuple[str, float] | None = None,
    waiting: str = _STARTING,
    colours: Sequence[str] = (),
) -> hv.Overlay:
    """Draw several estimates with their bands. `truth` is a label and the true log₁₀ θ."""
    sketch = Sketch("Estimates, with 95% bands", _race_axis(results), _THETA, "x")
    places = _places(results)
    shades = [sketch.band("Band", alpha=0.15) for _ in places]
    lines = [sketch.line("Estimate", f"Rival {i}", width=2) for i in places]
    level = sketch.line("Truth", "Exact", INK, 1.5, "dashed")
    rivals = _rivals(results, colours)
    if not rivals:
        return sketch.say("No path has exited." if any(results) else waiting)
    for i, (track, colour) in rivals.items():
        shades[i].show(track.paths, track.low, track.high, colour=colour)
        lines[i].show(track.paths, track.estimate, label=labels[i], colour=colour)
    tracks = [track for track, _ in rivals.values()]
    across = _path_span(tracks)
    ends = [end[-1] for t in tracks for end in (t.low, t.high)]
    if truth:
        label = _truth_label(truth[0], next(filter(None, results)))
        level.show(across, [truth[1]] * 2, label=label)
        ends.append(truth[1])
    return sketch.draw(*across, *_steady([min(ends) - 0.08, max(ends) + 0.08]))


def race_errors(
    results: Sequence[Result | None],
    labels: Sequence[str],
    waiting: str = _STARTING,
    colours: Sequence[str] = (),
) -> hv.Overlay:
    """Draw the relative errors of several estimates against the number of paths."""
    sketch = Sketch("Errors, as paths are added", _race_axis(results), _ERROR, "xy")
    lines = [sketch.line("Error", f"Rival {i}", width=2) for i in _places(results)]
    rivals = _rivals(results, colours)
    if not rivals:
        return sketch.say("No path has exited." if any(results) else waiting)
    for i, (track, colour) in rivals.items():
        lines[i].show(track.paths, _percents(track), label=labels[i], colour=colour)
    tracks = [track for track, _ in rivals.values()]
    return sketch.draw(*_path_span(tracks), *_error_span(e for t in tracks for e in t.error))


def scan(
    points: Mapping[float, ScanPoint],
    scheme: str,
    setting: str,
    tried: Sequence[float],
    is_over: bool = True,
    computed: Mapping[float, float] | None = None,
) -> hv.Overlay:
    """Draw the error per sample against one setting, and mark the values that are in doubt.

    `points` has those of `tried` that had exits. Once the scan is over, a clear best is marked.
    `computed` has the true errors that are known, which are drawn beneath.
    """
    symbol = axis_title(setting)
    title = f"{SCHEMES[scheme].label}: the error against {symbol}"
    sketch = Sketch(title, ("setting", symbol), ("error_per_sample", "error per sample"), "y")
    colour = scheme_colour(scheme)
    truth = sketch.line("Truth", "Computed, for a short step", INK, 1.5, "dashed")
    shade = sketch.band("Band", "95% band", colour)
    line = sketch.line("Error", "", colour, 2)
    dots = sketch.dots("Tried", "", colour)
    doubted = sketch.dots("Doubted", "In doubt", WEAK, 12, marker="triangle")
    best = sketch.dots("Best", "Best", INK, 10)
    if not points:
        return sketch.say("Too few paths exited to tell." if is_over else "No value is done yet.")
    values = list(points)
    errors, low, high = np.array([point[:3] for point in points.values()]).T
    if (low < high).any():
        shade.show(values, low, high)
    line.show(values, errors)
    dots.show(values, errors)
    doubted.show(*zip(*((v, p.error) for v, p in points.items() if p.doubts), strict=True))
    leaders = sorted(best_values(points)) if is_over else []
    if leaders:
        named = ", ".join(f"{value:g}" for value in leaders)
        label = f"{'Best' if len(leaders) == 1 else 'Equally good'}: {symbol} = {named}"
        best.show(leaders, [points[value].error for value in leaders], label=label)
    if computed:
        truth.show(*zip(*sorted(computed.items()), strict=True))
        errors = np.append(errors, list(computed.values()))
    return sketch.draw(
        1.1 * min(0, *tried), 1.1 * max(0, *tried), errors.min() / 1.5, errors.max() * 1.5
    )


def _no_exit(result: Result | None, waiting: str) -> str:
    if result is None or not result.samples:
        return waiting
    return f"No path has exited in {result.samples:,} tries."


def _colour(result: Result) -> str:
    return scheme_colour(record_of(result).inputs["scheme"])


def _places(results: Sequence[Result | None]) -> range:
    return range(max(_RIVALS, len(results)))


def _race_axis(results: Sequence[Result | None]) -> tuple[str, str]:
    kinds = sorted({_samples(result) for result in results if result and result.hits}, reverse=True)
    return "samples", f"{' or '.join(kinds) or 'paths'} K"


def _rivals(
    results: Sequence[Result | None], colours: Sequence[str]
) -> dict[int, tuple[Track, str]]:
    schemes = [record_of(result).inputs["scheme"] if result else "" for result in results]
    colours = colours or rival_colours(schemes)
    return {i: (Track.of(r), colours[i]) for i, r in enumerate(results) if r and r.hits}


def _percents(track: Track) -> Floats:
    return np.where(track.error > 0, 100 * track.error, np.nan)


def _path_span(tracks: Sequence[Track]) -> tuple[float, float]:
    """To a whole decade, so that the axis moves seldom."""
    first = min(t.paths[0] for t in tracks)
    last = max(t.paths[-1] for t in tracks)
    if first == last:
        return first / 10, 10 * last
    return 0.9 * first, 1.1 * 10 ** math.ceil(math.log10(max(last, 10 * first)))


def _error_span(errors: Iterable[float]) -> tuple[float, float]:
    """In per cent."""
    logs = [math.log10(100 * error) for error in errors if error > 0] or [0.0]
    return 10 ** math.floor(min(logs) - 0.05), 10 ** (math.ceil(2 * max(logs) + 0.1) / 2)


def _steady(values: Sequence[float]) -> tuple[float, float]:
    """A frame round the values, on a coarse grid, so that it moves seldom."""
    low = min(values)
    high = max(values)
    unit = 2.0 ** math.ceil(math.log2(max(high - low, 0.01))) / 8
    return unit * math.floor(low / unit - 0.5), unit * math.ceil(high / unit + 0.5)
