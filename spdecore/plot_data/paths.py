"""Sample paths, recorded from the NumPy engine.

Those of the pictures illustrate and never enter an estimate. So they are drawn on a lighter copy of
the problem, with fewer steps and modes, whose cost does not grow with N or with 1/h.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np
import param

from ..arrays import Floats, Ints
from ..engines.base import Interrupt
from ..engines.tracing import Tracer
from ..engines.walker import Walker
from ..job import Job
from ..limits import MAX_STEPS
from ..model.base import Model
from ..model.grid import Grid
from ..model.posing import edited, linearised
from ..model.reaction.model import ReactionModel
from ..schemes import Scheme
from ..schemes.conditional.sampler import ConditionalSampler
from ..schemes.custom import Custom
from ..schemes.forward import ForwardScheme
from ..schemes.standard import Standard
from ..settings import EQUATION, read

AnyModel = TypeVar("AnyModel", bound=Model)

_MODES = 48
_COUPLED_MODES = 16
_POINTS = 400
_TRIED = 24
_REFUSED_STEPS = 1600
FEW = 6, 3
_MOST_VALUES = 50_000_000


class _Count(param.Parameterized):
    count = param.Integer(10, bounds=(1, 100_000), label="Count")


@dataclass(frozen=True, eq=False, repr=False)
class SamplePaths:
    """What `spdecore.sample_paths` returns.

    Attributes:
        times: From 0 to the horizon: every time step, or at most 1,001 of them. Past a million
            steps, they end where the exit rate has been measured.
        states: Of shape (path, time, mode). A path that has exited keeps the state that it had at
            the end of that step. Past 50 million values, only the first modes are kept.
        exited: Whether each path exited.
        exit_times: The end of the step in which each did, or NaN.
    """

    times: Floats
    states: Floats
    exited: np.ndarray
    exit_times: Floats

    def __repr__(self) -> str:
        paths, times, modes = self.states.shape
        sizes = f"{paths:,} paths, {times:,} times, {modes:,} modes"
        return f"<SamplePaths of {sizes}: {self.exited.sum():,} exited>"


class Path(NamedTuple):
    """One path of a picture, from the start to its exit or to the horizon."""

    times: Floats
    x: Floats
    """A row for each time, and a column for each recorded mode."""
    norm: Floats
    exited: bool


@dataclass(frozen=True)
class Paths:
    """The paths of a picture: some under the job's scheme, and some with no push beside them."""

    modes: Ints
    """The k of each recorded mode."""
    drawn: list[Path]
    """Under the job's scheme, one that exits first if there is any."""
    unpushed: list[Path]

    def mode(self, path: Path, k: int) -> Floats:
        """The values of x_k along a path. They are zero for a mode that was not recorded."""
        column = np.flatnonzero(self.modes == k)
        return path.x[:, column[0]] if len(column) else np.zeros(len(path.times))


def sample_paths(
    job: Job, wanted: tuple[int, ...] = (), unpushed: bool = True, counts: tuple[int, int] = FEW
) -> Paths:
    """Draw a few paths for a picture, on a lighter copy of the problem.

    `wanted` lists modes that must be recorded. `counts` are of drawn and of unpushed paths.
    """
    model = beginning(job.model)
    size = np.maximum(linearised(model).law.variance(model.horizon), model.start**2)
    asked = [k - 1 for k in (1, *wanted) if k <= model.modes]
    most = _COUPLED_MODES if isinstance(model, ReactionModel) else _MODES
    kept = np.union1d(np.argsort(-size, kind="stable")[:most], asked).astype(np.int64)
    if isinstance(model, ReactionModel):  # its modes are coupled, so none is skipped
        kept = np.arange(kept[-1] + 1)
    # The modes left out are replaced by their mean energy.
    room = model.radius**2 - float(model.start @ model.start)
    hidden = min(float(np.delete(size, kept).sum()), 0.99 * room)
    light = _lighter(model, kept, math.sqrt(model.radius**2 - hidden))
    scheme = job.scheme
    pushed = scheme.pushed_modes(model)
    if pushed > 1:
        scheme = type(scheme)(**scheme.param.values())
        scheme.forced = int(np.count_nonzero(kept < pushed))

    rng = np.random.default_rng(job.seed)
    drawn = _record(light, scheme, max(_TRIED, counts[0]), rng, hidden)
    example = next((path for path in drawn if path.exited), drawn[0])
    drawn = [example, *(path for path in drawn if path is not example)][: counts[0]]
    is_beside = unpushed and not isinstance(scheme, Standard)
    free = _record(light, Standard(), counts[1], rng, hidden) if is_beside else []
    return Paths(kept + 1, drawn, free)


