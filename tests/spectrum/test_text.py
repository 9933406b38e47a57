"""Spectra as they are typed, and the eigenvalues of boxes."""

import itertools
import math
import pickle

import numpy as np
import pytest

import spdecore
from spdecore import Problem
from spdecore.spectrum.boxes import box_modes, sine_basis
from spdecore.spectrum.text import list_text, parse_spectrum

K = np.arange(1.0, 4)


@pytest.mark.parametrize(
    "text",
    [
        *("k^2", "k**2", "K^2", "k²", "k k", "k·k", " k ^ 2 ", "box(pi)", "box(π)", "1, 4, k^2"),
        *("1, 4, 9", "1 4 9", "1,4,9", "1;4;9", "1, 4, 9,", "1\n4\n9\n", "1\r\n4\r\n9", "1\t4\t9"),
        *("[1. 4. 9.]", "[1, 4, 9]", "array([1., 4., 9.])", "{1, 4, 9}", "1,0 4,0 9,0"),
        *("1.0D+00 4e0 .9E1", "1, 2^2, sqrt(81)", "\ufeff1, 4, 9", "exp(2 log(k))", "2k^2 − k^2"),
    ],
)
def test_spellings_of_the_heat_equation(text):
    np.testing.assert_allclose(Problem(alpha=text, modes=3).alpha, [1, 4, 9], 1e-14)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("pi^2 k^2", math.pi**2 * K**2),
        ("k**-0.5", K**-0.5),
        ("exp(-k/4)", np.exp(-K / 4)),
        ("10 - k^2", 10 - K**2),
        ("-k^2 + 10", 10 - K**2),
        ("2^k^2", 2 ** (K**2)),
        ("12/k/2", 6 / K),
        ("2(k + 1)", 2 * K + 2),
        ("1e-3k", K / 1000),
        ("3", [3, 3, 3]),
        ("2 3 4", [2, 3, 4]),
        ("1, 2, k^2", [1, 2, 9]),
    ],
)
def test_arithmetic(text, values):
    np.testing.assert_allclose(Problem(lam=text, modes=3).lam, values, 1e-14)


@pytest.mark.parametrize(
    ("settings", "modes"),
    [
        ({}, 100),
        ({"alpha": "1"}, 100),
        ({"alpha": "[1]"}, 1),
        ({"alpha": "1, 2, k^2"}, 100),
        ({"alpha": "1 2.5 9"}, 3),
        ({"lam": np.ones(7)}, 7),
        ({"alpha": "1 2.5 9", "modes": 2}, 2),
    ],
)
def test_number_of_modes(settings, modes):
    assert Problem(**settings).modes == modes


def test_a_list_reads_back_exactly():
    values = np.exp(np.random.default_rng(1).normal(size=200) * 20)
    for count in (1, 2, 200):
        assert parse_spectrum(list_text(values[:count]), "lam").head == tuple(values[:count])


@pytest.mark.parametrize("text", ["k^2", "2", "1, 4, 9", "1, 2, k^2"])
def test_changing_one_mode_keeps_the_others(text):
    before = parse_spectrum(text, "lam")
    after = parse_spectrum(before.with_head([before.values(1)[0], 7.5]), "lam")
    assert after.values(3).tolist() == [before.values(3)[0], 7.5, before.values(3)[2]]
    assert after.length == before.length


@pytest.mark.parametrize(("constant", "value"), [("1", 1), ("0.25", 0.25), ("1/2", 0.5)])
def test_a_constant_goes_on_in_words_after_an_edit(constant, value):
    once = parse_spectrum(constant, "lam").with_head([3, 0.7])
    assert once == f"3, 0.7, then {constant}"
    twice = parse_spectrum(parse_spectrum(once, "lam").with_head([2]), "lam")
    assert (twice.values(4).tolist(), twice.notes) == ([2, 0.7, value, value], ())


@pytest.mark.parametrize(
    "sides", [(2.0,), (1.0, 1.0), (1.0, 7.0), (1.0, 1.0, 1.0), (1.0, 2.0, 3.5)]
)
def test_box_eigenvalues_against_brute_force(sides):
    values, waves = box_modes(sides, 50)
    every = np.array(list(itertools.product(range(1, 51), repeat=len(sides))))
    np.testing.assert_allclose(values, np.sort(((every * np.pi / sides) ** 2).sum(axis=1))[:50])
    np.testing.assert_allclose(values, ((waves * np.pi / sides) ** 2).sum(axis=1))
    assert len(set(map(tuple, waves))) == 50


def test_eigenfunctions_are_orthonormal():
    basis = sine_basis(2.5, np.arange(1, 6), np.linspace(0, 2.5, 101))
    np.testing.assert_allclose(basis @ basis.T * 0.025, np.eye(5), atol=1e-12)


def test_a_horizon_that_is_no_multiple_shortens_the_step():
    assert Problem(horizon=1, step=0.3).step == 0.25
    assert Problem(horizon=0.07, step=0.01).steps == 7
    assert Problem(horizon=1, step=5).steps == 1


def test_a_problem_is_an_immutable_value():
    problem = Problem(alpha="1, 2, k^2", start=[0, 0.5])
    assert problem == pickle.loads(pickle.dumps(problem)) == Problem(**problem.settings())
    assert problem != problem.replace(epsilon=0.05)
    with pytest.raises(AttributeError, match="replace"):
        problem.epsilon = 1
    with pytest.raises(ValueError, match="read-only"):
        problem.alpha[0] = 2


def test_a_note_on_a_tight_comma_quotes_the_whole_number():
    assert "'1,1e4' was read as two items" in parse_spectrum("1,1e4", "alpha").notes[0]


def test_a_list_that_goes_on_in_words_is_stored_as_format_3():
    assert spdecore.estimate(lam="1, 0.5, then 1", samples=1).to_dict()["format"] == 3
