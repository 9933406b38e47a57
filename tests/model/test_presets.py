"""Each preset runs cleanly, and is what its label says."""

import numpy as np
import pytest

import spdecore
from spdecore.model.presets import PRESETS
from spdecore.spectrum.operators import noise_text, operator_text
from tests.support import codes, estimate, sized

REGIMES = {
    "paper": "gap",
    "paper-tied": "no-gap",
    "paper-narrow": "weak-gap",
    "interval": "gap",
    "rectangle": "gap",
    "box": "gap",
    "fractional": "gap",
    "mass": "gap",
    "power-noise": "gap",
    "smooth-noise": "gap",
    "conservative": "gap",
    "weak-gap": "weak-gap",
    "no-gap": "no-gap",
    "reopening": "weak-gap",
}


@pytest.mark.parametrize("name", [name for name in PRESETS if name not in REGIMES])
def test_reaction_preset(name):
    is_long = name == "allen-cahn-long"  # its wall feels the modes that are left out
    result = estimate(preset=name, samples=60 if is_long else 4000)
    assert -15 < result.log10_probability < -4
    assert codes(result) == ({"few-modes"} if is_long else set())


@pytest.mark.parametrize("name", REGIMES)
def test_preset(name):
    assert spdecore.gap(preset=name).regime == REGIMES[name]
    result = estimate(preset=name, samples=sized(4000, 10_000))
    assert -15 < result.log10_probability < -4
    if name == "paper-narrow":  # the paper's example of what goes wrong
        assert {"weak-gap"} <= codes(result) <= {"weak-gap", "heavy-weights"}
    else:
        assert not result.warnings


def test_the_gap_closes_and_reopens():
    regimes = [spdecore.gap(preset="reopening", horizon=t).regime for t in (0.01, 0.1, 1)]
    assert regimes == ["gap", "weak-gap", "gap"]


def test_other_settings_override_a_preset():
    found = estimate(preset="paper-tied", scheme="conditional", horizon=1, samples=1).to_dict()
    assert (found["scheme"], found["horizon"], found["exit"]) == ("conditional", 1, "grid")


def test_operators_as_text():
    k = np.arange(1, 5)
    problem = spdecore.Problem(
        alpha=operator_text([2], power=0.75, mass=-0.5), lam=noise_text("exponential", 0.3), modes=4
    )
    np.testing.assert_allclose(problem.alpha, (k * np.pi / 2) ** 1.5 - 0.5)
    np.testing.assert_allclose(problem.lam, np.exp(-0.3 * (k - 1)))
    np.testing.assert_allclose(problem.replace(lam=noise_text("power law", 2)).lam, 1 / k**2)
