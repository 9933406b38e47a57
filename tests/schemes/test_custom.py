"""Your own push or subsolution: its values, its refusals, and where it goes."""

import json
import math
import pickle

import numpy as np
import pytest

import spdecore
from spdecore import InputError
from spdecore.engines.tabulation import tabulate
from spdecore.job import make_job
from spdecore.results.stored import read_result
from spdecore.spectrum.derivatives import Jet, differentiate, or_zero
from spdecore.spectrum.formula import Formula

ONE = {"alpha": [1.5], "lam": [0.8], "epsilon": 0.15, "horizon": 3, "radius": 0.9}
THREE = {**ONE, "alpha": [1.5, 6, 14], "lam": [0.8, 1, 1]}
ENGINES = ["numpy", "numba"]
PUSH = "2x tanh(8x^2)"


def agree(found, probability, error=0.0):
    """Within four standard errors, and the 1% that a default step may cost."""
    allowed = 4 * math.hypot(found.relative_error, error) + 0.01
    return abs(found.probability / probability - 1) < allowed


@pytest.mark.parametrize("options", [{}, {"kappa": 0.4, "delta": 0.1}])
def test_scheme2_written_out_gives_the_built_in_digits(options):
    run = {**THREE, "samples": 500, "engine": "numpy"}
    built_in = {"scheme": "scheme2", **options}
    typed = make_job({**THREE, **built_in}).scheme.written_out()
    expected = spdecore.estimate(**run, **built_in)
    assert spdecore.estimate(**run, **typed).probability == pytest.approx(expected.probability)


def test_scheme1_is_the_soft_minimum_of_its_pieces_before_the_handover():
    aimed = "alpha/lam^2 ((L {} exp(alpha (t - T)) x)^2 / (1/M + 1 - exp(2 alpha (t - T))))"
    pieces = ["alpha/lam^2 (radius^2 - x^2)", aimed.format("-"), aimed.format("+")]
    typed = make_job({**ONE, "subsolution": pieces, "let": "M=2", "delta": 0.2})
    built_in = make_job({**ONE, "scheme": "scheme1", "M": 2, "delta": 0.2})
    t = np.linspace(0, 2, 5)[:, None]
    x = np.linspace(-0.9, 0.9, 11)
    expected = built_in.scheme.first_push(built_in.model)(t, x)
    assert typed.scheme.first_push(typed.model)(t, x) == pytest.approx(expected)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "push",
    [
        "2 alpha x/lam tanh(8x^2)",
        "0.75 sign(x) floor(5 abs(x))",
        "x tanh(8x^2) (3 + t/T) + 0.1 sin(9t)",
        lambda t, x: np.where(abs(x) > 0.3, 3 * x, 0),
    ],
)
def test_any_push_gives_the_exact_probability(push, engine):
    found = spdecore.estimate(**ONE, push=push, engine=engine, samples=8000)
    assert found.relative_error < 0.06
    assert agree(found, spdecore.reference(**ONE).probability)


@pytest.mark.parametrize(
    "problem",
    [
        {"modes": 100, "epsilon": 0.1, "horizon": 2},
        {"reaction": "-u^3", "modes": 4, "epsilon": 0.15, "horizon": 2},
        {"alpha": [1, 4], "epsilon": 0.1, "horizon": 1e6, "start": [0.2]},
    ],
)
def test_it_agrees_with_the_default_scheme(problem):
    found = spdecore.estimate(**problem, push=f"{PUSH} (0.8 + 0.2 t/T)", tolerance=0.03)
    other = spdecore.estimate(**problem, tolerance=0.02)
    assert agree(found, other.probability, other.relative_error)


def test_the_formula_follows_a_search_and_a_missing_horizon():
    push = "2x tanh(x^2/(3 epsilon)) sqrt(min(1, T - 1)) / sqrt(1.1 - x^2/L^2)^0.2"
    problem = {"alpha": [1], "push": push, "tolerance": 0.05}
    found = spdecore.solve(unknown="epsilon", probability=1e-4, horizon=4, **problem)
    exact = spdecore.reference(alpha=[1], horizon=4, epsilon=found.value).probability
    assert exact == pytest.approx(1e-4, rel=0.25)
    mean = spdecore.exit_time(epsilon=0.1, **problem)
    other = spdecore.exit_time(alpha=[1], epsilon=0.1)
    assert mean.rate == pytest.approx(other.rate, rel=0.25)


