"""Every number takes the grammar of the spectra: in Python, in a flag and in a sweep."""

import math

import param
import pytest

import spdecore
from spdecore.job import SETTINGS, make_job
from spdecore.settings import ModeCount
from spdecore.sweeps.axes import read_axes, split_flags
from tests.support import command, strict_json

FRACTIONS = {
    "1/25": 0.04,
    "10^-2": 0.01,
    "4×10^-2": 0.04,
    "4 × 10⁻²": 0.04,
    "1/(2pi)": 0.5 / math.pi,
}
WHOLE = {"4/2": 2, "10^1": 10, "2×10^1": 20, "1e1": 10}
NUMBERS = [name for name, p in SETTINGS.items() if isinstance(p, param.Number | ModeCount)]


def spellings(name):
    if isinstance(SETTINGS[name], param.Integer | ModeCount):
        return WHOLE
    return FRACTIONS if name in ("kappa", "tolerance") else {**FRACTIONS, "2pi": 2 * math.pi}


def context(name):
    scheme = "scheme2" if name == "forced" else "scheme1"
    return {
        "scheme": scheme,
        "modes": 20,
        "horizon": 1,
        "step": 0.1,
        "samples": 1,
        "engine": "numpy",
    }


@pytest.mark.parametrize("name", NUMBERS)
def test_in_python_and_in_a_flag(name):
    for text, value in spellings(name).items():
        spelt, plain = (make_job({**context(name), name: v}) for v in (text, value))
        found, expected = ({**j.settings(), "workers": j.workers}[name] for j in (spelt, plain))
        assert found == pytest.approx(expected, rel=1e-15, abs=0)
        done = command("estimate", "--json", **{**context(name), name: text})
        shown = strict_json(done.stdout)
        shown["samples"] = shown["requested_samples"]
        assert spelt.settings().items() <= shown.items()


@pytest.mark.parametrize("name", [name for name in NUMBERS if name != "workers"])
def test_in_a_sweep(name):
    other = 0.5 if "1/25" in spellings(name) else 3
    for text, value in spellings(name).items():
        for vary in (split_flags([f"{name}={text},{other}"]), {name: [text, other]}):
            assert read_axes(vary)[name] == pytest.approx((value, other), rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1 2  .5", [1, 2, 0.5]),
        ("2 pi", [2 * math.pi]),
        ("1 / 25, 1/50 3 - 1", [0.04, 0.02, 2]),
        ("pi 2pi", [math.pi, 2 * math.pi]),
    ],
)
def test_a_space_in_a_sweep_parts_numbers_and_not_the_pieces_of_one(text, values):
    assert read_axes({"horizon": text})["horizon"] == pytest.approx(tuple(values), rel=1e-6, abs=0)


def test_in_a_problem_and_its_lists():
    problem = spdecore.Problem(alpha=["1/25", "2pi"], lam="10^-2", start=["1/4"], horizon="2pi")
    assert [*problem.alpha, *problem.lam, *problem.start, problem.horizon] == pytest.approx(
        [0.04, 2 * math.pi, 0.01, 0.01, 0.25, 0, 2 * math.pi]
    )


@pytest.mark.parametrize("name", NUMBERS)
@pytest.mark.parametrize("text", ["1/0", "2k", "0,04", "(-1)^0.5", "10^400", "1/"])
def test_what_is_no_number_is_refused_by_name(name, text):
    with pytest.raises(spdecore.InputError) as caught:
        make_job({**context(name), name: text})
    assert caught.value.field == name
