"""The names in `spdecore.__all__`, with their arguments and attributes."""

import math
import pickle
import threading

import numpy as np
import pytest

import spdecore
from spdecore import InputError, Problem
from tests.released.support import (
    EXACT,
    FILES,
    PROBLEM,
    SMALL,
    WORDING,
    assert_holds,
    codes,
    exact,
    numbers,
    stored,
)

K = np.arange(1.0, 5.0)
# fmt: off
EVERYTHING = {
    "alpha": "1, 2, k^2", "lam": "k^-1", "modes": 4, "epsilon": 0.3, "horizon": 2.0,
    "radius": 1.5, "start": [0.1, 0.2], "exit": "grid", "step": 0.01,
}
# fmt: on


def test_names():
    classes = {"Gap", "InputError", "Problem", "Reference", "Result", "Run", "Sweep"}
    functions = {"estimate", "gap", "load", "load_sweep", "reference", "run", "sweep"}
    assert set(spdecore.__all__) >= classes | functions


@pytest.mark.parametrize("settings", [{}, dict.fromkeys(PROBLEM)], ids=["left out", "None"])
def test_a_problems_defaults(settings):
    p = Problem(**settings)
    assert (p.modes, p.epsilon, p.horizon, p.radius, p.exit) == (100, 0.04, 8, 1, "continuous")
    assert p.alpha.tolist() == [k * k for k in range(1, 101)]
    assert (p.lam.tolist(), p.start.tolist()) == ([1] * 100, [0] * 100)
    assert p.steps * p.step == pytest.approx(8)


def test_a_problems_attributes():
    p = Problem(**EVERYTHING)
    assert (p.alpha.tolist(), p.start.tolist()) == ([1, 2, 9, 16], [0.1, 0.2, 0, 0])
    assert p.lam == pytest.approx(1 / K)
    assert (p.modes, p.epsilon, p.horizon, p.radius, p.exit) == (4, 0.3, 2, 1.5, "grid")
    assert (p.step, p.steps) == (0.01, 200)
    assert_holds(p.settings(), EVERYTHING)
    assert (p.replace(step=0.3).steps, p.replace(step=0.3).step) == (7, 2 / 7)
    assert p.replace(modes=5).alpha[-1] == 25
    assert p.replace(epsilon=None) == Problem(**{**EVERYTHING, "epsilon": 0.04})
    assert Problem().replace(epsilon=0.01).step == Problem(epsilon=0.01).step != Problem().step


def test_a_problem_is_a_value():
    p = Problem(**EVERYTHING)
    for same in (Problem(**p.settings()), p.replace(), pickle.loads(pickle.dumps(p))):
        assert same == p
        assert hash(same) == hash(p)
    changes = {"alpha": "k^2", "lam": 1, "modes": 3, "start": 0, "exit": "continuous"}
    for name in PROBLEM:
        assert p.replace(**{name: changes.get(name, 0.5)}) != p
    with pytest.raises(AttributeError):
        p.epsilon = 1
    with pytest.raises(ValueError):  # noqa: PT011 (the wording is NumPy's)
        p.alpha[0] = 2


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("pi^2 k^2", np.pi**2 * K**2),
        ("k**-0.5", K**-0.5),
        ("exp(-k/4)", np.exp(-K / 4)),
        ("1/2k", K / 2),
        ("e + log(k) + ln(k) * sqrt(k)", np.e + np.log(K) * (1 + K**0.5)),
        ("abs(sin(k)) + cos(k)^2 + tanh(k)", abs(np.sin(K)) + np.cos(K) ** 2 + np.tanh(K)),
        ("floor(k/2) + ceil(k/3)", [1, 2, 2, 4]),
        ("1", [1, 1, 1, 1]),
        (2.5, [2.5] * 4),
        ("1, 2, k^2", [1, 2, 9, 16]),
        ("1,5k^2", [1, 20, 45, 80]),
        ("box(2)", (np.pi * K / 2) ** 2),
        ("box(3, 3, 3)", np.pi**2 / 9 * np.array([3, 6, 6, 6])),
        ("box(2, 3)^0.75 + 1", (np.pi**2 / 36 * np.array([13, 25, 40, 45])) ** 0.75 + 1),
    ],
)
def test_formulas(given, values):
    assert Problem(lam=given, modes=4).lam == pytest.approx(values)