@pytest.mark.parametrize(
    ("push", "step"),
    [("x/(T - t + 0.001)", 1e-4), ("x sign(t - 1.234)", 1e-4), ("tanh(400(x - 0.3))", 1e-3)],
)
def test_the_table_follows_a_sharp_push(push, step):
    job = make_job({**ONE, "push": push, "step": step})
    applied = job.scheme.sampler(job.model, "numpy").push
    table = tabulate(applied, job.model)
    x = np.linspace(-0.89, 0.89, 301)[:, None]
    steps = range(job.model.steps, 0, -7)
    exact = np.array([applied.shift(x, n, 0) for n in steps])
    errors = np.array([table.shift(x, n, 0) for n in steps]) - exact
    assert (errors**2).sum() < 2e-3 * (exact**2).sum()


def test_a_new_formula_compiles_nothing():
    def refuse():
        raise AssertionError("It compiled.")

    spdecore.estimate(**ONE, scheme="standard", samples=10)
    job = make_job({**ONE, "subsolution": "cos(x) exp(-t); 0.77"})
    assert job.scheme.sampler(job.model, "numba").compile(refuse)


@pytest.mark.parametrize(
    ("given", "place"),
    [
        ({"push": "1/x"}, "x = 0."),
        ({"push": "x + 1e-3/(x - 0.3141)^2"}, "x = 0.3141."),
        ({"push": "sign(x) + log(abs(x + 0.777))"}, "x = -0.777."),
        ({"push": "sqrt(0.25 - x^2)"}, "x = -0.500"),
        ({"push": "tan(2x)"}, "0.7854"),
        ({"push": "x/(T - t)"}, "t = 3."),
        ({"push": "sign(x) + x/(t - 1.2345)"}, "t = 1.23"),
        ({"push": "1/((x - 0.31)^2 + (t - 1.01)^2)"}, "x = 0.31, t = 1.01"),
        ({"push": lambda t, x: math.log(x + 0.5)}, "x = -0.5"),
        ({"subsolution": "sqrt(abs(x - 0.2)); 3"}, "x = 0.2."),
    ],
)
def test_a_push_that_is_not_finite_is_refused_with_the_place(given, place):
    with pytest.raises(InputError, match="not finite") as raised:
        make_job({**ONE, **given})
    assert raised.value.field in given
    assert place in raised.value.message


@pytest.mark.parametrize(
    "push", ["1/(1e-12 + (x - 0.3)^2)", "tanh(1e14 (x - 0.1))", "floor(9x + t)", "1/(1 - x)", "0"]
)
def test_a_sharp_push_is_no_pole(push):
    assert make_job({**ONE, "push": push}).scheme.name == "custom"


@pytest.mark.parametrize(
    ("given", "field", "words"),
    [
        ({"scheme": "custom"}, "push", "needs a push"),
        ({"push": "x", "subsolution": "x"}, "push", "not both"),
        ({"push": "x", "delta": 0.1}, "delta", "subsolution"),
        ({"push": "x", "scheme": "scheme2"}, "push", "It is for custom"),
        ({"push": "kappa x", "kappa": 0.5}, "kappa", "--let kappa="),
        ({"push": "__import__('os')"}, "push", "not understood"),
        ({"push": "2x 10^3"}, "push", "x is mode 1"),
        ({"push": "x; 2x"}, "push", "subsolution"),
        ({"push": "x+" * 100 + "x"}, "push", "200 characters"),
        ({"subsolution": "x;" * 9}, "subsolution", "8 pieces"),
        ({"subsolution": "x;;1"}, "subsolution", "between semicolons"),
        ({"subsolution": lambda t, x: x}, "subsolution", "Only a push"),
        ({"push": lambda x: x}, "push", "TypeError"),
    ],
)
def test_bad_input_names_its_field(given, field, words):
    with pytest.raises(InputError, match=words) as raised:
        make_job({**ONE, **given})
    assert raised.value.field == field


@pytest.mark.parametrize(
    "text",
    [
        "exp(-x t) sin(x) - cos(t x^2)/(2 + x)",
        "tan(x t) + asin(x t) + acos(x/2) atan(x + t)",
        "sinh(x) cosh(t x) tanh(x^3) + log(2 + x t) + sqrt(2 + x + t)",
        "(2 + x)^(t x) + 2^x + (x - 2)^3 + x^1 + x^0",
        "abs(x - 0.05)^3 + min(x^2, t) + max(t x, 0.11) + x floor(x + 0.01) + sign(x + 3)",
    ],
)
def test_derivatives_match_differences(text):
    f = Formula(text, "x", "t")
    x = np.linspace(-0.8, 0.8, 9)
    t = 0.37
    h = 1e-4
    jet = differentiate(f.root, [Jet(x, x=1.0), Jet(t, t=1.0)])
    along = (f(x + h, t) - f(x - h, t)) / (2 * h)
    bend = (f(x + h, t) - 2 * f(x, t) + f(x - h, t)) / h**2
    later = (f(x, t + h) - f(x, t - h)) / (2 * h)
    for found, expected in zip(jet, (f(x, t), along, bend, later), strict=True):
        assert or_zero(found) == pytest.approx(expected, abs=1e-5)


