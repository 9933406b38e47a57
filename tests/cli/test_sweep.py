"""`spdecore sweep` as a process: its output, and its recovery from signals and a full disk."""

import json
import signal
import subprocess
import sys
import time

import pytest
from typer.testing import CliRunner

import spdecore
from spdecore.cli import app

COMMAND = [sys.executable, "-m", "spdecore"]
GRID = ["sweep", "--vary", "epsilon=0.2,0.1", "--vary", "seed=1,2,3,4,5,6", "--workers", "1"]
PROBLEM = ["--preset", "paper", "--modes", "4", "--horizon", "2"]
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def invoke(*arguments):
    return CliRunner().invoke(app, [str(word) for word in arguments])


def numbers(path):
    return [{**result.to_dict(), "seconds": None} for result in spdecore.load_sweep(path)]


def test_a_line_repeats_through_estimate(tmp_path):
    out, table = tmp_path / "run.jsonl", tmp_path / "run.csv"
    vary = ["--vary", "alpha=k^2; 1,2,k^2", "--vary", "scheme=conditional,scheme2"]
    done = invoke("sweep", *vary, "--kappa", 0.5, "--samples", 300, "--out", out, "--csv", table)
    assert done.exit_code == 0
    assert done.stdout.splitlines()[4].split()[:2] == ["1,2,k^2", "scheme2"]
    assert "4, with 1,200 paths" in done.stdout
    assert table.read_text() == spdecore.load_sweep(out).to_csv()

    line = json.loads(out.read_text().splitlines()[-1])
    names = {"alpha", "lam", "modes", "step", "scheme", "kappa", "samples", "seed"} & line.keys()
    again = invoke("estimate", "--json", *(f"--{name}={line[name]}" for name in names))
    assert {**json.loads(again.stdout), "seconds": 0, "sweep": 0} == {
        **line,
        "seconds": 0,
        "sweep": 0,
    }


def test_a_table_ends_with_the_share_that_agrees():
    done = invoke("sweep", "--table", 3, "--samples", 100)
    table, agree, _, counted, share, *_ = done.stdout.splitlines()[1].split()
    assert (table, counted, share) == ("3", "64", f"{int(agree) / 64:.0%}")
    assert int(agree) > 32


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "--vary: Name what to vary"),
        ("--vary epsilon", "--vary: Must be NAME=VALUES"),
        ("--vary epsilon=1 --vary epsilon=2", "--vary: epsilon is varied twice"),
        ("--vary epsilon=0.1,x", "--vary: epsilon: Must be a positive"),
        ("--vary epsilon=1 --table 5", "--table: A published table has its own axes"),
        ("--table 14", "--table: Must be a number from 1 to 13"),
        ("--table 5 --epsilon 0.1", "--epsilon: A published table sets this"),
        ("--table 5 --workers 0", "--workers: Must be a whole number"),
        ("--table 5 --out run --csv ./run", "--csv: This is the file of --out"),
        ("--table 5 --csv missing/run.csv", "--csv: Must name a file"),
    ],
)
def test_bad_input_names_the_flag(arguments, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = invoke("sweep", *arguments.split())
    assert done.exit_code == 2
    assert done.stderr.startswith(f"Error: {words}")
    assert not list(tmp_path.iterdir())


@posix_only
def test_ctrl_c_and_a_kill_lose_no_cell_and_repeat_none(tmp_path):
    out, whole = tmp_path / "run.jsonl", tmp_path / "whole.jsonl"
    arguments = [
        *GRID,
        *PROBLEM,
        "--engine",
        "numpy",
        "--step",
        "0.002",
        "--samples",
        "64",
        "--out",
    ]
    assert invoke(*arguments, whole).exit_code == 0
    kept = b""
    for blow, status in ((signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)):
        with subprocess.Popen(
            [*COMMAND, *arguments, out],
            stderr=subprocess.PIPE,
            text=True,
            # A test run that was started in the background would pass on its deafness to Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            while not out.exists() or out.read_bytes().count(b"\n") <= kept.count(b"\n"):
                assert process.poll() is None
                time.sleep(0.005)
            process.send_signal(signal.SIGSTOP)
            rival = invoke(*arguments, out)
            process.send_signal(blow)
            process.send_signal(signal.SIGCONT)
            errors = process.communicate(timeout=30)[1]
        assert (rival.exit_code, "Another process is writing" in rival.stderr) == (2, True)
        assert (process.returncode, "Traceback" in errors) == (status, False)
        assert out.read_bytes().startswith(kept)
        kept = out.read_bytes().rpartition(b"\n")[0] + b"\n"
    assert 2 <= kept.count(b"\n") < 12

    assert invoke(*arguments, out).exit_code == 0
    # The lines hold their seconds, so a cell that was computed again would differ.
    assert out.read_bytes().startswith(kept)
    assert out.read_bytes().count(b"\n") == 12
    assert numbers(out) == numbers(whole)
    assert sorted(tmp_path.iterdir()) == [out, whole]


@posix_only
def test_a_full_disk_keeps_the_finished_cells(tmp_path):
    import resource

    out = tmp_path / "run.jsonl"
    arguments = [*GRID, *PROBLEM, "--step", "0.05", "--engine", "numpy", "--samples", "50"]
    full = subprocess.run(
        [sys.executable, "-B", "-m", "spdecore", *arguments, "--out", out],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000)),
        capture_output=True,
        text=True,
    )
    assert full.returncode == 2
    assert "Error: --out: The file cannot be written: File too large" in full.stderr
    kept = out.read_bytes()
    assert kept.endswith(b"}\n")

    resumed = invoke(*arguments, "--out", out)
    assert f"{len(kept.splitlines())} of 12 cells are in the file already" in resumed.stderr
    assert out.read_bytes().startswith(kept)
    assert len(out.read_bytes().splitlines()) == len(numbers(out)) == 12