@pytest.mark.parametrize(
    "given",
    ["1, 2.5, 9", "1 2.5 9", "[1. 2.5 9.]", "1\n2.5\n9\n", (1, 2.5, 9), np.array([1, 2.5, 9])],
)
def test_lists(given):
    assert Problem(alpha=given).alpha.tolist() == [1, 2.5, 9]
    assert Problem(alpha=given, modes=2).alpha.tolist() == [1, 2.5]


def test_limits():
    assert Problem(alpha="[1]").modes == 1
    assert Problem(modes=100_000).alpha[-1] == 1e10
    assert Problem(horizon=1, step=1e-6).steps == 1_000_000
    assert Problem(lam=[1, 1e-200]).lam[1] == 1e-70
    assert spdecore.estimate(**SMALL, samples=1, seed=2**53 - 1).seed == 2**53 - 1


def box(*sides):
    grids = np.meshgrid(*((np.arange(1, 101 if len(sides) < 3 else 12) / s) ** 2 for s in sides))
    return np.pi**2 * np.sort(sum(grids), axis=None)[:100]


N = np.arange(1.0, 101.0)
PRESETS = {  # α, λ, ε, T, regime
    "paper": (N**2, N**0, 0.04, 8, "gap"),
    "paper-tied": ([1, 1, *N[2:] ** 2], N**0, 0.04, 8, "no-gap"),
    "paper-narrow": ([1, 2, *N[2:] ** 2], N**0, 0.04, 8, "weak-gap"),
    "interval": (box(2), N**0, 0.1, 4, "gap"),
    "rectangle": (box(2, 3), N**-0.5, 0.15, 2, "gap"),
    "box": (box(3, 3, 3), N**-0.75, 0.15, 2, "gap"),
    "fractional": (N**1.5, N**-0.5, 0.04, 4, "gap"),
    "mass": (N**2 + 1, N**0, 0.08, 4, "gap"),
    "power-noise": (N**2, 1 / N, 0.04, 4, "gap"),
    "smooth-noise": (N**2, np.exp((1 - N) / 4), 0.04, 4, "gap"),
    "weak-gap": ([1, 1.5, *N[2:] ** 2], N**0, 0.04, 4, "weak-gap"),
    "no-gap": ([1, 1.3], [1, 1.25], 0.04, 3, "no-gap"),
    "reopening": ([1, 2.5], [1, 0.995], 0.2, 0.1, "weak-gap"),
}


@pytest.mark.parametrize("preset", PRESETS)
def test_presets(preset):
    alpha, lam, epsilon, horizon, regime = PRESETS[preset]
    result = spdecore.estimate(preset=preset, samples=1)
    p, method = result.problem, {"scheme": "conditional", "exit": "continuous"}
    np.testing.assert_allclose([p.alpha, p.lam], [alpha, lam], rtol=1e-12)
    assert (p.epsilon, p.horizon, p.radius, p.start.any()) == (epsilon, horizon, 1, False)
    if preset.startswith("paper"):
        method = {"scheme": "scheme2", "exit": "grid", "step": 0.001, "kappa": 0.6}
        method["forced"] = 2 if preset == "paper-tied" else 1
    assert_holds(result.to_dict(), method)
    assert spdecore.gap(preset=preset).regime == regime
    assert spdecore.gap(preset=preset, epsilon=0.5, horizon=None).problem.horizon == horizon
    assert spdecore.gap(preset=preset, epsilon=0.5).problem.epsilon == 0.5


