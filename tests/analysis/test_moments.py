"""The solver of the backward equation, against closed forms, other solvers and its own map."""

import math

import numpy as np
import pytest

from spdecore.analysis.moments import (
    QUICK,
    map_variance,
    reduce_modes,
    solve_moments,
    solve_reduced,
)
from spdecore.job import make_model


def problem(**settings):
    return reduce_modes(make_model({"alpha": [1], **settings})).problem


def faded(t, x):
    return 2 * x * np.tanh(8 * x**2)


def waking(t, x):
    return 2 * x * np.tanh(x**2 * (1 + t))


@pytest.mark.parametrize(
    ("settings", "push"),
    [
        ({}, faded),
        ({}, waking),
        ({"horizon": 2}, faded),
        ({}, lambda t, x: x),
        ({"epsilon": 0.3, "start": [0.5], "horizon": 1, "lam": 0.7}, faded),
        ({"epsilon": 0.002}, lambda t, x: 2 * x * np.tanh(160 * x**2)),
    ],
)
def test_the_map_sums_to_the_variance(settings, push):
    few = problem(**settings)
    made = map_variance(few, push, push is waking).made
    assert made.min() >= 0
    error = solve_moments(few, push, push is waking).error_per_sample
    assert math.sqrt(made.sum()) == pytest.approx(error, rel=0.03)


def test_the_quick_setting_is_within_two_percent():
    for few in problem(), problem(alpha=[1, 2.2]), problem(horizon=2):
        fine = solve_moments(few, faded).error_per_sample
        assert solve_moments(few, faded, effort=QUICK).error_per_sample == pytest.approx(fine, 0.02)


def test_the_ideal_push_turns_the_drift_round():
    """Long before the horizon, θ is flat in the well, and climbs as exp(x²/ε)/x on the slope."""
    few = problem(epsilon=0.01)
    found = map_variance(few, faded)
    slope = (np.abs(found.places) > 0.5) & (np.abs(found.places) < 0.9)
    x = found.places[slope]
    assert found.ideal[0, slope] == pytest.approx(2 * x - 0.01 / x, rel=0.01)


def test_the_map_shows_a_fault_where_it_is():
    def faulty(t, x):
        return faded(t, x) * (1 - 0.9 * np.exp(-(((x - 0.7) / 0.1) ** 2)))

    found = map_variance(problem(), faulty)
    assert found.made[:, np.abs(found.places - 0.7) < 0.15].sum() > 0.7 * found.made.sum()


@pytest.mark.parametrize("second", [2.2, 3, 6])
def test_a_mode_that_is_left_out_counts_nearly_as_it_does_when_solved_for(second):
    model = make_model({"alpha": [1, second]})
    one, two = (solve_reduced(reduce_modes(model, most), faded, False, QUICK) for most in (1, 2))
    assert one.log_probability == pytest.approx(two.log_probability, abs=0.02)
    assert one.error_per_sample == pytest.approx(two.error_per_sample, rel=0.1)
