"""Solving θ = target for one setting, by a sequence of runs that anyone may compute.

The search works on x, the logarithm of the unknown with the sign that makes θ rise, and on
y = log(−log(1 − θ)). It starts where the rough formula puts the root. Cheap runs then find a point
a little below the target and one a little above, which give the slope, and a precise run between
them gives the root. Where the curve bends between the three, precise runs close in on it.
"""

import math
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import log_hazard
from ..caution import Caution
from ..errors import InputError
from ..job import DEFAULT_TOLERANCE, Job, expand, outline_job
from ..limits import LARGEST, SMALLEST
from ..model.base import Model
from ..model.posing import edited, in_ball, linearised
from ..numerals import short
from ..results.result import Result, headline
from ..results.solution import QUESTION, Solution
from ..results.summary import Z95
from ..settings import PROBLEM, Settings, overridden, read, symbol
from ..spectrum.text import parse_spectrum

_LIKELIEST = 0.9999
# How far in y the two points that give the slope lie from the target.
_SPAN = 0.3
# The stops of the cheap runs that find those points.
_PROBE_ERROR = 0.03
_PROBE_PATHS = 30_000
_FEWEST_PATHS = 3000
# The curve counts as bent if its slopes on the two sides differ by this factor.
_BENT = 2.0
_MOST_TRIES = 40
# The bisections that find where runs begin to be refused.
_HALVINGS = 7


class Point(NamedTuple):
    """A place x on the axis, y = log(−log(1 − θ)) there, and the standard error of y."""

    x: float
    y: float
    error: float = 0.0


Steps = Generator[Job, Result, Point]
"""A part of the search: it yields each job, is sent its result, and returns a point."""


class Axis:
    """The unknown as a function of x, which has no unit and rises with θ."""

    def __init__(self, model: Model, unknown: str) -> None:
        model = in_ball(model, "Solving for a setting")
        self.model = model
        self.unknown = unknown
        # The unknown is offset + scale · exp(sign · x).
        self._offset = 0.0
        self._sign = 1
        if unknown == "horizon":
            self._scale = 1 / float(linearised(model).alpha[0])
        else:
            self._scale = float(linearised(model).law.variance(model.horizon).max())
        if unknown == "epsilon":
            self._scale = model.epsilon * model.radius**2 / self._scale
        elif unknown == "radius":
            self._scale = math.sqrt(self._scale)
            self._sign = -1
            self._offset = float(np.hypot.reduce(np.abs(model.start)))
        ends = (
            max(SMALLEST, 1e-9 * self._offset),
            model.largest_radius if unknown == "radius" else LARGEST,
        )
        self.low, self.high = sorted(self._sign * math.log(end / self._scale) for end in ends)

    def value(self, x: float) -> float:
        """Return the value of the unknown setting at x."""
        value = self._offset + self._scale * math.exp(self._sign * self.clip(x))
        return min(max(value, SMALLEST), LARGEST)

    def place(self, value: float) -> float:
        """Return the x at which the unknown has this value."""
        return self.clip(self._sign * math.log((value - self._offset) / self._scale))

    def clip(self, x: float) -> float:
        """Return the place nearest to x within the range that may be searched."""
        return min(max(x, self.low), self.high)

    def rough(self, x: float) -> float:
        """Return the model's guess at y for this x, with no sampling."""
        return self.model.varied(**{self.unknown: self.value(x)}).rough_log_hazard

    def guess(self, y: float, within: float, x: float = 0.0) -> float:
        """The x at which `rough` is y, or the end of the range that comes nearest."""
        points: list[Point] = []
        for _ in range(_MOST_TRIES):
            x = self.clip(x)
            points.append(Point(x, self.rough(x)))
            if abs(points[-1].y - y) < within or self.is_beyond(points[-1], y):
                break
            x = _next_place(points, y)
        return points[-1].x

    def is_beyond(self, point: Point, y: float) -> bool:
        """Whether the point is at an end of the range, and y lies past it."""
        return point.x == (self.high if point.y < y else self.low)


