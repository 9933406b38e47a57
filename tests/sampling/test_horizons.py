"""Long horizons and mean exit times, against values that need no sampling."""

import csv
import json
import math
from pathlib import Path

import pytest
from scipy.integrate import quad

import spdecore
from spdecore.job import make_job
from tests.exact_times import log_mean_time, rate_beside_a_slow_mode
from tests.support import assert_agree, assert_matches, codes, estimate, every, numbers, sized

ONE = {"alpha": [1]}
STEP_BIAS = 0.003


def rows(name):
    text = (Path(__file__).parents[1] / "data" / name).read_text(encoding="utf-8")
    found = csv.DictReader(text.splitlines())
    return [{"lam": row.pop("lambda"), "modes": len(row["alpha"].split()), **row} for row in found]


def exit_time(**settings):
    return spdecore.exit_time(**{"workers": 1, "max_seconds": 1e6, "tolerance": 0.02, **settings})


def assert_mean(found, log_mean, slack=STEP_BIAS):
    distance = abs(found.log10_mean_exit_time * math.log(10) - log_mean)
    assert distance <= 4 * found.relative_error + slack


@pytest.mark.parametrize("row", rows("long-horizons.csv"))
def test_the_table_of_long_horizons(row):
    probability, accuracy = float(row.pop("probability")), float(row.pop("accuracy"))
    result = estimate(**row, tolerance=0.01)
    assert_matches(result, probability, accuracy)
    assert not result.warnings
    assert spdecore.reference(**row).probability == pytest.approx(probability, rel=accuracy, abs=0)


@pytest.mark.parametrize("row", rows("exit-times.csv"))
def test_the_table_of_exit_times(row):
    mean, accuracy = float(row.pop("mean_exit_time")), float(row.pop("accuracy"))
    found = exit_time(**row, tolerance=0.01)
    assert_mean(found, math.log(mean), accuracy)
    assert not found.warnings
    assert math.exp(log_mean_time(row["modes"], float(row["epsilon"]))) == (
        pytest.approx(mean, rel=1e-4)
    )


@pytest.mark.parametrize(
    ("modes", "epsilon", "start"),
    [
        *((1, epsilon, 0) for epsilon in (1e4, 2, 0.2, 0.002, 0.001)),
        *((1, 0.04, 0.95), (1, 0.04, 0.997), (1, 5, 0.9), (3, 0.1, 0.7), (40, 1, 0)),
    ],
)
def test_mean_times_from_tiny_to_past_a_float(modes, epsilon, start):
    found = exit_time(alpha=[1] * modes, epsilon=epsilon, start=start)
    assert_mean(found, log_mean := log_mean_time(modes, epsilon, start))
    assert not found.warnings
    assert (found.mean_exit_time is None) == (found.interval is None) == (log_mean > 710)


def test_the_rate_is_the_lowest_eigenvalue_and_not_one_over_the_mean():
    # With ε = 2 the radius is the zero of the Hermite polynomial 1 − 2x²/ε, whose eigenvalue is 2.
    found = exit_time(**ONE, epsilon=2, tolerance=0.005)
    late_exits = found.samples / 10
    assert found.rate == pytest.approx(2, rel=4 / math.sqrt(late_exits) + STEP_BIAS)


@pytest.mark.parametrize(
    "settings",
    [
        {"horizon": 1e30, "epsilon": 0.01},
        {"horizon": 1e4, "start": 0.9},
        {"horizon": 1e8, "start": 0.9},
        {"horizon": 300, "epsilon": 0.15},
        {"horizon": 6e10},
        {"horizon": 1e30, "epsilon": 0.012, "exit": "grid", "step": 0.01},
        {"horizon": 1e5, "epsilon": 0.1, "exit": "grid", "step": 3},
    ],
)
def test_one_mode_against_its_exact_value(settings):
    result, truth = (
        estimate(**ONE, **settings, tolerance=0.02),
        spdecore.reference(**ONE, **settings),
    )
    assert truth.kind == "exact"
    assert result.exit_rate
    assert_matches(result, truth.probability, STEP_BIAS)


def test_the_exact_value_at_the_longest_horizon():
    truth = spdecore.reference(alpha=[1, 1], epsilon=0.01, horizon=1e30)
    assert truth.probability == pytest.approx(
        1e30 / math.exp(log_mean_time(2, 0.01)), rel=1e-6, abs=0
    )


