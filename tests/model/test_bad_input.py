"""A wrong value is refused with its setting's name, in Python and on the command line."""

import pytest

import spdecore
from tests.support import command, python

NOT_POSITIVE = ("0", "-1", "nan", "inf", "1e999", "abc", "")
NOT_FORMULAS = (
    *("k^", "(k", "k)", "2 3 k", "1,,2", "k, 1", "exp k", "exp(1, 2)", "n^2", "k!", "k % 2"),
    *("exp(k^2)", "9^9^9^9", "1/(k - 1)", "log(k - 2)", "sqrt(-k)", "k - 1", "box(0)", "box(k)"),
    *("__import__('os')", "k.real", "[k for k in (1,)]", "lambda: 1", "k if k else 1", "'1'", "1j"),
    "(" * 60 + "k" + ")" * 60,
)
CASES = [
    *(
        (name, {name: value}, "")
        for name in ("epsilon", "horizon", "radius", "step", "alpha", "lam", "max_seconds")
        for value in NOT_POSITIVE
    ),
    *(("alpha", {"alpha": text}, "") for text in NOT_FORMULAS),
    *(("kappa", {"scheme": "scheme2", "kappa": v}, "0 and 1") for v in ("0", "1", "-0.2", "nan")),
    ("alpha", {"alpha": "1, 4, 3"}, "mode 3"),
    ("alpha", {"alpha": "1, 20, k^2"}, "ascending"),
    ("lam", {"lam": "1, 0, 1"}, "mode 2"),
    ("alpha", {"alpha": "1, 4", "modes": 3}, "2 values"),
    ("lam", {"alpha": "1, 4, 9", "lam": "1, 1"}, "as many"),
    ("start", {"start": "1"}, "inside the ball"),
    ("start", {"start": "0.8, -0.7"}, "inside the ball"),
    ("start", {"start": "1e200, 1e200"}, "inside the ball"),
    ("start", {"start": "0/0"}, ""),
    ("start", {"start": "1/k"}, "list"),
    ("start", {"start": "0, 0, 0.1", "modes": 2}, "2 modes"),
    ("modes", {"modes": 100_001}, "100,000"),
    ("modes", {"modes": 0}, "whole number"),
    ("modes", {"modes": 2.5}, "whole number"),
    ("step", {"horizon": 1, "step": 9.99e-7}, "1,000,000"),
    ("step", {"horizon": 1e30, "step": 1e-30}, "1,000,000"),
    ("alpha", {"alpha": "k" + "+1" * 100}, "200"),
    ("alpha", {"alpha": "1 " * 100_001}, "100,000"),
    ("samples", {"samples": 0}, "whole number"),
    ("tolerance", {"tolerance": 0}, "between"),
    ("seed", {"seed": -1}, "whole number"),
    ("workers", {"workers": 0}, "whole number"),
    ("scheme", {"scheme": "best"}, "conditional"),
    ("exit", {"exit": "door"}, "grid"),
    ("engine", {"engine": "c"}, "numpy"),
    ("preset", {"preset": "none"}, "paper"),
    ("kappa", {"kappa": 0.5}, "scheme1 and scheme2"),
    ("M", {"scheme": "scheme2", "M": 3}, "scheme1"),
    ("forced", {"scheme": "scheme1", "forced": 2}, "unmollified and scheme2"),
    ("forced", {"scheme": "scheme2", "forced": 5, "modes": 4}, "4 modes"),
    ("spectrum", {"spectrum": "no-such-file.csv"}, ""),
]


@pytest.mark.parametrize(("field", "settings", "words"), CASES, ids=lambda x: str(x)[:40])
def test_refused(field, settings, words):
    with pytest.raises(spdecore.InputError) as caught:
        spdecore.estimate(**settings)
    assert caught.value.field == field
    assert words in caught.value.message
    assert len(caught.value.message) < 300

    done = command("estimate", "--json", **settings)
    assert (done.exit_code, done.stdout) == (2, "")
    assert done.stderr == f"Error: --{field.replace('_', '-')}: {caught.value.message}\n"


@pytest.mark.parametrize("field", ["epsilon", "alpha", "modes", "start", "scheme"])
@pytest.mark.parametrize("value", [True, 1j, {}, [], [[1, 2]], [1, None], b"1", 10**400, object()])
def test_python_values_of_the_wrong_kind(field, value):
    with pytest.raises(spdecore.InputError) as caught:
        spdecore.estimate(**{field: value})
    assert caught.value.field == field


def test_a_misspelt_setting_gets_a_suggestion():
    with pytest.raises(spdecore.InputError, match="Did you mean epsilon"):
        spdecore.estimate(epsilom=0.1)


def test_the_limits_themselves_and_ties_are_allowed():
    formula = "k" + "+1" * 98 + "+10"
    problem = spdecore.Problem(alpha=formula, modes=100_000, horizon=1, step=1e-6)
    assert (len(formula), problem.modes, problem.steps) == (200, 100_000, 1_000_000)
    assert spdecore.Problem(alpha="1, 1, 1").modes == 3


@pytest.mark.parametrize(("name", "flag"), [("estimate", "--epsilon=-1"), ("gap", "--no-such")])
def test_a_real_process_ends_with_status_2_and_no_traceback(name, flag):
    done = python("-m", "spdecore", name, flag)
    assert (done.returncode, done.stdout) == (2, "")
    assert "Traceback" not in done.stderr


def test_a_longer_list_for_a_problem_is_not_cut_in_silence(caplog):
    one = spdecore.Problem(alpha=[1])
    assert one.replace(alpha=[1, 1.5, 7], modes=None).modes == 3
    assert not caplog.text
    assert one.replace(alpha=[1, 1.5, 7]).modes == 1
    assert "Give modes=3 to use them all" in caplog.text
