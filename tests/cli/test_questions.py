"""spdecore exit-time and spdecore solve"""

import signal

import pytest

import spdecore
from spdecore.api import Run
from tests.support import command, strict_json

SOLVE = "solve", "--for", "radius", "--probability", "1e-6"
QUICK = {"alpha": "[1]", "tolerance": 0.05}


def test_exit_time_prints_what_python_gives(tmp_path):
    printed = command("exit-time", "--json", **QUICK, epsilon=0.001).stdout
    expected = spdecore.exit_time(**QUICK, epsilon=0.001).to_dict()
    assert {**strict_json(printed), "seconds": 0} == {**expected, "seconds": 0}
    assert (expected["mean_exit_time"], round(expected["log10_mean_exit_time"])) == (None, 433)
    (tmp_path / "time.json").write_text(printed, encoding="utf-8")
    assert isinstance(spdecore.load(tmp_path / "time.json"), spdecore.ExitTime)
    assert "Mean time" in command("exit-time", **QUICK).stdout


def test_solve_prints_what_python_gives(tmp_path):
    (tmp_path / "radius.json").write_text(command(*SOLVE, "--json", **QUICK).stdout, "utf-8")
    expected = spdecore.solve(unknown="radius", probability=1e-6, **QUICK)
    assert spdecore.load(tmp_path / "radius.json").interval == expected.interval
    assert "L = 0.8" in command(*SOLVE, **QUICK).stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("solve", "--probability", "0.1"), "--for: Name the setting"),
        (("solve", "--for", "modes", "--probability", "0.1"), "--for: Must be one of"),
        (("solve", "--for", "radius"), "--probability: Give"),
        ((*SOLVE, "--epsilon", "-1"), "--epsilon: Must be"),
        (("solve", "--for=horizon", "--probability=0.5", "--epsilon=0.005"), "--probability: No T"),
        (("exit-time", "--start", "2"), "--start: Must lie inside"),
    ],
)
def test_an_error_names_the_flag(words, message):
    outcome = command(*words, alpha="[1]")
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert f"Error: {message}" in outcome.stderr


@pytest.mark.parametrize("words", [("exit-time",), SOLVE])
def test_ctrl_c_prints_what_there_is(words, monkeypatch):
    finish = Run.finish

    def interrupted(run):
        signal.raise_signal(signal.SIGINT)
        return finish(run)

    monkeypatch.setattr(Run, "finish", interrupted)
    outcome = command(*words, "--json", **QUICK)
    printed = strict_json(outcome.stdout)
    assert (outcome.exit_code, printed.get("result", printed)["stopped"]) == (130, "cancelled")