def test_the_mean_time_on_a_grid_is_the_sum_of_the_chances_to_stay():
    grid = {**ONE, "epsilon": 1.5, "exit": "grid", "step": 0.25}
    stays = (1 - spdecore.reference(**grid, horizon=n / 4).probability for n in range(1, 80))
    assert_mean(exit_time(**grid, tolerance=0.01), math.log((1 + sum(stays)) / 4), 0)


@pytest.mark.parametrize("settings", [{"horizon": 1e30}, {"horizon": 1e5, "epsilon": 10}])
def test_a_certain_exit(settings):
    result = estimate(**ONE, **settings, tolerance=0.01)
    assert (result.probability, result.interval[1], result.warnings) == (1, 1, ())
    assert result.interval[0] > 0.98


@pytest.mark.parametrize("others", [{"scheme": "scheme2"}, {"engine": "numpy", "step": 0.03}])
def test_any_sampler_will_do(others):
    assert_matches(estimate(**ONE, horizon=1e8, **others, tolerance=0.08), 7.642e-3, 0.01)


def test_unequal_modes_against_paths_drawn_to_the_horizon():
    problem = {"alpha": [1, 1.3], "lam": [1, 1.25], "start": [0.3, 0.3], "tolerance": 0.015}
    direct, far = (estimate(**problem, horizon=horizon) for horizon in (1500, 1.5e5))
    assert far.exit_rate
    assert not direct.exit_rate
    error = math.hypot(direct.relative_error, far.relative_error)
    assert far.probability / direct.probability == pytest.approx(100, rel=4 * error + 0.003)


@pytest.mark.parametrize("slow", every(2, [1e-2, 1e-4, 1e-7]))
def test_a_far_slower_mode_counts_with_its_settled_variance(slow):
    found = exit_time(alpha=[slow, 1], lam=[math.sqrt(0.3 * slow), 1], epsilon=0.03)
    assert_mean(found, -math.log(rate_beside_a_slow_mode(0.03, 0.3 * 0.03 / 2)), 0.005)
    assert not found.warnings


def test_a_mode_that_relaxes_within_the_horizon_widens_the_interval():
    slow, horizon = 1e-8, 1e8
    result = estimate(
        alpha=[slow, 1], lam=[math.sqrt(0.5 * slow), 1], horizon=horizon, samples=20000
    )

    def rate(share):
        return rate_beside_a_slow_mode(0.04, 0.01 * -math.expm1(-2 * slow * horizon * share))

    truth = -math.expm1(-horizon * quad(rate, 0.001, 1, epsrel=1e-2, epsabs=0)[0])
    assert codes(result) == {"unsettled"}
    assert result.interval[0] < truth < result.interval[1]
    assert math.log(result.interval[1] / result.interval[0]) > 1.9 * result.exit_rate.error


def test_a_mode_too_slow_to_move_keeps_its_start():
    settings = {"alpha": [1e-20, 1], "lam": [1e-12, 1], "start": 0.6, "horizon": 1e5}
    result = estimate(**settings, tolerance=sized(0.05, 0.02))
    assert_matches(
        result, spdecore.reference(**ONE, radius=0.8, horizon=1e5).probability, STEP_BIAS
    )
    assert not result.warnings


@pytest.mark.parametrize(("time", "length"), [(1e-12, 1), (1e9, 1e-7), (1, 1e11)])
def test_units_change_no_answer(time, length):
    def problem(time, length):
        spectra = {"alpha": [1 / time, 3 / time], "lam": length / math.sqrt(time)}
        return {**spectra, "radius": length, "start": [0.8 * length], "samples": 3000}

    plain, scaled = (
        exit_time(**problem(*units), tolerance=None) for units in ((1, 1), (time, length))
    )
    assert scaled.settings()["step"] == pytest.approx(
        plain.settings()["step"] * time, rel=1e-3, abs=0
    )
    assert_mean(scaled, math.log(plain.mean_exit_time * time), 1.7 * plain.relative_error)
    assert_agree(
        estimate(**problem(1, 1), horizon=1e8),
        estimate(**problem(time, length), horizon=1e8 * time),
    )


