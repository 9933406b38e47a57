"""The solver of the backward equation, against closed forms, other solvers and its own map."""

import math

import numpy as np
import pytest

from spdecore.analysis.moments import QUICK, map_variance, reduce_modes, solve_moments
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
