"""Whether the exits of a reaction settle to one rate, and when.

A linear problem has only to relax. Here a path must also climb to the barrier and roll from there
to the sphere, and on the way it may rest in another well. The walk along a valley shows all that,
and its answer is known at any horizon. So the short cut is tried on the walk first: windows are
used only if their rate gives the walk's own answer. The run then checks them on its own paths.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, log_hazard
from .floor import NODES
from .landscape import Valley

DRIFT = 1e-3
"""How far the logarithm of the rate may still move after it counts as settled."""

# How far the logarithm of the short cut's answer may be from the walk's own.
_ALLOWED_MISS = 4e-3
# A lifetime is over when −log(share of paths left) reaches this. If that comes before the rate has
# settled, so many lifetimes are drawn, which leaves next to no path.
_LIFETIME_HAZARD = 1.5
_LIFETIMES = 30
# How far the walk is followed, in relaxation times.
_LONGEST = 4000.0


class Settling(NamedTuple):
    """The rate is measured from the time `settled` to `last`, on paths from the node `well`."""

    settled: float
    last: float
    well: int


def find_settling(valley: Valley, others: list[Valley], fall: float) -> Settling | None:
    """The shortest windows that hold in this valley and the others, or None if there are none.

    A start that is off the floor takes the time `fall` to come down to it.
    """
    if any(len(each.hidden_wells) for each in (valley, *others)):
        return None  # the walk cannot vouch for what its nodes do not show
    trials = [_Trial(each) for each in (valley, *others)]
    for well in sorted(valley.wells, key=lambda node: abs(valley.y[node] - valley.start)):
        settled, multiple = trials[0].first_guess(well)
        settled = max(settled, 2 * fall)
        while multiple * settled <= trials[0].times[-1]:
            found = Settling(settled, multiple * settled, well)
            elsewhere = found._replace(well=NODES)  # other valleys share only the rest state
            if trials[0].holds(found) and all(trial.holds(elsewhere) for trial in trials[1:]):
                return found
            settled *= 2
    return None


class _Trial:
    """The short cut, applied to the walk along one valley."""

    def __init__(self, valley: Valley) -> None:
        model = valley.model
        self.valley = valley
        self.relaxation = 1 / float(model.alpha[0])
        first = 0.01 * min(self.relaxation, model.radius**2 / model.law.power.sum())
        self.walk = valley.walk(_LONGEST * self.relaxation)
        self.times, self.logs, _ = self.walk.chances(first, _LONGEST * self.relaxation, 8)
        self.fate = self.walk.fate(model.horizon)

    def first_guess(self, well: int) -> tuple[float, int]:
        """When the rate from this well seems to have settled, and how many times that to draw."""
        valley = self.valley
        model = self.valley.model
        times = self.times
        hazards = self._hazards(self.walk.node(valley.y[well]))
        lifetime = times[hazards > math.log(_LIFETIME_HAZARD)].min(initial=math.inf)
        energies = np.array([model.law.variance(time).sum() for time in times])
        lifetime = float(times[energies > model.radius**2].min(initial=lifetime))

        # Once few paths are left, their rate is lost in rounding, and no longer matters.
        known = hazards < math.log(10)
        times = times[known]
        hazards = hazards[known]
        rates = np.diff(np.exp(hazards - hazards.max(initial=-1e300))) / np.diff(times)
        is_moving = np.abs(rates - rates[-1:]) > DRIFT * rates[-1:]
        settled = float(times[1:][is_moving].max(initial=self.times[0]))
        if settled > times.max(initial=0.0) / 2:
            # It may move too slowly to matter by the horizon, which `holds` decides.
            settled = math.inf if lifetime < math.inf else 16 * self.relaxation
        # A floor that bends is longer than the walk takes it to be.
        stretch = np.linalg.norm(np.diff(valley.floor, axis=0), axis=1) / np.diff(valley.y)
        settled *= float(stretch.reshape(2, -1).mean(axis=1).max()) ** 2
        settled = max(settled, 4 * self.relaxation) * (1.5 if model.start.any() else 1.0)
        is_brief = lifetime < settled and _LIFETIMES * lifetime <= self.times[-1]
        return (lifetime, _LIFETIMES) if is_brief else (min(settled, lifetime), 3)

    def holds(self, windows: Settling) -> bool:
        """Whether these windows give the walk's answer, from wherever a path may come to be."""
        valley = self.valley
        starts = [valley.start]
        if valley.model.modes > 1:  # the walk then knows only roughly which wells are visited
            starts += [valley.y[well] for well in valley.wells if self._may_visit(windows, well)]
        log_rate = self._log_rate(windows)
        misses = (self._miss(self.walk.node(y), windows, log_rate) for y in starts)
        return all(abs(miss) < _ALLOWED_MISS for miss in misses)

    def _may_visit(self, windows: Settling, well: int) -> bool:
        """Whether the way to this well may cost little more than an exit, with any mode's noise."""
        return self.valley.starts_off_axis or bool(self.valley.within_reach(windows.well)[well])

    def _hazards(self, node: int) -> Floats:
        """log(−log(1 − ϑ)) at each time."""
        return np.array([log_hazard(log) for log in self.logs[:, node]])

    def _log_rate(self, windows: Settling) -> float:
        """The exits of the second window, over the time that is spent inside during it."""
        logs = self.logs[:, self.walk.node(self.valley.y[windows.well])]
        within = slice(self._place(windows.settled), self._place(windows.last) + 1)
        times = self.times[within]
        logs = np.minimum(logs[within], 0.0)
        growth = -math.expm1(logs[0] - logs[-1])
        inside = _time_inside(times, logs).sum()
        return logs[-1] + math.log(growth / inside) if growth > 0 and inside > 0 else math.inf

    def _miss(self, node: int, windows: Settling, log_rate: float) -> float:
        """The log of the short cut's answer over the true one, for a start at this node.

        The horizon is replaced by a clock with the same mean, for which both are simple.
        """
        horizon = self.valley.model.horizon
        within = slice(self._place(windows.settled) + 1)
        times = np.append(0.0, self.times[within])
        logs = np.append(-np.inf, np.minimum(self.logs[within, node], 0.0))
        left = max(-math.expm1(logs[-1]), 1e-12)
        if horizon == math.inf:
            early = math.log(_time_inside(times, logs).sum())
            return float(np.logaddexp(early, math.log(left) - log_rate) - self.fate.time[node])
        discount = np.exp(-(times[1:] + times[:-1]) / (2 * horizon))
        early = logs[-1] + math.log(np.diff(np.exp(logs - logs[-1])) @ discount)
        late = math.log(left) - times[-1] / horizon - np.logaddexp(0, -math.log(horizon) - log_rate)
        true = np.logaddexp(self.fate.left[node], self.fate.right[node])
        return float(np.logaddexp(early, late) - true)

    def _place(self, time: float) -> int:
        return int(np.abs(self.times - time).argmin())


def _time_inside(times: Floats, log_exited: Floats) -> Floats:
    """The mean time that is spent inside between each two times, as if the rate were constant."""
    left = np.maximum(-np.expm1(log_exited), 1e-300)
    falls = np.maximum(np.log(left[:-1] / left[1:]), 1e-12)
    return np.diff(times) * left[:-1] * -np.expm1(-falls) / falls
