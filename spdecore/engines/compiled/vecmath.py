"""exp, log, sine and cosine as branch-free polynomials, which the compiler can vectorise.

A call into the C library would stop it from stepping several paths in one instruction. Each
function is accurate to about 1e-11 on the range that it states.
"""

import math

import numpy as np

from .. import elementwise
from .jit import from_bits, inline, to_bits

U = np.uint64
ONE_BITS = U(0x3FF0000000000000)
_LIMIT = elementwise.EXP_LIMIT
# Adding this rounds to a whole number, which then stands in the low bits.
_ROUNDER = 1.5 * 2.0**52
_ROUNDER_BITS = U(0x4338000000000000)
_ROOT_HALF_BITS = U(0x3FE6A09E667F3BCD)
_LOG2 = math.log(2)

# Taylor coefficients, highest power first.
_EXP = tuple(1 / math.factorial(n) for n in range(10, 0, -1))
_ATANH = tuple(2 / n for n in range(13, 0, -2))
_SINE = tuple((-1) ** (n // 2) / math.factorial(n) for n in range(15, 0, -2))
_COSINE = tuple((-1) ** (n // 2) / math.factorial(n) for n in range(16, -1, -2))


@inline
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = total * x + coefficient
    return total


@inline
def _exp_parts(x: float) -> tuple[float, float]:
    """e^x = scale·(1 + rest), with scale a power of two."""
    x = x if x > -_LIMIT else -_LIMIT
    x = x if x < _LIMIT else _LIMIT
    rounded = x * (1 / _LOG2) + _ROUNDER
    small = x - (rounded - _ROUNDER) * _LOG2
    return from_bits((to_bits(rounded) << U(52)) + ONE_BITS), small * _polynomial(_EXP, small)


@inline
def exp(x: float) -> float:
    """e^x, held between e^−700 and e^700."""
    scale, rest = _exp_parts(x)
    return scale + scale * rest


@inline
def expm1(x: float) -> float:
    """e^x − 1, which keeps its digits near 0. x is held between −700 and 700."""
    scale, rest = _exp_parts(x)
    return (scale - 1.0) + scale * rest


@inline
def log(x: float) -> float:
    """The natural logarithm of a positive x that is not subnormal."""
    bits = to_bits(x)
    biased = (bits + (ONE_BITS - _ROOT_HALF_BITS)) >> U(52)
    mantissa = from_bits(bits - (biased << U(52)) + ONE_BITS)
    exponent = from_bits(biased + _ROUNDER_BITS) - (_ROUNDER + 1023.0)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    return exponent * _LOG2 + s * _polynomial(_ATANH, s * s)


@inline
def sine_cosine(x: float) -> tuple[float, float]:
    """The sine and the cosine of x, for |x| ≤ π/2."""
    return x * _polynomial(_SINE, x * x), _polynomial(_COSINE, x * x)


inline(elementwise.exp, exp)
inline(elementwise.where, lambda condition, if_true, if_false: if_true if condition else if_false)
