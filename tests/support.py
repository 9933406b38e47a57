"""What the tests of the core share."""

import csv
import json
import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from typer.testing import CliRunner

import spdecore
from spdecore.cli import app
from spdecore.engines.base import Interrupt
from spdecore.job import make_job
from spdecore.model.presets import PRESETS
from spdecore.sampling.batches import prepare

PUSHES = ("unmollified", "scheme1", "scheme2")
LINEAR_SCHEMES = ("standard", *PUSHES, "conditional")
EACH_PRESET = [{"preset": name} for name in PRESETS]


def sized(short, full):
    """The size of a study: short in the test suite, and full under `make accuracy`."""
    return full if os.environ.get("SPDECORE_FULL_STUDIES") else short


def every(stride, cases):
    """A study's cases: some in the test suite, and all under `make accuracy`."""
    return list(cases)[:: sized(stride, 1)]


def estimate(problem=None, /, **settings):
    """On one thread, and with no time limit that a slow machine could reach."""
    return spdecore.estimate(problem, **{"workers": 1, "max_seconds": 1e6, **settings})


def draw(size, seed, **settings):
    """The scored paths themselves."""
    job = make_job(settings)
    sampler, _ = prepare(job.model, job.scheme, job.engine or "numba")
    return sampler.draw(np.random.default_rng(seed), size, Interrupt())


def numbers(result):
    """All that a seed decides."""
    return {**result.to_dict(), "seconds": None}


def codes(result):
    return {warning.code for warning in result.warnings}


def assert_matches(result, probability, slack=0.0):
    """Within 4 standard errors, plus the relative accuracy of the known value."""
    assert abs(probability / result.probability - 1) <= 4 * result.relative_error + slack


def assert_agree(one, other, slack=0.0):
    """Two independent runs are within 4 standard errors of their difference."""
    gap = math.log(10) * abs(one.log10_probability - other.log10_probability)
    assert gap <= 4 * math.hypot(one.relative_error, other.relative_error) + slack


def exact_rows():
    """Each row of the table of exact values, as (settings, probability, accuracy)."""
    text = (Path(__file__).parent / "data" / "exact-values.csv").read_text(encoding="utf-8")
    names = "modes", "alpha", "epsilon", "horizon", "radius", "start", "exit", "step"
    return [
        (
            {"lam": row["lambda"], **{name: row[name] for name in names if row[name]}},
            float(row["probability"]),
            float(row["accuracy"]),
        )
        for row in csv.DictReader(text.splitlines())
    ]


def flags(settings):
    return [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]


def command(*words, **settings):
    """Run the command line in this process."""
    return CliRunner().invoke(app, [*words, *flags(settings)], catch_exceptions=False)


def python(*words):
    """Run a fresh interpreter."""
    return subprocess.run(
        [sys.executable, "-X", "utf8", *words], capture_output=True, encoding="utf-8", timeout=600
    )


def strict_json(text):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(text, parse_constant=refuse)
