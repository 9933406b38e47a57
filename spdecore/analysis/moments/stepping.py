"""Implicit Euler steps of a flow, in which nothing small is lost beside something large.

A step solves (1 − hA)Q′ = Q. Its matrix has a positive inverse, unless Q grows by a factor of e
within h, so elimination without pivoting keeps the digits of the smallest values. The pivots come
from the sums of the rows, as in the method of Grassmann, Taksar and Heyman. So a step may be 1e30
times as long as a jump of the walk.
"""

import importlib
import math
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from types import ModuleType
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from .chain import Flow
from .mesh import Mesh
from .problem import UnresolvedError

# Values are stored as multiples of 1/_SCALE, so that they reach down to 1e-420.
_SCALE = 1e120
_TINY = 1e-300
_LOWEST_GAUGE = -575.0
# Each jump of the walk may add a rounding error.
_MOST_JUMPS = 1e11
# Up to here a Python loop will do, so that `gap` and a run's check need not wait to import SciPy.
_FEW_NODES = 128


class TooLongError(ArithmeticError):
    """The second moment grows too fast for a step of this length."""


class Stretch(NamedTuple):
    """Equal steps over a stretch of the time τ that is left until the horizon."""

    begin: float
    length: float
    steps: int


class Gauge:
    """A guess at the size of the values at each node, by which they are divided while stored."""

    def __init__(self, mesh: Mesh, logs: Floats | None = None) -> None:
        self.mesh = mesh
        self.logs = np.zeros(mesh.size) if logs is None else np.clip(logs, _LOWEST_GAUGE, 0)
        self.ratios = np.exp(np.append(self.logs, 0.0)[mesh.neighbours] - self.logs)
        self.exits = mesh.neighbours == mesh.size

    def read(self, stored: Floats) -> Floats:
        """Return the logs of the values that these stand for."""
        return np.log(np.maximum(stored, _TINY)) + (self.logs - math.log(_SCALE))


class LineStep:
    """One step for one mode, whose matrix has three diagonals."""

    def __init__(self, gauge: Gauge, flow: Flow, step: float) -> None:
        up, down = step * flow.rates
        found = []
        share = 1.0  # of the walks from the node below, those that never come back
        sums = 1 - step * flow.growth
        for above, below, own in zip(up.tolist(), down.tolist(), sums.tolist(), strict=True):
            lost = own + below * share
            pivot = above + lost
            if not pivot > 0:
                raise TooLongError
            found.append(pivot)
            share = lost / pivot
        pivots = np.array(found)
        upper = -(up * gauge.ratios[0])[:-1]
        lower = -(down * gauge.ratios[1])[1:] / pivots[:-1]
        order = np.arange(1, len(pivots) + 1, dtype=np.int32)
        self._factors = lower, pivots, upper, np.zeros(len(pivots) - 2), order

    def solve(self, values: Floats) -> Floats:
        """Apply the inverse of the step's matrix."""
        if len(values) > _FEW_NODES:
            return np.asarray(_lapack().dgttrs(*self._factors, values)[0])
        lower, pivots, upper = self._lists
        value = 0.0
        forward = []
        for given, factor in zip(values.tolist(), lower, strict=True):
            value = given - factor * value
            forward.append(value)
        back = []
        for given, pivot, factor in zip(reversed(forward), pivots, upper, strict=True):
            value = (given - factor * value) / pivot
            back.append(value)
        return np.array(back[::-1])

    def carry(self, masses: Floats) -> Floats:
        """Apply the transpose of that inverse, which moves a density forward in time."""
        return np.asarray(_lapack().dgttrs(*self._factors, masses, trans="T")[0])

    @cached_property
    def _lists(self) -> tuple[list[float], ...]:
        """The factors, in the order in which `solve` meets them."""
        lower, pivots, upper, *_ = self._factors
        return [0.0, *lower.tolist()], pivots[::-1].tolist(), [0.0, *upper[::-1].tolist()]


@cache
def _lapack() -> ModuleType:
    return importlib.import_module("scipy.linalg.lapack")


class DiscStep:
    """One step for two modes. The centre is eliminated last, and its pivot is a sum of leaks."""

    def __init__(self, gauge: Gauge, flow: Flow, step: float) -> None:
        from scipy.sparse import csc_array  # slow to import
        from scipy.sparse.linalg import splu

        mesh = gauge.mesh
        centre = self._centre = mesh.centre
        sums = 1 - step * flow.growth
        diagonal = sums + step * flow.rates.sum(axis=0)
        links = np.where(gauge.exits, 0.0, step * flow.rates * gauge.ratios)
        self._around = mesh.neighbours[:, centre]
        self._outward = links[:, centre].copy()
        links[:, centre] = 0.0
        diagonal[centre] = 1.0
        nodes = np.arange(mesh.size)
        columns = np.append(np.where(gauge.exits, nodes, mesh.neighbours), nodes)
        matrix = csc_array((np.append(-links, diagonal), (np.tile(nodes, 5), columns)))
        if not diagonal.min() > 0:
            raise TooLongError
        try:
            self._factors = splu(
                matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
            )
        except RuntimeError:  # a pivot is exactly zero
            raise TooLongError from None

        ones = np.exp(-gauge.logs)
        jumps = self._factors.solve(diagonal * ones) / ones
        if np.abs(jumps).max() > _MOST_JUMPS and flow.growth.max() * step < 1:
            message = "With two modes, paths stay in a second well for too long to be assessed."
            raise UnresolvedError("horizon", f"{message} Shorten the horizon, or keep 1 mode.")
        leaks = (sums + step * (flow.rates * gauge.exits).sum(axis=0)) * ones
        self._pivot = self._inflow(leaks)[1] / ones[centre]
        if not (jumps.min() > 0 and self._pivot > 0):
            raise TooLongError
        self._returns = self._factors.solve((nodes == centre).astype(np.float64))

    def solve(self, values: Floats) -> Floats:
        """Apply the inverse of the step's matrix."""
        others, inflow = self._inflow(values)
        return np.asarray(others + inflow / self._pivot * self._returns)

    def _inflow(self, values: Floats) -> tuple[Floats, float]:
        """Solve with the centre held at 0, and find what then flows into the centre."""
        held = values.copy()
        held[self._centre] = 0.0
        others = self._factors.solve(held)
        return others, float(values[self._centre] + self._outward @ others[self._around])


def step_of(gauge: Gauge, flow: Flow, step: float) -> LineStep | DiscStep:
    """Factorise one step, or raise `TooLongError`."""
    return (LineStep if gauge.mesh.problem.modes == 1 else DiscStep)(gauge, flow, step)


def shifted(step: float, shift: float) -> tuple[float, float]:
    """Return the step to take in the place of this one, and the log of a factor for its result.

    Together they make the step exact for values that grow at the rate `shift`.
    """
    return step / (1 + shift * step), shift * step - math.log1p(shift * step)


def march(
    gauge: Gauge, flow_at: Callable[[Stretch], Flow], stretches: list[Stretch], shift: float
) -> Iterator[tuple[Floats, float]]:
    """Step back from the horizon. Yield the stored values, and the log of a factor for them."""
    values = np.zeros(gauge.mesh.size)
    log_factor = 0.0
    for stretch in stretches:
        step, gain = shifted(stretch.length / stretch.steps, shift)
        flow = flow_at(stretch)
        factorised = step_of(gauge, flow, step)
        exits = _SCALE * step * (flow.rates * gauge.ratios * gauge.exits).sum(axis=0)
        for _ in range(stretch.steps):
            values = factorised.solve(values + exits)
            log_factor += gain
            yield values, log_factor