def _next_place(points: list[Point], y: float) -> float:
    """Where to look for y: within the bracket if there is one, and else ever farther out."""
    below = max((p for p in points if p.y < y), default=None)
    above = min((p for p in points if p.y >= y), default=None)
    if below and above:
        share = _share(below.y, above.y, y) if math.isfinite(above.y - below.y) else 0.5
        # A secant creeps along a bent curve, so a run of points on one side is broken by halving.
        is_creeping = len(points) > 3 and len({p.y < y for p in points[-3:]}) == 1
        return below.x + (0.5 if is_creeping else share) * (above.x - below.x)
    if len(points) == 1:
        return points[0].x + math.copysign(0.5, y - points[0].y)
    ordered = sorted(points, reverse=above is not None)
    inner, outer = ordered[-2:]
    reach = 2 * (outer.x - ordered[0].x) or math.copysign(0.5, y - outer.y)
    if math.isfinite(outer.y - inner.y) and (outer.y - inner.y) * (outer.x - inner.x) > 0:
        move = (_share(inner.y, outer.y, y) - 1) * (outer.x - inner.x)
        return outer.x + min(move, 2 * reach, key=abs)
    return outer.x + reach


def _share(start: float, end: float, y: float) -> float:
    """How far y is from start to end. For rare exits, it is log(−y) that is nearly linear in x."""
    start, end, y = map(math.asinh, (start, end, y))
    return (y - start) / (end - start) if end != start else 1.0


