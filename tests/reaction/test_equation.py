"""Reading an equation, and what is stored and shown of it."""

import pickle

import numpy as np
import pytest
from scipy.integrate import quad

import spdecore
from spdecore import InputError, Problem
from spdecore.job import make_model
from spdecore.plot_data.energy import energy_profile
from spdecore.plot_data.fields import domain_of
from spdecore.plot_data.typeset import equation_latex
from tests.support import estimate, numbers

WELL = {"reaction": "u - u^3", "rest": -1, "ends": "neumann", "modes": 3, "radius": 2}


def test_no_reaction_is_the_papers_heat_equation():
    heat = estimate(samples=300).probability
    assert estimate(reaction="0", samples=300).probability == heat
    assert estimate(length="pi", samples=300).probability == heat


def test_a_linear_reaction_goes_to_the_linear_samplers():
    found = estimate(reaction="2 - u", rest=2, ends="periodic", modes=5, samples=10)
    assert found.problem.alpha == pytest.approx([1, 5, 5, 17, 17])
    assert found.settings()["scheme"] == "conditional"


@pytest.mark.parametrize("ends", ["dirichlet", "neumann", "periodic"])
@pytest.mark.parametrize("reaction", ["-u + u^2 - u^3", "-u - u^5", "1 - exp(u)"])
def test_the_force_is_the_projection_of_the_reaction(ends, reaction):
    model = make_model({"reaction": reaction, "ends": ends, "modes": 4, "length": 2})
    x, equation = np.array([0.5, -0.3, 0.2, 0.1]), model.dynamics.equation

    def integrand(point, k):
        waves = equation.eigenfunctions(np.arange(1, 5), np.array([point]))[:, 0]
        return (equation.reaction(x @ waves) + x @ waves) * waves[k]

    exact = [quad(integrand, 0, 2, (k,))[0] for k in range(4)]
    assert model.dynamics.remainder.force(x) == pytest.approx(exact, abs=2e-5)


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"rest": 0}, "rest", "Stable zeros of f: -1, 1."),
        ({"rest": 0}, "rest", "unstable"),
        ({"rest": 0, "ends": "dirichlet", "length": 4}, "rest", "= 3.14159"),
        ({"reaction": "0"}, "rest", "not stable"),
        ({"reaction": "-log(2 + u)"}, "reaction", "not finite"),
        ({"reaction": "-(u + 1)/(u - 0.3)^2"}, "reaction", "u = 0.3"),
        ({"reaction": "-(u + 1) (3 + log(abs(u^2 - 0.3))^2)"}, "reaction", "not finite"),
        ({"reaction": "k"}, "reaction", "Use u,"),
        ({"reaction": "__import__('os')"}, "reaction", "not understood"),
        ({"alpha": "k"}, "alpha", "reaction"),
        ({"modes": 1000}, "modes", "512"),
        ({"scheme": "conditional"}, "scheme", "splitting"),
    ],
)
def test_bad_input_names_its_cause(changes, field, words):
    with pytest.raises(InputError) as caught:
        estimate(**{**WELL, **changes}, samples=1)
    assert caught.value.field == field
    assert words in caught.value.message


@pytest.mark.parametrize("scheme", [None, "splitting"])
def test_a_result_is_stored_and_repeats(scheme, tmp_path):
    found = estimate(**WELL, epsilon=0.3, horizon=2, scheme=scheme, samples=20)
    found.save(tmp_path / "result.json")
    loaded = spdecore.load(tmp_path / "result.json")
    assert loaded.to_dict() == found.to_dict()
    assert found.to_dict()["format"] == 2
    assert numbers(estimate(**loaded.settings())) == numbers(found)
    assert pickle.loads(pickle.dumps(found.problem)) == loaded.problem != Problem(modes=3)


def test_a_sweep_varies_the_equation(tmp_path):
    vary = {"reaction": "u - u^3, -1 - u", "length": [1, 2]}
    shared = {**WELL, "reaction": None, "samples": 20, "workers": 1, "progress": False}
    found = spdecore.sweep(vary=vary, out=tmp_path / "run.jsonl", **shared)
    assert list(found.to_pandas().scheme) == ["profile"] * 2 + ["conditional"] * 2
    assert len({result.seed for result in found}) == 4
    assert spdecore.load_sweep(tmp_path / "run.jsonl").to_csv() == found.to_csv()


def test_the_gap_says_that_it_linearises_and_no_formula_is_offered():
    assert "linearisation" in spdecore.gap(**WELL).verdict
    assert spdecore.reference(**{**WELL, "modes": 3}) is None


def test_the_barrier_is_uniform_on_a_short_interval_and_a_wall_on_a_long_one():
    short, long = (make_model({"preset": f"allen-cahn-{name}"}) for name in ("short", "long"))
    assert energy_profile(short).barrier[1] == pytest.approx(1, rel=1e-3)
    # Twice the surface tension 2√2/3, of which a length of 6 takes a little.
    assert energy_profile(long).barrier[1] == pytest.approx(4 * 2**0.5 / 3, rel=0.02)


def test_the_field_includes_the_rest_state():
    domain = domain_of(make_model({**WELL, "length": 2}))
    field = domain.along_line(np.array([2]), np.array([1.0]))
    assert field == pytest.approx(np.cos(np.pi * domain.points() / 2) - 1)


def test_the_equation_is_typeset_from_its_parse():
    model = make_model({"reaction": "-(u+u**2)/2 - -SIN(pi u)*1e-3", "modes": 1})
    expected = r"\frac{-\left(u + u^{2}\right)}{2} - \left(-\sin\left(\pi\,u\right) \cdot 0.001"
    assert expected in equation_latex(model)[0]
    assert equation_latex(make_model({})) is None
