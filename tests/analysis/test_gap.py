"""The gap analysis, against known values and against ψ in 80-digit arithmetic."""

import decimal
import math
import re
from decimal import Decimal

import numpy as np
import pytest

import spdecore
from spdecore.analysis.costs import gap_margins, optimal_path, phi
from spdecore.analysis.verdict import broken_by
from spdecore.model.problem import model_of
from spdecore.results.gap import analysis_of
from tests.random_problems import log_uniform
from tests.support import sized


def exact_psi(alpha, lam, horizon):
    """Straight from the definition, with digits to spare for its cancellations."""
    with decimal.localcontext(prec=80, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX):
        (a1, a2), (l1, l2), t = map(Decimal, alpha), map(Decimal, lam), Decimal(horizon)
        first = a1 / l1**2 * (1 + 1 / (1 - (-2 * a1 * t).exp()))
        return float(first - a2 / l2**2 / (1 - (-2 * a2 * t).exp()))


@pytest.mark.parametrize(
    ("alpha", "lam", "zeros"),
    [
        ([1, 2.5], [1, 1], [0.29783043]),
        ([1, 2.5], [1, 0.995], [0.02323274, 0.25316976]),
        ([1, 4], [1, 1.2], [0.36236133]),
        ([1, 2], [1, 1], []),
        ("2 pi^2, 5 pi^2", [1, 1], [0.01508827]),
    ],
)
def test_known_zeros(alpha, lam, zeros):
    gap = spdecore.gap(alpha=alpha, lam=lam)
    assert gap.crossings(2) == pytest.approx(zeros, abs=5e-9)
    assert gap.critical_horizon == (pytest.approx(zeros[-1], abs=5e-9) if zeros else None)


def test_known_critical_ratios():
    found = spdecore.gap(alpha=[1, 1.5, 2, 2.2, 2.5, 2.8, 3, 50]).critical_noise_ratios
    known = [0.85533, math.sqrt(8 / 9), 0.96492, 0.98710, 0.99805, 1, 1]
    assert found.tolist() == pytest.approx(known, abs=5e-6)
    assert found[1] == pytest.approx(math.sqrt(8 / 9), rel=1e-13, abs=0)


def random_pair(rng):
    """Often within 1e-6 of a boundary: the critical ratio, λ₂ = λ₁, or α₂/λ₂² = 2α₁/λ₁²."""
    rho = rng.choice([rng.uniform(1, 3), 3 - log_uniform(rng, 1e-4, 1), log_uniform(rng, 1, 1e6)])
    critical = spdecore.gap(alpha=[1, rho]).critical_noise_ratios[0]
    ratio = rng.choice([critical, critical, 1, math.sqrt(rho / 2), log_uniform(rng, 0.1, 10)])
    ratio *= 1 + rng.choice([-1, 1]) * log_uniform(rng, 1e-8, rng.choice([1e-6, 0.1]))
    first, noise = log_uniform(rng, 1e-6, 1e9 / rho), log_uniform(rng, 0.01, 100)
    return [first, float(first * rho)], [noise, float(noise * ratio)], ratio < critical


@pytest.mark.parametrize("seed", range(sized(1, 10)))
def test_the_zeros_miss_no_change_of_sign(seed):
    rng = np.random.default_rng([6, seed])
    for _ in range(25):
        alpha, lam, is_below_critical = random_pair(rng)
        gap = spdecore.gap(alpha=alpha, lam=lam)
        zeros = np.array(gap.crossings(2))
        for zero in zeros:
            assert np.prod([exact_psi(alpha, lam, zero * f) for f in (1 - 1e-6, 1 + 1e-6)]) < 0
        # The dip is narrow near the critical ratio, so look closely at where it can be.
        times = np.append(np.geomspace(1e-9, 1e6, 46), np.geomspace(1e-3, 3, 150) / alpha[0])
        exact = np.array([exact_psi(alpha, lam, time) for time in times])
        flips = (times[:, None] > zeros).sum(axis=1)
        np.testing.assert_array_equal(exact > 0, (lam[1] > lam[0]) ^ (flips % 2 == 1))
        np.testing.assert_array_equal(gap_margins(model_of(gap.problem), times) > 0, exact > 0)
        assert (gap.critical_horizon == 0) == is_below_critical


@pytest.mark.parametrize("rho", [1.2, 2, 2.5, 2.95])
def test_the_critical_ratio_is_where_psi_touches_zero(rho):
    critical = spdecore.gap(alpha=[1, rho]).critical_noise_ratios[0]
    above = [1, critical * (1 + 1e-9)]
    middle = np.mean(spdecore.gap(alpha=[1, rho], lam=above).crossings(2))
    assert exact_psi([1, rho], above, middle) > 0
    assert exact_psi([1, rho], [1, critical * (1 - 1e-9)], middle) < 0