class Search:
    """Compute `job`, and `add` its last result, until `job` is None. Then there is a `solution`.

    `add` raises `InputError` when the target turns out to be beyond reach.
    """

    def __init__(
        self, unknown: object, probability: object, settings: Settings, base: Model | None = None
    ) -> None:
        self.unknown, self.target = _read_question(unknown, probability)
        self._asked = _any_job(self.unknown, settings, base)
        if self._asked.samples is None and self._asked.tolerance is None:
            self._asked = replace(self._asked, tolerance=DEFAULT_TOLERANCE)
        self._axis = Axis(self._asked.model, self.unknown)
        self._goal = log_hazard(math.log(self.target))
        self._points: list[Point] = []
        self._refusals: dict[float, InputError] = {}
        """Why the axis was cut, for each place at which it was."""
        self._interval: tuple[float, float] | None = None
        self._runs = 0
        self._seconds = 0.0
        self.solution: Solution | None = None
        self._steps = self._solve()
        self.job: Job | None = next(self._steps)

    def finish(self, compute: Callable[[Job], Result]) -> Solution:
        """Run each job of the search with `compute`, and return the solution."""
        while self.job:
            self.add(compute(self.job))
        assert self.solution
        return self.solution

    def add(self, result: Result) -> None:
        """Take the last result of `job`, and set the next `job` or else the `solution`."""
        self._seconds += result.seconds
        self.job = None
        warnings = result.warnings
        if result.stopped not in ("time", "cancelled"):
            try:
                self.job = self._steps.send(result)
                return
            except StopIteration:
                pass
        elif result.stopped == "time":
            longer = {"max_seconds": min(4 * (self._asked.max_seconds or 60), LARGEST)}
            message = "The time ran out before the search had ended."
            late = Caution("budget", message, "Allow more time", longer)
            warnings = (*(warning for warning in warnings if warning.code != "budget"), late)
        self.solution = Solution(
            self.unknown, self.target, self._interval, self._seconds, warnings, result
        )

    def _solve(self) -> Generator[Job, Result, None]:
        """Fit a line through cheap runs, or else through precise ones, or else only bracket."""
        hazard = math.exp(self._goal)
        asked = self._asked
        goal = self._goal
        # Near θ = 1 it takes a much smaller error in θ to fix y.
        leverage = min(1.0, 3 * hazard * (1 - self.target) / self.target)
        probe = replace(asked, tolerance=_PROBE_ERROR, samples=_PROBE_PATHS)
        if self.target > 0.9:
            probe = replace(asked, tolerance=None, samples=round(100 / (1 - self.target)))
        tolerance = asked.tolerance and min(asked.tolerance / math.sqrt(2), _PROBE_ERROR) * leverage
        # However few paths the last run has, the search needs enough to find its way.
        samples = asked.samples and max(asked.samples, _FEWEST_PATHS)
        precise = replace(asked, tolerance=tolerance, samples=samples)
        span = min(_SPAN, 1 / hazard)
        for side in (probe, precise):
            low, middle, high = yield from self._enclose(span, side, precise)
            found = _root(low, middle, high, goal)
            if found:
                root, half = found
                self._set_interval(root - half, root + half)
                check = yield from self._run(root, asked, asked.seed)
                if leverage < 1 or abs(check.y - goal) <= 3 * max(check.error, middle.error):
                    return
            span = min(span, 8 * middle.error)
            self._interval = None
            self._points = [p for p in self._points if abs(p.y - goal) > 4 * p.error]
        # With no slope to go by, the interval ends where θ is measured to be too low and too high.
        low, middle, high = yield from self._enclose(3.5 * middle.error, precise, precise)
        self._set_interval(low.x, middle.x, high.x)
        yield from self._run(middle.x, asked, asked.seed)

    def _enclose(self, span: float, side: Job, centre: Job) -> Generator[Job, Result, list[Point]]:
        """Points about `span` below the goal, at it, and above it."""
        low = yield from self._seek(self._goal - span, 0.45 * span, side)
        high = yield from self._seek(self._goal + span, 0.45 * span, side)
        middle = yield from self._seek(self._goal, 0.3 * span, centre, fresh=True)
        return [low, middle, high]

    def _set_interval(self, *places: float) -> None:
        values = [self._axis.value(x) for x in places]
        self._interval = min(values), max(values)

    def _seek(self, y: float, within: float, job: Job, fresh: bool = False) -> Steps:
        """A point near y, or else the nearest that there is. It may be known, unless `fresh`."""
        points = self._points
        for _ in range(_MOST_TRIES):
            if not points:
                x = self._axis.guess(y, 0.05)
            else:
                best = min(points, key=lambda point: abs(point.y - y))
                ends = [point for point in points if self._axis.is_beyond(point, y)]
                if not fresh and (abs(best.y - y) <= within or ends):
                    return best
                x = self._axis.clip(
                    _next_place(points, y) if len(points) > 1 else self._first_move(y)
                )
            point = yield from self._run(self._accepted(x), job)
            points.append(point)
            is_short = abs(point.y - self._goal) > 4 * point.error
            if is_short and self._axis.is_beyond(point, self._goal):
                raise self._out_of_reach(point)
            if abs(point.y - y) <= within or (fresh and self._axis.is_beyond(point, y)):
                return point
        raise self._not_found()

    def _accepted(self, x: float) -> float:
        """x, if its problem can be run. If not, the axis is cut at the nearest place that can."""
        axis = self._axis
        refusal = self._refusal_at(x)
        if refusal is None:
            return x
        # Paths are easier to draw at a shorter horizon, a smaller radius and more noise.
        easier = -1 if self.unknown == "horizon" else 1
        tried = sorted((point.x for point in self._points), key=lambda known: abs(known - x))
        tried += [axis.clip(x + easier * 0.1 * 2**n) for n in range(10)]
        good = next((place for place in tried if self._refusal_at(place) is None), None)
        if good is None:
            raise refusal
        bad = x
        for _ in range(_HALVINGS):
            middle = (good + bad) / 2
            if self._refusal_at(middle):
                bad = middle
            else:
                good = middle
        if x < good:
            axis.low = good
        else:
            axis.high = good
        self._refusals[good] = refusal
        return good

    def _refusal_at(self, x: float) -> InputError | None:
        try:
            self._model_at(x).check_grid()
        except InputError as error:
            return error
        return None

    def _model_at(self, x: float) -> Model:
        return edited(self._asked.model, **{self.unknown: self._axis.value(x)})

    def _first_move(self, y: float) -> float:
        """Trust the rough formula for the slope, though not for the level."""
        x, found, _ = self._points[0]
        axis = self._axis
        moved = axis.guess(axis.rough(x) + y - found, 0.02, x) if math.isfinite(found) else x
        return moved if (moved - x) * (y - found) > 0 else _next_place(self._points, y)

    def _run(self, x: float, job: Job, seed: int | None = None) -> Steps:
        """Measure y at x. With no seed, each run of the search gets one of its own."""
        self._runs += 1
        if seed is None:
            state = np.random.SeedSequence([job.seed, self._runs]).generate_state(1, np.uint64)
            seed = int(state[0]) >> 11
        left = job.max_seconds and max(job.max_seconds - self._seconds, SMALLEST)
        result = yield replace(job.on(self._model_at(x)), seed=seed, max_seconds=left)
        self._last = result
        if result.log10_probability is None or result.relative_error is None:
            return Point(x, -math.inf)
        log = result.log10_probability * math.log(10)
        y = log_hazard(log)
        if y == math.inf:
            return Point(x, y)
        return Point(x, y, result.relative_error * math.exp(log - y) / -math.expm1(log))

    def _out_of_reach(self, point: Point) -> InputError:
        name = symbol(PROBLEM[self.unknown])
        value = self._axis.value(point.x)
        refusal = self._refusals.get(point.x)
        if refusal:
            message = f"θ = {self.target:g} lies past {name} = {value:.3g}, where runs are refused."
            # Its last sentence is advice on the settings of one run, the unknown among them.
            why = refusal.message.rpartition(". ")[0] or refusal.message.rstrip(".")
            advice = "Ask for another probability, or change another setting."
            return InputError("probability", f"{message} {why}. {advice}")
        is_short = point.y < self._goal
        middle = self._axis.value((self._axis.low + self._axis.high) / 2)
        size = "largest" if value > middle else "smallest"
        found = headline(self._last) if self._last.hits else "too small to see"
        return InputError(
            "probability",
            f"No {name} gives θ = {self.target:g}. At the {size} possible, "
            f"{name} = {value:.6g}, θ is {'only' if is_short else 'still'} {found}. Ask for a "
            f"{'smaller' if is_short else 'larger'} probability, or change another setting.",
        )

    def _not_found(self) -> InputError:
        name = symbol(PROBLEM[self.unknown])
        return InputError(
            "probability",
            f"No {name} was found with θ = {self.target:g}: near {name} = "
            f"{short(self._last.settings()[self.unknown])} the estimates jump past it. "
            + str(next(iter(self._last.warnings), "Use a shorter step, or more paths.")),
        )


