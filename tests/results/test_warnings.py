"""Every warning has a case that raises it, and its own fix cures it."""

import re
from pathlib import Path

import pytest

import spdecore
from spdecore.job import changed
from spdecore.results import warnings
from tests.support import codes, command, estimate, strict_json

PUSHED = {"scheme": "scheme2", "samples": 2000}
CASES = [
    ("no-exits", {"scheme": "standard", "horizon": 1}),
    ("few-exits", {"scheme": "standard", "epsilon": 0.12, "horizon": 4}),
    ("few-exits", {"samples": 20}),
    ("heavy-weights", {"scheme": "unmollified", "horizon": 16, "epsilon": 0.09}),
    ("weak-gap", {**PUSHED, "preset": "weak-gap"}),
    ("no-gap", {**PUSHED, "preset": "no-gap"}),
    ("no-gap", {**PUSHED, "alpha": "1, 1, k^2"}),
    ("no-gap", {**PUSHED, "start": [0, 0.97], "horizon": 3}),
    ("untied-modes", {**PUSHED, "forced": 2}),
    ("short-horizon", {**PUSHED, "alpha": [1, 4], "epsilon": 0.09, "horizon": 0.3}),
    ("scheme-conditions", {**PUSHED, "kappa": 0.95}),
    ("scheme-conditions", {**PUSHED, "radius": 0.5, "kappa": 0.3}),
    ("scheme-conditions", {**PUSHED, "epsilon": 0.9}),
    ("scheme-conditions", {"scheme": "scheme1", "z": 2}),
    ("scheme-conditions", {"scheme": "scheme1", "M": 0.5}),
    ("coarse-step", {"step": 0.2}),
    ("coarse-step", {"step": 0.05, "exit": "grid"}),
    ("coarse-step", {"start": [0] * 49 + [0.999], "step": 0.01, "horizon": 1}),
    ("coarse-step", {"alpha": [1], "horizon": 1e6, "samples": 20}),
    ("coarse-step", {"alpha": [1], "epsilon": 1e-6, "samples": 20}),
    ("coarse-step", {"alpha": [1], "horizon": 1e-9, "samples": 20}),
    ("divergent-spectrum", {"alpha": "k", "modes": 20}),
    ("divergent-spectrum", {"alpha": "box(3, 3)", "modes": 20}),
    ("few-modes", {"modes": 4}),
    ("few-modes", {"alpha": "k^1.6", "modes": 30}),
    ("budget", {"tolerance": 0.02, "samples": 500}),
]


@pytest.mark.parametrize(("code", "settings"), CASES)
def test_raised_and_cured(code, settings):
    settings = {"samples": 2000, **settings}
    (warning,) = (w for w in estimate(**settings).warnings if w.code == code)
    assert warning.advice
    assert code not in codes(estimate(**changed(settings, warning.fix)))


def test_the_conditional_sampler_is_told_to_draw_more():
    unlucky = next(r for seed in range(50) if not (r := estimate(samples=1, seed=seed)).hits)
    (warning,) = unlucky.warnings
    assert warning.code == "no-exits"
    assert not estimate(**changed(unlucky.settings(), warning.fix)).warnings


def test_the_fix_for_a_time_limit_allows_more_time():
    (warning,) = (
        w for w in estimate(tolerance=1e-9, max_seconds=0.05).warnings if w.code == "budget"
    )
    assert warning.fix["max_seconds"] > 0.05


def test_every_code_has_a_case_and_a_row_in_the_manual():
    source = Path(warnings.__file__).read_text(encoding="utf-8")
    manual = (Path(__file__).parents[2] / "docs" / "methods.md").read_text(encoding="utf-8")
    defined = set(re.findall(r'Caution\(\s*"([a-z-]+)"', source))
    assert defined == {code for code, _ in CASES}
    assert all(f"| `{code}` |" in manual for code in defined)


@pytest.mark.parametrize("seed", range(5))
def test_the_confidently_wrong_case_always_warns(seed):
    case = {"alpha": [1, 1.3], "lam": [1, 1.25], "epsilon": 0.04, "horizon": 3}
    assert "no-gap" in codes(estimate(**case, scheme="scheme2", samples=20_000, seed=seed))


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
