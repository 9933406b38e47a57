"""The default sampler is right, efficient and honest about its error."""

import math

import numpy as np
import pytest
from scipy import stats

import spdecore
from spdecore.model.linear.timestep import TARGET_BIAS
from spdecore.model.problem import model_of
from spdecore.results.result import record_of
from spdecore.schemes.conditional.plan import plan_conditional
from tests.random_problems import log_uniform, random_problem
from tests.support import assert_agree, assert_matches, codes, estimate, exact_rows, sized

FOUR_SIGMA = 2 * stats.norm.sf(4)


@pytest.mark.parametrize(("settings", "probability", "accuracy"), exact_rows())
def test_exact_values(settings, probability, accuracy):
    result = estimate(**settings, samples=sized(15_000, 100_000))
    assert_matches(result, probability, accuracy)
    assert result.relative_error_per_sample <= 2


@pytest.mark.parametrize(("settings", "probability", "accuracy"), exact_rows()[1 :: sized(6, 2)])
def test_exact_values_with_the_numpy_engine(settings, probability, accuracy):
    result = estimate(**settings, samples=sized(800, 3000), engine="numpy")
    assert_matches(result, probability, accuracy)
    assert result.relative_error_per_sample <= 2


@pytest.mark.parametrize(
    "epsilon", [0.09, *sized([], [0.08, 0.07, 0.06, 0.05, 0.04, 0.03]), 0.02, 0.002]
)
def test_error_per_sample_on_the_papers_problems(epsilon):
    for horizon in (1, *sized([], [2, 3, 4, 6, 8, 10]), 12):
        result = estimate(modes=100, epsilon=epsilon, horizon=horizon, samples=5000)
        assert result.relative_error_per_sample <= 2
        assert not result.warnings


@pytest.mark.parametrize(
    "settings",
    [
        {"alpha": [1], "epsilon": 0.13, "horizon": 50},
        {"alpha": [1], "epsilon": 0.2, "horizon": 30},
        {"alpha": [1, 1, 1], "epsilon": 0.09, "horizon": 40},
        {"alpha": [1], "epsilon": 0.12, "horizon": 20, "start": 0.9},
    ],
)
def test_mildly_rare_exits_where_the_distant_past_matters(settings):
    """The grid value is exact for the chain that is sampled, so no bias at all is allowed."""
    problem = spdecore.Problem(**settings, exit="grid", step=0.03)
    assert plan_conditional(model_of(problem)).window * 10 < problem.steps
    result = estimate(problem, samples=sized(40_000, 500_000))
    assert 0.01 < result.probability < 0.6
    assert result.relative_error_per_sample <= 2
    assert_matches(result, spdecore.reference(problem).probability)


@pytest.mark.parametrize(
    "settings",
    [
        {"modes": 30, "epsilon": 0.14, "horizon": 20},
        {"alpha": [1, 1.3], "lam": [1, 1.25], "epsilon": 0.1, "horizon": 30},
        {"alpha": "k", "modes": 20, "epsilon": 0.12, "horizon": 5},
        {"modes": 5, "epsilon": 0.15, "horizon": 10, "start": [0, 0.95]},
    ],
)
def test_against_plain_monte_carlo(settings):
    assert plan_conditional(model_of(spdecore.Problem(**settings)))
    result = estimate(**settings, samples=sized(5000, 60_000))
    assert_agree(
        result, estimate(**settings, scheme="standard", samples=sized(8000, 100_000), seed=2)
    )
    assert result.relative_error_per_sample <= 2


@pytest.mark.parametrize(("start", "epsilon"), [(0.9, 0.01), (0.999, 0.001), (0.999, 0.1)])
def test_a_start_near_the_sphere(start, epsilon):
    problem = spdecore.Problem(alpha=[1], start=start, epsilon=epsilon, horizon=2)
    result = estimate(problem, samples=sized(20_000, 100_000))
    assert_matches(result, spdecore.reference(problem).probability, 2 * TARGET_BIAS)
    assert problem.steps < 5 * problem.replace(start=0).steps
    assert result.relative_error_per_sample <= 2


@pytest.mark.parametrize("start", sized([0.997], [0.99, 0.997, 0.999]))
def test_a_start_in_a_fast_mode_is_forgotten(start):
    """It falls back at once, with an exit chance of e^−125 at most. A long step would miss that."""
    result = estimate(start=[0] * 49 + [start], horizon=1, samples=5000)
    assert_agree(result, estimate(horizon=1, samples=sized(10_000, 50_000), seed=2))
    assert not result.warnings