def test_the_soft_minimum_has_its_own_derivatives():
    job = make_job({**ONE, "subsolution": "1 - x^2; 0.8 + 0.1 t; cos(x t)"})
    surface = job.scheme.soft_minimum(job.model)
    x = np.linspace(-0.8, 0.8, 9)
    t = np.array([[0.3], [1.1]])
    h = 1e-4
    found = surface(t, x)
    left, right = surface(t, x - h).value, surface(t, x + h).value
    later, earlier = surface(t + h, x).value, surface(t - h, x).value
    assert found.value == pytest.approx(-0.3 * np.log(np.exp(-found.pieces / 0.3).sum(axis=0)))
    assert found.dx == pytest.approx((right - left) / (2 * h), abs=1e-6)
    assert found.dxx == pytest.approx((right + left - 2 * found.value) / h**2, abs=1e-5)
    assert found.dt == pytest.approx((later - earlier) / (2 * h), abs=1e-6)
    assert job.scheme.first_push(job.model)(t, x) == pytest.approx(-0.8 * found.dx)


def test_a_saved_result_repeats():
    found = spdecore.estimate(preset="paper", push="2x tanh(a x^2)", let={"a": 8}, samples=200)
    stored = json.loads(found.to_json())
    assert (stored["format"], stored["scheme"], stored["let"]) == (3, "custom", {"a": 8})
    again = spdecore.estimate(**read_result(found.to_json()).settings())
    assert again.probability == found.probability
    assert pickle.loads(pickle.dumps(make_job(found.settings()))) == make_job(found.settings())
    assert "2x tanh(a x^2)" in str(found)
    assert "a = 8" in str(found)


def test_a_function_is_stored_as_a_mark():
    found = spdecore.estimate(**ONE, push=lambda t, x: 2 * x, samples=200)
    assert spdecore.estimate(**found.settings()).probability == found.probability
    loaded = read_result(found.to_json())
    assert loaded.probability == found.probability
    with pytest.raises(InputError, match="made in Python"):
        spdecore.estimate(**loaded.settings())
    with pytest.raises(InputError, match="takes no function"):
        spdecore.sweep(vary={"epsilon": [0.1]}, push=lambda t, x: x)


def test_delta_is_stored_only_when_it_is_given():
    plain = spdecore.estimate(**ONE, scheme="scheme2", samples=100).to_dict()
    same = spdecore.estimate(**ONE, scheme="scheme2", samples=100, delta=0.3).to_dict()
    assert (plain["format"], "delta" in plain) == (1, False)
    assert (same["format"], same["delta"]) == (3, 0.3)
    assert same["probability"] == plain["probability"]


def test_the_warning_on_the_gap_has_a_fix_that_runs():
    problem = {"alpha": "1, p", "lam": [1, 2], "epsilon": 0.1, "samples": 100}
    found = spdecore.estimate(**problem, push="a x", let={"a": 2, "p": 2})
    warning = next(warning for warning in found.warnings if warning.code == "no-gap")
    mended = spdecore.estimate(**{**found.settings(), **warning.fix}).settings()
    assert (mended["scheme"], mended["let"]) == ("conditional", {"p": 2})


@pytest.mark.parametrize(
    ("given", "side"),
    [
        ({"push": f"max({PUSH}, 0)"}, "x₁ < 0"),
        ({"push": "2x - 0.7", "reaction": "-u^3/10", "modes": 4}, "x₁ > 0"),
        ({"push": PUSH}, None),
        ({"push": "0"}, None),
        ({"push": "2x tanh(8x^2) (1 + sign(x sin(9t)))"}, None),
        ({"push": "max(2x, 0)", "start": 0.8}, None),
        ({"push": "max(2x, 0)", "reaction": "u^2", "modes": 1}, None),
    ],
)
def test_a_side_that_counts_may_not_be_neglected(given, side):
    job = make_job(given)
    messages = [w.message for w in job.scheme.cautions(job.model) if w.code == "one-sided"]
    assert [side in message for message in messages] == [True] * bool(side)
