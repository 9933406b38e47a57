"""Named numbers stand for their values in every formula, and sweeps vary them."""

import csv
import io
import json
import math
import pickle

import pytest
from typer.testing import CliRunner

import spdecore
from spdecore import InputError, Problem
from spdecore.cli import app
from spdecore.job import make_job, named_numbers
from spdecore.results.comparison import action_and_rate
from spdecore.results.stored import read_result

QUICK = {"modes": 3, "epsilon": 0.2, "horizon": 1, "samples": 100}


@pytest.mark.parametrize(
    ("named", "let", "plain"),
    [
        ({"alpha": "a, 2a, k^p"}, "a=1/2, p=2", {"alpha": "0.5, 1, k^2"}),
        ({"alpha": "c(1 + k)", "lam": "min(k,A)/a"}, "c=2;A=2;a=4", None),
        ({"reaction": "λ u - u^3"}, {"λ": 0.3}, {"reaction": "0.3u - u^3"}),
        ({"reaction": "f(x) = -b2 x^3"}, ["b2=2"], {"reaction": "-2u^3"}),
        ({"reaction": "a x", "lam": "q^s"}, "a=-1,s=-1", {"reaction": "-u", "lam": "1/q"}),
        ({"alpha": "1, 2j, 1 + 2 j"}, "j=2", {"alpha": "1, 4, 5"}),
        (
            {"alpha": "2 a k", "lam": "[a * 2, 1, 2e - a]"},
            "a=2",
            {"alpha": "4k", "lam": "4,1,2e-(2)"},
        ),
        ({"push": "κ x^2 + 2x"}, {"κ": "1/4"}, {"push": "0.25x^2 + 2x"}),
    ],
)
def test_a_name_stands_for_its_value(named, let, plain):
    plain = plain or {"alpha": "2 + 2k", "lam": "0.25, 0.5, 0.5"}
    found = spdecore.estimate(**QUICK, **named, let=let)
    assert found.probability == pytest.approx(spdecore.estimate(**QUICK, **plain).probability)
    loaded = read_result(found.to_json())
    assert loaded.settings() == found.settings()
    assert loaded.problem == found.problem
    assert found.to_dict()["format"] == 3


def test_a_problem_keeps_its_numbers():
    problem = Problem(alpha="k^p", lam="k^-s", modes=2, let={"p": 3, "s": 1})
    assert pickle.loads(pickle.dumps(problem)) == problem
    assert problem.replace(let={"p": 1}).alpha.tolist() == [1, 2]
    assert problem.replace(lam=1).let == {"p": 3}
    found = spdecore.estimate(problem, push="a x", let={"a": 1}, samples=10)
    assert found.settings()["let"] == {"a": 1, "p": 3, "s": 1}
    assert spdecore.estimate(problem, push="s x", samples=10).settings()["let"] == problem.let
    assert spdecore.gap(problem).to_dict()["let"] == problem.let


@pytest.mark.parametrize(
    ("given", "field", "words"),
    [
        ({"alpha": "k^p"}, "alpha", "--let p=1"),
        ({"reaction": "-Gain u^3"}, "reaction", "--let Gain=1"),
        ({"reaction": "a x - x^3"}, "reaction", "--let a=1"),
        ({"subsolution": "1; A x + a", "let": "a=1"}, "subsolution", "--let A=1"),
        ({"push": "A x", "let": "a=1"}, "let", "Case counts"),
        ({"scheme": "scheme2", "let": "kappa=0.4"}, "let", "No formula uses 'kappa'"),
        ({"push": "x", "let": "x=1"}, "let", "has a meaning"),
        ({"push": "T x", "let": "T=1"}, "let", "has a meaning"),
        ({"push": "x", "let": "sin=1"}, "let", "has a meaning"),
        ({"push": "epsilon x", "let": "epsilon=1"}, "let", "the setting --epsilon"),
        ({"push": "ε x", "let": "ε=1"}, "push", "means epsilon"),
        ({"push": "2d-1", "let": "d=1"}, "push", "one number"),
        ({"push": "x/(2d+1)"}, "push", "one number"),
        ({"alpha": "1, 2d+1", "let": "d=2"}, "alpha", "one number"),
        ({"alpha": "[1 a]", "let": "a=2"}, "alpha", "Put commas"),
        ({"lam": "[a b]", "let": "a=2,b=1"}, "lam", "Put commas"),
        ({"lam": "9 + 1e-a", "let": "a=2"}, "lam", "10\\^-a"),
        ({"alpha": "a**1/2 k", "let": "a=2"}, "alpha", "before the slash"),
        ({"reaction": "-1E+a u", "let": "a=2"}, "reaction", "may be a slip"),
        ({"push": "2e-t"}, "push", "may be a slip"),
        ({"push": "x e^-2t"}, "push", "Only the number is the power"),
        ({"subsolution": "-x^2; -epsilon^1/2"}, "subsolution", "before the slash"),
        ({"push": "a x", "let": "a=0,3"}, "let", "one value"),
        ({"push": "a x", "let": ["a=1", "a=2"]}, "let", "twice"),
        ({"push": "a x", "let": {"a": float("nan")}}, "let", "a: Must be between"),
        ({"push": "a x", "let": {"a": None}}, "let", "a: Must be"),
        ({"push": "a x", "let": {"a b": 1}}, "let", "cannot be a name"),
        ({"push": "a x", "let": 3}, "let", "as in a=0.3"),
    ],
)
def test_a_bad_name_is_explained(given, field, words):
    with pytest.raises(InputError, match=words) as raised:
        make_job({"modes": 2, **given})
    assert raised.value.field == field


