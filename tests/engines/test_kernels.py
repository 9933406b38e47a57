"""The compiled engine's own elementary functions and random numbers."""

import numpy as np
import pytest
from scipy import stats

from spdecore.engines.compiled import vecmath
from spdecore.engines.compiled.jit import inline, kernel
from spdecore.engines.compiled.stream import Stream, exponential, normals, uniform


def run(function, *arguments):
    kernel(function, arguments, lambda: None)(*arguments)
    return arguments[-1]


@inline
def fill_functions(wide, positive, angles, out):
    for i in range(len(wide)):
        out[0, i], out[1, i] = vecmath.exp(wide[i]), vecmath.expm1(wide[i])
        out[2, i] = vecmath.log(positive[i])
        out[3, i], out[4, i] = vecmath.sine_cosine(angles[i])


@inline
def fill_random(stream, width, out):
    for row in range(len(out)):
        noise = normals(stream, width)
        for i in range(width):
            out[row, i] = noise[i]
        out[row, width], out[row, width + 1] = exponential(stream), uniform(stream)


def functions(wide, positive, angles):
    return run(fill_functions, wide, positive, angles, np.empty((5, len(wide))))


def take(stream, rows, width):
    return run(fill_random, stream, width, np.empty((rows, width + 2)))


def test_elementary_functions():
    sizes = np.geomspace(1e-200, 700, 20_000)
    wide = np.concatenate([sizes, -sizes, np.linspace(-700, 700, 20_000)])
    positive = np.append(np.geomspace(1e-300, 1e300, 40_000), np.linspace(0.5, 2, 20_000))
    angles = np.linspace(-np.pi / 2, np.pi / 2, 60_000)
    found = functions(wide, positive, angles)
    np.testing.assert_allclose(found[:3], [np.exp(wide), np.expm1(wide), np.log(positive)], 1e-11)
    np.testing.assert_allclose(found[3:], [np.sin(angles), np.cos(angles)], 0, 1e-11)


def test_exp_saturates():
    found = functions(np.array([-np.inf, -1e9, 1e9, np.inf]), np.ones(4), np.zeros(4))
    np.testing.assert_allclose(found[0], np.exp([-700, -700, 700, 700]), 1e-11)


@pytest.fixture(scope="module")
def drawn():
    return take(Stream.seeded(np.random.default_rng(1), 37), 100_000, 37)


def test_laws(drawn):
    for sample, law in (
        (drawn[:, :-2], "norm"),
        (drawn[:, -2], "expon"),
        (drawn[:, -1], "uniform"),
    ):
        assert stats.kstest(sample.ravel(), law).pvalue > 1e-4


@pytest.mark.parametrize("level", [2, 3, 4])
def test_normal_tails(drawn, level):
    expected = drawn[:, :-2].size * stats.norm.sf(level)
    for sign in (1, -1):
        assert abs((sign * drawn[:, :-2] > level).sum() - expected) < 4 * expected**0.5


def test_independence_across_lanes_and_within_pairs():
    x = take(Stream.seeded(np.random.default_rng(2), 2_000_000), 1, 2_000_000)[0, :-2]
    for values in (x, (x**2 - 1) / 2**0.5):
        for lag in (1, 2, 63, 64, 65, 128, 1024):
            assert abs(np.mean(values[lag:] * values[:-lag])) < 4 / len(x) ** 0.5


def test_no_number_is_handed_out_twice(drawn):
    assert len(np.unique(drawn[:, :-2])) == drawn[:, :-2].size
