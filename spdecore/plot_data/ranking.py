"""Which rival of a race, or which value of a scan, may be called the best.

None may whose runs are in doubt, and none whose lead is within the noise of the measurement.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from ..caution import Caution
from ..results.comparison import pooled_error, seconds_to_one_percent
from ..results.result import Result
from .estimates import doubts, is_doubtful, misses

_CLOCK_NOISE = 1.25
"""The factor by which a rival's speed may differ from one race to the next."""


class TrueValue(NamedTuple):
    """The log₁₀ θ that rivals are judged against, with a label that says where it is from."""

    label: str
    log10: float
    slack: float
    """The share by which it may itself be wrong."""

    def refutes(self, result: Result) -> bool:
        """Whether the result has an estimate that its error bar cannot reconcile with this."""
        return bool(result.hits) and misses(result, self.log10, self.slack)


def fastest(runs: Sequence[tuple[Result | None, float]], truth: TrueValue | None) -> list[int]:
    """Return the place of the run that would reach a 1% error first, and of any that tie with it.

    Each run is a result and the seconds that it took. One that is in doubt or wrong does not count.
    With no true value, none does unless the others agree among themselves.
    """
    sound = {}
    seconds = {}
    for place, (result, computed) in enumerate(runs):
        if result is None or is_doubtful(result) or (truth and truth.refutes(result)):
            continue
        needed = seconds_to_one_percent(result, computed)
        if needed:
            sound[place] = result
            seconds[place] = needed
    if not sound or (truth is None and _any_disagree(list(sound.values()))):
        return []
    first = min(seconds, key=seconds.__getitem__)
    return [
        place
        for place in sound
        if seconds[place] <= seconds[first] * _noise(sound[first], sound[place])
    ]


def _any_disagree(results: list[Result]) -> bool:
    return any(
        misses(one, other.log10_probability or 0.0, 4 * (other.relative_error or 0.0))
        for one, other in combinations(results, 2)
    )


def _noise(*results: Result) -> float:
    """The factor by which chance may part two times to 1%: two standard errors, and the clock's.

    A variance from n effective samples has the relative error 2/√n if the weights are exponential.
    """
    errors = [
        2 * math.sqrt((1 + (result.relative_error_per_sample or 0.0) ** 2) / result.samples)
        for result in results
    ]
    return _CLOCK_NOISE * math.exp(2 * math.hypot(*errors))


class ScanPoint(NamedTuple):
    """The error per sample at one value of a setting, with its 95% interval."""

    error: float
    low: float
    high: float
    doubts: tuple[Caution, ...]
    """One warning of each kind, if at least half of the value's runs are in doubt."""


def scan_points(runs: Mapping[float, Sequence[Result]]) -> dict[float, ScanPoint]:
    """Pool the independent runs at each value. A value with too few exits is left out."""
    points = {}
    for value, results in sorted(runs.items()):
        alone = results[0].relative_error_per_sample if len(results) == 1 else None
        error = (alone, alone, alone) if alone else pooled_error(results)
        if error:
            is_in_doubt = 2 * sum(map(is_doubtful, results)) >= len(results)
            kinds = {w.code: w for result in results for w in doubts(result) if is_in_doubt}
            points[value] = ScanPoint(*error, tuple(kinds.values()))
    return points


def best_values(points: Mapping[float, ScanPoint]) -> list[float]:
    """Return the sound value with the least error, and then those that it does not clearly beat.

    There is none if it clearly beats no other value.
    """
    sound = [value for value, point in points.items() if not point.doubts]
    if not sound:
        return []
    sound.sort(key=lambda value: points[value].error)
    reach = points[sound[0]].high
    if all(point.low <= reach for point in points.values()):
        return []
    return [value for value in sound if points[value].low <= reach]
