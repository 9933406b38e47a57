"""The compiled engine draws from the same law as the NumPy one."""

import math

import numpy as np
import pytest

import spdecore
from spdecore.engines.compiled import margins, past
from spdecore.job import make_problem
from spdecore.schemes import SCHEMES
from tests.core.support import draw, python, strict_json

# Mildly rare, so that every scheme sees enough exits for its moments to have honest errors.
PROBLEMS = {
    "heat": {"modes": 16, "epsilon": 0.25},
    "tied": {"alpha": "1, 1, k^2", "modes": 10, "epsilon": 0.2},
    "no gap": {"alpha": [1, 1.3], "lam": [1, 1.25], "epsilon": 0.2},
    "noisy tenth mode": {"lam": [1] * 9 + [7, 1, 1], "epsilon": 0.22},
    "start in a high mode": {"modes": 12, "start": [0] * 4 + [0.9], "epsilon": 0.25},
    "many quiet modes": {"alpha": "1, 30 k^0", "modes": 40, "epsilon": 0.2},
}


def moments(draws, steps):
    """For each path: w, w², and w where the exit is before each of three times."""
    weights = np.exp(draws.log_weights)
    early = (weights * (draws.exit_steps <= share * steps) for share in (0.3, 0.6, 0.85))
    return np.array([weights, weights**2, *early])


def assert_same_law(settings, size):
    steps = make_problem(settings).steps
    slow = moments(draw(size, 1, **settings, engine="numpy"), steps)
    fast = moments(draw(8 * size, 2, **settings, engine="numba"), steps)
    # If the laws are equal, the pooled paths give the variance of both.
    spread = np.hstack([slow, fast]).std(axis=1) * math.sqrt(1 / size + 1 / (8 * size))
    assert spread[0] < 0.1 * fast[0].mean()
    np.testing.assert_array_less(abs(slow.mean(axis=1) - fast.mean(axis=1)), 4.5 * spread + 1e-300)


@pytest.mark.parametrize("exit", ["grid", "continuous"])
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("name", PROBLEMS)
def test_estimate_second_moment_and_exit_times(name, scheme, exit):
    """4.5 standard errors, because there are 300 comparisons."""
    options = {"M": 1.5} if scheme == "scheme1" else {}
    settings = {**PROBLEMS[name], "horizon": 1.5, "step": 0.025, "exit": exit, "scheme": scheme}
    assert_same_law({**settings, **options}, 10_000)


@pytest.mark.parametrize("exit", ["grid", "continuous"])
@pytest.mark.parametrize(
    "settings",
    [
        {"modes": 40, "scheme": "unmollified"},
        {"modes": 40, "scheme": "scheme2", "start": [0.3, 0, 0.2]},
        {"modes": 40, "scheme": "scheme1", "M": 2, "z": 0.5},
        {"modes": 20, "scheme": "scheme2", "alpha": "1, 1, k^2", "forced": 2},
        {"modes": 3, "scheme": "unmollified", "alpha": 1, "forced": "all"},
        {"modes": 40, "scheme": "conditional"},
        {"scheme": "conditional", "lam": [1] * 9 + [7, 1, 1], "step": 0.004},
    ],
)
def test_rare_exits_where_modes_do_sleep(settings, exit):
    assert_same_law({"epsilon": 0.05, "horizon": 3, "step": 0.02, "exit": exit, **settings}, 6000)


def test_what_is_neglected_is_under_the_promise():
    assert margins.NEGLECTED + past.SKIPPED < 1e-4


@pytest.mark.parametrize("settings", [{"modes": 40}, {"alpha": "1, 30 k^0", "modes": 60}])
def test_margins_hold_for_paths_on_the_sphere(settings):
    """Drawn with the variances that the sleeping modes have, given that mode 1 exits."""
    problem = spdecore.Problem(**settings)
    found = margins.Margins(problem)
    order = found.order(np.arange(problem.modes) > 0)
    sleepers, variance = found.sleepers(order), 0.02 / problem.alpha[order]
    squares = np.random.default_rng(1).standard_normal((100_000, len(order))) ** 2
    for block, first in enumerate(sleepers.edges[:-1]):
        energies = squares[:, first:] @ (variance / (1 - variance / 0.02))[first:]
        assert sleepers.low[block] <= energies.min()
        assert energies.max() < sleepers.high[block] < 20 * energies.max()


def test_the_lower_bound_behind_the_margins_is_one():
    for settings in ({"modes": 1}, {"modes": 50, "epsilon": 0.01}, {"modes": 1, "start": 0.9}):
        problem = spdecore.Problem(alpha=1, **settings, horizon=2)
        exact = spdecore.reference(problem).log10_probability * math.log(10)
        assert margins._log_lower_bound(problem) < exact


WITHOUT_NUMBA = "import sys; sys.modules['numba'] = None; from spdecore.cli import main; main()"


def test_numpy_serves_when_numba_cannot_be_imported():
    done = python("-c", WITHOUT_NUMBA, "estimate", "--modes=2", "--samples=200", "--json")
    assert strict_json(done.stdout)["engine"] == "numpy"
    assert strict_json(done.stdout)["hits"] > 50


def test_asking_for_a_missing_numba_is_bad_input():
    done = python("-c", WITHOUT_NUMBA, "estimate", "--engine=numba")
    assert done.returncode == 2
    assert done.stderr.startswith("Error: --engine")
