"""A reaction's text is read whatever its variable is called, or refused with what to type."""

import json

import pytest

import spdecore
from spdecore import InputError
from spdecore.spectrum.formula import Formula
from spdecore.spectrum.reactions import read_reaction
from tests.support import estimate, numbers

WELL = {"rest": -1, "ends": "neumann", "modes": 2, "epsilon": 0.3, "horizon": 1, "samples": 20}


def refusal(text):
    with pytest.raises(InputError) as caught:
        read_reaction(text)
    assert caught.value.field == "reaction"
    return caught.value.message


@pytest.mark.parametrize(
    "text",
    [
        *("u - u^3", "U - u^3", "x - x**3", "phi - phi^3", "φ – φ³", r"\phi - \phi^3", "q - q^3"),
        *("conc - pow(conc, 3)", "x1 - x1^3", "f(u) = u - u^3", "f(x)=x-x^3", "f = y - y^3"),
        *("f(T) = T - T^3", r"f(\phi) = \phi - \phi^3", " f( u ) = u − u³ "),
    ],
)
def test_the_one_unknown_name_is_the_variable(text):
    formula = read_reaction(text)
    assert formula.root == Formula("u - u^3", "u").root
    assert formula.text == text


@pytest.mark.parametrize(
    ("text", "value"),
    [("-x", -3), ("-sin(0 theta)", 0), ("x(1 - x)", -6), ("f(temp) = -temp", -3), ("f(x) = 2", 2)],
)
def test_short_reactions(text, value):
    assert read_reaction(text)(3.0) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a x - x^3", "--let a=1"),
        ("a v - v^3", "'a' and 'v' are both unknown"),
        ("-sni(x)", "'sni' is not understood here. Use x,"),
        ("-r R", "'r' and 'R' are both unknown"),
        ("sni(u)", "'sni' is not understood here. Use u,"),
        ("a u - u^3", "'a' is not understood"),
        ("f(x) = u - u^3", "'u' is not understood here. Use x,"),
        *((t, "not understood") for t in ("none", "-sinu", "-u3", "sni(2)", "sinx - sinx^3")),
        ("-sin(t)", "cannot depend on t"),
        ("-k", "cannot depend on k"),
        ("f(k) = box(1)", "cannot be the variable"),
        ("f(e) = -e", "cannot be the variable"),
        *((t, "Enter a formula in u") for t in ("", "f(u) =")),
        ("f(u) = " + "u + " * 50 + "u", "200 characters"),
    ],
)
def test_a_name_that_is_no_variable_is_refused(text, cause):
    assert cause in refusal(text)


@pytest.mark.parametrize(
    ("text", "reaction", "diffusion"),
    [
        ("u_t = u_xx + u - u^3", "u - u^3", "1"),
        ("u_xx + u - u^3", "u - u^3", "1"),
        ("u_t=u-u^3+1e-2*u_xx", "u - u^3", "0.01"),
        ("u_t = u_{xx}/4 - sin(u - 1)", "-sin(u - 1)", "0.25"),
        ("u_t - 2u_xx + u^3 = u", "u - u^3", "2"),
        ("u_t - u_xx + u^-2 = 0", "-u^-2", "1"),
        ("∂u/∂t = 0.1 ∂²u/∂ξ² + u(1 - u)", "u(1 - u)", "0.1"),
        (r"\partial_t u = 0.5^2 \Delta u - u", "-u", "0.25"),
        ("phi_t = 3 Δphi + phi - phi^3", "phi - phi^3", "3"),
        ("u_t = u_xx", "0", "1"),
    ],
)
def test_an_equation_is_told_its_reaction_and_its_diffusion(text, reaction, diffusion):
    assert refusal(text).endswith(f": --reaction '{reaction}' --diffusion {diffusion}.")


def test_an_equation_with_no_diffusion_is_told_to_use_one_mode():
    flags = "--reaction 'x - x^3' --ends neumann --length 1 --modes 1."
    assert refusal("dx/dt = x - x^3").endswith(flags)


@pytest.mark.parametrize(
    "text",
    [
        *("u_t = D u_xx - u", "u_t = u u_xx - u", "u_t = 2(u_xx - u)", "u_t = 2(u_xx + 1)"),
        *("u_t = -u_xx - u", "u_t = u_xx - u u_x", "u_t = u_xx - u + xi", "u_t = u_xx + x"),
        *("2 u_t = u_xx - u", "u_tt = u_xx - u", "u_t = -u_xxxx - u", "u_t = u_xx^2", "u_t ="),
        *("u - u^3 = 0", "u_t = u_xx/0", "u_t = u_xx = u", "=", "f(u, t) = -u"),
    ],
)
def test_nothing_is_derived_from_an_equation_of_another_form(text):
    assert refusal(text).startswith("This is an equation. Enter only the reaction f(u)")


@pytest.mark.parametrize(
    ("text", "reaction"),
    [
        ("V(u) = u^4/4 - u^2/2", "u - u^3"),
        ("W(x) = (x^2 - 1)^2", "4 u - 4 u^3"),
        ("U = u^2/2 - 0.1 u", "0.1 - u"),
        ("V(u) = 3", "0"),
    ],
)
def test_a_potential_is_told_its_reaction(text, reaction):
    assert refusal(text) == (
        f"This is a potential, not a reaction. Give minus its derivative: --reaction '{reaction}'."
    )


@pytest.mark.parametrize("text", ["V(u) = cosh(u)", "V(u) = 1/u", "V(u) = u^99", "V(u) = u/0"])
def test_a_potential_that_is_no_polynomial_gets_an_example(text):
    assert "minus its derivative, as --reaction '-sin(u)' for V(u) = 1 - cos(u)" in refusal(text)


def test_a_function_of_another_name_may_be_either():
    assert refusal("F(u) = u^2") == (
        "If 'F' is the reaction, call it f. "
        "If it is a potential, give minus its derivative: --reaction '-2 u'."
    )


def test_a_result_in_another_variable_is_the_same_and_opens_again(tmp_path):
    found = estimate(reaction="f(x) = x - x**3", **WELL, engine="numpy")
    usual = estimate(reaction="u - u^3", **WELL, engine="numpy")
    assert {**numbers(found), "reaction": "u - u^3"} == {**numbers(usual), "format": 3}
    assert "Equation      f(x) = x - x**3, rest" in str(found)
    found.save(tmp_path / "result.json")
    assert spdecore.load(tmp_path / "result.json").settings()["reaction"] == "f(x) = x - x**3"


def test_a_stored_equation_may_have_the_wave_number_in_its_noise(tmp_path):
    stored = estimate(reaction="u - u^3", **WELL, engine="numpy").to_dict()
    path = tmp_path / "result.json"
    path.write_text(json.dumps({**stored, "lam": "1/(1+q^2)"}))
    assert spdecore.load(path).settings()["lam"] == "1/(1+q^2)"
