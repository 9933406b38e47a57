"""The walker on independent modes, compiled: many paths step side by side, and quiet modes sleep.

The paths of a group are its lanes. Each loop over them is one the compiler vectorises. A path
that exits gives its lane to the last one, so the live lanes stay together.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...model.linear.model import LinearModel
from ..base import Draws, Interrupt
from ..push import FormulaPush, Push, PushTable
from .jit import Flag, bit_length, call, inline
from .lookup import look_up, table_of
from .margins import Margins, Sleepers
from .sampler import KernelSampler
from .sleep import SleeperState, exits, reset
from .stream import Stream, normals
from .vecmath import U

# Batches are short, so that thirty users of a server each get one every second. A full set of
# lanes may take longer.
_BATCH_NANOSECONDS = 14e6
_LANES_NANOSECONDS = 40e6
_MOST_LANES = 256
_VECTOR = 8
_MOST_VALUES = 3_200_000


class Awake(NamedTuple):
    """The modes that take every step. The pushed ones come first.

    Only they have a `push` and a `cost`, which are the `factor` and the `cost` of a `FormulaPush`.
    """

    start: Floats
    decay: Floats
    spread: Floats
    power: Floats
    push: Floats
    cost: Floats
    steps: int


class Lanes(NamedTuple):
    """The state of a group of paths, with a column for each lane."""

    x: Floats
    log_weight: Floats
    before: Floats
    energy: Floats
    """The energy of the awake modes. `before` holds its value one step earlier."""
    forced_energy: Floats
    """Σ α_k x_k²/λ_k² over the pushed modes, from which the control makes `gain` and `offset`."""
    gain: Floats
    offset: Floats
    path: Ints
    """Which path of the group each lane holds."""

    @classmethod
    def make(cls, modes: int, lanes: int) -> "Lanes":
        """Allocate so many lanes, for so many awake modes."""
        rows = np.zeros((6, lanes))
        return cls(np.zeros((modes, lanes)), *rows, np.zeros(lanes, dtype=np.int64))  # type: ignore[call-arg]


@inline
def _begin(awake: Awake, lanes: Lanes, asleep: SleeperState) -> None:
    """Put a new path at the start in every lane."""
    for i in range(len(lanes.path)):
        lanes.log_weight[i] = lanes.energy[i] = lanes.forced_energy[i] = 0.0
        lanes.path[i] = i
        reset(asleep, i)
        for k in range(len(awake.start)):
            lanes.x[k, i] = awake.start[k]
            lanes.energy[i] += awake.start[k] ** 2
        for k in range(len(awake.push)):
            lanes.forced_energy[i] += awake.cost[k] * awake.start[k] ** 2


@inline
def _step(awake: Awake, lanes: Lanes, stream: Stream, width: int) -> None:
    """Step the first `width` lanes, and update their energies and likelihood ratios."""
    energy = lanes.energy
    forced_energy = lanes.forced_energy
    log_weight = lanes.log_weight
    for i in range(width):
        lanes.before[i] = energy[i]
        energy[i] = 0.0
        forced_energy[i] = 0.0
    for k in range(len(awake.start)):
        x = lanes.x[k]
        noise = normals(stream, width)
        decay = awake.decay[k]
        spread = awake.spread[k]
        if k < len(awake.push):
            push = awake.push[k]
            cost = awake.cost[k]
            for i in range(width):
                q = push * (lanes.gain[i] * x[i] + lanes.offset[i])
                log_weight[i] -= q * (noise[i] + 0.5 * q)
                x[i] = decay * x[i] + spread * (noise[i] + q)
            for i in range(width):
                forced_energy[i] += cost * x[i] * x[i]
                energy[i] += x[i] * x[i]
        else:
            for i in range(width):
                x[i] = decay * x[i] + spread * noise[i]
                energy[i] += x[i] * x[i]


@inline
def _near_sphere(before: Floats, energy: Floats, gate: float) -> U:
    """A bit for each of up to 64 lanes, set if its step needs the exit test."""
    bits = U(0)
    for i in range(len(energy)):
        bits |= U((energy[i] >= gate) | (before[i] >= gate)) << U(i)
    return bits


@inline
def _move(lanes: Lanes, source: int, target: int) -> None:
    """Copy the path in the lane `source` over the one in the lane `target`."""
    for k in range(len(lanes.x)):
        lanes.x[k, target] = lanes.x[k, source]
    lanes.log_weight[target] = lanes.log_weight[source]
    lanes.path[target] = lanes.path[source]
    lanes.energy[target] = lanes.energy[source]
    lanes.forced_energy[target] = lanes.forced_energy[source]


@inline
def _walk(
    awake: Awake,
    sleepers: Sleepers,
    table: PushTable,
    steer: int,
    constants: Floats,
    lanes: Lanes,
    asleep: SleeperState,
    stream: Stream,
    draws: Draws,
    interrupt: Flag,
) -> None:
    """Walk group after group to the horizon, and write each exit to `draws`."""
    size = len(draws.log_weights)
    y = lanes.x[0]
    for first_path in range(0, size, len(lanes.path)):
        live = min(len(lanes.path), size - first_path)
        _begin(awake, lanes, asleep)
        for j in range(1, awake.steps + 1):
            if interrupt[0] or live == 0:
                break
            width = -(-live // _VECTOR) * _VECTOR
            time_left = (awake.steps - j + 1) * sleepers.step
            if len(table.rows):
                look_up(table, j, y, lanes.offset, width)
            elif steer:
                energy = lanes.forced_energy
                call(steer, (y, energy, time_left, constants, lanes.gain, lanes.offset, width))
            _step(awake, lanes, stream, width)

            # From the last lane down, so that a lane that is moved has had its test.
            for first in range((live - 1) // 64 * 64, -1, -64):
                last = min(live, first + 64)
                near = _near_sphere(
                    lanes.before[first:last], lanes.energy[first:last], sleepers.gate
                )
                while near:
                    bit = bit_length(near) - 1
                    near ^= U(1) << U(bit)
                    i = first + bit
                    strength = 0.0
                    for k in range(len(awake.start)):
                        strength += awake.power[k] * lanes.x[k, i] ** 2
                    path = lanes.path[i]
                    before = lanes.before[i]
                    after = lanes.energy[i]
                    if exits(sleepers, asleep, stream, path, j, before, after, strength):
                        draws.log_weights[first_path + path] = lanes.log_weight[i]
                        draws.exit_steps[first_path + path] = j
                        live -= 1
                        _move(lanes, live, i)


class IndependentKernel(KernelSampler):
    """The walker on independent modes in a ball, in Numba. Its weights have the mean

        θ = E[ 1{an exit by T} · exp(−Σ q·(ξ + q/2)) ],

    where the push shifts the normals ξ of a step by q, and the sum is over the steps up to the
    exit. With no push every exit weighs 1. See "The step and its likelihood ratio" and "Sleeping
    modes" in docs/methods.md.
    """

    function = staticmethod(_walk)

    def __init__(self, model: LinearModel, push: Push | None) -> None:
        self.push = push if isinstance(push, FormulaPush) else None
        self.table = table_of(push, model)
        pushed = len(push.factor) if push else 0
        step = model.step
        margins = Margins(model)
        is_awake = model.start != 0
        is_awake[: max(pushed, 1)] = True
        order = margins.order(~is_awake)
        # A mode that would be woken at most steps is cheaper to step with the lanes.
        restless = int(np.count_nonzero(margins.high(order) > 0.55 * model.radius**2))
        is_awake[order[:restless]] = True
        modes = model.law[is_awake]

        self.sleepers = margins.sleepers(order[restless:])
        self.awake = Awake(
            start=modes.start,
            decay=modes.decay(step),
            spread=np.sqrt(modes.variance(step)),
            power=modes.power,
            push=push.factor if push else np.zeros(0),
            cost=self.push.cost if self.push else np.zeros(pushed),
            steps=model.steps,
        )
        self.counts_exits = pushed == 0
        self.path_cost = model.steps * (1.0 + len(modes)) + 2.0 * model.modes + 1000
        self.most_lanes = min(_MOST_LANES, _MOST_VALUES // model.modes // _VECTOR * _VECTOR)
        paths = int(_BATCH_NANOSECONDS / self.path_cost)
        paths = max(paths, min(_MOST_LANES, int(_LANES_NANOSECONDS / self.path_cost)))
        grain = _MOST_LANES if paths > _MOST_LANES else _VECTOR
        self.largest_batch = max(paths // grain * grain, _VECTOR if len(modes) > 8 else 32)

    def arguments(
        self, rng: np.random.Generator, draws: Draws, interrupt: Interrupt
    ) -> tuple[object, ...]:
        """Allocate the lanes of a batch, and gather what `_walk` takes."""
        count = min(self.most_lanes, (len(draws.log_weights) // _VECTOR + 1) * _VECTOR)
        return (
            self.awake,
            self.sleepers,
            self.table,
            self.steer,
            self.constants,
            Lanes.make(len(self.awake.start), count),
            SleeperState.make(self.sleepers, count),
            Stream.seeded(rng, max(count, len(self.sleepers.alpha))),
            draws,
            interrupt.flag,
        )
