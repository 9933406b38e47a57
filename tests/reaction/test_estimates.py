"""Both schemes and both engines, against the backward equation and the data."""

import math
from dataclasses import replace

import numpy as np
import pytest

import spdecore
from spdecore.job import make_job
from tests.reaction.backward import Case, data_rows
from tests.support import assert_agree, assert_matches, codes, estimate

ROWS = data_rows()
WELL = Case((-2, 3, -1), -1.0, 1.0, 1.0, "neumann", 1, 0.08, 4.0, 1.9)
STEP_BIAS = 0.005
TOLERANCES = {"profile": 0.01, "splitting": 0.04}


@pytest.mark.parametrize("row", [row for row in ROWS if int(row[0]["modes"]) <= 2])
def test_the_backward_equation_gives_the_data(row):
    assert Case.of_row(row[0]).probability() == pytest.approx(row[1], rel=row[2], abs=0)


@pytest.mark.parametrize(("settings", "known", "accuracy"), ROWS)
def test_the_default_gives_the_data(settings, known, accuracy):
    is_long = settings["length"] == "6"
    found = estimate(**settings, samples=60 if is_long else 8000)
    assert_matches(found, known, accuracy)
    assert (found.settings()["scheme"] == "splitting") == is_long


@pytest.mark.parametrize("engine", ["numba", "numpy"])
@pytest.mark.parametrize(
    ("scheme", "samples"), [("profile", 3000), ("splitting", 100), ("standard", 6000)]
)
def test_each_engine_gives_the_backward_equation(engine, scheme, samples):
    case = replace(WELL, modes=2, length=2.0, epsilon=0.3, horizon=2.0)
    found = estimate(**case.settings(), scheme=scheme, engine=engine, samples=samples)
    assert_matches(found, case.probability(), STEP_BIAS)


@pytest.mark.parametrize("ends", ["dirichlet", "neumann", "periodic"])
def test_a_table_and_the_engines_agree_on_many_modes(ends):
    settings = {"reaction": "-sin(u) + u^2/2", "ends": ends, "modes": 5, "length": 2, "radius": 0.7}
    settings |= {"epsilon": 0.15, "horizon": 1.5, "scheme": "profile"}
    fast = estimate(**settings, samples=20_000)
    assert_agree(fast, estimate(**settings, samples=2000, engine="numpy"))


def test_a_formula_that_hides_its_cubic_gives_the_same_paths():
    hidden = {"preset": "allen-cahn-short", "reaction": "u - u abs(u)^2", "step": 0.02}
    job = make_job(hidden)
    assert len(job.scheme.sampler(job.model, "numba").coupling.table)
    plain = estimate(preset="allen-cahn-short", step=0.02, samples=500)
    assert_agree(estimate(**hidden, samples=500), plain)


@pytest.mark.parametrize("scheme", ["scheme1", "scheme2", "unmollified"])
def test_the_papers_schemes_are_unbiased_and_warn(scheme):
    case = Case((0, 0, -0.3), epsilon=0.2, horizon=2.0)
    found = estimate(**case.settings(), scheme=scheme, samples=30_000)
    assert_matches(found, case.probability(), STEP_BIAS)
    assert "nonlinear" in codes(found)


def test_a_push_without_a_gap_warns():
    assert "no-gap" in codes(estimate(preset="allen-cahn-long", scheme="profile", samples=10))


@pytest.mark.parametrize("scheme", TOLERANCES)
def test_both_work_on_a_linear_problem(scheme):
    settings = {"alpha": [1], "epsilon": 0.1, "horizon": 3}
    found = estimate(**settings, scheme=scheme, tolerance=TOLERANCES[scheme])
    assert_matches(found, spdecore.reference(**settings).probability, STEP_BIAS)


@pytest.mark.parametrize("scheme", TOLERANCES)
def test_long_horizons_and_the_mean_exit_time(scheme):
    case = replace(WELL, horizon=2000.0)
    how = {"scheme": scheme, "tolerance": TOLERANCES[scheme], "workers": 1, "max_seconds": 1e6}
    found = spdecore.estimate(**case.settings(), **how)
    assert found.exit_rate
    assert_matches(found, case.probability(), STEP_BIAS)
    mean = spdecore.exit_time(**{**case.settings(), "horizon": None}, **how)
    miss = math.log(mean.mean_exit_time / case.mean_exit_time())
    assert abs(miss) <= 4 * mean.relative_error + STEP_BIAS


@pytest.mark.parametrize(
    ("unknown", "scheme"),
    [("radius", None), ("horizon", None), ("epsilon", None), ("epsilon", "splitting")],
)
def test_solve(unknown, scheme):
    case = Case((0, 0.5, -1), epsilon=0.2, horizon=2.0)
    settings = {**case.settings(), unknown: None, "scheme": scheme, "workers": 1}
    tolerance = TOLERANCES.get(scheme, 0.04)
    found = spdecore.solve(unknown=unknown, probability=1e-3, tolerance=tolerance, **settings)
    miss = math.log(replace(case, **{unknown: found.value}).probability() / 1e-3)
    assert abs(miss) <= 4 * tolerance
    assert found.result.settings()["scheme"] == (scheme or "profile")


@pytest.mark.parametrize("scheme", ["profile", "splitting"])
def test_sample_paths_are_unbroken_and_exit(scheme):
    paths = spdecore.sample_paths(preset="double-well", scheme=scheme, count=4)
    assert paths.exited.any()
    assert (paths.states[paths.exited, -1, 0] > 1.7).all()
    # A wrong ancestor would show as a jump of many deviations.
    assert np.abs(np.diff(paths.states, axis=1)).max() < 7 * math.sqrt(0.05 * paths.times[1])
