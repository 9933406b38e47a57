"""Choose the meshes and the steps for a problem and a push, and solve at any level of them."""

import math
from collections import deque
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...arrays import Floats
from .chain import Chain, FirstPush, Flow
from .jumps import jumps_in_space, knots_in_time
from .mesh import Angles, Mesh
from .problem import FewModes, UnresolvedError
from .stepping import Gauge, Stretch, TooLongError, march, shifted, step_of

RAREST = -320 * math.log(10)
"""The log of the smallest θ whose square keeps its digits."""
TOO_FINE = "it needs a finer mesh than is allowed"

# The level of the trials.
_PILOT = 4
# Growth by so many e-folds may be the doing of a coarse mesh.
_SUSPECT = 30


class Levels:
    """The meshes and the steps that suit a problem and a push, from some cheap trials."""

    def __init__(
        self, problem: FewModes, push: FirstPush | None, depends_on_time: bool, operations: float
    ) -> None:
        self.problem = problem
        self.push = push
        self.depends_on_time = depends_on_time and push is not None
        self.explodes = False
        """Whether Q grows so fast that it is surely over the limit."""
        self._left = operations
        density = 6.0 if problem.modes == 1 else 2.0
        jumps = jumps_in_space(problem, push)
        while True:
            self.angles = Angles(problem, density, jumps)
            self._chains: dict[int, Chain] = {}
            self.spend(_PILOT, 1, 0)
            rarity, haste = self._try_plain()
            self.shift = haste / problem.horizon
            """The rate at which θ grows with the horizon, where that is faster than linear."""
            steps = (4 if problem.modes == 1 else 1) + math.ceil(haste / 4)
            self.plain = [Stretch(0.0, problem.horizon, steps)]
            wanted = 0.4 * math.sqrt(rarity) + haste / 4
            if problem.modes == 1:
                wanted += rarity / 6
            if density < wanted:
                density = max(wanted, 1.3 * density)
            elif push is None or self._try_pushed(push, steps):
                return
            else:
                density *= 2

    def chain(self, level: int) -> Chain:
        """The walk on the mesh of this level."""
        if level not in self._chains:
            self._chains[level] = Chain(Mesh(self.problem, self.angles, level))
        return self._chains[level]

    def spend(self, level: int, factorisations: int, steps: int) -> None:
        """Count this work against the limit, and raise `UnresolvedError` if it is too much."""
        cells = self.angles.cells * level
        if self.problem.modes == 1:
            work = factorisations * (7e4 + 600 * cells) + steps * (4e3 + 40 * cells)
        else:
            nodes = cells**2 * (1 if self.problem.is_even else 2)
            depth = math.log2(nodes)
            work = factorisations * (6e5 + 200 * nodes * depth) + steps * (2e4 + 5 * nodes * depth)
        self._left -= work
        if self._left < 0:
            raise UnresolvedError(TOO_FINE)

    def flow_at(self, chain: Chain) -> Callable[[float], Flow]:
        """The flow of the second moment, by the time that is left."""
        push = self.push
        assert push
        if self.depends_on_time:
            return lambda left: chain.pushed(push, self.problem.horizon - left)
        flow = chain.pushed(push, 0.0)
        return lambda left: flow

    def solve_plain(self, level: int) -> Floats:
        """Return log θ from each node of this level."""
        chain = self.chain(level)
        stretches = _refined(self.plain, level)
        return _last(Gauge(chain.mesh), lambda left: chain.plain, stretches, self.shift)

    def solve(self, level: int, with_second: bool) -> tuple[float, float]:
        """Return log θ and log Q at this level. Q is NaN if not asked for, or the steps fail."""
        steps = sum(stretch.steps for stretch in self.pushed) * level**2 if with_second else 0
        factorisations = 2 + (steps if self.depends_on_time else with_second)
        self.spend(level, factorisations, self.plain[0].steps * level**2 + steps)
        chain = self.chain(level)
        mesh = chain.mesh
        logs = self.solve_plain(level)
        first = float(logs[mesh.start])
        if not with_second:
            return first, math.nan
        stretches = _refined(self.pushed, level)
        try:
            second = _last(Gauge(mesh, logs), self.flow_at(chain), stretches, 2 * self.shift)
        except TooLongError:
            return first, math.nan
        return first, float(np.nan_to_num(second[mesh.start], nan=math.inf, posinf=math.inf))

    def _try_plain(self) -> tuple[float, float]:
        """Return roughly −log θ, and the shift times the horizon, from the saddle point.

        One step over the whole horizon is the Laplace transform, and is least at the best shift.
        """
        chain = self.chain(_PILOT)
        mesh = chain.mesh
        if mesh.start == mesh.size:
            raise UnresolvedError("the start is too near the sphere")
        horizon = self.problem.horizon
        whole = [Stretch(0.0, horizon, 1)]
        gauge = Gauge(mesh)
        best = 0.0
        least = math.inf
        haste = 0.0
        while least > 1.1 * RAREST:
            self.spend(_PILOT, 1, 1)
            values, log_factor = next(march(gauge, lambda _: chain.plain, whole, haste / horizon))
            logs = gauge.read(values)
            if logs[mesh.start] + log_factor >= least:
                return max(-least, 0.0), best
            best = haste
            least = float(logs[mesh.start] + log_factor)
            gauge = Gauge(mesh, logs)
            haste = max(1.3 * haste, min(2 * haste + 1, haste + 8))
        raise TooRareError

    @cached_property
    def _knots(self) -> Floats:
        if self.push and self.depends_on_time:
            return knots_in_time(self.problem, self.push)
        return np.array([0.0, self.problem.horizon])

    def _try_pushed(self, push: FirstPush, steps: int) -> bool:
        """Find steps within which Q grows by less than e². False means: try a finer mesh."""
        problem = self.problem
        chain = self.chain(_PILOT)
        gauge = Gauge(chain.mesh)
        flow_at = self.flow_at(chain)
        is_resolved = np.abs(chain.falls[:2]).max() < 3

        def bears(flow: Flow, step: float) -> bool:
            self.spend(_PILOT, 1, 0)
            try:
                step_of(gauge, flow, shifted(step, 2 * self.shift)[0])
            except TooLongError:
                return False
            return True

        self.pushed = []
        for begin, length in zip(self._knots, np.diff(self._knots), strict=False):
            flow = flow_at(begin + length / 2)
            count = math.ceil(steps * length / problem.horizon)
            if not bears(flow, length / count):
                # So many e-folds outweigh the cost of any way to where they are, and out again.
                ample = 100 + 8 * problem.radius**2 / problem.variance(length)[0]
                if not is_resolved and not bears(flow, length / (count + _SUSPECT)):
                    return False
                if not bears(flow, length / ample):
                    self.explodes = True
                    return True
                while not bears(flow, length / (2 * count)):
                    count *= 2
            self.pushed.append(Stretch(float(begin), float(length), count))
        return True


class TooRareError(UnresolvedError):
    """θ is so small that its square would underflow."""

    def __init__(self) -> None:
        super().__init__("θ is below 10⁻³²⁰")


def _refined(stretches: list[Stretch], level: int) -> list[Stretch]:
    return [stretch._replace(steps=stretch.steps * level**2) for stretch in stretches]


def _last(
    gauge: Gauge, flow_at: Callable[[float], Flow], stretches: list[Stretch], shift: float
) -> Floats:
    """The logs of the values at time 0."""
    values, log_factor = deque(march(gauge, flow_at, stretches, shift), maxlen=1)[0]
    return gauge.read(values) + log_factor
