"""The starting formulas, and the search for the best values."""

import math

import numpy as np
import pytest

import spdecore
from spdecore.design import tuning
from spdecore.design.rating import rate_fully, rate_quickly
from spdecore.design.starters import starters
from spdecore.design.tuning import Tuning, tunable_numbers
from spdecore.job import make_job

ONE = {"alpha": [1]}
FADED = {**ONE, "push": "2x tanh(a x^2)"}


def error(**settings):
    return spdecore.assess(**settings).relative_error_per_sample


@pytest.mark.parametrize("name", ["scheme1", "scheme2"])
def test_a_scheme_written_out_has_the_built_in_push(name):
    problem = {"alpha": [1.7], "lam": 0.8, "radius": 0.6, "epsilon": 0.05, "horizon": 5}
    model = make_job(problem).model
    written = starters(model)[f"Scheme {name[-1]}"]
    schemes = make_job({**problem, **written}), make_job({"scheme": name, **written["let"]}, model)
    t, x = np.random.default_rng(1).uniform([0, -0.6], [5, 0.6], (500, 2)).T
    typed, built_in = (job.scheme.first_push(model)(t, x) for job in schemes)
    np.testing.assert_allclose(typed, built_in, atol=1e-9)


@pytest.mark.parametrize("first", [0.05, 3, 900, 0, -2])
def test_the_search_reaches_the_least_of_a_fine_scan_from_any_start(first):
    least = min(error(**FADED, let={"a": a}) for a in np.arange(6.5, 8.6, 0.25))
    best = Tuning(make_job({**FADED, "let": {"a": first}})).advance()
    assert best.error == error(**FADED, let=best.values)
    assert best.first_error == error(**FADED, let={"a": first})
    assert best.error < 1.002 * least


def test_two_numbers_do_better_than_either_alone():
    settings = {**ONE, "push": "b x tanh(a x^2)"}
    best = Tuning(make_job({**settings, "let": {"a": 3, "b": 1}})).advance()
    assert best.error < error(**FADED, let={"a": 7.5})
    for name, value in best.values.items():
        for factor in (0.9, 1.1):
            assert error(**settings, let={**best.values, name: factor * value}) > best.error


@pytest.mark.parametrize(("scheme", "option"), [("scheme2", "kappa"), ("scheme1", "M")])
def test_kappa_and_m_are_searched_too(scheme, option):
    settings = {**ONE, "scheme": scheme, "epsilon": 0.1}
    best = Tuning(make_job(settings)).advance()
    assert list(best.values) == [option]
    assert best.error == error(**settings, **best.values) < 0.95 * error(**settings)


def test_steps_make_the_same_search_and_a_budget_ends_it():
    job = make_job({**FADED, "let": {"a": 3}})
    stepped = Tuning(job)
    while stepped.advance(0) is None:
        assert stepped.tries < 100
    assert stepped.best == Tuning(job).advance()
    poor = Tuning(job, seconds=0)
    assert (poor.advance().values, poor.best.is_cut_short, poor.tries) == ({"a": 3}, True, 2)


def test_the_full_solver_overrules_a_quick_one_that_is_wrong(monkeypatch):
    def misled(job, operations):
        return spdecore.assess(**FADED, let={"a": job.scheme.numbers["a"] / 10})

    monkeypatch.setattr(tuning, "rate_quickly", misled)
    best = Tuning(make_job({**FADED, "let": {"a": 5}})).advance()
    assert best.values["a"] == pytest.approx(7.5, abs=0.6)
    assert best.error == error(**FADED, let=best.values)


def test_a_number_of_the_problem_is_left_alone():
    job = make_job({"alpha": "c k^2", "push": "2c x tanh(a x^2)", "let": {"a": 3, "c": 1}})
    assert tunable_numbers(job) == {"a": 3}
    with pytest.raises(spdecore.InputError, match="no named number"):
        Tuning(make_job({"push": "2x"}))


@pytest.mark.parametrize("alpha", [[1], [1, 1.5], [1, 2.5], [1, 4], "k^2"], ids=str)
def test_the_quick_number_leaves_out_only_a_mode_that_hardly_counts(alpha):
    job = make_job({"alpha": alpha, "scheme": "scheme2", "exit": "grid"})
    truth = error(alpha=alpha, scheme="scheme2")
    assert math.isclose(rate_quickly(job).relative_error_per_sample, truth, rel_tol=0.05)
    assert (rate_fully(job).relative_error_per_sample, rate_fully(job).warnings) == (truth, ())
