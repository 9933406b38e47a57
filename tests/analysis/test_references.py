"""The values that need no sampling."""

import math

import numpy as np
import pytest
from scipy import stats

import spdecore
from spdecore.analysis.sharp import sharp_log10
from spdecore.analysis.truncation import truncation_factor
from spdecore.model.posing import read_model
from spdecore.model.problem import model_of
from tests.random_problems import random_problem
from tests.reaction.backward import data_rows
from tests.support import estimate, every, exact_rows, sized


def model(**settings):
    return read_model(settings)


@pytest.mark.parametrize(("settings", "probability", "accuracy"), exact_rows())
def test_table_of_exact_values(settings, probability, accuracy):
    problem = spdecore.Problem(**settings)
    reference = spdecore.reference(problem)
    # Two modes that exit in haste take over a second.
    is_solved = (problem.modes, problem.exit) == (2, "continuous") and problem.horizon >= 1
    if np.ptp(problem.alpha) == 0 or is_solved:
        assert reference.kind == "exact"
        assert reference.probability == pytest.approx(probability, rel=accuracy, abs=0)
    else:
        assert reference is None or reference.kind == "approximate"


def test_the_sharp_formula_against_the_exact_values():
    rows = ((sharp_log10(model(**settings)), value) for settings, value, _ in exact_rows())
    ratios = [10**sharp / value for sharp, value in rows if sharp is not None]
    assert len(ratios) >= len(exact_rows()) / 2
    assert ratios == pytest.approx([1] * len(ratios), rel=0.1)


@pytest.mark.parametrize(("modes", "start"), [(1, 0), (1, 0.7), (4, 0), (4, 0.5)])
def test_one_grid_step_is_a_chi_squared_tail(modes, start):
    found = spdecore.reference(alpha=[1] * modes, horizon=0.5, step=0.5, exit="grid", start=start)
    variance = 0.02 * (1 - math.exp(-1))
    exact = stats.ncx2.sf(1 / variance, modes, start**2 * math.exp(-1) / variance)
    assert found.probability == pytest.approx(exact, rel=1e-5, abs=0)


@pytest.mark.parametrize("epsilon", [1, 0.1, 0.001])
def test_slow_decay_is_brownian_motion(epsilon):
    """By reflection, in both walls."""
    exact = 4 * sum((-1) ** n * stats.norm.sf((2 * n + 1) / epsilon**0.5) for n in range(20))
    found = spdecore.reference(alpha=[1e-9], horizon=1, epsilon=epsilon)
    assert found.probability == pytest.approx(exact, rel=1e-5, abs=0)


def test_the_sharp_formula_is_shown_for_the_heat_equation():
    for settings in ({"epsilon": 0.02}, {"epsilon": 0.06, "horizon": 2}, {"preset": "paper"}):
        assert spdecore.reference(**settings).kind == "approximate"
    assert spdecore.reference(preset="paper").probability / 5.56e-10 == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    "settings",
    [{"epsilon": 0.3}, {"alpha": [1, 1.02, 9]}, {"start": 0.5}, {"exit": "grid", "step": 0.5}],
)
def test_the_sharp_formula_is_withheld_where_it_fails(settings):
    assert spdecore.reference(**settings) is None


@pytest.mark.parametrize(
    ("settings", "probability", "accuracy"),
    # The long interval takes over a second. It is among the tests of `assess`.
    every(3, (r for r in data_rows() if int(r[0]["modes"]) <= 2 and r[0]["length"] != "6")),
)
def test_reactions_of_one_or_two_modes_are_exact(settings, probability, accuracy):
    reference = spdecore.reference(**settings)
    assert reference.kind == "exact"
    assert reference.probability == pytest.approx(probability, rel=accuracy, abs=0)


def test_two_modes_that_would_take_long_or_exit_on_a_grid_are_left_to_the_formula():
    assert spdecore.reference(alpha=[1, 4]).kind == "exact"
    assert spdecore.reference(alpha=[1, 4], epsilon=0.001).kind == "approximate"
    assert spdecore.reference(alpha=[1, 4], exit="grid", step=0.001).kind == "approximate"


def test_every_sharp_value_shown_is_within_ten_percent():
    rng = np.random.default_rng(5)
    problems = (random_problem(rng, starts=0) for _ in range(sized(25, 150)))
    shown = [(p, log10) for p in problems if (log10 := sharp_log10(model_of(p))) is not None]
    assert len(shown) > sized(5, 30)
    for problem, log10 in shown:
        result = estimate(problem, samples=20_000)
        assert abs(10 ** (log10 - result.log10_probability) - 1) < 0.1 + 2 * result.relative_error


@pytest.mark.parametrize("modes", [1, 4, 100, 10_000])
def test_truncation_factor_of_the_heat_equation(modes):
    excess = truncation_factor(model(modes=modes, horizon=20)) - 1
    assert excess == pytest.approx(math.sqrt(1 + 1 / modes) - 1, rel=1e-3)


def test_truncation_factor_predicts_what_more_modes_do():
    few, many = (spdecore.Problem(alpha="k^1.5", modes=n, epsilon=0.01) for n in (5, 200))
    low, high = (
        estimate(few, samples=sized(15_000, 40_000)),
        estimate(many, samples=sized(15_000, 40_000), seed=2),
    )
    error = 4 * math.hypot(low.relative_error, high.relative_error)
    predicted = truncation_factor(model_of(few)) / truncation_factor(model_of(many))
    assert predicted > 1.3
    assert high.probability / low.probability == pytest.approx(predicted, rel=error)


def test_lists_are_complete_and_white_noise_in_a_plane_diverges():
    assert truncation_factor(model(alpha=[1, 4])) is None
    assert truncation_factor(model(alpha="box(1, 2)")) == math.inf
    assert truncation_factor(model(alpha="box(1, 2)", lam="k^-0.5")) < 1.01
    assert truncation_factor(model(alpha="exp(k)", lam="exp(-k)")) == pytest.approx(1)