@pytest.mark.parametrize("horizon", [2345.6, 1e6, 1.5e7, 1e30])
def test_a_long_result_says_so_is_stored_and_repeats(horizon, tmp_path):
    result = estimate(
        **ONE, epsilon=0.012, horizon=horizon, start=0.5, samples=500, max_seconds=None
    )
    assert "Exit rate" in str(result)
    assert result.to_dict()["exit_rate"]["drawn_until"] < 30
    result.save(tmp_path / "long.json")
    assert (loaded := spdecore.load(tmp_path / "long.json")) == result
    assert numbers(spdecore.estimate(**loaded.settings(), workers=2)) == numbers(result)
    assert loaded.problem == spdecore.Problem(**ONE, epsilon=0.012, horizon=horizon, start=0.5)


def test_ordinary_horizons_use_no_rate():
    for settings in ({"horizon": 100, "epsilon": 1}, {"horizon": 1000}):
        assert estimate(**ONE, **settings, samples=10).to_dict()["exit_rate"] is None


def test_a_sweep_of_long_horizons_is_stored(tmp_path):
    shared = {**ONE, "samples": 300, "progress": False, "out": tmp_path / "long.jsonl"}
    found = spdecore.sweep(vary={"horizon": [8, 1e8, 1e30]}, **shared)
    assert list(spdecore.load_sweep(shared["out"])) == list(found)
    assert [bool(result.exit_rate) for result in found] == [False, True, True]
    assert len({line.count(",") for line in found.to_csv().splitlines()}) == 1


def test_an_exit_time_is_stored_and_repeats(tmp_path):
    found = exit_time(**ONE, epsilon=0.001, start=0.5, samples=300)
    found.save(tmp_path / "time.json")
    assert (loaded := spdecore.load(tmp_path / "time.json")) == found
    assert spdecore.exit_time(**loaded.settings()).log10_interval == found.log10_interval
    assert "10⁴³²" in str(found)
    assert "10⁴³²" in found._repr_html_()


@pytest.mark.parametrize(
    "damage",
    [
        *({"log10_mean_exit_time": "big"}, {"log10_interval": [0, 1]}, {"relative_error": -1}),
        *({"stopped": "never"}, {"epsilon": 0}, {"kind": "other"}, {"log10_rate": []}),
    ],
)
def test_a_damaged_exit_time_is_refused(damage, tmp_path):
    (path := tmp_path / "time.json").write_text(
        json.dumps({**exit_time(**ONE, samples=100).to_dict(), **damage})
    )
    with pytest.raises(spdecore.InputError, match="damaged"):
        spdecore.load(path)


@pytest.mark.parametrize("settings", [{"horizon": 8}, {"step": 1e-9}])
def test_bad_input_names_its_field(settings):
    with pytest.raises(spdecore.InputError) as caught:
        spdecore.exit_time(**settings)
    assert caught.value.field in settings


@pytest.mark.parametrize(
    ("code", "settings"),
    [
        ("few-modes", {"modes": 4}),
        ("coarse-step", {"alpha": [1], "epsilon": 1e-6}),
        ("unsettled", {"alpha": [1e-10, 1], "lam": [7e-6, 1]}),
    ],
)
def test_the_warnings_of_an_exit_time_speak_of_no_probability_and_no_horizon(code, settings):
    found = spdecore.exit_time(**settings, samples=1, workers=1)
    assert code in {warning.code for warning in found.warnings}
    assert not any("horizon" in warning.fix for warning in found.warnings)
    assert "horizon" not in str(found)
    assert "probability" not in str(found)


def test_plain_paths_that_never_exit_give_no_time():
    found = exit_time(**ONE, scheme="standard", samples=100)
    assert (found.log10_mean_exit_time, found.rate) == (None, None)
    assert "no-exits" in codes(found)


def test_a_stiff_problem_is_refined_at_a_long_horizon_too():
    stiff = {"alpha": [1, 100], "lam": [1, 9.5], "tolerance": 0.03}
    early, late = (estimate(**stiff, horizon=horizon) for horizon in (5, 50))
    far = estimate(**stiff, horizon=45_000)
    assert make_job(far.settings()).refines
    assert not far.warnings
    expected = 1000 * (late.probability - early.probability)
    assert_matches(far, expected, 4 * 1.1 * late.relative_error)
