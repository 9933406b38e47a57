"""Clouds of sample paths on one even clock, to be played as a film."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..analysis.gap import GapAnalysis
from ..arrays import Floats, Ints
from ..job import Job
from ..model.linear.model import LinearModel
from .curves import cheapest_exit
from .fields import Domain, domain_of
from .paths import FEW, Path, Paths, sample_paths

FRAMES = 161
CLOUD = 36
_BARS = 12


class Footage(NamedTuple):
    """Points that move: a row for each frame, and a column for each point."""

    x: np.ndarray
    """It has a single row if the points move only up and down."""
    y: np.ndarray
    ends: Ints
    """The first frame at which each point has exited, and after which it rests; or FRAMES."""

    @property
    def exits(self) -> int:
        """How many of the points have exited by the last frame."""
        return int((self.ends < FRAMES).sum())


@dataclass(frozen=True, eq=False)
class Film:
    """All that moves in the pictures of one job, at the same `times`."""

    job: Job
    pair: tuple[int, int]
    """The modes along which the clouds are seen."""
    paths: Paths
    """A few of the paths in full, for still pictures. The first is the one that is followed."""
    times: Floats
    drawn: Footage
    """Under the job's scheme. The first point is the path that is followed."""
    plain: Footage | None
    """None if the job's own paths are plain."""
    optimal: Footage | None
    """The cheapest exit at T. None if it is unknown, or is along neither mode of the pair."""
    domain: Domain | None
    field: Footage
    """The followed path's field on an interval or a plane, or else its first modes against k.

    A plane is flattened, and held in bytes, as multiples of `unit`.
    """
    unit: float


def make_film(job: Job, pair: tuple[int, int] = (1, 2)) -> Film:
    """Draw clouds of paths for a job, and record them in the plane of a pair of modes."""
    found = sample_paths(job, pair, counts=(CLOUD, CLOUD))
    # A late exit keeps the field moving. Paths that score nothing come last, and are passed over.
    followed = max(found.drawn[: CLOUD // 2], key=lambda path: path.exited * path.times[-1])
    drawn = [followed, *(path for path in found.drawn if path is not followed)]
    times = np.linspace(0, max(path.times[-1] for path in (*drawn, *found.unpushed)), FRAMES)

    def cloud(paths: list[Path]) -> Footage:
        x, y = ([np.interp(times, p.times, found.mode(p, k)) for p in paths] for k in pair)
        return _footage(np.transpose(x), np.transpose(y), [_end(times, p) for p in paths])

    few = Paths(found.modes, drawn[: FEW[0]], found.unpushed[: FEW[1]])
    plain = cloud(found.unpushed) if found.unpushed else None
    domain = domain_of(job.model)
    optimal = _optimal(job, pair, times, few)
    field = _field(few, times, domain)
    return Film(job, pair, few, times, cloud(drawn), plain, optimal, domain, *field)


def _footage(x: Floats, y: Floats, ends: list[int]) -> Footage:
    return Footage(np.atleast_2d(x).astype(np.float32), y.astype(np.float32), np.array(ends))


def _end(times: Floats, path: Path) -> int:
    return int(np.searchsorted(times, path.times[-1])) if path.exited else FRAMES


def _optimal(job: Job, pair: tuple[int, int], times: Floats, few: Paths) -> Footage | None:
    model = job.model
    if not isinstance(model, LinearModel) or model.start.any() or model.windows:
        return None
    k = GapAnalysis(model).exit_mode
    if k not in pair:
        return None
    # Either sign is as cheap, so it takes the side of the followed path.
    height = np.copysign(np.interp(times, *cheapest_exit(model)), few.mode(few.drawn[0], k)[-1])
    x, y = (height[:, None] * (axis == k) for axis in pair)
    return _footage(x, y, [FRAMES])


def _field(few: Paths, times: Floats, domain: Domain | None) -> tuple[Footage, float]:
    path = few.drawn[0]
    modes = few.modes
    x = np.column_stack([np.interp(times, path.times, x) for x in path.x.T])
    ends = [FRAMES]
    if domain is None:
        largest = np.sort(np.argsort(-np.abs(x).max(axis=0), kind="stable")[:_BARS])
        return _footage(modes[largest].astype(float), x[:, largest], ends), 1.0
    if len(domain.sides) == 1:
        return _footage(domain.points(), domain.along_line(modes, x), ends), 1.0
    planes = domain.on_plane(modes, x[:, None, :])[:, ::2, ::2].reshape(FRAMES, -1)
    unit = float(np.abs(planes).max()) / 127 or 1.0
    return Footage(np.empty((1, 0)), np.rint(planes / unit).astype(np.int8), np.array(ends)), unit
