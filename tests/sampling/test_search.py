"""Solving for a setting. The exact θ at the ends of the interval must enclose the target."""

import json
import math

import pytest

import spdecore
from spdecore.api import Run
from spdecore.sampling.search import Search
from tests.support import assert_matches

ONE = {"alpha": [1]}


def solve(unknown, probability, **settings):
    shared = {"workers": 1, "max_seconds": 1e6, "tolerance": 0.02, **settings}
    return spdecore.solve(unknown=unknown, probability=probability, **shared)


@pytest.mark.parametrize(
    ("unknown", "target", "settings"),
    [
        ("epsilon", 1e-9, {"horizon": 1000}),
        ("epsilon", 1e-200, {"horizon": 1e30}),
        ("epsilon", 0.95, {"horizon": 0.1}),
        ("epsilon", 1e-3, {"start": 0.9, "horizon": 2}),
        ("epsilon", 1e-4, {"exit": "grid", "step": 0.05, "horizon": 2}),
        ("radius", 1e-6, {"alpha": [1, 1, 1]}),
        ("radius", 0.01, {"start": 2}),
        ("horizon", 0.5, {}),
        ("horizon", 1e-30, {}),
        # θ stays near 0.0096 from T = 1 to 10⁶, so these two lie on either side of a plateau.
        ("horizon", 0.008, {"start": 0.9}),
        ("horizon", 0.0115, {"start": 0.9}),
    ],
)
def test_the_root_is_within_four_standard_errors(unknown, target, settings):
    found = solve(unknown, target, **(settings := {**ONE, **settings}))
    wide = (found.value * (end / found.value) ** (4 / 1.96) for end in found.interval)
    ends = sorted(spdecore.reference(**settings, **{unknown: end}).probability for end in wide)
    assert ends[0] < target < ends[1] < 1.25 * ends[0]
    assert getattr(found.result.problem, unknown) == found.value
    assert_matches(found.result, target, found.result.relative_error)
    assert not [warning for warning in found.warnings if warning.code != "coarse-step"]


def test_a_target_on_a_plateau_gets_a_wide_interval():
    level = spdecore.reference(**ONE, start=0.9, horizon=1000).probability
    low, high = solve("horizon", level, **ONE, start=0.9).interval
    assert low < 1000 < high


@pytest.mark.parametrize(
    ("unknown", "factor"), [("horizon", 1e-9), ("radius", 1e6), ("epsilon", 1)]
)
def test_units_change_no_answer(unknown, factor):
    plain = solve(unknown, 1e-5, alpha=[1, 4], start=0.5)
    spectra = {"alpha": [1e9, 4e9], "lam": 1e6 / math.sqrt(1e-9)}
    scaled = solve(unknown, 1e-5, **spectra, start=0.5e6, radius=1e6, horizon=8e-9)
    error = (plain.interval[1] - plain.interval[0]) / 2 / 1.96
    assert scaled.value / factor == pytest.approx(plain.value, abs=4 * math.sqrt(2) * error)


@pytest.mark.parametrize(
    ("unknown", "target", "settings", "words"),
    [
        ("horizon", 0.5, {"epsilon": 0.005}, r"T = 1e\+30, θ is only"),
        ("radius", 0.5, {"start": 1, "exit": "grid", "step": 0.5}, "smallest possible, L = 1,"),
        ("epsilon", 1e-9, {"scheme": "standard", "horizon": 0.1}, "conditional sampler"),
        *(("epsilon", target, {}, "between 0 and 1") for target in (0, 1, "often")),
        ("epsilon", 0.999999, {}, "at most 0.9999"),
        ("epsilon", None, {}, "Give the probability"),
    ],
)
def test_a_target_out_of_reach_says_why(unknown, target, settings, words):
    with pytest.raises(spdecore.InputError, match=words) as caught:
        solve(unknown, target, **ONE, **settings)
    assert caught.value.field == "probability"


def test_a_search_that_runs_out_of_time_claims_no_interval():
    found = solve("epsilon", 1e-9, max_seconds=1e-9)
    assert found.interval is None
    assert "budget" in {warning.code for warning in found.warnings}


def test_a_cancelled_run_ends_the_search(tmp_path):
    search = Search("radius", 1e-9, ONE)
    (run := Run(search.job)).cancel()
    search.add(run.finish())
    assert search.job is None
    assert "the search was stopped" in str(search.solution)
    search.solution.save(tmp_path / "stopped.json")
    assert spdecore.load(tmp_path / "stopped.json") == search.solution


@pytest.fixture(scope="module")
def found():
    return solve("horizon", 1e-3, **ONE, tolerance=0.05)


def test_a_solution_is_stored_and_repeats(found, tmp_path):
    found.save(tmp_path / "solution.json")
    assert spdecore.load(tmp_path / "solution.json") == found
    assert solve("horizon", 1e-3, **ONE, tolerance=0.05, workers=2).interval == found.interval
    assert spdecore.estimate(**found.result.settings()).probability == found.result.probability


@pytest.mark.parametrize(
    "damage",
    [{"unknown": "modes"}, {"target": 2}, {"value": 1}, {"interval": [1]}, {"result": {}}],
)
def test_a_damaged_solution_is_refused(found, damage, tmp_path):
    (path := tmp_path / "solution.json").write_text(json.dumps({**found.to_dict(), **damage}))
    with pytest.raises(spdecore.InputError, match="damaged"):
        spdecore.load(path)
