"""The compiled engine draws from the same law as the NumPy one."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import spdecore
from spdecore.engines.compiled import margins
from spdecore.engines.compiled.jit import inline, kernel
from spdecore.engines.compiled.sleep import SleeperState, exits, reset, wake
from spdecore.engines.compiled.stream import Stream
from spdecore.job import make_model
from spdecore.model.problem import problem_of
from spdecore.schemes.conditional import kernel_past
from tests.support import LINEAR_SCHEMES, draw, every, python, sized, strict_json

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
    """Within 4.5 standard errors, because there are hundreds of comparisons."""
    steps = make_model(settings).steps
    slow = moments(draw(size, 1, **settings, engine="numpy"), steps)
    fast = moments(draw(8 * size, 2, **settings, engine="numba"), steps)
    # If the laws are equal, the pooled paths give the variance of both.
    spread = np.hstack([slow, fast]).std(axis=1) * math.sqrt(1 / size + 1 / (8 * size))
    assert spread[0] < 0.1 * fast[0].mean()
    np.testing.assert_array_less(abs(slow.mean(axis=1) - fast.mean(axis=1)), 4.5 * spread + 1e-300)


RARE = [
    {"modes": 40, "scheme": "unmollified"},
    {"modes": 40, "scheme": "scheme2", "start": [0.3, 0, 0.2]},
    {"modes": 40, "scheme": "scheme1", "M": 2, "z": 0.5},
    {"modes": 20, "scheme": "scheme2", "alpha": "1, 1, k^2", "forced": 2},
    {"modes": 3, "scheme": "unmollified", "alpha": 1, "forced": "all"},
    {"modes": 40, "scheme": "conditional"},
    {"scheme": "conditional", "lam": [1] * 9 + [7, 1, 1], "step": 0.004},
]
EXITS = "grid", "continuous"


# A stride of 7 meets every problem, every scheme and both exits.
@pytest.mark.parametrize(
    ("name", "scheme", "exit"), every(7, itertools.product(PROBLEMS, LINEAR_SCHEMES, EXITS))
)
def test_estimate_second_moment_and_exit_times(name, scheme, exit):
    options = {"M": 1.5} if scheme == "scheme1" else {}
    options |= {"horizon": 1.5, "step": 0.025, "exit": exit, "scheme": scheme}
    assert_same_law(PROBLEMS[name] | options, sized(6000, 20_000))


@pytest.mark.parametrize(("exit", "settings"), every(2, itertools.product(EXITS, RARE)))
def test_rare_exits_where_modes_do_sleep(settings, exit):
    common = {"epsilon": 0.05, "horizon": 3, "step": 0.02, "exit": exit}
    assert_same_law(common | settings, sized(3000, 12_000))


@inline
def judge_twice(sleepers, asleep, stream, step, energies, lazy, full):
    """The exit test, and then the truth about the same path, with every block awake."""
    for i in range(len(energies)):
        reset(asleep, 0)
        total = energies[i]
        lazy[i] = exits(sleepers, asleep, stream, 0, step, 0.0, total, 0.0)
        for block in range(len(sleepers.edges) - 1):
            if asleep.drawn[0, block] < step:
                wake(sleepers, asleep, stream, 0, block, step)
            total += asleep.energy[0, block]
        full[i] = total >= sleepers.radius**2


def misjudged_share(model, narrowing=1.0, size=1_000_000):
    """P(the last step is misjudged)/P(it is outside), with only mode 1 awake."""
    found, rng = margins.Margins(model), np.random.default_rng(1)
    sleepers = found.sleepers(found.order(np.arange(model.modes) > 0))
    sleepers = sleepers._replace(high=sleepers.high * narrowing)
    x = rng.uniform(0, 1.3 * model.radius, size)
    lazy, full = np.zeros((2, size), dtype=np.int8)
    state = SleeperState.make(sleepers, 1), Stream.seeded(rng, model.modes)
    arguments = sleepers, *state, model.steps, x**2, lazy, full
    kernel(judge_twice, arguments, lambda: None)(*arguments)
    density = np.exp(-(x**2) / (2 * model.law.variance(model.horizon)[0]))
    return density @ (lazy != full) / (density @ full)


@pytest.mark.parametrize(
    "settings", [{"modes": 40}, {"alpha": "1, 30 k^0", "modes": 60}, {"lam": [1] * 9 + [5, 1, 1]}]
)
def test_sleeping_modes_change_fewer_exits_than_promised(settings):
    model = make_model(dict(**settings, exit="grid", step=0.01))
    assert model.steps * misjudged_share(model) <= 2e-5
    assert misjudged_share(model, narrowing=0.1, size=100_000) > 2e-5


@pytest.mark.parametrize("epsilon", [0.01, 0.04, 0.1])
@pytest.mark.parametrize("second", [4, 30])
def test_a_skipped_interval_hides_fewer_exits_than_promised(second, epsilon):
    """By quadrature, for one mode in the head and one asleep, and both ends at the limit."""
    model = make_model({"alpha": [1, second], "epsilon": epsilon, "exit": "grid", "step": 0.01})
    head, tail = model.law[:1], model.law[1:]
    sleepers = margins.Margins(model).sleepers(np.array([1]))
    quiet = kernel_past.make_intervals(model, head, sleepers).quiet
    z, spacing = np.linspace(-12, 12, 1001, retstep=True)
    room = np.sqrt(np.maximum(1 - tail.variance(model.horizon) * z**2, 0))
    chances = []
    for row in np.flatnonzero(quiet[1:] > 0) + 1:
        before = np.arange(1, 2**row)[:, None] * model.step
        keep, pull, wobble = head.bridge(before, 2**row * model.step - before)
        mean = (keep + pull) * math.sqrt(quiet[row])
        outside = stats.norm.sf(room, mean, wobble) + stats.norm.cdf(-room, mean, wobble)
        chances.append((outside @ stats.norm.pdf(z)).max() * spacing)
    # A bound that is far too cautious would be safe, but slow.
    assert 6e-9 < model.steps * max(chances) < 6e-5


@pytest.mark.parametrize("settings", [{"modes": 40}, {"alpha": "1, 30 k^0", "modes": 60}])
def test_margins_hold_for_paths_on_the_sphere(settings):
    """Drawn with the variances that the sleeping modes have, given that mode 1 exits."""
    model = make_model(dict(**settings))
    found = margins.Margins(model)
    order = found.order(np.arange(model.modes) > 0)
    sleepers, variance = found.sleepers(order), 0.02 / model.alpha[order]
    squares = np.random.default_rng(1).standard_normal((100_000, len(order))) ** 2
    for block, first in enumerate(sleepers.edges[:-1]):
        energies = squares[:, first:] @ (variance / (1 - variance / 0.02))[first:]
        assert sleepers.low[block] <= energies.min()
        assert energies.max() < sleepers.high[block] < 20 * energies.max()


def test_the_lower_bound_behind_the_margins_is_one():
    for settings in ({"modes": 1}, {"modes": 50, "epsilon": 0.01}, {"modes": 1, "start": 0.9}):
        model = make_model(dict(alpha=1, **settings, horizon=2))
        exact = spdecore.reference(problem_of(model)).log10_probability * math.log(10)
        assert margins.log_lower_bound(model) < exact


WITHOUT_NUMBA = "import sys; sys.modules['numba'] = None; from spdecore.cli import main; main()"


def test_numpy_serves_when_numba_cannot_be_imported():
    done = python("-c", WITHOUT_NUMBA, "estimate", "--modes=2", "--samples=200", "--json")
    assert strict_json(done.stdout)["engine"] == "numpy"
    assert strict_json(done.stdout)["hits"] > 50


def test_asking_for_a_missing_numba_is_bad_input():
    done = python("-c", WITHOUT_NUMBA, "estimate", "--engine=numba")
    assert done.returncode == 2
    assert done.stderr.startswith("Error: --engine")
