"""The commands: their flags, JSON and exit statuses."""

import os
import re
import subprocess
import sys

import pytest

import spdecore
from tests.released.support import (
    ROOT,
    WORDING,
    assert_holds,
    command,
    exact,
    lines,
    stored,
    strict_json,
)

# fmt: off
PROBLEM_FLAGS = {
    "alpha": "1, 2, k^2", "lam": "k^-1", "modes": 3, "epsilon": 0.3, "horizon": 2.0,
    "radius": 1.1, "start": [0.1, 0.2], "exit": "grid", "step": 0.01,
}
RUN_FLAGS = {"tolerance": 0.001, "max_seconds": 50.0, "seed": 9, "engine": "numpy"}
# fmt: on


def python(*words):
    return subprocess.run(
        [sys.executable, *map(str, words)],
        cwd=ROOT,
        env={**os.environ, "PYTHONIOENCODING": "utf-8", "COLUMNS": "200", "TERM": "dumb"},
        capture_output=True,
        encoding="utf-8",
        timeout=120,
    )


@pytest.mark.parametrize(
    "method",
    [
        {"scheme": "scheme1", "kappa": 0.5, "M": 3.0, "z": 0.9},
        {"scheme": "scheme2", "kappa": 0.4, "forced": 2},
    ],
)
def test_every_flag_reaches_the_result(method, tmp_path):
    settings = {**PROBLEM_FLAGS, **method, **RUN_FLAGS}
    printed = command("estimate", "--json", **settings, samples=200, workers=1).json()
    assert_holds(printed, {**settings, "requested_samples": 200, "stopped": "samples"})
    expected = spdecore.estimate(**settings, samples=200).to_dict()
    del expected["seconds"]
    assert_holds(printed, expected)

    out = tmp_path / "sweep.jsonl"
    outcome = command("sweep", vary="samples=64", **settings, samples=200, workers=1, out=out)
    assert outcome.status == 0, outcome.err
    del settings["seed"]
    assert_holds(lines(out)[0], {**settings, "samples": 64})
    assert lines(out)[0]["sweep"]["plan"]["settings"]["seed"] == 9


def test_the_json_of_estimate_is_right_and_loads(tmp_path):
    case = exact(alpha="1 4")
    outcome = command("estimate", "--json", **case.settings, samples=4000)
    printed = outcome.json()
    case.check(printed["probability"], printed["relative_error"])
    assert printed.keys() >= stored("conditional.json").keys() - {"trace"}
    (tmp_path / "result.json").write_text(outcome.out, encoding="utf-8")
    assert_holds(spdecore.load(tmp_path / "result.json").to_dict(), printed)


def test_a_warning_is_printed_and_is_no_failure():
    settings = {"preset": "no-gap", "scheme": "scheme2", "samples": 200}
    outcome = command("estimate", **settings)
    assert outcome.status == 0
    message = spdecore.estimate(**settings).warnings[0].message
    assert message in " ".join(outcome.out.split())


def test_gap():
    saved = stored("gap.json")
    inputs = {key: saved[key] for key in ("alpha", "lam", "epsilon", "horizon", "radius")}
    printed = command("gap", "--json", **inputs, modes=3, start=0, exit="grid", step=0.01).json()
    assert_holds(printed, saved, reworded=WORDING, rel=1e-9)
    outcome = command("gap", preset="reopening")
    assert outcome.status == 0
    assert spdecore.gap(preset="reopening").verdict in " ".join(outcome.out.split())


def test_a_spectrum_file_overrides_a_preset(tmp_path):
    path, out = tmp_path / "spectrum.csv", tmp_path / "sweep.jsonl"
    path.write_text("alpha,lambda\n1,1\n3,0.5\n", encoding="utf-8")
    settings = {"preset": "no-gap", "spectrum": path}
    assert command("sweep", vary="samples=1", **settings, out=out).status == 0
    for printed in (
        command("gap", "--json", **settings).json(),
        command("estimate", "--json", **settings, samples=1).json(),
        lines(out)[0],
    ):
        p = spdecore.Problem(alpha=printed["alpha"], lam=printed["lam"])
        assert (p.alpha.tolist(), p.lam.tolist(), printed["horizon"]) == ([1, 3], [1, 0.5], 3)