@pytest.mark.parametrize("case", EXACT, ids=lambda case: f"{case.probability:g}")
def test_exact_values_from_numbers_given_as_text(case):
    result = spdecore.estimate(**case.settings, samples="4000", seed="11")
    case.check(result.probability, result.relative_error)
    if len(set(case.settings["alpha"].split())) == 1 and case.settings["exit"] == "continuous":
        known = spdecore.reference(**case.settings)
        assert known.kind == "exact"
        assert known.probability == pytest.approx(case.probability, rel=case.accuracy, abs=0)


@pytest.mark.parametrize("engine", ["numba", "numpy"])
@pytest.mark.parametrize(
    ("scheme", "defaults"),
    [
        ("conditional", {}),
        ("scheme2", {"kappa": 0.6, "forced": 1}),
        ("scheme1", {"kappa": 0.6, "M": 0.5**-0.6, "z": 1.0}),
        ("unmollified", {"forced": 1}),
        ("standard", {}),
    ],
)
def test_schemes_and_engines(scheme, defaults, engine):
    case = exact(epsilon="0.5")
    result = spdecore.estimate(**case.settings, scheme=scheme, engine=engine, samples=2000)
    case.check(result.probability, result.relative_error)
    assert_holds(result.to_dict(), {"scheme": scheme, "engine": engine, **defaults})


def test_forcing_all_modes():
    case = exact(alpha="1 1")
    result = spdecore.estimate(**case.settings, scheme="scheme2", forced="all", samples=4000)
    case.check(result.probability, result.relative_error)


def test_none_means_the_default():
    names = "preset spectrum lam modes radius start exit step scheme kappa M z forced samples"
    nothing = dict.fromkeys(f"{names} tolerance max_seconds seed workers engine".split())
    result = spdecore.estimate(None, **SMALL, **nothing)
    assert numbers(result) == numbers(spdecore.estimate(**SMALL))
    stops = {"requested_samples": None, "tolerance": 0.01, "max_seconds": 120}
    assert_holds(result.to_dict(), {**stops, "seed": 1, "scheme": "conditional", "engine": "numba"})
    assert result.stopped == "tolerance"
    assert result.relative_error <= 0.01


def test_stops():
    counted = spdecore.estimate(**SMALL, samples=333, tolerance=1e-4)
    assert (counted.stopped, counted.samples) == ("samples", 333)
    timed = spdecore.estimate(**SMALL, tolerance=1e-9, max_seconds=0.05)
    assert timed.stopped == "time"
    assert "budget" in codes(timed)
    assert timed.seconds >= 0.05


def test_a_problem_with_overrides_and_a_seed():
    other = Problem(**{**SMALL, "epsilon": 0.5})
    result = spdecore.estimate(other, epsilon=0.2, samples=1000, workers=1)
    assert result.problem == Problem(**SMALL)
    assert numbers(result) == numbers(spdecore.estimate(**SMALL, samples=1000, workers=2))
    assert numbers(result) == numbers(spdecore.estimate(**result.settings()))
    assert numbers(result) == numbers(spdecore.run(other, epsilon=0.2, samples=1000).finish())
    assert numbers(result) != numbers(spdecore.estimate(**SMALL, samples=1000, seed=2))
    assert spdecore.gap(other, epsilon=0.2).problem == result.problem
    assert spdecore.reference(other, alpha=[1, 1]) == spdecore.reference(
        alpha=[1, 1], epsilon=0.5, horizon=1
    )


def test_a_spectrum_file(tmp_path):
    path = tmp_path / "spectrum.csv"
    path.write_text("alpha,lambda\n1,1\n1.3,1.25\n", encoding="utf-8")
    for given in (path, str(path)):
        p = spdecore.estimate(spectrum=given, samples=1).problem
        assert (p.alpha.tolist(), p.lam.tolist()) == ([1, 1.3], [1, 1.25])