@pytest.mark.parametrize(
    ("given", "words"),
    [({"lam": "1 b", "let": "b=0.7"}, "Put commas"), ({"lam": "e^-3k"}, "Only the number")],
)
def test_a_doubtful_spectrum_has_a_note(given, words, caplog):
    Problem(modes=2, **given)
    assert words in caplog.text


def test_the_action_follows_a_named_number():
    for a in (1, 2):
        found = spdecore.estimate(alpha="a k^2", let={"a": a}, **QUICK)
        assert action_and_rate(found)[0] == pytest.approx(a / (1 - math.exp(-2 * a)))


def test_the_names_that_are_lacking_are_listed():
    settings = {"reaction": "a u - b u^3", "lam": "q^s", "subsolution": "M x; ε^κ", "let": "b=2"}
    assert named_numbers(settings) == {"M": None, "a": None, "b": 2, "s": None, "κ": None}
    assert named_numbers({"push": "2x +", "alpha": "array([1., 4.])"}) == {}


def test_a_sweep_varies_a_number_with_the_seeds_of_the_plain_formula(tmp_path):
    out = tmp_path / "sweep.jsonl"
    shared = {**QUICK, "progress": False}
    named = {"alpha": "k^p", "push": "a x", "let": {"p": 2}, "out": out, **shared}
    found = spdecore.sweep(vary={"a": [1, 2], "horizon": [1, 2]}, **named)
    plain = spdecore.sweep(vary={"push": ["1x", "2 * x"], "horizon": [1, 2]}, **shared)
    assert [r.probability for r in found] == [r.probability for r in plain]
    assert len({r.seed for r in found}) == 4

    whole = out.read_text("utf-8")
    out.write_text(whole.splitlines(keepends=True)[0], "utf-8")
    resumed = spdecore.sweep(vary={"a": "1,2", "horizon": [1, 2]}, **named)
    assert [r.probability for r in resumed] == [r.probability for r in found]
    rows = list(csv.DictReader(io.StringIO(spdecore.load_sweep(out).to_csv())))
    assert [rows[-1][name] for name in ("a", "let", "push")] == ["2.0", "a=2,p=2", "a x"]
    assert "subsolution" not in rows[0]
    assert "$a$" in found.to_latex()


def test_one_axis_serves_the_option_and_the_number_of_the_same_name():
    vary = {"kappa": [0.4, 0.7], "scheme": ["scheme2", "custom"]}
    found = spdecore.sweep(vary=vary, subsolution="-x^2; -ε^kappa", progress=False, **QUICK)
    assert found[2].settings()["kappa"] == 0.7
    assert found[3].settings()["let"] == {"kappa": 0.7}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"vary": {"b": [1]}, "push": "x"}, "a named number that a formula uses"),
        ({"vary": {"epsilon": [0.1]}, "let": "a=1"}, "No formula uses"),
        ({"vary": {"a": [1]}, "push": "a x", "scheme": "scheme2"}, "does not use"),
        ({"vary": {"subsolution": "-x^2; -0.1"}}, "square brackets"),
        ({"vary": {"a": [2, 0.5]}, "push": "1/(x - a)"}, "cell a = '0.5'"),
    ],
)
def test_a_bad_sweep_is_explained(given, words):
    with pytest.raises(InputError, match=words):
        spdecore.sweep(**given, **QUICK)


def test_the_flag_repeats():
    flags = ["--push", "a x + b", "--let", "b=0", "--samples", "50", "--modes", "2"]
    one = CliRunner().invoke(app, ["estimate", *flags, "--let", "a=2", "--json"])
    assert json.loads(one.stdout)["let"] == {"a": 2, "b": 0}
    several = CliRunner().invoke(app, ["sweep", *flags, "--vary", "a=0.2,0.3"])
    assert [line.split()[0] for line in several.stdout.splitlines()[:3]] == ["a", "0.2", "0.3"]
