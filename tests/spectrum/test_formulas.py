"""The functions and the variables of formulas, wherever a formula may stand."""

import json
import math

import numpy as np
import pytest

import spdecore
from spdecore import InputError, Problem
from spdecore.job import make_model
from spdecore.model.posing import equation_of
from spdecore.plot_data.typeset import equation_latex
from spdecore.spectrum.formula import Formula, read_number
from spdecore.spectrum.stored import as_it_was_read
from spdecore.spectrum.text import parse_spectrum
from spdecore.sweeps.axes import read_axes
from tests.support import command

K = np.arange(1.0, 5)
Q = np.array([0.0, 2, 2, 4])

# A call in the variable #, its value at 1/2, and its LaTeX.
CALLS = [
    ("sinh(#)", math.sinh(0.5), r"\sinh\left(u\right)"),
    ("cosh(#)", math.cosh(0.5), r"\cosh\left(u\right)"),
    ("tan(#)", math.tan(0.5), r"\tan\left(u\right)"),
    ("atan(#)", math.atan(0.5), r"\arctan\left(u\right)"),
    ("asin(#)", math.pi / 6, r"\arcsin\left(u\right)"),
    ("acos(#)", math.pi / 3, r"\arccos\left(u\right)"),
    ("sign(-#)", -1, r"\operatorname{sign}\left(-u\right)"),
    ("min(#, 3)", 0.5, r"\min\left(u, 3\right)"),
    ("max(#,3)", 3, r"\max\left(u, 3\right)"),
    ("pow(1 + #, 3)", 3.375, r"\left(1 + u\right)^{3}"),
]


@pytest.mark.parametrize(("call", "value", "latex"), CALLS)
def test_a_function_is_read_in_every_formula_and_typeset(call, value, latex):
    assert read_number(call.replace("#", "0.5")) == pytest.approx(value, rel=1e-14, abs=0)
    spectrum = parse_spectrum(call.replace("#", "(k/4)"), "lam")
    assert spectrum.values(2)[1] == pytest.approx(value, rel=1e-14, abs=0)
    model = make_model({"reaction": f"-u^2 {call.replace('#', 'u')}", "modes": 1, "radius": 0.5})
    assert equation_of(model).reaction(0.5) == pytest.approx(-value / 4, rel=1e-14, abs=0)
    assert latex in equation_latex(model)[0]


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("pow(k, 3)", "k^3"),
        ("-pow(k + 1, -2)", "-(k + 1)^-2"),
        ("np.power(k, 3)", "k^3"),
        ("np.arctan(k) + ArcSin[1/k] + \\arccos(1/k)", "atan(k) + asin(1/k) + acos(1/k)"),
        ("np.minimum(k, 3) np.maximum(k, 2)", "min(k, 3) max(k, 2)"),
        (r"\operatorname{sgn}(k) \min\{k, 3\}", "sign(k) min(k, 3)"),
    ],
)
def test_other_spellings_give_the_same_tree(text, same):
    assert Formula(text, "k").root == Formula(same, "k").root


def test_a_reaction_with_pow_is_a_polynomial():
    model = make_model({"reaction": "-u - max(1, 2) pow(u, 3)", "modes": 1})
    assert equation_of(model).coefficients.tolist() == [0, -1, 0, -2]


def test_the_tree_that_seeds_are_hashed_from_is_unchanged():
    tree = '["-", [["variable", [], 0.0], ["ln", [["number", [], 2.0]], 0.0]], 0.0]'
    assert json.dumps(Formula("u - ln(2)", "u").root) == tree


@pytest.mark.parametrize(
    ("text", "values"),
    [
        *((t, [1, 2, 3, 3]) for t in ("min(k, 3)", "min(k,3)", "min(3,k)", "Min[k, 3]")),
        *((t, [1, 2, 3, 3]) for t in ("1, 2, min(k, 3)", "1,2,min(3,k)", "[1; 2; min(k, 3)]")),
        *((t, [1, 2, 3, 3]) for t in ("1\n2\nmin(k, 3)", r"1, 2, \min\{k, 3\}")),
        ("min(1,3/k)", [1, 1, 1, 0.75]),
        ("max(0,1/(k+1))", 1 / (K + 1)),
        ("1, min(2,500*(k+1))", [1, 2, 2, 2]),
        ("max(1, k^{2})", K**2),
        ("pow(2,3), pow(1,000), max(0,5), 7", [8, 1, 5, 7]),
    ],
)
def test_a_comma_in_a_call_is_no_separator_and_no_decimal_mark(text, values):
    parsed = parse_spectrum(text, "lam")
    assert parsed.values(4).tolist() == list(values)
    assert parsed.notes == ()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("min(k)", r"min takes two arguments, as in min\(k, 3\)\.$"),
        ("pow k", "pow takes two"),
        ("max(k, 2,5)", "decimal comma"),
        ("min(1,3) exp(-0,5k)", "Write 0.5"),
        ("sin(min(1,3), k)", "',' is not understood"),
        ("min(1,3/k), 1", r"as in 1, 2, k\^2\.$"),
    ],
)
def test_a_wrong_call_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_spectrum(text, "lam")