@pytest.mark.parametrize("horizon", [1e-9, 1e-4, 0.3, 5, 40])
@pytest.mark.parametrize(("alpha", "lam"), [([1, 2], [1, 1]), ([1, 3], [2, 2]), ([2, 9], [1, 1.2])])
def test_psi_keeps_its_digits_where_its_terms_cancel(alpha, lam, horizon):
    found = spdecore.gap(alpha=alpha, lam=lam, horizon=horizon).psi[0]
    assert found == pytest.approx(exact_psi(alpha, lam, horizon), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("settings", "regime", "exit_mode", "critical_horizon"),
    [
        ({}, "gap", 1, 0),
        ({"modes": 1}, "gap", 1, 0),
        ({"alpha": [0.1, 0.3], "horizon": 1e-9}, "gap", 1, 0),
        ({"alpha": [1, 2], "horizon": 1e6}, "weak-gap", 1, None),
        ({"alpha": [1, 1]}, "no-gap", 1, None),
        ({"alpha": [1, 1.3], "lam": [1, 1.25]}, "no-gap", 2, None),
        ({"lam": [1] * 76 + [80]}, "no-gap", 77, None),
    ],
)
def test_regimes(settings, regime, exit_mode, critical_horizon):
    gap = spdecore.gap(**settings)
    assert (gap.regime, gap.exit_mode, gap.critical_horizon) == (
        regime,
        exit_mode,
        critical_horizon,
    )


def test_the_verdict_in_words():
    assert spdecore.gap(alpha=[1, 2.5], lam=[1, 0.995], horizon=0.1).verdict == (
        "No guarantee at T = 0.1. Mode 2 competes for 0.023 < T < 0.253. "
        "The gap holds for every T past T₀ = 0.253. "
        "It would hold at every horizon with λ₂/λ₁ below 0.987."
    )
    assert "start at 0" in spdecore.gap(start=0.5).verdict


@pytest.mark.parametrize(
    ("alpha", "lam", "words"),
    [
        ("1, 1, 9", "1", "Mode 2 ties with mode 1"),
        ("1, 1, 1, 9", "1", "Modes 2 and 3 tie with mode 1"),
        ("1, 2, 2, 9", "1, 2, 2, 1", "Exits go along modes 2 and 3, which tie: each costs 0.5 "),
        ("1, 1.5, 1.5, 9", "1", "Modes 2 and 3 tie, and compete at every horizon."),
        ("1, 2.5, 2.5, 2.5, 2.5", "1", "Modes 2 to 5 tie, and compete for T < "),
    ],
)
def test_the_verdict_names_a_tie(alpha, lam, words):
    assert words in spdecore.gap(alpha=alpha, lam=lam).verdict


def modes_in(words):
    """The modes that a phrase such as "modes 2 to 5" names first."""
    first = re.search(
        r"[Mm]odes? (\d+) to (\d+)|[Mm]odes? (\d+(?:(?:,| and) \d+\b(?! more))*)", words
    )
    if first[3]:
        return set(map(int, re.findall(r"\d+", first[3])))
    return set(range(int(first[1]), int(first[2]) + 1))


def test_the_verdict_the_table_and_the_curves_name_one_mode():
    rng = np.random.default_rng(1)
    regimes = set()
    for _ in range(60):
        alpha = np.sort(np.append(1, rng.uniform(1.5, 9, 11)))
        lam = np.append(1, rng.uniform(0.5, 1.5, 11))
        found = spdecore.gap(alpha=alpha, lam=lam, horizon=10 ** rng.uniform(-1, 1))
        gap = analysis_of(found)
        regimes.add(found.regime)
        assert ("T₀ = " in found.verdict) == bool(found.critical_horizon)
        if found.regime != "gap":
            (named,) = modes_in(found.verdict)
            assert found.psi[named - 2] >= 0
            assert named in modes_in(next(iter(broken_by(gap).values())))
            assert named in gap.nearest(1)
    assert regimes == {"gap", "weak-gap", "no-gap"}


def test_conditions_name_the_first_mode_that_breaks_them():
    gap = spdecore.gap(alpha=[1, 2.5, 9, 16], lam=[1, 1, 1.1, 3])
    assert [condition.first_mode for condition in gap.conditions] == [4, 3, 2, 4]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"horizon": 60},
        {"horizon": 1000, "epsilon": 0.0336},
        {"horizon": 120},
        {"epsilon": 0.005},
    ],
)
def test_scheme_2_is_suggested_only_where_its_true_error_is_small(settings):
    is_efficient = spdecore.assess(**settings).relative_error_per_sample < 5
    found = spdecore.gap(**settings)
    assert found.regime == "gap"
    assert (found.suggested_scheme == "scheme2") == is_efficient == ("is efficient" in str(found))


def test_the_suggestion_allows_for_a_short_horizon():
    assert spdecore.gap().suggested_scheme == "scheme2"
    short = spdecore.gap(alpha=[1, 4], epsilon=0.09, horizon=0.3)
    assert (short.regime, short.suggested_scheme) == ("gap", "conditional")


def test_the_optimal_path_costs_the_action():
    problem = spdecore.Problem(alpha=[1, 1.3], lam=[1, 1.25], horizon=3, radius=1.5)
    times = np.linspace(0, 3, 20_001)
    path = optimal_path(model_of(problem), times)
    control = (np.gradient(path, times) + 1.3 * path) / 1.25
    assert (path[0], path[-1]) == pytest.approx((0, 1.5))
    assert np.trapezoid(control**2 / 2, times) == pytest.approx(spdecore.gap(problem).action, 1e-5)
    assert phi(model_of(problem), 3, 1) - phi(model_of(problem), 3, 2) == pytest.approx(
        exact_psi([1, 1.3], [1, 1.25], 3)
    )