def test_a_run_improves_until_another_thread_cancels_it():
    running, seen = spdecore.run(**SMALL, tolerance=1e-9, max_seconds=30), []
    assert isinstance(running, spdecore.Run)
    for result in running:
        seen.append(result)
        if len(seen) == 2:
            threading.Thread(target=running.cancel).start()
    assert [result.stopped for result in seen] == [None] * (len(seen) - 1) + ["cancelled"]
    assert 0 < seen[0].samples < seen[1].samples <= seen[-1].samples
    assert numbers(running.finish()) == numbers(seen[-1])


def test_leaving_a_with_block_cancels_a_run():
    with spdecore.run(**SMALL, tolerance=1e-9, max_seconds=30) as running:
        results = iter(running)
        next(results)
    assert running.finish().stopped == "cancelled"


PUSHED = {"scheme": "scheme2"}
WARNED = {
    "no-exits": {"alpha": [1], "scheme": "standard", "horizon": 1},
    "few-exits": {**SMALL, "samples": 20},
    "heavy-weights": {**PUSHED, "preset": "no-gap", "samples": 4000},
    "weak-gap": {**PUSHED, "alpha": [1, 1.5]},
    "no-gap": {**PUSHED, "preset": "no-gap"},
    "untied-modes": {**PUSHED, "alpha": [1, 4], "forced": 2},
    "short-horizon": {**PUSHED, "alpha": [1, 4], "epsilon": 0.09, "horizon": 0.3},
    "scheme-conditions": {**PUSHED, "alpha": [1, 4], "kappa": 0.95},
    "coarse-step": {"alpha": [1, 4], "step": 0.05, "exit": "grid"},
    "divergent-spectrum": {"alpha": "k", "modes": 20},
    "few-modes": {"modes": 4},
    "budget": {**SMALL, "tolerance": 0.001},
}


@pytest.mark.parametrize("code", WARNED)
def test_warning_codes(code):
    result = spdecore.estimate(**{"samples": 200, **WARNED[code]})
    assert code in codes(result)
    assert result.warnings[codes(result).index(code)].fix


def test_a_fix_leads_to_the_right_answer():
    case = exact(alpha="1 1.3")
    problem = Problem(**case.settings)
    warned = spdecore.estimate(problem, scheme="scheme2", samples=500)
    result = spdecore.estimate(problem, **warned.warnings[0].fix, samples=4000)
    case.check(result.probability, result.relative_error)
    assert not result.warnings


def test_the_released_gap():
    saved = stored("gap.json")
    inputs = {key: saved[key] for key in ("alpha", "lam", "epsilon", "horizon", "radius")}
    found = spdecore.gap(**inputs)
    assert isinstance(found, spdecore.Gap)
    assert found.problem == Problem(**inputs)
    for each in (found, pickle.loads(pickle.dumps(found))):
        assert_holds(each.to_dict(), saved, reworded=WORDING, rel=1e-9)
    for key in ("regime", "exit_mode", "action", "critical_horizon", "suggested_scheme"):
        assert_holds(getattr(found, key), saved[key], rel=1e-9, where=key)
    for i, mode in enumerate(saved["modes"]):
        values = [found.psi[i], found.critical_noise_ratios[i], found.crossings(k=mode["k"])]
        expected = [mode["psi"], mode["critical_noise_ratio"], mode["crossings"]]
        assert_holds(values, expected, rel=1e-9)
    alpha, lam = found.problem.alpha, found.problem.lam
    assert found.exit_costs == pytest.approx(alpha * 1.5**2 / lam**2 / -np.expm1(-0.2 * alpha))
    assert found.psi.shape == found.critical_noise_ratios.shape == (2,)
    for condition, listed in zip(found.conditions, found.to_dict()["conditions"], strict=True):
        fields = condition.statement, condition.met, condition.first_mode
        assert fields == (listed["statement"], listed["met"], listed["first_mode"])
        assert tuple(condition)[:3] == fields
    assert found.verdict == found.to_dict()["verdict"]
    assert found.verdict in str(found)
    assert "<table" in found._repr_html_()
    with pytest.raises(IndexError):
        found.crossings(1)