@pytest.mark.parametrize(("rate", "start"), [(3, 0.84), (10, 0.955)])
def test_exits_from_the_start_and_much_later_are_both_resolved(rate, start):
    """The two kinds are about equally likely. Mode 2 alone gives the early ones exactly."""
    problem = spdecore.Problem(alpha=[1, rate], start=[0, start], horizon=4)
    result, late = estimate(problem, samples=10_000), spdecore.reference(problem.replace(start=0))
    early = spdecore.reference(alpha=[rate], start=start, horizon=4)
    assert 0.2 < early.probability / late.probability < 5
    assert_matches(result, early.probability + late.probability, 0.1)
    assert result.relative_error_per_sample <= 2
    assert problem.step < 0.5 * problem.replace(start=0).step


def test_the_step_allows_for_noise_that_grows_on_the_way_out():
    """A step that resolves the drift still misses exits here, by the share that is predicted."""
    problem = spdecore.Problem(alpha=[1, 30], lam=[1, 3.5], epsilon=0.12, horizon=1.5)
    coarse, fine = (
        estimate(problem, step=step, samples=300_000, seed=seed)
        for seed, step in enumerate((0.0075, 0.0015))
    )
    predicted = model_of(problem).scales.unevenness * 0.006
    error = math.hypot(coarse.relative_error, fine.relative_error)
    assert predicted > 4 * error
    assert 1 - coarse.probability / fine.probability == pytest.approx(predicted, abs=4 * error)
    assert "coarse-step" in codes(coarse)
    assert model_of(problem).scales.bias(problem.step) < 0.005


@pytest.mark.parametrize("seed", range(sized(2, 12)))
def test_units_do_not_matter(seed):
    rng = np.random.default_rng([3, seed])
    p = random_problem(rng).replace(exit="continuous", step=None)
    rate, length = log_uniform(rng, 1e-6, 1e6), log_uniform(rng, 1e-6, 1e6)
    rescaled = (
        p.replace(alpha=p.alpha * rate, lam=p.lam * math.sqrt(rate), horizon=p.horizon / rate),
        p.replace(radius=p.radius * length, start=p.start * length, lam=p.lam * length),
        p.replace(radius=p.radius * length, start=p.start * length, epsilon=p.epsilon * length**2),
    )
    result = estimate(p, samples=10_000)
    for other_seed, other in enumerate(rescaled, 2):
        assert other.steps == pytest.approx(p.steps, abs=1, rel=1e-3)
        assert_agree(result, estimate(other, samples=10_000, seed=other_seed))


@pytest.mark.parametrize("seed", range(sized(2, 12)))
def test_probability_rises_with_horizon_and_noise(seed):
    p = random_problem(np.random.default_rng([4, seed]), starts=0)
    p = p.replace(epsilon=p.epsilon / 2, exit="continuous", step=None)
    high = estimate(p, samples=10_000).log10_interval[1]
    for larger in (p.replace(horizon=1.5 * p.horizon), p.replace(epsilon=1.2 * p.epsilon)):
        assert estimate(larger, samples=10_000, seed=2).log10_interval[0] > high


@pytest.mark.parametrize("stop", [{"samples": 2000}, {"tolerance": 0.03}])
def test_the_interval_covers_the_exact_value(stop):
    """`bench_trust` does this over 400 seeds."""
    problem = spdecore.Problem(alpha=[1, 1], epsilon=0.06, horizon=3)
    results = [estimate(problem, seed=seed, **stop) for seed in range(30)]
    covered = sum(result.interval[0] <= 2.505e-06 <= result.interval[1] for result in results)
    assert stats.binomtest(covered, 30, 0.95).pvalue > FOUR_SIGMA
    squares = sum((math.log(r.probability / 2.505e-06) / r.relative_error) ** 2 for r in results)
    assert FOUR_SIGMA / 2 < stats.chi2.cdf(squares, 30) < 1 - FOUR_SIGMA / 2


def test_exit_times_follow_the_exact_law():
    """The share of exits before t is θ(t)/θ(T)."""
    problem = spdecore.Problem(alpha=[1], epsilon=0.1, horizon=6)
    result = estimate(problem, samples=sized(50_000, 200_000))
    edges, shares = record_of(result).trace.exit_times
    whole = spdecore.reference(problem).probability
    for count in (10, 20, 40):
        exact = spdecore.reference(problem.replace(horizon=edges[count])).probability / whole
        error = math.sqrt(exact * (1 - exact) / result.diagnostics.effective_sample_size)
        assert abs(sum(shares[:count]) - exact) < 4 * error + 2 * TARGET_BIAS
