"""Comparisons that let a later release add keys and reword messages, and nothing else."""

import contextlib
import csv
import io
import json
import math
import sys
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import pytest

from spdecore.cli import main

ROOT = Path(__file__).parents[2]
FILES = Path(__file__).parent / "files"
WORDING = ("message", "advice", "verdict", "statement")
ESTIMATE = (
    "probability",
    "log10_probability",
    "relative_error",
    "relative_error_per_sample",
    "interval",
    "log10_interval",
    "samples",
    "hits",
    "seconds",
    "stopped",
)
PROBLEM = ("alpha", "lam", "modes", "epsilon", "horizon", "radius", "start", "exit", "step")
SMALL = {"alpha": [1, 4], "epsilon": 0.2, "horizon": 1}


def strict_json(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def stored(name):
    return strict_json((FILES / name).read_text(encoding="utf-8"))


def lines(path):
    """A sweep file's lines by cell."""
    found = [strict_json(line) for line in path.read_text(encoding="utf-8").splitlines()]
    cells = {line["sweep"]["cell"]: line for line in found}
    assert len(cells) == len(found), "a cell was written twice"
    return dict(sorted(cells.items()))


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def assert_holds(found, expected, *, reworded=(), rel=1e-12, where="value"):
    """`found` has all of `expected`. Under the keys `reworded`, any text will do."""
    options = {"reworded": reworded, "rel": rel}
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert key in found, f"{where} lacks {key}"
            if key in reworded:
                assert isinstance(found[key], str), f"{where}.{key}"
                assert found[key] or not value, f"{where}.{key}"
            else:
                assert_holds(found[key], value, **options, where=f"{where}.{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), where
        for i, value in enumerate(expected):
            assert_holds(found[i], value, **options, where=f"{where}[{i}]")
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=rel, abs=0), where
    else:
        assert found == expected, where


def assert_repeats(result, saved):
    """Within four standard errors of the difference from a saved result."""
    error = math.hypot(result.relative_error, saved["relative_error"])
    assert abs(math.log(result.probability / saved["probability"])) < 4 * error


def numbers(result):
    """What a seed decides."""
    assert result.hits, "results with no exit are all alike"
    return result.log10_probability, result.relative_error, result.samples, result.hits


def codes(result):
    return [warning.code for warning in result.warnings]


class Exact(NamedTuple):
    settings: dict[str, str]
    probability: float
    accuracy: float

    def check(self, probability, relative_error):
        assert relative_error < 0.1
        assert abs(math.log(probability / self.probability)) < 4 * relative_error + self.accuracy


EXACT = [
    Exact(
        {name: row[name.replace("lam", "lambda")] for name in PROBLEM if name != "step"}
        | ({"step": row["step"]} if row["step"] else {}),
        float(row["probability"]),
        float(row["accuracy"]),
    )
    for row in rows((FILES / "exact-values.csv").read_text(encoding="utf-8"))
]


def exact(**settings):
    (found,) = (case for case in EXACT if settings.items() <= case.settings.items())
    return found


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return strict_json(self.out)


def command(*words, **settings):
    """Run the console script's entry point, with each setting as its flag."""
    argv = ["spdecore", *map(str, words)]
    for name, value in settings.items():
        text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
        argv += [f"--{name.replace('_', '-')}", text]
    out, err, status = io.StringIO(), io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", argv),
        mock.patch.object(sys, "excepthook", sys.excepthook),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as ending:
            status = ending.code or 0
    return Outcome(status, out.getvalue(), err.getvalue())