def test_gap_and_reference_take_a_results_settings():
    result = spdecore.load(FILES / "warned.json")
    found = spdecore.gap(**result.settings())
    assert found.problem == result.problem
    assert (found.regime, found.exit_mode, found.critical_horizon) == ("no-gap", 2, None)
    assert found.action == pytest.approx(1.3 / 1.25**2 / -math.expm1(-7.8))
    assert (spdecore.gap().critical_horizon, spdecore.gap().suggested_scheme) == (0, "scheme2")
    case = exact(alpha="1 1")
    settings = spdecore.estimate(**case.settings, scheme="scheme2", samples=1).settings()
    assert spdecore.reference(**settings).probability == pytest.approx(
        case.probability, rel=case.accuracy, abs=0
    )


def test_references():
    tiny = spdecore.reference(alpha=[1], epsilon=0.001)
    assert isinstance(tiny, spdecore.Reference)
    assert (tiny.kind, tiny.probability) == ("exact", 0)
    assert tiny.log10_probability == pytest.approx(math.log10(7.709) - 433, abs=0.002)
    copy = pickle.loads(pickle.dumps(tiny))
    assert (copy, hash(copy)) == (tiny, hash(tiny))
    assert tiny != spdecore.reference(alpha=[1])
    rough, result = spdecore.reference(), spdecore.estimate(samples=2000)
    assert rough.kind == "approximate"
    assert abs(math.log(rough.probability / result.probability)) < 0.1 + 4 * result.relative_error
    assert spdecore.reference(alpha=[1, 1.3, 9], lam=[1, 1.25, 1], epsilon=0.5) is None


@pytest.mark.parametrize(
    ("field", "settings"),
    [
        ("preset", {"preset": "nonsense"}),
        ("spectrum", {"spectrum": FILES / "missing.csv"}),
        ("alpha", {"alpha": [2, 1]}),
        ("alpha", {"alpha": [1, 2], "modes": 3}),
        ("lam", {"lam": 0}),
        ("modes", {"modes": 0}),
        ("epsilon", {"epsilon": -1}),
        ("horizon", {"horizon": "long"}),
        ("radius", {"radius": math.nan}),
        ("start", {"start": [1]}),
        ("exit", {"exit": "nonsense"}),
        ("step", {"step": 0}),
        ("scheme", {"scheme": "nonsense"}),
        ("kappa", {"scheme": "scheme2", "kappa": 1}),
        ("kappa", {"scheme": "standard", "kappa": 0.5}),
        ("M", {"scheme": "scheme1", "M": -1}),
        ("z", {"scheme": "scheme2", "z": 1}),
        ("forced", {"scheme": "scheme2", "forced": 101}),
        ("samples", {"samples": 0}),
        ("tolerance", {"tolerance": 0}),
        ("max_seconds", {"max_seconds": -1}),
        ("seed", {"seed": 2**53}),
        ("workers", {"workers": 0}),
        ("engine", {"engine": "nonsense"}),
        ("epsilom", {"epsilom": 0.1}),
    ],
)
def test_bad_input_names_its_field(field, settings):
    with pytest.raises(InputError) as caught:
        spdecore.estimate(**{"samples": 1, **settings})
    assert caught.value.field == field
    assert caught.value.message
    assert caught.value.message in str(caught.value)


def test_an_input_error_is_a_value_error_that_pickles():
    error = pickle.loads(pickle.dumps(InputError(field="epsilon", message="Too large.")))
    assert isinstance(error, ValueError)
    assert (type(error), error.field, error.message) == (InputError, "epsilon", "Too large.")
