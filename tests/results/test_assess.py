"""`assess` against tabulated values, closed forms, runs and the paper."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest

import spdecore
from spdecore.analysis.exact import gauss_panels
from spdecore.analysis.moments import FINE
from spdecore.results.assessment import assess_job, make_assessed_job
from spdecore.results.stored import read_result
from spdecore.sweeps.published import printed_values
from tests.random_pushes import random_push, sampled_moments
from tests.reaction.backward import data_rows
from tests.support import codes, command, estimate, every, strict_json

TEXT = (Path(__file__).parents[1] / "data" / "moments.csv").read_text(encoding="utf-8")
ROWS = [
    {name: cell for name, cell in row.items() if cell} for row in csv.DictReader(TEXT.splitlines())
]
TABLE_5 = [cell for cell in printed_values() if cell.table == 5 and (cell.value or 5) < 5]
ONE = {"alpha": [1]}
WELL = {"reaction": "u - u^3", "rest": -1, "ends": "neumann", "length": 1, "epsilon": 0.1}
# At the step of `sampled_moments` the second moment is up to this much above its limit.
STEP_EXCESS = 0.06


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["error_per_sample"])
def test_the_table_of_moments(row):
    settings = dict(row)
    names = "probability", "error_per_sample", "accuracy"
    probability, error, accuracy = (float(settings.pop(name)) for name in names)
    found = spdecore.assess(**settings)
    assert found.exact
    assert found.probability == pytest.approx(probability, rel=accuracy, abs=0)
    assert found.relative_error_per_sample == pytest.approx(error, rel=accuracy)
    second = math.log10(probability**2 * (1 + error**2))
    assert found.log10_second_moment == pytest.approx(second, abs=2 * accuracy)


def test_scheme_2_typed_out_is_scheme_2():
    typed = spdecore.assess(**ONE, subsolution="L^2 - x^2; L^2 - epsilon^0.6")
    assert typed.log10_second_moment == pytest.approx(spdecore.assess(**ONE).log10_second_moment)


@pytest.mark.parametrize("seed", every(25, range(100)))
def test_runs_at_a_short_step_agree(seed):
    settings, found = random_push(np.random.default_rng(seed))
    (first, first_error), (second, second_error) = sampled_moments(settings, found, 20_000, seed)
    assert abs(first - 1) < 4 * first_error
    assert -4 * second_error < second - 1 < 4 * second_error + STEP_EXCESS


@pytest.mark.parametrize("cell", every(13, TABLE_5), ids=lambda cell: str(cell.value))
def test_the_papers_table_5(cell):
    found = spdecore.assess(**cell.settings)
    assert found.relative_error_per_sample == pytest.approx(cell.value, rel=0.1)
    assert (found.exact, codes(found), found.kept_modes) == (False, {"grid-exit"}, (1, 2))


@pytest.mark.parametrize(
    "settings",
    [
        {"epsilon": 0.00144},
        {"horizon": 0.3},
        {"horizon": 1e30, "epsilon": 0.01},
        {"horizon": 1e10},
        {"epsilon": 3},
        {"alpha": [1e4], "lam": 30, "radius": 0.2, "horizon": 0.002, "start": -0.15},
        {"alpha": [1e-9], "horizon": 3},
        {"alpha": [1, 1], "horizon": 1e30, "epsilon": 0.01},
        {"alpha": [2, 2], "horizon": 1, "start": [0.3, -0.5], "epsilon": 0.2},
    ],
    ids=str,
)
def test_the_probability_is_that_of_the_closed_form(settings):
    settings = {**ONE, **settings}
    found = spdecore.assess(**settings, scheme="standard")
    exact = spdecore.reference(**settings).log10_probability
    assert found.exact
    assert found.log10_probability == pytest.approx(exact, abs=5e-4)
    assert found.log10_second_moment == found.log10_probability


@pytest.mark.parametrize("lam", [1, 0.3])
def test_a_constant_push_on_brownian_motion(lam):
    """From near +L, the weight at the exit time τ is exp(−c·way/ελ + c²τ/2ε), of known density."""
    push, way, epsilon, horizon = 0.7, 0.1 * lam, 0.01, 0.1
    times = np.linspace(0, horizon, 20_001)[1:]
    power = epsilon * lam**2
    density = way / np.sqrt(2 * np.pi * power * times**3) * np.exp(-(way**2) / (2 * power * times))
    weights = np.exp(-push * way / (epsilon * lam) + push**2 * times / (2 * epsilon))
    first, second = (np.trapezoid(density * factor, times) for factor in (1, weights))
    found = spdecore.assess(
        alpha=[1e-9], lam=lam, epsilon=epsilon, horizon=horizon, start=1 - way, push=str(push)
    )
    assert found.probability == pytest.approx(first, rel=1e-3)
    assert 10**found.log10_second_moment == pytest.approx(second, rel=2e-3)


@pytest.mark.parametrize("epsilon", [0.04, 0.00144])
def test_the_unmollified_push_against_its_closed_form(epsilon):
    """By Itô's rule its weight is exp(τ − 1/ε), so Q follows from θ at each horizon.

    At the smaller ε, θ is 1e-300 and Q is 1e-598.
    """
    times, weights = gauss_panels(1.0, 7.0, 3)
    logs = [spdecore.reference(**ONE, epsilon=epsilon, horizon=t).log10_probability for t in times]
    last = spdecore.reference(**ONE, epsilon=epsilon, horizon=7).log10_probability
    mean = math.exp(7) - weights @ (np.exp(times) * 10 ** (np.array(logs) - last))
    found = spdecore.assess(**ONE, epsilon=epsilon, horizon=7, scheme="unmollified")
    second = last + math.log10(mean) - 1 / epsilon / math.log(10)
    assert found.log10_second_moment == pytest.approx(second, abs=1e-3)


@pytest.mark.parametrize(
    ("settings", "probability", "accuracy"),
    every(4, (row for row in data_rows() if int(row[0]["modes"]) <= 2)),
)
def test_reactions_against_their_table(settings, probability, accuracy):
    found = spdecore.assess(**settings, scheme="standard")
    assert found.probability == pytest.approx(probability, rel=accuracy, abs=0)


def test_a_reaction_takes_profile_and_agrees_with_a_run():
    found = spdecore.assess(**WELL, modes=1, horizon=3)
    run = estimate(**found.settings() | {"step": 1e-3}, samples=2000)
    assert (found.scheme, found.exact) == ("profile", True)
    assert abs(run.probability / found.probability - 1) < 4 * run.relative_error


@pytest.mark.parametrize(
    "settings",
    [{"push": "10x"}, {"push": "1e20 x"}, {"horizon": 1000}, {"horizon": 1e30, "epsilon": 0.01}],
    ids=str,
)
def test_an_explosion_is_over_a_million_and_has_no_number(settings):
    found = spdecore.assess(**ONE, **settings)
    assert (found.relative_error_per_sample, found.log10_second_moment) == (math.inf, None)
    assert "over 10⁶" in str(found)
    assert found.to_dict()["relative_error_per_sample"] is None


def test_a_push_that_swings_within_a_cell_is_not_averaged_away():
    """A fast swing of mean square s multiplies Q by exp(sτ/ε), and τ is over 3 for most exits."""
    calm, swinging = (
        spdecore.assess(**ONE, push=f"2x tanh(8x^2) + {size} sin(300x)") for size in (0, 0.1)
    )
    assert swinging.log10_second_moment > calm.log10_second_moment + 0.15


def test_many_modes_are_approximate_and_near_a_run():
    found = spdecore.assess()
    run = estimate(tolerance=0.01)
    assert (found.exact, found.warnings, found.scheme) == (False, (), "scheme2")
    assert "approximate" in str(found)
    assert abs(found.probability / run.probability - 1) < 4 * run.relative_error


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"alpha": [1, 1.2, 1.2]}, "many-modes"),
        ({"alpha": [1, 4, 9], "start": [0, 0, 0.8]}, "many-modes"),
        ({**ONE, "exit": "grid"}, "grid-exit"),
        ({**ONE, "horizon": 1e6}, "long-horizon"),
    ],
)
def test_its_warnings_and_their_fixes(settings, code):
    found = spdecore.assess(**settings)
    (warning,) = found.warnings
    assert warning.code == code
    if warning.fix:
        assert not spdecore.assess(**found.settings() | warning.fix).warnings


def test_values_that_have_not_settled_say_so_and_are_as_near_as_they_say():
    job = make_assessed_job({**ONE, "horizon": 0.1, "scheme": "standard"})
    found = assess_job(job, FINE._replace(operations=3e8))
    exact = spdecore.reference(found.problem).probability
    assert (found.exact, codes(found)) == (False, {"unconverged"})
    assert found.probability == pytest.approx(exact, rel=found.accuracy, abs=0)


@pytest.mark.parametrize(
    ("settings", "field", "words"),
    [
        ({"scheme": "conditional"}, "scheme", "use estimate"),
        ({"scheme": "splitting"}, "scheme", "your own push"),
        ({"forced": 2}, "forced", "mode 1 alone"),
        ({**WELL, "modes": 3}, "modes", "at most 2"),
        ({**ONE, "epsilon": 1e-3}, "epsilon", "below 10⁻³²⁰"),
        ({**ONE, "horizon": 1e-20}, "epsilon", "below 10⁻³²⁰"),
        ({**ONE, "horizon": 1e30, "scheme": "scheme1"}, "horizon", "depends on t"),
        ({**ONE, "epsilon": 3, "horizon": 1e3, "push": "80x max(0, t - 999)"}, "horizon", "lasts"),
        ({"epsilon": 10}, "modes", "fill the ball"),
    ],
)
def test_refusals_name_the_field_and_a_way_on(settings, field, words):
    with pytest.raises(spdecore.InputError, match=words) as raised:
        spdecore.assess(**settings)
    assert raised.value.field == field


@pytest.mark.parametrize(
    "settings",
    [
        {"alpha": "1, b", "push": "2x tanh(a x^2)", "let": {"a": 8, "b": 3}},
        {**ONE, "horizon": 1e6, "step": 0.01},
        {**WELL, "modes": 1, "scheme": "standard"},
    ],
)
def test_it_is_saved_loaded_and_repeated(settings, tmp_path):
    found = spdecore.assess(**settings)
    found.save(tmp_path / "found.json")
    loaded = spdecore.load(tmp_path / "found.json")
    assert loaded == found == spdecore.assess(**loaded.settings())
    assert (loaded.kind, loaded.format, loaded.problem) == ("assessment", 3, found.problem)
    with pytest.raises(spdecore.InputError, match="assessment"):
        read_result((tmp_path / "found.json").read_text())


def test_a_python_function_is_assessed_and_saved_as_a_mark(tmp_path):
    found = spdecore.assess(**ONE, push=lambda t, x: 2 * x * np.tanh(8 * x**2))
    assert found.relative_error_per_sample == pytest.approx(0.919, rel=0.005)
    found.save(tmp_path / "found.json")
    assert "came from Python" in str(spdecore.load(tmp_path / "found.json"))


def test_the_command():
    printed = strict_json(command("assess", "--json", alpha="[1]", kappa=0.3).stdout)
    assert printed == spdecore.assess(**ONE, kappa=0.3).to_dict()
    assert "1.32 per sample" in command("assess", alpha="[1]").stdout
    assert command("assess", scheme="conditional").exit_code == 2