def _lighter(model: Model, kept: Ints, radius: float) -> Model:
    alpha = linearised(model).alpha
    lam = model.dynamics.lam
    fine = int(np.clip(40 * alpha[0] * model.horizon, _POINTS, 4 * _POINTS))
    step = model.horizon / min(model.steps, fine)
    shared = {"lam": lam[kept], "start": model.start[kept], "radius": radius, "modes": None}
    if isinstance(model, ReactionModel):
        # Its steps are not exact, so they cannot grow far. The horizon is cut instead.
        step = min(step, 3 * model.step)
        return edited(model, **shared, step=step, horizon=min(model.horizon, 4 * _POINTS * step))
    # A step that is long for a fast mode would be taken to cross from deep inside the ball.
    shared |= {"exit": "grid" if model.grid.refined else model.exit, **dict.fromkeys(EQUATION)}
    return edited(model, **shared, alpha=alpha[kept], step=step)


def beginning(model: AnyModel) -> AnyModel:
    """The model, cut short at a long horizon to where the estimate's own paths end."""
    if model.grid.refusal:
        return model.first_steps(_REFUSED_STEPS, model.dynamics)
    if model.windows is None:
        return model
    return model.first_steps(model.windows.last, model.dynamics)


def _record(
    model: Model, scheme: Scheme, size: int, rng: np.random.Generator, hidden: float
) -> list[Path]:
    found, log_weights = _simulate(model, scheme, size, rng, _POINTS, model.modes)
    paths = []
    for x, exit_time, log_weight in zip(found.states, found.exit_times, log_weights, strict=True):
        exited = not math.isnan(exit_time)
        end = exit_time if exited else found.times[-1]
        times = np.append(found.times[found.times < end], end)
        x = np.vstack([x[: len(times) - 1], x[-1]])
        norm = np.linalg.norm(x[-1])
        if exited and norm:
            x[-1] *= model.radius / norm  # end on the sphere, where the crossing was
        # A conditional path that scores nothing says nothing about where exits go.
        is_idle = (
            not isinstance(scheme, ForwardScheme | Standard | Custom) and log_weight == -math.inf
        )
        paths.append((is_idle, Path(times, x, np.sqrt((x**2).sum(axis=1) + hidden), exited)))
    return [path for _, path in sorted(paths, key=lambda pair: pair[0])]


def whole_paths(job: Job, count: object) -> SamplePaths:
    """Paths of the problem itself. To fit in memory, times are left out first, and then modes."""
    size = read(_Count.param["count"], count)
    model = job.model
    model.check_grid()
    model = model if model.steps <= MAX_STEPS else beginning(model)
    if model.grid.refined:  # a whole path needs equal steps
        model = replace(model, given_grid=Grid(model.horizon / (model.steps + 1), model.steps + 1))
    points = int(np.clip(_MOST_VALUES // (size * model.modes) - 1, 100, 1000))
    modes = min(model.modes, _MOST_VALUES // (size * (min(points, model.steps) + 1)))
    return _simulate(model, job.scheme, size, np.random.default_rng(job.seed), points, modes)[0]


def _simulate(
    model: Model, scheme: Scheme, size: int, rng: np.random.Generator, points: int, modes: int
) -> tuple[SamplePaths, Floats]:
    """The first `modes` at about `points` times, and the log weights."""
    stride = -(-model.steps // points)
    steps = np.append(np.arange(0, model.steps, stride), model.steps)
    states = np.empty((size, len(steps), modes))
    states[:, 0] = model.start[:modes]
    sampler = scheme.sampler(model, "numpy")
    tracer = Tracer(sampler) if isinstance(sampler, Walker) else sampler
    assert isinstance(tracer, ConditionalSampler | Tracer)

    def observe(step: int, paths: Ints, x: Floats) -> None:
        # Each step overwrites the next recorded time, which so keeps the last state of an exit.
        batch[paths, -(-step // stride)] = x[:, :modes]

    drawn = []
    for first in range(0, size, tracer.largest_batch):
        batch = states[first : first + tracer.largest_batch]
        drawn.append(tracer.draw(rng, len(batch), Interrupt(), observe))
    log_weights, exits = map(np.concatenate, zip(*drawn, strict=True))
    for path in np.flatnonzero(exits):
        last = -(-exits[path] // stride)
        states[path, last:] = states[path, last]
    exit_times = np.where(exits > 0, exits * model.step, np.nan)
    return SamplePaths(steps * model.step, states, exits > 0, exit_times), log_weights
