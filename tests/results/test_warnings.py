"""Every warning has a case that raises it, and its own fix cures it."""

import itertools
import re
from pathlib import Path

import numpy as np
import pytest

import spdecore
from spdecore.job import changed, make_job
from spdecore.results import warnings
from spdecore.results.report import Reporter
from spdecore.results.stored import read_result
from spdecore.results.summary import Summary
from tests.random_problems import REGIMES, log_uniform, random_problem
from tests.support import PUSHES, codes, command, estimate, strict_json

PUSHED = {"scheme": "scheme2", "samples": 2000}
# These are raised in test_assess.py.
OF_ASSESS = {"grid-exit", "long-horizon", "many-modes", "unconverged"}
CASES = [
    ("no-exits", {"scheme": "standard", "horizon": 1}),
    ("few-exits", {"scheme": "standard", "epsilon": 0.12, "horizon": 4}),
    ("few-exits", {"samples": 20}),
    ("few-exits", {**PUSHED, "samples": 20}),
    ("heavy-weights", {"scheme": "unmollified", "horizon": 16, "epsilon": 0.09}),
    ("understated-error", {**PUSHED, "alpha": [1, 1.5], "samples": 4000}),
    ("understated-error", {"alpha": [1], "push": "2x", "horizon": 20}),
    ("understated-error", {**PUSHED, "alpha": [1, 9], "horizon": 400, "samples": 200}),
    ("weak-gap", {**PUSHED, "preset": "weak-gap"}),
    ("no-gap", {**PUSHED, "preset": "no-gap"}),
    ("no-gap", {**PUSHED, "alpha": "1, 1, k^2"}),
    ("no-gap", {**PUSHED, "start": [0, 0.97], "horizon": 3}),
    ("untied-modes", {**PUSHED, "forced": 2}),
    ("one-sided", {"alpha": [1], "push": "max(2x, 0)"}),
    ("short-horizon", {**PUSHED, "alpha": [1, 4], "epsilon": 0.09, "horizon": 0.3}),
    ("scheme-conditions", {**PUSHED, "kappa": 0.95}),
    ("scheme-conditions", {**PUSHED, "radius": 0.5, "kappa": 0.3}),
    ("scheme-conditions", {**PUSHED, "epsilon": 0.9}),
    ("scheme-conditions", {"scheme": "scheme1", "z": 2}),
    ("scheme-conditions", {"scheme": "scheme1", "M": 0.5}),
    ("scheme-conditions", {"scheme": "scheme1", "M": 0.5, "z": 2}),
    ("no-gap", {"scheme": "scheme1", "preset": "no-gap", "M": 3, "z": 0.9}),
    ("coarse-step", {"step": 0.2}),
    ("coarse-step", {"step": 0.05, "exit": "grid"}),
    ("coarse-step", {"start": [0] * 49 + [0.999], "step": 0.01, "horizon": 1}),
    ("unsettled", {"alpha": [1e-8, 1], "lam": [7e-5, 1], "horizon": 1e8, "samples": 20}),
    ("coarse-step", {"alpha": [1], "epsilon": 1e-6, "samples": 20}),
    ("coarse-step", {"alpha": [1], "horizon": 1e-9, "samples": 20}),
    ("divergent-spectrum", {"alpha": "k", "modes": 20}),
    ("divergent-spectrum", {"alpha": "box(3, 3)", "modes": 20}),
    ("divergent-spectrum", {"alpha": "k", "lam": "k", "modes": 3}),
    ("few-modes", {"modes": 4}),
    ("few-modes", {"alpha": "k^1.6", "modes": 30}),
    ("coarse-step", {"alpha": [1], "epsilon": 0.3, "horizon": 1, "step": 0.1, "samples": 10**6}),
    ("nonlinear", {**PUSHED, "preset": "hardening"}),
    ("budget", {"tolerance": 0.02, "samples": 500}),
]


@pytest.mark.parametrize(("code", "settings"), CASES)
def test_raised_and_cured(code, settings):
    settings = {"samples": 2000, **settings}
    result = estimate(**settings)
    (warning,) = (w for w in result.warnings if w.code == code)
    assert warning.advice
    assert read_result(result.to_json()).warnings == result.warnings
    cured = {**result.settings(), **warning.fix}
    assert code not in codes(estimate(**cured))
    assert code not in codes_before_sampling(changed(settings, warning.fix))
    for other in result.warnings:
        make_job({**result.settings(), **other.fix})


@pytest.mark.parametrize("settings", [{}, {"horizon": 2}, {"horizon": 1e6}, {"scheme": "scheme1"}])
def test_an_honest_error_is_not_called_understated(settings):
    result = estimate(**{**PUSHED, "alpha": [1, 9], "samples": 6000, **settings})
    assert "understated-error" not in codes(result)


def codes_before_sampling(settings):
    return {warning.code for warning in warnings.about_settings(make_job(settings))}


