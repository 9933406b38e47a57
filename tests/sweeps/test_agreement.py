"""When a result counts as reproducing a printed value."""

import math
from dataclasses import replace

import pytest

import spdecore
from spdecore.sweeps.agreement import compare
from spdecore.sweeps.published import printed_values


def printed(table, epsilon, horizon, modes=100):
    place = {"epsilon": epsilon, "horizon": horizon, "modes": modes}
    return next(
        c for c in printed_values() if c.table == table and place.items() <= c.settings.items()
    )


def ours(probability, per_sample, samples=20_000):
    return replace(
        spdecore.estimate(modes=1, samples=1, engine="numpy"),
        log10_probability=probability and math.log10(probability),
        relative_error_per_sample=per_sample,
        samples=samples,
    )


@pytest.mark.parametrize(
    ("distance", "status"),
    [(3.9, "agrees"), (-3.9, "agrees"), (4.1, "disagrees"), (-4.1, "disagrees")],
)
def test_a_probability_agrees_within_four_standard_errors(distance, status):
    cell, our_error = printed(3, 0.04, 8), 1e-12
    theirs = cell.value * printed(5, 0.04, 8).value / math.sqrt(500_000)
    value = cell.value + distance * math.sqrt(theirs**2 + our_error**2 + 1e-24 / 12)
    found = compare(cell, ours(value, our_error / value * math.sqrt(20_000)))
    assert (found.status, found.ours) == (status, pytest.approx(value, rel=1e-6, abs=0))
    assert f"{abs(distance)} standard errors" in found.reason


def test_no_exit_agrees_only_while_few_are_expected():
    cell = printed(1, 0.09, 2)
    assert compare(cell, ours(None, None))[:2] == (None, "agrees")
    assert compare(cell, ours(None, None, 10**7))[:2] == (None, "disagrees")


@pytest.mark.parametrize(
    ("ratio", "status"),
    [(1.19, "agrees"), (0.81, "agrees"), (1.21, "disagrees"), (0.79, "disagrees")],
)
def test_a_relative_error_agrees_within_a_fifth(ratio, status):
    cell = printed(5, 0.04, 8)
    assert compare(cell, ours(1e-9, ratio * cell.value))[:2] == (ratio * cell.value, status)


def test_dashes_noisy_errors_and_misprints_are_set_aside():
    result = ours(1e-4, 2.0)
    assert compare(printed(1, 0.02, 8), result).status == "not counted"
    assert compare(printed(2, 0.09, 2), result).status == "not counted"
    assert compare(printed(1, 0.09, 3), result)[1:] == ("misprint", "A misprint for 9.39e-05.")
    assert compare(printed(5, 0.04, 8), ours(None, None)).status == "disagrees"
