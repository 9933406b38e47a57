"""Running statistics, intervals and diagnostics, against NumPy, SciPy and known laws."""

import math

import numpy as np
import pytest
from scipy import stats

from spdecore.engines.base import Draws
from spdecore.numerals import percent, scientific, short
from spdecore.results.diagnostics import Diagnostics, tail_index
from spdecore.results.summary import Summary
from tests.support import estimate


def summary(logs):
    return Summary.of(Draws(logs, 1 + np.arange(len(logs)) % 10), 10)


@pytest.mark.parametrize("shift", [0, -600, -20_000])
def test_merged_batches_equal_one_pass(shift):
    logs = np.random.default_rng(1).normal(size=5000)
    logs[:100] = logs[::7] = -np.inf
    weights = np.exp(logs)
    total = sum(map(summary, np.split(logs + shift, [50, 110, 3000])), Summary())
    assert (total.samples, total.hits) == (5000, np.count_nonzero(weights))
    assert total.log_mean == pytest.approx(math.log(weights.mean()) + shift, abs=1e-10)
    assert total.relative_error == pytest.approx(stats.sem(weights) / weights.mean())
    by_time = weights.reshape(-1, 10).sum(axis=0) / weights.sum()
    np.testing.assert_allclose(total.time_shares, by_time, 1e-9)
    found = Diagnostics.of(total)
    assert found.effective_sample_size == pytest.approx(weights.sum() ** 2 / (weights @ weights))
    assert found.largest_weight_share == pytest.approx(weights.max() / weights.sum())


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.3, 0.7, 1.2])
def test_tail_index_of_pareto_weights(shape):
    weights = 1 + stats.genpareto.rvs(shape, size=100_000, random_state=1)
    error = (1 + shape) / math.sqrt(3 * math.sqrt(100_000))
    assert Diagnostics.of(summary(np.log(weights))).tail_index == pytest.approx(
        shape, abs=4 * error
    )


def test_no_tail_index_from_few_or_equal_weights():
    assert tail_index(np.arange(10.0)) is None
    assert tail_index(np.zeros(100)) is None


def test_efficiency_of_a_perfect_scheme_and_of_counting():
    assert Diagnostics.of(summary(np.full(100, -30.0))).efficiency == pytest.approx(2)
    counted = np.where(np.arange(1000) < 7, 0.0, -np.inf)
    assert Diagnostics.of(summary(counted)).efficiency == pytest.approx(1)


def test_plain_monte_carlo_has_wilsons_interval():
    result = estimate(modes=2, epsilon=0.15, horizon=2, scheme="standard", samples=3000)
    expected = stats.binomtest(result.hits, 3000).proportion_ci(method="wilson")
    assert result.interval == pytest.approx(tuple(expected), rel=1e-6, abs=0)


def test_with_no_exit_only_plain_monte_carlo_has_a_bound():
    plain, pushed = (
        estimate(modes=2, horizon=0.1, scheme=scheme, samples=1000)
        for scheme in ("standard", "scheme2")
    )
    assert plain.probability is plain.relative_error is pushed.probability is None
    assert stats.binom.pmf(0, 1000, plain.interval[1]) == pytest.approx(0.05)
    assert pushed.interval is None
    assert "No path exited" in str(pushed)
    assert "cannot bound" in str(pushed)


def test_numbers_as_people_read_them():
    assert scientific(math.log10(5.556e-10)) == "5.56 × 10⁻¹⁰"
    assert scientific(math.log10(9.999e-5)) == "1.00 × 10⁻⁴"
    assert scientific(-1000.5, 2) == "3.2 × 10⁻¹⁰⁰¹"
    assert scientific(math.log10(0.3235), 2) == "0.32"
    assert [percent(x) for x in (0.01, 0.234, 0.0005)] == ["1.0%", "23%", "0.050%"]
    assert [short(x) for x in (0, -2.5, 12345, math.inf)] == ["0", "−2.5", "12,300", "∞"]