def _any_job(unknown: str, settings: Settings, base: Model | None) -> Job:
    """The job with a stand-in for the unknown. Its grid is never planned, so never refused.

    Any value will do, if it fits with the start and the reaction.
    """
    given = expand(overridden(base.arguments(), settings) if base else settings)
    horizon = SMALLEST if unknown == "horizon" else read(PROBLEM["horizon"], given.get("horizon"))
    brief = {**settings, "horizon": SMALLEST}
    start = parse_spectrum(read(PROBLEM["start"], given.get("start")), "start")
    past_start = 1.001 * float(np.hypot.reduce(np.abs(start.values(start.length or 1))))
    *firsts, last = (LARGEST, 1e-3, past_start or 1.0) if unknown == "radius" else (SMALLEST,)
    job = None
    for value in firsts:
        with suppress(InputError):
            job = job or outline_job({**brief, unknown: value}, base)
    job = job or outline_job({**brief, unknown: last}, base)
    return replace(job, model=job.model.varied(horizon=horizon))


def _root(low: Point, middle: Point, high: Point, y: float) -> tuple[float, float] | None:
    """The x of y and half of its 95% interval, if the points lie straight enough to tell."""
    sides = [p for p in (low, high) if math.isfinite(p.y) and abs(p.y - y) > 3 * p.error]
    slopes = [(p.y - middle.y) / (p.x - middle.x) for p in sides if p.x != middle.x]
    if not slopes or not 0 < max(slopes) < _BENT * min(slopes):
        return None
    first, last = sides if len(sides) == 2 else (sides[0], middle)
    slope = (last.y - first.y) / (last.x - first.x)
    miss = y - middle.y
    slope_error = math.hypot(first.error, last.error) / abs(last.y - first.y)
    return middle.x + miss / slope, Z95 * math.hypot(middle.error, miss * slope_error) / slope


def _read_question(unknown: object, probability: object) -> tuple[str, float]:
    name = read(QUESTION["unknown"], unknown)
    target = read(QUESTION["probability"], probability)
    if name is None:
        raise InputError("unknown", "Name the setting to solve for: epsilon, radius or horizon.")
    if target is None:
        raise InputError("probability", "Give the probability to reach, such as 1e-9.")
    if target > _LIKELIEST:
        message = f"Too few paths stay inside to tell this from 1. Use at most {_LIKELIEST}."
        raise InputError("probability", message)
    return name, target
