"""The sampler for stiff problems, against exact values, equal steps and the other engine."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest

import spdecore
from spdecore.engines.base import Interrupt
from spdecore.job import make_job, make_model
from spdecore.model.presets import PRESETS
from spdecore.plot_data.paths import sample_paths
from spdecore.sampling.batches import prepare
from spdecore.schemes.conditional.stiff.ladder import Threshold
from spdecore.schemes.conditional.stiff.plan import plan_stiff
from tests.support import assert_agree, assert_matches, codes, draw, estimate, numbers

ROWS = list(csv.DictReader((Path(__file__).parents[1] / "data" / "stiff.csv").open()))
NOISY = {"alpha": [1, 100], "lam": [1, 9.5], "horizon": 4}
CONSERVATIVE = {"alpha": "k^4", "lam": "k"}
BIAS = 0.005


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["alpha"])
def test_the_backward_equation(row):
    settings = {name: row[name] for name in ("alpha", "epsilon", "horizon", "radius")}
    result = estimate(**settings, lam=row["lambda"], tolerance=0.01)
    assert_matches(result, float(row["probability"]), float(row["accuracy"]))
    assert not result.warnings


@pytest.mark.parametrize(
    ("engine", "tolerance", "tied", "settings"),
    [
        ("numba", 0.015, 1, {"epsilon": 0.04}),
        ("numba", 0.015, 3, {"epsilon": 0.03}),
        ("numba", 0.015, 1, {"epsilon": 0.001}),
        ("numba", 0.015, 2, {"epsilon": 0.03, "start": [0.6, 0.7]}),
        ("numba", 0.015, 1, {"epsilon": 0.13}),
        ("numpy", 0.04, 2, {"epsilon": 0.03, "start": [0.6, 0.7]}),
        ("numpy", 0.04, 1, {"epsilon": 0.13}),
    ],
)
def test_fast_tied_modes_beside_a_silent_one_have_the_exact_value(
    engine, tolerance, tied, settings
):
    fast = {"alpha": [900] * tied, "lam": [30] * tied, "horizon": 0.3, **settings}
    slow = {"alpha": [1], "lam": [1e-6], "start": [0]}
    problem = spdecore.Problem(**fast | {name: slow[name] + fast.get(name, []) for name in slow})
    assert plan_stiff(make_model(problem.settings()))
    result = estimate(problem, engine=engine, tolerance=tolerance)
    exact = spdecore.reference(spdecore.Problem(**fast))
    assert exact.kind == "exact"
    gap = math.log(10) * abs(result.log10_probability - exact.log10_probability)
    assert gap < 4 * result.relative_error + BIAS
    assert not result.warnings


@pytest.mark.parametrize(
    "settings",
    [
        {**NOISY, "start": [0.5, 0.5]},
        # Most of these modes are not drawn, and their energy grows all the while.
        {"alpha": "1, 300, 300 + k", "lam": "1, 12, 0.3 k^0", "modes": 2000, "horizon": 0.5},
    ],
)
def test_equal_steps_agree(settings):
    problem = spdecore.Problem(**settings)
    assert plan_stiff(make_model(settings))
    equal = estimate(problem, step=problem.step * 4, tolerance=0.04, seed=2)
    assert_agree(estimate(problem, tolerance=0.02), equal, 0.015)


@pytest.mark.parametrize("settings", [NOISY, {**CONSERVATIVE, "start": 0.97, "horizon": 1}])
def test_the_engines_agree_on_the_chance_and_the_time_of_an_exit(settings):
    found = []
    for engine, size in (("numba", 6000), ("numpy", 1200)):
        logs, steps = draw(size, 1, engine=engine, **settings)
        assert ((steps > 0) == (logs > -np.inf)).all()
        values = np.exp(logs) * np.stack([np.ones(size), np.sqrt(steps)])
        found.append((values.mean(axis=1), values.var(axis=1) / size))
    (one, one_variance), (other, other_variance) = found
    assert (abs(one - other) < 4 * np.sqrt(one_variance + other_variance)).all()


@pytest.mark.parametrize("epsilon", [0.04, 0.15])
def test_the_early_exits_are_those_of_a_shorter_horizon(epsilon):
    problem = spdecore.Problem(**NOISY, epsilon=epsilon)
    logs, steps = draw(6000, 1, **problem.settings())
    early = np.exp(logs) * (steps * problem.step <= 1.5)
    shorter = estimate(problem.replace(horizon=1.5), tolerance=0.02)
    assert_matches(shorter, early.mean(), 4 * early.std() / early.mean() / math.sqrt(len(early)))


def test_the_units_change_nothing():
    time, length = 2.0**-40, 2.0**20
    k = np.arange(1.0, 101)
    one = estimate(alpha=k**4, lam=k, start=[0, 0.5], samples=300)
    other = estimate(
        alpha=k**4 / time,
        lam=k * length / math.sqrt(time),
        start=[0, 0.5 * length],
        radius=length,
        horizon=8 * time,
        samples=300,
    )
    assert other.probability == pytest.approx(one.probability, rel=1e-6, abs=0)


@pytest.mark.parametrize("settings", [NOISY, CONSERVATIVE])
def test_the_recorded_step_repeats_a_run(settings):
    result = estimate(**settings, samples=200)
    assert numbers(estimate(**result.settings())) == numbers(result)


def test_only_the_default_step_of_a_stiff_problem_is_refined():
    assert plan_stiff(make_model(CONSERVATIVE))
    for asked in ({"step": 8e-6}, {"step": 0.001}, {"exit": "grid"}):
        assert not plan_stiff(make_model(CONSERVATIVE | asked))
    assert [name for name in PRESETS if make_job({"preset": name}).refines] == ["conservative"]
    for mild in ({"horizon": 1e4}, {"epsilon": 1e-4}, {"alpha": [1, 100], "lam": [1, 4.5]}):
        assert not plan_stiff(make_model(mild))


def test_what_is_not_resolved_is_warned_of():
    def step_warning(**settings):
        warnings = estimate(**settings, samples=1).warnings
        return next(warning for warning in warnings if warning.code == "coarse-step")

    assert step_warning(**CONSERVATIVE, step=0.01).fix == {"step": None}
    assert step_warning(**CONSERVATIVE, scheme="standard").fix["scheme"] == "conditional"
    assert step_warning(alpha=[1, 1e12], lam=[1, 9e5], horizon=4)
    assert "coarse-step" not in codes(estimate(**CONSERVATIVE, samples=1))


@pytest.mark.parametrize("engine", ["numba", "numpy"])
def test_an_interrupted_batch_draws_no_exit(engine):
    job, interrupt = make_job(NOISY), Interrupt()
    sampler = prepare(job.model, job.scheme, engine)[0]
    interrupt.set()
    assert not sampler.draw(np.random.default_rng(1), 50, interrupt).exit_steps.any()


def test_the_hidden_modes_keep_their_mean_energy():
    hidden = make_model({**CONSERVATIVE, "modes": 3000}).law[5:]
    times = np.geomspace(1e-14, 8, 200)
    found = 1 - Threshold.beside(hidden, 1.0, 8.0).at(times)
    assert found == pytest.approx(hidden.variance(times[:, None]).sum(axis=1), rel=3e-4, abs=0)


def test_a_pictured_path_comes_near_the_sphere_before_it_exits():
    path = sample_paths(make_job({"alpha": [1, 1e4], "lam": [1, 95], "horizon": 4})).drawn[0]
    assert path.exited
    assert path.norm[:-1].max() > 0.6
