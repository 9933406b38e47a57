"""The schemes reproduce the published tables and the exact grid values."""

import itertools

import pytest

from spdecore.job import make_job
from spdecore.sweeps.published import printed, printed_values
from tests.support import PUSHES, assert_agree, assert_matches, codes, estimate, exact_rows, sized

GRID_ROWS = [r for r in exact_rows() if r[0]["exit"] == "grid" and float(r[0]["horizon"]) >= 4]


def cell(table, modes, epsilon, horizon):
    (found,) = (
        c
        for c in printed_values()
        if (c.table, *map(c.settings.get, ("modes", "epsilon", "horizon")))
        == (table, modes, epsilon, horizon)
    )
    return found


@pytest.mark.parametrize("modes", [4, 100])
@pytest.mark.parametrize(("epsilon", "horizon"), [(0.09, 4), (0.06, 2), (0.04, 8), (0.02, 4)])
def test_table_3(modes, epsilon, horizon):
    known = cell(3, modes, epsilon, horizon)
    result = estimate(**known.settings, samples=sized(5000, 40_000))
    assert result.relative_error_per_sample < 6
    assert_matches(result, known.value, 0.02)
    if horizon >= 4:
        assert codes(result) == ({"few-modes"} if modes == 4 else set())


def test_table_3_with_the_numpy_engine():
    known = cell(3, 4, 0.09, 4)
    result = estimate(**known.settings, samples=sized(200, 3500), engine="numpy")
    assert result.relative_error_per_sample < 0.03 * 3500**0.5
    assert_matches(result, known.value, 0.02)


@pytest.mark.parametrize(("settings", "probability", "accuracy"), GRID_ROWS)
def test_exact_grid_values(settings, probability, accuracy):
    result = estimate(**settings, scheme="scheme2", samples=sized(5000, 40_000))
    assert result.relative_error_per_sample < 6
    assert_matches(result, probability, accuracy)


@pytest.mark.parametrize(
    "place", [(4, 4, 0.06, 4), (8, 100, 0.06, 6), (10, 100, 0.04, 4), (12, 100, 0.06, 4)]
)
def test_printed_errors_per_sample(place):
    known = cell(*place)
    result = estimate(**known.settings, samples=sized(5000, 20_000))
    assert result.relative_error_per_sample == pytest.approx(known.value, rel=0.15)


@pytest.mark.parametrize(
    ("engine", "samples"), [("numpy", sized(10_000, 20_000)), ("numba", sized(40_000, 200_000))]
)
@pytest.mark.parametrize("exit", ["grid", "continuous"])
def test_all_schemes_agree_on_a_common_event(engine, samples, exit):
    """The step is long, where a likelihood ratio that is only nearly right would show."""
    settings = {"modes": 3, "epsilon": 0.25, "horizon": 2, "step": 0.1, "exit": exit}
    results = [
        estimate(**settings, scheme=scheme, seed=seed, samples=samples, engine=engine)
        for seed, scheme in enumerate(("standard", *PUSHES, "conditional"))
    ]
    assert results[0].probability > 0.02
    for pair in itertools.combinations(results, 2):
        assert_agree(*pair)


def test_a_job_finds_its_printed_cell():
    assert printed(make_job({"preset": "paper"}), "probability").value == 5.56e-10
    assert printed(make_job({"preset": "paper"}), "relative_error").table == 5
    for change in ({"exit": "continuous"}, {"lam": 1.1}, {"step": 0.002}, {"start": 0.1}):
        assert printed(make_job({"preset": "paper", **change}), "probability") is None


def test_a_misprint_is_never_offered():
    assert printed(make_job(cell(1, 100, 0.09, 3).settings), "probability") is None