@pytest.mark.parametrize(
    ("values", "spectra"),
    [
        ("1,2,k^2", [[1, 1, 1], [2, 2, 2], [1, 4, 9]]),
        ("1,2,k^2;", [[1, 2, 9]]),
        ("k^2; 1,2,k^2", [[1, 4, 9], [1, 2, 9]]),
        ("[1,2,3],[4,5,6]", [[1, 2, 3], [4, 5, 6]]),
    ],
)
def test_the_separators_of_vary(values, spectra, tmp_path):
    out = tmp_path / "sweep.jsonl"
    assert command("sweep", vary=f"alpha={values}", modes=3, samples=1, out=out).status == 0
    assert [result.problem.alpha.tolist() for result in spdecore.load_sweep(out)] == spectra


@pytest.mark.parametrize(
    ("words", "flag"),
    [
        ("estimate --epsilon -1", "--epsilon"),
        ("estimate --json --max-seconds soon", "--max-seconds"),
        ("estimate --kappa 0.5", "--kappa"),
        ("estimate --nonsense 1", "nonsense"),
        ("gap --alpha 2,1", "--alpha"),
        ("sweep", "--vary"),
        ("sweep --vary workers=1,2", "--vary"),
        ("sweep --vary scheme=standard,conditional --kappa 0.5", "--kappa"),
        ("sweep --table 14", "--table"),
    ],
)
def test_bad_input_has_status_2(words, flag):
    outcome = command(*words.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert flag in outcome.err


@pytest.mark.parametrize("tables", [["3,5"], ["3", "--table", "5"], ["all"]])
def test_several_tables_are_accepted(tables, tmp_path):
    """The refusal of the file comes after the tables are read, and spares computing them."""
    out = tmp_path / "notes.txt"
    out.write_text("Not a sweep.\n", encoding="utf-8")
    outcome = command("sweep", "--table", *tables, out=out)
    assert outcome.status == 2
    assert "--out" in outcome.err
    assert out.read_text(encoding="utf-8") == "Not a sweep.\n"


INTERRUPTED = """
import signal, threading
import spdecore
from spdecore.cli import main

signal.signal(signal.SIGINT, signal.default_int_handler)
spdecore.estimate(alpha=[1], samples=64, engine="numpy")  # so that no import is interrupted
threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()
main()
"""
ENDLESS = ["--alpha", "[1]", "--epsilon", "0.5", "--horizon", "1", "--engine", "numpy"]


def test_ctrl_c_has_status_130_and_estimate_prints_what_it_had():
    ended = python("-c", INTERRUPTED, "estimate", "--json", *ENDLESS, "--tolerance", "1e-9")
    assert ended.returncode == 130, ended.stderr
    printed = strict_json(ended.stdout)
    assert printed["stopped"] == "cancelled"
    assert printed["hits"] > 0


def test_ctrl_c_has_status_130_and_a_sweep_keeps_its_finished_cells(tmp_path):
    out = tmp_path / "sweep.jsonl"
    axis = "samples=64,1000000000"
    ended = python("-c", INTERRUPTED, "sweep", *ENDLESS, "--vary", axis, "--out", out)
    assert ended.returncode == 130, ended.stderr
    assert [result.samples for result in spdecore.load_sweep(out)] == [64]


def test_version_and_help():
    ended = python("-m", "spdecore", "--version")
    assert (ended.returncode, ended.stdout.split()[-1]) == (0, spdecore.__version__)
    outcome = command("--help")
    assert outcome.status == 0
    assert set(re.findall(r"\w+", outcome.out)) >= {"estimate", "gap", "sweep"}


def test_the_flags_of_the_dashboard():
    ended = python("-c", "from spde_dashboard.launch import main; main()", "--help")
    assert ended.returncode == 0, ended.stderr
    flags = set(re.findall(r"--[a-z-]+", ended.stdout))
    assert flags >= {"--port", "--class", "--address", "--show", "--no-show"}