@pytest.mark.parametrize("scheme", ["conditional", *PUSHES])
def test_fixes_cure_random_settings(scheme):
    rng, seen = np.random.default_rng(8), set()
    for _ in range(25):
        settings = {
            "alpha": f"k^{rng.uniform(0.2, 3):.2f}",
            "lam": f"k^{rng.uniform(-1, 1):.2f}",
            "modes": int(rng.integers(2, 30)),
            "epsilon": log_uniform(rng, 1e-6, 3),
            "horizon": (horizon := log_uniform(rng, 0.01, 1e4)),
            "step": horizon / log_uniform(rng, 1, 1e5),
            "exit": str(rng.choice(["grid", "continuous"])),
            "scheme": scheme,
        }
        job = make_job(settings)
        result = Reporter(job, False, tuple(warnings.about_settings(job))).result(
            Summary(), None, 0, "cancelled"
        )
        for warning in result.warnings[:-1]:
            after = codes_before_sampling({**result.settings(), **warning.fix})
            assert (warning.code in after) == (not warning.fix), (settings, warning)
            seen.add(warning.code)
    assert len(seen) >= 3


def test_the_fixes_in_a_released_file_apply():
    result = spdecore.load(Path(__file__).parents[1] / "released" / "files" / "warned.json")
    assert result.warnings
    for warning in result.warnings:
        assert warning.code not in codes(estimate(**{**result.settings(), **warning.fix}))


def regime_cases():
    rng = np.random.default_rng(9)
    yield from (random_problem(rng, regime, starts=0) for regime in REGIMES * 10)
    spectra = [([1, 1], [1, 0.5**0.5]), ([1, 1], [1, 1]), ([1, 2], [1, 1]), ([0.1, 0.3], [1, 1])]
    spectra += [([1, 4], [1, 2]), ([1, 4], [1, 2**0.5]), ([1, 1, 9], [1, 1 - 1e-15, 1])]
    for (alpha, lam), horizon in itertools.product(spectra, (1e-9, 1, 19, 400, 1e6)):
        yield spdecore.Problem(alpha=alpha, lam=lam, horizon=horizon)


def test_the_gap_and_a_run_name_the_same_regime():
    for problem in regime_cases():
        result = estimate(problem, scheme="scheme2", step=problem.horizon, samples=1)
        assert codes(result) & set(REGIMES) == {spdecore.gap(problem).regime} - {"gap"}, problem
    assert spdecore.gap(alpha=[1, 1], lam=[1, 0.5**0.5], horizon=400).regime == "gap"


def test_the_conditional_sampler_is_told_to_draw_more():
    unlucky = next(r for seed in range(50) if not (r := estimate(samples=1, seed=seed)).hits)
    (warning,) = unlucky.warnings
    assert warning.code == "no-exits"
    assert not estimate(**{**unlucky.settings(), **warning.fix}).warnings


@pytest.mark.parametrize("goal", [{"tolerance": 1e-9}, {"samples": 10**12}])
def test_the_fix_for_a_time_limit_keeps_the_goal_and_allows_more_time(goal):
    result = estimate(**goal, max_seconds=0.02)
    (warning,) = (w for w in result.warnings if w.code == "budget")
    job = make_job({**result.settings(), **warning.fix})
    assert (job.samples, job.tolerance) == (goal.get("samples"), goal.get("tolerance"))
    assert job.max_seconds > 0.02


def test_every_code_has_a_case_and_a_row_in_the_manual():
    files = Path(spdecore.__file__).parent.rglob("*.py")
    source = "".join(path.read_text(encoding="utf-8") for path in files)
    manual = (Path(__file__).parents[2] / "docs" / "methods.md").read_text(encoding="utf-8")
    defined = set(re.findall(r'(?:Caution\(\s*|if regime == )"([a-z-]+)"', source))
    assert defined == {code for code, _ in CASES} | OF_ASSESS
    assert all(f"| `{code}` |" in manual for code in defined)


def test_the_confidently_wrong_case_warns_whatever_is_drawn():
    case = {"alpha": [1, 1.3], "lam": [1, 1.25], "epsilon": 0.04, "horizon": 3}
    assert "no-gap" in codes_before_sampling({**case, "scheme": "scheme2"})


@pytest.mark.parametrize(
    "settings",
    [
        {"horizon": 1e-9},
        {"alpha": "k^2 + 1e8", "epsilon": 4e6, "horizon": 1e-8},
        {"alpha": "k^1.02"},
    ],
)
def test_a_sum_that_converges_late_is_not_called_divergent(settings):
    found = codes(estimate(**settings, modes=2, samples=1))
    assert "few-modes" in found
    assert "divergent-spectrum" not in found


def test_python_text_and_json_give_the_same_warnings():
    settings = {"preset": "no-gap", "scheme": "scheme2", "samples": 500}
    expected = spdecore.estimate(**settings).warnings
    printed = strict_json(command("estimate", "--json", **settings).stdout)["warnings"]
    assert [(w["code"], w["message"]) for w in printed] == [(w.code, w.message) for w in expected]
    assert expected[0].message in command("estimate", **settings).stdout
