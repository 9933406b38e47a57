"""Extreme but allowed input ends in a sound result: right, or with a warning."""

import json
import math
import tracemalloc
from functools import cache

import pytest

import spdecore
from spdecore.results.stored import read_result
from tests.support import assert_agree, codes, estimate, every, sized

ONE = {"alpha": [1]}
EXTREMES = [
    *({**ONE, "epsilon": epsilon} for epsilon in (1e-30, 1e-8, 1e-3, 1, 1e6, 1e30)),
    *({**ONE, "horizon": horizon} for horizon in (1e-30, 1e-9, 1e-3, 1e6, 1e30)),
    *({"alpha": [alpha]} for alpha in (1e-30, 1e-6, 1e9, 1e30)),
    *({**ONE, "radius": radius} for radius in (1e-30, 1e30)),
    *({**ONE, "step": step, "exit": e} for step in (8, 8e-6) for e in ("grid", "continuous")),
    {**ONE, "start": 0.999},
    {**ONE, "start": 1 - 1e-15, "exit": "grid"},
    {"alpha": [1e30], "lam": 1e-30, "epsilon": 1e-30, "radius": 1e30, "horizon": 1e30},
    {"alpha": [1e-30], "lam": 1e30, "epsilon": 1e30, "radius": 1e-30, "horizon": 1e-30},
    {"alpha": [1e-30], "lam": 1e-30, "epsilon": 1e-30, "radius": 1e30, "horizon": 1e-30},
    {
        "alpha": [1e-28],
        "lam": 1e27,
        "epsilon": 1e18,
        "radius": 1e-21,
        "horizon": 1e27,
        "start": 5e-22,
    },
    {"alpha": [1e9, 1e9], "lam": [1e-4, 3], "epsilon": 1e30, "radius": 1e24, "start": 1e23},
    {"alpha": [1, 1e70], "lam": [1e-30, 1e30]},
    {"alpha": [1, 1e9], "lam": [1, 1e4]},
    {"alpha": "exp(k)", "modes": 150},
    {"lam": "exp(-k)", "modes": 2000, "epsilon": 0.3},
    {"modes": 100_000},
    {"start": [0.09] * 100},
    {"alpha": 1, "modes": 100, "epsilon": 0.008},
    {"alpha": "1, 20 k^0", "modes": 600, "horizon": 1},
]


# Only these say that the error bar cannot be trusted.
UNTRUSTED = {"no-exits", "few-exits", "heavy-weights", "no-gap", "weak-gap"}
SCHEMES = ["conditional", "scheme1", "scheme2"]


def assert_sound(result):
    assert read_result(result.to_json()) == result
    assert "nan" not in str(result) + repr(result) + result._repr_html_()
    assert ("no-exits" in codes(result)) == (result.hits == 0)
    if result.hits:
        assert result.log10_interval[0] <= result.log10_probability <= result.log10_interval[1] <= 0


def is_checked(result, reference):
    """Compare the value, unless a warning disowns it. A grid's reference is for the same step."""
    is_biased = "coarse-step" in codes(result) and result.problem.exit == "continuous"
    if reference is None or is_biased or codes(result) & UNTRUSTED:
        return False
    error = math.log(10) * abs(result.log10_probability - reference.log10_probability)
    slack = 0.01 if reference.kind == "exact" else 0.1
    assert error < 4 * result.relative_error + slack, result.settings()
    return True


@cache
def known(number):
    problem = spdecore.Problem(**EXTREMES[number])
    return problem, spdecore.reference(problem)


@pytest.mark.parametrize(("scheme", "least"), [("conditional", 9), ("scheme1", 3), ("scheme2", 3)])
def test_sound(scheme, least):
    checked = 0
    for problem, reference in map(known, range(len(EXTREMES))):
        result = estimate(
            problem, scheme=scheme, samples=sized(1, 8) if problem.steps > 10**5 else 400
        )
        assert_sound(result)
        assert result.problem.steps == problem.steps
        checked += is_checked(result, reference)
    assert checked >= least


@pytest.mark.parametrize("scheme", every(2, SCHEMES))
def test_the_numpy_engine_is_sound_and_agrees(scheme):
    checked = 0
    for problem, _ in map(known, range(len(EXTREMES))):
        samples = 400 if problem.modes <= 2 else 3
        run = {"step": max(1e-30, problem.horizon / 20), "scheme": scheme, "samples": samples}
        result = estimate(problem, **run, engine="numpy")
        assert_sound(result)
        if not codes(result) & UNTRUSTED:
            assert_agree(
                result, estimate(problem, **run, seed=2), slack=1e-9 * -result.log10_probability
            )
            checked += 1
    assert checked >= 10


@pytest.mark.parametrize("settings", EXTREMES, ids=lambda settings: str(settings)[:60])
def test_gap_is_strict_json(settings):
    gap = spdecore.gap(**settings)
    assert "nan" not in json.dumps(gap.to_dict(), allow_nan=False) + str(gap)


@pytest.mark.parametrize("scheme", ["conditional", "scheme2"])
def test_memory_is_bounded_at_both_limits(scheme):
    estimate(scheme=scheme, samples=1)
    tracemalloc.start()
    try:
        estimate(modes=100_000, step=8e-6, scheme=scheme, samples=32)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 250e6


def test_one_path_gives_no_false_certainty():
    for seed in range(5):
        result = estimate(samples=1, seed=seed)
        assert codes(result) == {"few-exits" if result.hits else "no-exits"}
        assert result.relative_error in (None, 1)
