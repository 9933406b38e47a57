"""A few sample paths, recorded from the NumPy engine.

They illustrate and never enter an estimate. So they are drawn on a lighter copy of the problem,
with fewer steps and modes, whose cost does not grow with N or with 1/h.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..engines import prepare
from ..engines.base import Interrupt
from ..engines.readable import ConditionalSampler, ForwardSampler
from ..job import Job
from ..model.problem import Model
from ..schemes import Scheme
from ..schemes.standard import Standard

_MODES = 48
_POINTS = 400
_TRIED, _SHOWN, _UNPUSHED = 24, 6, 3


class Path(NamedTuple):
    times: Floats
    x: Floats
    """A row for each time, and a column for each recorded mode."""
    norm: Floats
    exited: bool


@dataclass(frozen=True)
class Paths:
    modes: Ints
    """The k of each recorded mode."""
    drawn: list[Path]
    """Under the job's scheme, one that exits first if there is any."""
    unpushed: list[Path]

    def mode(self, path: Path, k: int) -> Floats:
        """x_k along a path. A mode that the problem lacks is zero."""
        column = np.flatnonzero(self.modes == k)
        return path.x[:, column[0]] if len(column) else np.zeros(len(path.times))


def sample_paths(job: Job, wanted: tuple[int, ...] = (), unpushed: bool = True) -> Paths:
    """`wanted` lists modes that must be among those recorded."""
    model = job.model
    size = np.maximum(model.dynamics.variance(model.horizon), model.start**2)
    asked = [k - 1 for k in (1, *wanted) if k <= model.modes]
    kept = np.union1d(np.argsort(-size, kind="stable")[:_MODES], asked).astype(np.int64)
    # The modes left out are replaced by their mean energy.
    room = model.radius**2 - float(model.start @ model.start)
    hidden = min(float(np.delete(size, kept).sum()), 0.99 * room)
    fine = int(np.clip(40 * model.alpha[0] * model.horizon, _POINTS, 4 * _POINTS))
    light = model.replace(
        modes=None,
        alpha=model.alpha[kept],
        lam=model.lam[kept],
        start=model.start[kept],
        radius=math.sqrt(model.radius**2 - hidden),
        step=model.horizon / min(model.steps, fine),
        # A step that is long for a fast mode would be taken to cross from deep inside the ball.
        exit="grid" if model.is_refinable else model.exit,
    )
    scheme = job.scheme
    if (pushed := scheme.pushed_modes(model)) > 1:
        scheme = type(scheme)(**scheme.param.values())
        scheme.forced = int(np.count_nonzero(kept < pushed))

    rng = np.random.default_rng(job.seed)
    drawn = _record(light, scheme, _TRIED, rng, hidden)
    example = next((path for path in drawn if path.exited), drawn[0])
    drawn = [example, *(path for path in drawn if path is not example)][:_SHOWN]
    is_beside = unpushed and not isinstance(scheme, Standard)
    free = _record(light, Standard(), _UNPUSHED, rng, hidden) if is_beside else []
    return Paths(kept + 1, drawn, free)


def _record(
    model: Model, scheme: Scheme, size: int, rng: np.random.Generator, hidden: float
) -> list[Path]:
    stride = -(-model.steps // _POINTS)
    frames = np.empty((model.steps // stride + 1, size, model.modes), dtype=np.float32)
    frames[0] = model.start
    last = np.empty((size, model.modes))

    def observe(j: int, paths: Ints, x: Floats) -> None:
        last[paths] = x
        if j % stride == 0:
            frames[j // stride, paths] = x

    sampler = prepare(model, scheme, "numpy")[0]
    assert isinstance(sampler, ForwardSampler | ConditionalSampler)
    draws = sampler.draw(rng, size, Interrupt(), observe)
    paths = []
    for i, (log_weight, exit_step) in enumerate(zip(*draws, strict=True)):
        end = int(exit_step) or model.steps
        if exit_step and (norm := np.linalg.norm(last[i])):
            last[i] *= model.radius / norm  # end on the sphere, where the crossing was
        steps = np.append(np.arange(0, end, stride), end)
        x = np.vstack([frames[: len(steps) - 1, i], last[i]])
        path = Path(steps * model.step, x, np.sqrt((x**2).sum(axis=1) + hidden), bool(exit_step))
        # A conditional path that scores nothing says nothing about where exits go.
        is_idle = isinstance(sampler, ConditionalSampler) and log_weight == -math.inf
        paths.append((is_idle, path))
    return [path for _, path in sorted(paths, key=lambda pair: pair[0])]