@pytest.mark.parametrize(
    ("name", "text", "values"),
    [
        ("lam", "min(1,3/k),1", ("min(1,3/k)", "1")),
        ("lam", "min(1,3/(k+1)), max(1, min(k, 2))", ("min(1,3/(k+1))", "max(1, min(k, 2))")),
        ("lam", "1, min(k, 3); 2", ("1, min(k, 3)", "2")),
        ("lam", "[1, sqrt(4)],[1; 3]", ("[1, sqrt(4)]", "[1; 3]")),
        ("epsilon", "min(0.1, 0.2), pow(2, -2) 0.5", (0.1, 0.25, 0.5)),
        ("reaction", "-max(u,(u/2)),-u", ("-max(u,(u/2))", "-u")),
    ],
)
def test_a_sweep_splits_its_values_outside_brackets(name, text, values):
    assert read_axes({name: text}) == {name: values}


def test_the_sweep_command_varies_a_call():
    flags = ("--vary", "lam=min(1,3/k),1", "--samples", "2", "--modes", "4", "--engine", "numpy")
    done = command("sweep", *flags, "--workers", "1")
    assert done.exit_code == 0
    assert "min(1,3/k)" in done.stdout


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((t, "no unit") for t in ("20 years", "20 min", "20s", "2 q", "$20 USD", "box(1)")),
        ("2^", "ends too soon"),
        ("exp 2", "in brackets"),
        ("min(2)", "two arguments"),
        ("20 5", "Put an operator"),
    ],
)
def test_a_bad_single_number_is_not_told_to_use_k(text, cause):
    with pytest.raises(InputError, match=cause) as caught:
        Problem(horizon=text)
    advice = caught.value.message.rpartition("'")[2]
    assert "k" not in advice.replace("takes", "").replace("brackets", "")
    assert "box" not in advice


def test_a_bad_start_is_not_told_to_use_k():
    with pytest.raises(InputError, match=r"'m' is not understood here\. Write numbers with no"):
        Problem(start="0.5 m")


@pytest.mark.parametrize(
    ("text", "values", "names"),
    [
        ("1/(1+q^2)", 1 / (1 + Q**2), "q"),
        ("k + Q", K + Q, "kq"),
        ("7, 8, min(q, 3)", [7, 8, 2, 3], "q"),
        ("q = 1/k", 1 / K, "k"),
        ("box(pi)", K**2, "k"),
        ("2", [2, 2, 2, 2], ""),
        ("1, 2, 3, 4", K, ""),
    ],
)
def test_the_noise_of_an_equation_may_use_the_wave_number(text, values, names):
    parsed = parse_spectrum(text, "lam", waves=True)
    np.testing.assert_allclose(parsed.values(4, q=Q), values, 1e-14)
    assert "".join(filter(parsed.uses, "kq")) == names


@pytest.mark.parametrize("field", ["alpha", "lam"])
@pytest.mark.parametrize("text", ["1/(1+q^2)", "1, 2, q"])
def test_the_wave_number_is_refused_without_an_equation(field, text):
    with pytest.raises(InputError, match="q, the wave number, exists only for the noise of an eq"):
        spdecore.Problem(**{field: text})


@pytest.mark.parametrize(("text", "cause"), [("q, 1", "last item"), ("box(q)", "side lengths")])
def test_the_wave_number_is_refused_where_a_number_must_stand(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_spectrum(text, "lam", waves=True)


def test_wave_numbers_must_be_given_only_to_a_formula_that_uses_them():
    assert parse_spectrum("k", "lam", waves=True).values(2).tolist() == [1, 2]
    with pytest.raises(TypeError, match="needs the values of q"):
        parse_spectrum("q", "lam", waves=True).values(2)


def test_changing_one_mode_keeps_a_formula_in_the_wave_number():
    edited = parse_spectrum("1 + q", "lam", waves=True).with_head([7])
    assert parse_spectrum(edited, "lam", waves=True).values(4, q=Q).tolist() == [7, 3, 3, 5]


def test_a_stored_spectrum_keeps_its_wave_number():
    assert as_it_was_read("lam", "[1;2;min(q,3)]") == "[1;2;min(q,3)]"


def test_a_note_is_told_once_with_and_without_wave_numbers(caplog):
    parse_spectrum("3,7k", "lam")
    parse_spectrum("3,7k", "lam", waves=True)
    assert len(caplog.records) == 1


def test_several_variables_broadcast():
    formula = Formula("rate x + t", "x", "t", "rate")
    assert formula(np.array([1.0, 2]), np.array([[0.0], [1]]), 10).tolist() == [[10, 20], [11, 21]]
