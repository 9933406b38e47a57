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
        self._operations = operations
        self.spent = 0.0
        """The operations so far."""
        is_line = problem.modes == 1
        density = 6.0 if is_line else 2.0
        way_out = 0.0
        jumps = jumps_in_space(problem, push)
        while True:
            self.angles = Angles(problem, density, way_out, jumps)
            self._chains: dict[int, Chain] = {}
            self.spend(_PILOT, 1, 0)
            rarity, haste = self._try_plain()
            self.shift = haste / problem.horizon
            """The rate at which θ grows with the horizon, where that is faster than linear."""
            self.empties = rarity < 1 / _SUSPECT
            """Whether the horizon is so many mean exit times that next to no path lasts to it."""
            steps = (4 if is_line else 2) + math.ceil(min(2 * haste, 6 * math.sqrt(haste)))
            self.plain = [Stretch(0.0, problem.horizon, steps)]
            # The well is as wide as 1/√rarity, and on a hasty way out θ changes over 1/haste.
            # One mode can afford nodes that resolve the whole climb.
            for_rarity = 0.4 * math.sqrt(rarity) + is_line * rarity / 6
            for_haste = (1.3 if is_line else 0.5) * (haste - 1)
            if density < for_rarity or way_out < for_haste:
                density = max(density, 1.05 * for_rarity)
                way_out = max(way_out, 1.15 * for_haste)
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
            work = factorisations * (1.5e5 + 1000 * cells) + steps * (4e3 + 40 * cells)
        else:
            nodes = cells**2 * (1 if self.problem.is_even else 2)
            depth = math.log2(nodes)
            work = factorisations * (6e5 + 200 * nodes * depth) + steps * (2e4 + 7 * nodes * depth)
        self.spent += work
        if self.spent > self._operations:
            raise too_fine(self.problem)

    def flow_at(self, chain: Chain) -> Callable[[Stretch], Flow]:
        """The flow of the second moment in each stretch."""
        push = self.push
        assert push
        return lambda stretch: chain.pushed(push, *self.span_of(stretch))

    def span_of(self, stretch: Stretch) -> tuple[float, float]:
        """The time at which a stretch begins, and its length. Both are 0 if the push ignores t."""
        if not self.depends_on_time:
            return 0.0, 0.0
        return max(self.problem.horizon - stretch.begin - stretch.length, 0.0), stretch.length

    def solve_plain(self, level: int) -> Floats:
        """Return log θ from each node of this level."""
        chain = self.chain(level)
        stretches = _refined(self.plain, level, 1)
        return _last(Gauge(chain.mesh), lambda _: chain.plain, stretches, self.shift)

    def solve(self, level: int, with_second: bool) -> tuple[float, float]:
        """Return log θ and log Q at this level. Q is NaN if not asked for, or the steps fail."""
        parts = level if self.depends_on_time else 1
        stretches = _refined(self.pushed, level, parts) if with_second else []
        steps = sum(stretch.steps for stretch in stretches) + self.plain[0].steps * level**2
        self.spend(level, 2 + len(stretches), steps)
        chain = self.chain(level)
        mesh = chain.mesh
        logs = self.solve_plain(level)
        first = float(logs[mesh.start])
        if not with_second:
            return first, math.nan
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
            raise UnresolvedError("start", "It is too near the sphere to be assessed. Move it in.")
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
        raise too_rare()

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
            flow = flow_at(Stretch(begin, length, 1))
            count = max(3, math.ceil(steps * length / problem.horizon))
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


def too_rare() -> UnresolvedError:
    """The refusal of a θ whose square would underflow."""
    message = "θ is below 10⁻³²⁰, which is too small to be assessed."
    return UnresolvedError("epsilon", f"{message} Raise the noise or the horizon, or use estimate.")


def too_fine(problem: FewModes) -> UnresolvedError:
    """The refusal of a problem that is not resolved within the limit on work."""
    fewer = " keep 1 mode," if problem.modes > 1 else ""
    return UnresolvedError(
        "epsilon",
        "The values do not settle on the finest mesh that is allowed. Raise the noise, lengthen a "
        f"short horizon,{fewer} or use a smoother push.",
    )


def _refined(stretches: list[Stretch], level: int, parts: int) -> list[Stretch]:
    """Give each stretch level² times its steps, in so many equal parts."""
    return [
        Stretch(begin + part * length / parts, length / parts, steps * level**2 // parts)
        for begin, length, steps in stretches
        for part in range(parts)
    ]


def _last(
    gauge: Gauge, flow_at: Callable[[Stretch], Flow], stretches: list[Stretch], shift: float
) -> Floats:
    """The logs of the values at time 0."""
    values, log_factor = deque(march(gauge, flow_at, stretches, shift), maxlen=1)[0]
    return gauge.read(values) + log_factor
