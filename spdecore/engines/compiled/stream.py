"""Random numbers in bulk: 64 xoshiro256++ generators side by side, and Box–Muller.

The generator is Blackman and Vigna's (2021). Each batch seeds its own from NumPy's.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from .jit import called, from_bits, inline, to_bits
from .vecmath import ONE_BITS, U, exp, log, sine_cosine

_WIDTH = 64
_ROUND = 2 * _WIDTH
_REFILL = 8 * _ROUND


class Stream(NamedTuple):
    """The state of the generators, and a buffer of normals that they have made."""

    state: NDArray[np.uint64]
    buffer: Floats
    cursor: Ints
    """The next unused place in the buffer, and the end of its filled part."""

    @classmethod
    def seeded(cls, rng: np.random.Generator, longest_take: int) -> "Stream":
        """Seed a stream from `rng`. No call of `normals` may ask for more than `longest_take`."""
        state = rng.integers(0, 2**64, size=4 * _WIDTH, dtype=np.uint64)
        return cls(state, np.empty(longest_take + _REFILL), np.zeros(2, dtype=np.int64))


@inline
def _advance(a: U, b: U, c: U, d: U) -> tuple[U, U, U, U, U]:
    """One step of xoshiro256++: its output, and the four words of its new state."""
    total = a + d
    output = ((total << U(23)) | (total >> U(41))) + a
    c ^= a
    d ^= b
    return output, a ^ d, b ^ c, c ^ (b << U(17)), (d << U(45)) | (d >> U(19))


@inline
def _unit(bits: U) -> float:
    """Uniform on (0, 1]."""
    return 2.0 - from_bits((bits >> U(12)) | ONE_BITS)


@called
def _fill(state: NDArray[U], buffer: Floats, rounds: int) -> None:
    """Write `rounds` times _ROUND standard normals to the buffer."""
    for turn in range(rounds):
        out = buffer[turn * _ROUND :]
        for i in range(_WIDTH):
            a = state[i]
            b = state[i + _WIDTH]
            c = state[i + 2 * _WIDTH]
            d = state[i + 3 * _WIDTH]
            first, a, b, c, d = _advance(a, b, c, d)
            second, a, b, c, d = _advance(a, b, c, d)
            state[i] = a
            state[i + _WIDTH] = b
            state[i + 2 * _WIDTH] = c
            state[i + 3 * _WIDTH] = d
            out[i] = from_bits(first)
            out[i + _WIDTH] = from_bits(second)
        # Three short loops keep more work in flight than one long one.
        for i in range(_WIDTH):
            out[i] = math.sqrt(-2.0 * log(_unit(to_bits(out[i]))))
        for i in range(_WIDTH):
            bits = to_bits(out[i + _WIDTH])
            # The angle covers half a circle, and a spare bit signs the radius for the other half.
            radius = from_bits(to_bits(out[i]) ^ (bits << U(63)))
            sine, cosine = sine_cosine(math.pi * (_unit(bits) - 0.5))
            out[i] = radius * sine
            out[i + _WIDTH] = radius * cosine


@inline
def normals(stream: Stream, count: int) -> Floats:
    """Fresh standard normals, at least `count` of them, good until the next call."""
    at = stream.cursor[0]
    if at + count > stream.cursor[1]:
        rounds = (max(count, _REFILL) + _ROUND - 1) // _ROUND
        _fill(stream.state, stream.buffer, rounds)
        at = 0
        stream.cursor[1] = rounds * _ROUND
    stream.cursor[0] = at + count
    return stream.buffer[at:]


@inline
def exponential(stream: Stream) -> float:
    """Draw a standard exponential number, as half the sum of two squared normals."""
    pair = normals(stream, 2)
    return 0.5 * (pair[0] * pair[0] + pair[1] * pair[1])


@inline
def uniform(stream: Stream) -> float:
    """Draw a number that is uniform between 0 and 1."""
    return exp(-exponential(stream))
