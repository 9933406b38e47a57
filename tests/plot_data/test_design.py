"""The numbers behind the pictures of a scheme, against closed forms and `assess`."""

import math

import holoviews as hv
import numpy as np
import pytest

import spdecore
from spdecore import plot
from spdecore.job import make_job
from spdecore.plot import design
from spdecore.plot.sketch import layers_of
from spdecore.plot_data.design import decay_at, portray
from tests.support import sized

PROBLEM = {"alpha": [2], "lam": 0.5, "radius": 0.4, "epsilon": 0.06, "horizon": 3}
PIECE = "alpha/lam^2 (L^2 - x^2)"


@pytest.mark.parametrize("scheme", [{"subsolution": PIECE}, {"scheme": "unmollified"}], ids=str)
def test_the_quasipotential_has_the_paper_s_residual_and_bound(scheme):
    section = portray(make_job({**PROBLEM, **scheme})).section
    x, eta = section.places, section.eta
    np.testing.assert_allclose(section.value, 8 * (0.16 - x**2), atol=1e-9)
    expected = 32 * x**2 * (eta - 2 * eta**2) - (1 - eta) * 0.06 * 2
    np.testing.assert_allclose(section.residual, expected, atol=1e-9)
    # Twice the paper's I₂: the action, less εαT.
    assert section.bound == pytest.approx(2 * (8 * 0.16 - 0.06 * 2 * 3))


def test_the_map_adds_up_and_tells_too_hard_from_too_weak():
    for gain, hard in ((0.8, 0), (1.3, 1)):
        settings = {**PROBLEM, "horizon": 1.5, "push": f"{gain} * 2 alpha x/lam"}
        found = portray(make_job(settings)).sources
        truth = spdecore.assess(**settings).relative_error_per_sample
        # One mesh errs in the exponent of Q, and so by more of a large error than of a small one.
        assert math.log1p(found.error**2) == pytest.approx(math.log1p(truth**2), rel=0.05)
        assert found.too_hard == pytest.approx(hard, abs=0.1)
        area = 1.5 * 0.8
        assert found.density.mean() * area == pytest.approx(2 * found.too_hard - 1, abs=1e-6)


def test_far_from_rest_and_early_the_ideal_push_turns_the_drift_round():
    _, x, _, ideal = portray(make_job({"alpha": [1], "epsilon": 0.02, "scheme": "scheme2"})).pushes
    far = np.abs(x) > 0.6
    np.testing.assert_allclose(ideal[0, far], 2 * x[far] - 0.02 / x[far], rtol=0.01)


@pytest.mark.parametrize("seed", range(sized(12, 200)))
def test_the_decay_lies_between_the_bound_and_the_optimum(seed):
    rng = np.random.default_rng(seed)
    a, b, c = rng.uniform([2, 0.6, -0.2], [20, 1.1, 0.2])
    schemes = [
        {"push": f"{b} * 2 alpha x/lam tanh({a} x^2) + {c}"},
        {"push": f"2 alpha x/lam (1 + sign({c} + 0.5 - t/T))/2"},
        {"subsolution": f"{b} {PIECE}; alpha/lam^2 (L^2 - epsilon^{b / 2} (1 + {c} t))"},
        {"scheme": "scheme1", "M": a},
    ]
    problem = {"alpha": [rng.uniform(0.5, 2)], "lam": rng.uniform(0.7, 1.4), "start": [c]}
    settings = {**problem, "horizon": rng.uniform(1, 6), **schemes[seed % 4]}
    point = decay_at(make_job({**settings, "epsilon": 0.2}), 0.5)
    truth = spdecore.assess(**settings, epsilon=0.1)
    assert point.value == pytest.approx(-0.1 * math.log(10) * truth.log10_second_moment, abs=0.01)
    assert point.bound < point.value < point.optimum


@pytest.mark.parametrize(
    "settings",
    [
        {"alpha": [1], "push": "-30x"},
        {"alpha": [1], "push": lambda t, x: 2 * x * t / 8},
        {"alpha": [1], "subsolution": "1"},
        {"alpha": [1], "scheme": "standard"},
        {"alpha": [1], "scheme": "scheme2", "horizon": 1e6},
        {"reaction": "-u^3", "modes": 1, "epsilon": 0.1, "horizon": 2},
        {"reaction": "-u^3", "modes": 2, "epsilon": 0.2, "horizon": 2, "scheme": "scheme2"},
    ],
    ids=range(7),
)
def test_an_assessment_has_four_pictures_or_reasons(settings, tmp_path):
    found = spdecore.assess(**settings)
    figure = found.plot()
    reasons = [text.text for text in figure.traverse(specs=hv.Text)]
    assert len(figure) == 4
    assert len(reasons) == (4 if settings.get("modes") == 2 else found.log10_second_moment is None)
    plot.save(figure, tmp_path / "figure.html")


def test_a_scan_of_kappa_has_the_true_error_beneath_it():
    run = {"alpha": [1], "scheme": "scheme2", "samples": 100}
    results = [spdecore.estimate(**run, kappa=kappa) for kappa in (0.8, 0.6)]
    (curve,) = plot.scan(results, "kappa").traverse(specs="Curve.Truth")
    np.testing.assert_allclose(curve.array()[0], [0.6, 1.318], rtol=0.01)


def test_a_spike_of_the_ideal_push_does_not_set_the_frame():
    found = portray(make_job({"alpha": [1], "push": "2x"}))
    found.pushes[3][:, 0] = -40
    bottom, top = layers_of(design.push(found))[0].vdims[0].range
    assert 2 < top == -bottom < 5
