"""The walker on coupled modes, compiled: the paths of a group or an ensemble step as lanes.

It draws from the law of the NumPy `walker`. A sample is the sum of the weights that exit,

    θ = E Σ_exits w,

where a push that shifts a step's normal ξ by q multiplies w by exp(−qξ − q²/2), and a resampling
shares a shell's weight equally among the paths that it keeps. See "The step" and "`splitting`" in
docs/reaction-diffusion.md, and "Exit rules" in docs/methods.md.

The reaction is data, so one kernel serves every f: four coefficients for a cubic, and a table for
anything else. Most of the time goes to the two products between modes and points. Each mode is even
or odd about the middle of the interval, so the two kinds are kept apart, on half of the points.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...dynamics.reaction import HeunStep
from ...dynamics.remainder import Remainder
from ...model.posing import BallModel, linearised
from ...model.reaction.model import ReactionModel
from ..base import Draws, Interrupt
from ..push import FormulaPush, Push, PushTable
from ..shells import Shells
from .jit import TILE_COLUMNS, TILE_ROWS, Flag, call, called, inline, multiply_tile
from .lookup import clip, interpolate, look_up, table_of
from .sampler import KernelSampler
from .sleep import crosses
from .stream import Stream, exponential, normals, uniform
from .vecmath import exp, log

_BATCH_NANOSECONDS = 20e6
_MOST_LANES = 256
_CHUNK = 2 * TILE_COLUMNS
# A crossing between two steps is not tossed for when its chance is below e^−30.
_UNLIKELY = 30.0
# A kernel takes no None, so this stands for it.
_NO_SHELLS = Shells(
    paths=1, every=0, bands=1, low=0.0, density=0.0, modes=np.zeros(1, np.int64), signs=np.ones(1)
)


class Stepping(NamedTuple):
    """For each mode, the coefficients of a `HeunStep`, the start and the noise power ελ².

    `push` and `cost` have an entry only for each pushed mode.
    """

    decay: Floats
    spread: Floats
    first: Floats
    second: Floats
    start: Floats
    power: Floats
    push: Floats
    cost: Floats


class Coupling(NamedTuple):
    """The nonlinear part R of the drift, as two matrices and a cubic or a table between them.

    In each array of modes, mode k has the row [parity[k], slot[k]].
    """

    parity: Ints
    slot: Ints
    to_points: Floats
    to_modes: Floats
    cubic: Floats
    table: Floats
    bound: float

    @classmethod
    def of(cls, remainder: Remainder | None, modes: int) -> "Coupling":
        """Lay a remainder out for the kernel. With none it has no points, and is skipped."""
        basis = remainder.basis if remainder else np.zeros((modes, 0))
        half = basis.shape[1] // 2
        parity = ((basis * basis[:, ::-1]).sum(axis=1) < 0).astype(np.int64)
        slot = np.where(parity, parity.cumsum(), (1 - parity).cumsum()) - 1
        to_modes = np.zeros((2, (slot.max() // TILE_ROWS + 1) * TILE_ROWS, half))
        to_modes[parity, slot] = basis[:, :half]
        to_points = to_modes[:, : slot.max() + 1].transpose(0, 2, 1).copy()
        cubic = np.zeros(4)
        table = np.zeros(0)
        bound = 0.0
        if remainder:
            to_modes = to_modes * remainder.width
            bound = remainder.bound
            if 0 < len(remainder.coefficients) <= len(cubic):
                cubic[: len(remainder.coefficients)] = remainder.coefficients
            else:
                table = remainder.table()
        return cls(parity, slot, to_points, to_modes, cubic, table, bound)


class ExitRule(NamedTuple):
    """The time grid and the sphere, against which each step is tested for an exit."""

    steps: int
    step: float
    radius: float
    gate: float
    """The largest product of two depths below the sphere at which a crossing is possible."""


class CoupledLanes(NamedTuple):
    """The state of the lanes, and room to work in."""

    x: Floats
    force: Floats
    spare: Floats
    field: Floats
    flat_field: Floats
    """The same memory as `field`, with one row for each parity."""
    log_weight: Floats
    before: Floats
    norm: Floats
    gain: Floats
    offset: Floats
    work: Floats
    sample: Ints
    shell: Ints
    order: Ints
    parent: Ints
    shell_end: Ints

    @classmethod
    def make(cls, coupling: Coupling, shells: Shells, count: int) -> "CoupledLanes":
        """Allocate zeroed, aligned arrays for at least `count` paths."""
        # Rows whose length is an odd number of cache lines do not evict each other.
        length = -(-count // _CHUNK) * _CHUNK + TILE_COLUMNS
        _, rows, half = coupling.to_modes.shape
        field = _aligned(2, half, _CHUNK)
        return cls(  # type: ignore[call-arg]
            *_aligned(3, 2, rows, length),
            field,
            field.reshape(2, half * _CHUNK),
            *_aligned(6, length),
            *np.zeros((4, length), dtype=np.int64),
            np.zeros(shells.bands * len(shells.modes), dtype=np.int64),
        )


def _aligned(*shape: int) -> Floats:
    """Zeros that begin at a cache line."""
    room = np.zeros(math.prod(shape) + 8)
    return room[-room.ctypes.data % 64 // 8 :][: math.prod(shape)].reshape(shape)


@inline
def _react(coupling: Coupling, even: Floats, odd: Floats) -> None:
    """From the even and odd parts of v to those of g(v), doubled."""
    bound = coupling.bound
    table = coupling.table
    if len(table):
        density = (len(table) - 1) / (2 * bound)
        for i in range(len(even)):
            left = interpolate(table, (even[i] + odd[i] + bound) * density)
            right = interpolate(table, (even[i] - odd[i] + bound) * density)
            even[i] = left + right
            odd[i] = left - right
    else:
        a = coupling.cubic[0]
        b = coupling.cubic[1]
        c = coupling.cubic[2]
        d = coupling.cubic[3]
        for i in range(len(even)):
            v = clip(even[i] + odd[i], -bound, bound)
            w = clip(even[i] - odd[i], -bound, bound)
            left = a + v * (b + v * (c + v * d))
            right = a + w * (b + w * (c + w * d))
            even[i] = left + right
            odd[i] = left - right


@called
def _force(coupling: Coupling, x: Floats, field: Floats, flat: Floats, out: Floats, n: int) -> None:
    """Write R(x) to `out` for the first n lanes: to the points, through g, and back."""
    for lane in range(0, n, _CHUNK):
        for parity in range(2):
            matrix = coupling.to_points[parity]
            for row in range(0, len(matrix), TILE_ROWS):
                for at in range(0, _CHUNK, TILE_COLUMNS):
                    multiply_tile(matrix, x[parity], field[parity], (row, lane + at, at))
        _react(coupling, flat[0], flat[1])
        for parity in range(2):
            matrix = coupling.to_modes[parity]
            for row in range(0, len(matrix), TILE_ROWS):
                for at in range(0, _CHUNK, TILE_COLUMNS):
                    multiply_tile(matrix, field[parity], out[parity], (row, at, lane + at))


@inline
def _step(
    stepping: Stepping, coupling: Coupling, lanes: CoupledLanes, stream: Stream, width: int
) -> None:
    """Take one exponential Heun step in each lane, with its push, and update the norms."""
    is_coupled = coupling.bound > 0
    norm = lanes.norm
    before = lanes.before
    if is_coupled:
        _force(coupling, lanes.x, lanes.field, lanes.flat_field, lanes.force, width)
    for k in range(len(stepping.start)):
        row = coupling.parity[k], coupling.slot[k]
        x = lanes.x[row]
        force = lanes.force[row]
        noise = normals(stream, width)
        if k < len(stepping.push):
            push = stepping.push[k]
            log_weight = lanes.log_weight
            for i in range(width):
                q = push * (lanes.gain[i] * x[i] + lanes.offset[i])
                log_weight[i] -= q * (noise[i] + 0.5 * q)
                noise[i] += q
        decay = stepping.decay[k]
        first = stepping.first[k]
        spread = stepping.spread[k]
        for i in range(width):
            x[i] = decay * x[i] + first * force[i] + spread * noise[i]
    if is_coupled:
        _force(coupling, lanes.x, lanes.field, lanes.flat_field, lanes.spare, width)
    for i in range(width):
        before[i] = norm[i]
        norm[i] = 0.0
    for k in range(len(stepping.start)):
        row = coupling.parity[k], coupling.slot[k]
        x = lanes.x[row]
        force = lanes.force[row]
        later = lanes.spare[row]
        second = stepping.second[k] if is_coupled else 0.0
        for i in range(width):
            value = x[i] + second * (later[i] - force[i])
            x[i] = value
            norm[i] += value * value
    for i in range(width):
        norm[i] = math.sqrt(norm[i])


@inline
def _exits(
    stepping: Stepping,
    coupling: Coupling,
    rule: ExitRule,
    lanes: CoupledLanes,
    stream: Stream,
    i: int,
) -> bool:
    """Whether lane i has crossed the sphere, at the end of the step or within it."""
    after = lanes.norm[i]
    depths = (rule.radius - lanes.before[i]) * (rule.radius - after)
    if depths > rule.gate or depths <= 0:
        return depths <= 0
    strength = 0.0
    for k in range(len(stepping.start)):
        strength += stepping.power[k] * lanes.x[coupling.parity[k], coupling.slot[k], i] ** 2
    return crosses(depths, after * after, strength, 0.5 * rule.step * exponential(stream))


@inline
def _record_exit(draws: Draws, stream: Stream, sample: int, log_weight: float, step: int) -> None:
    """An ensemble adds its exits up, and reports the step of one of them, chosen by weight."""
    known = draws.log_weights[sample]
    if draws.exit_steps[sample] == 0:
        draws.log_weights[sample] = log_weight
        draws.exit_steps[sample] = step
        return
    total = (known if known > log_weight else log_weight) + log(1 + exp(-abs(known - log_weight)))
    draws.log_weights[sample] = total
    if exponential(stream) > total - log_weight:
        draws.exit_steps[sample] = step


@inline
def _sector(shells: Shells, coupling: Coupling, lanes: CoupledLanes, i: int) -> int:
    found = 0
    farthest = -math.inf
    for sector in range(len(shells.modes)):
        k = shells.modes[sector]
        along = shells.signs[sector] * lanes.x[coupling.parity[k], coupling.slot[k], i]
        if along > farthest:
            found = sector
            farthest = along
    return found


@inline
def _sort(shells: Shells, coupling: Coupling, lanes: CoupledLanes, live: int) -> int:
    """Put the lanes in `order` by shell. Returns how many shells hold any."""
    ends = lanes.shell_end
    shell = lanes.shell
    for s in range(len(lanes.shell_end)):
        ends[s] = 0
    for i in range(live):
        band = int(clip((lanes.norm[i] - shells.low) * shells.density, 0.0, shells.bands - 1.0))
        sector = _sector(shells, coupling, lanes, i) if len(shells.modes) > 1 else 0
        shell[i] = band + shells.bands * sector
        ends[shell[i]] += 1
    occupied = passed = 0
    for s in range(len(lanes.shell_end)):
        occupied += ends[s] > 0
        held = ends[s]
        ends[s] = passed
        passed += held
    for i in range(live):
        lanes.order[ends[shell[i]]] = i
        ends[shell[i]] += 1
    return occupied


@inline
def _gather(values: Floats, parent: Ints, work: Floats, count: int) -> None:
    for i in range(count):
        work[i] = values[parent[i]]
    for i in range(count):
        values[i] = work[i]


@called
def _resample(
    shells: Shells, coupling: Coupling, lanes: CoupledLanes, stream: Stream, live: int
) -> int:
    """Do as `shells.resample` does, for one ensemble. Returns the new number of live lanes."""
    share = shells.paths // _sort(shells, coupling, lanes, live)
    order = lanes.order
    logs = lanes.before
    weights = lanes.work
    for n in range(live):
        logs[n] = lanes.log_weight[order[n]]
    begin = made = 0
    for s in range(len(lanes.shell_end)):
        end = lanes.shell_end[s]
        if end == begin:
            continue
        # Paths that stayed in the shell weigh the same, so most exponentials are not needed.
        top = logs[begin]
        total = 0.0
        for n in range(begin, end):
            top = logs[n] if logs[n] > top else top
        for n in range(begin, end):
            is_same = n > begin and logs[n] == logs[n - 1]
            weights[n] = weights[n - 1] if is_same else exp(logs[n] - top)
            total += weights[n]
        pitch = total / share
        log_weight = top + log(pitch)
        n = begin
        tooth = pitch * uniform(stream)
        for _ in range(share):
            while tooth > weights[n] and n < end - 1:
                tooth -= weights[n]
                n += 1
            lanes.parent[made] = order[n]
            lanes.log_weight[made] = log_weight
            made += 1
            tooth += pitch
        begin = end
    _gather(lanes.norm, lanes.parent, lanes.work, made)
    for k in range(len(coupling.slot)):
        _gather(lanes.x[coupling.parity[k], coupling.slot[k]], lanes.parent, lanes.work, made)
    return made


@inline
def _begin(
    stepping: Stepping, coupling: Coupling, shells: Shells, lanes: CoupledLanes, base: int
) -> None:
    """Put every lane at the start, for the samples from the number `base` on."""
    energy = 0.0
    for k in range(len(stepping.start)):
        x = lanes.x[coupling.parity[k], coupling.slot[k]]
        energy += stepping.start[k] ** 2
        for i in range(len(x)):
            x[i] = stepping.start[k]
    log_weight = -log(float(shells.paths)) if shells.every else 0.0
    for i in range(len(lanes.norm)):
        lanes.norm[i] = math.sqrt(energy)
        lanes.log_weight[i] = log_weight
        lanes.sample[i] = base if shells.every else base + i


@inline
def _remove(coupling: Coupling, lanes: CoupledLanes, i: int, last: int) -> None:
    """Drop lane i, by moving the last live lane into its place."""
    for k in range(len(coupling.slot)):
        x = lanes.x[coupling.parity[k], coupling.slot[k]]
        x[i] = x[last]
        x[last] = 0.0
    lanes.log_weight[i] = lanes.log_weight[last]
    lanes.norm[i] = lanes.norm[last]
    lanes.sample[i] = lanes.sample[last]


@inline
def _march(
    stepping: Stepping,
    coupling: Coupling,
    rule: ExitRule,
    shells: Shells,
    table: PushTable,
    steer: int,
    constants: Floats,
    group: int,
    lanes: CoupledLanes,
    stream: Stream,
    draws: Draws,
    interrupt: Flag,
) -> None:
    """Fill `draws`, by stepping `group` samples at a time until they exit or time ends."""
    size = len(draws.log_weights)
    y = lanes.x[0, 0]
    energy = lanes.work
    for base in range(0, size, group):
        live = min(group, size - base) * shells.paths
        _begin(stepping, coupling, shells, lanes, base)
        for j in range(1, rule.steps + 1):
            if interrupt[0] or live == 0:
                break
            width = -(-live // _CHUNK) * _CHUNK
            if len(table.rows):
                look_up(table, j, y, lanes.offset, live)
            elif steer:
                for i in range(width):
                    energy[i] = 0.0
                for k in range(len(stepping.cost)):
                    x = lanes.x[coupling.parity[k], coupling.slot[k]]
                    for i in range(width):
                        energy[i] += stepping.cost[k] * x[i] * x[i]
                left = (rule.steps - j + 1) * rule.step
                call(steer, (y, energy, left, constants, lanes.gain, lanes.offset, width))
            _step(stepping, coupling, lanes, stream, width)

            # From the last lane down, so that a lane that is moved has had its test.
            for i in range(live - 1, -1, -1):
                if _exits(stepping, coupling, rule, lanes, stream, i):
                    _record_exit(draws, stream, lanes.sample[i], lanes.log_weight[i], j)
                    live -= 1
                    _remove(coupling, lanes, i, live)
            if shells.every and live and j % shells.every == 0:
                live = _resample(shells, coupling, lanes, stream, live)


class CoupledKernel(KernelSampler):
    """The walker's work on modes in a ball, with or without a reaction."""

    function = staticmethod(_march)

    def __init__(self, model: BallModel, push: Push | None, shells: Shells | None) -> None:
        law = linearised(model).law
        remainder = model.dynamics.remainder if isinstance(model, ReactionModel) else None
        self.counts_exits = not (push or shells)
        self.push = push if isinstance(push, FormulaPush) else None
        self.table = table_of(push, model)
        self.shells = shells or _NO_SHELLS
        self.coupling = Coupling.of(remainder, model.modes)
        self.stepping = Stepping(
            *HeunStep.of(law, model.step),
            start=model.start.copy(),
            power=law.power,
            push=push.factor if push else np.zeros(0),
            cost=self.push.cost if self.push else np.zeros(0),
        )
        gate = _UNLIKELY / 2 * model.step * float(law.power.max())
        self.rule = ExitRule(model.steps, model.step, model.radius, gate * (model.exit != "grid"))

        points = remainder.points if remainder else 0
        per_point = 0.2 * model.modes + (4.0 if len(self.coupling.table) else 1.0)
        per_step = 8 + 3 * model.modes + points * per_point
        self.path_cost = self.shells.paths * model.steps * per_step
        samples = int(_BATCH_NANOSECONDS / self.path_cost)
        self.largest_batch = max(samples, 1) if shells else max(samples // _CHUNK, 2) * _CHUNK

    def arguments(
        self, rng: np.random.Generator, draws: Draws, interrupt: Interrupt
    ) -> tuple[object, ...]:
        """Return the arguments of `_march`, with fresh lanes and a stream seeded from `rng`."""
        group = 1 if self.shells.every else max(1, min(_MOST_LANES, len(draws.log_weights)))
        lanes = CoupledLanes.make(self.coupling, self.shells, group * self.shells.paths)
        return (
            *(self.stepping, self.coupling, self.rule, self.shells, self.table),
            *(self.steer, self.constants, group, lanes),
            *(Stream.seeded(rng, len(lanes.norm)), draws, interrupt.flag),
        )
