"""The names and keys that other programs rely on."""

import math
import re

import pytest

import spdecore
from spdecore.job import ARGUMENTS
from tests.support import command, python, strict_json

NUMBERS = "probability", "log10_probability", "relative_error", "relative_error_per_sample"


def printed(name, **settings):
    done = command(name, "--json", **settings)
    assert done.exit_code == 0
    return strict_json(done.stdout)


def test_the_papers_problem():
    flags = "--alpha k^2 --lam 1 --modes 100 --epsilon 0.04 --horizon 8 --scheme scheme2 "
    flags += "--kappa 0.6 --exit grid --step 0.001 --samples 5000 --seed 1 --json"
    done = command("estimate", *flags.split())
    found = strict_json(done.stdout)
    assert (done.exit_code, done.stderr) == (0, "")
    assert abs(found["probability"] / 5.56e-10 - 1) < 4 * found["relative_error"] + 0.02
    assert found["log10_probability"] == pytest.approx(math.log10(found["probability"]))
    per_sample = found["relative_error"] * math.sqrt(5000)
    assert found["relative_error_per_sample"] == pytest.approx(per_sample)
    assert found["interval"][0] < found["probability"] < found["interval"][1]
    assert found["log10_interval"] == pytest.approx([*map(math.log10, found["interval"])])
    assert [type(found[key]) for key in ("samples", "hits", "seed")] == [int] * 3
    assert found["seconds"] > 0
    ending = [found[key] for key in ("format", "samples", "stopped", "warnings")]
    assert ending == [1, 5000, "samples", []]


@pytest.mark.parametrize("scheme", ["conditional", "scheme1", "scheme2"])
def test_the_object_holds_what_repeats_the_run(scheme):
    first = printed("estimate", scheme=scheme, modes=3, horizon=3, start="0.1 0.2", samples=777)
    inputs = {name: first[name] for name in ARGUMENTS if first.get(name) is not None}
    assert {"scheme", "exit", "step", "seed", "engine"} <= inputs.keys()
    assert printed("estimate", **inputs)["probability"] == first["probability"]


def test_no_exit_is_null():
    plain, pushed = (
        printed("estimate", scheme=scheme, horizon=0.1, samples=100)
        for scheme in ("standard", "scheme2")
    )
    for found in (plain, pushed):
        assert [found[key] for key in (*NUMBERS, "log10_interval")] == [None] * 5
    assert plain["interval"] == [0, pytest.approx(0.03, abs=0.001)]
    assert pushed["interval"] is None


def test_the_logarithm_survives_underflow():
    found = printed("estimate", alpha="[1]", epsilon=0.001, samples=5000)
    exact = spdecore.reference(alpha=[1], epsilon=0.001).log10_probability
    assert found["probability"] == 0
    assert abs(found["log10_probability"] - exact) < 4 * found["relative_error"] / math.log(10)


def test_text_for_a_person():
    text = command("estimate", modes=4, samples=2000).stdout
    for words in ("× 10⁻¹⁰", "95% interval", "2,000", "(approximate)", "1.118"):
        assert words in text
    assert len(text.splitlines()) < 12


def test_gap_json():
    found = printed("gap", alpha="1, 2.5", lam="1, 0.995", horizon=0.1)
    assert (found["regime"], found["exit_mode"]) == ("weak-gap", 1)
    assert found["action"] == pytest.approx(1 / (1 - math.exp(-0.2)))
    assert found["critical_horizon"] == pytest.approx(0.25316976)
    assert found["modes"] == [
        {
            "k": 2,
            "psi": pytest.approx(1 + found["action"] - 2.5 / 0.995**2 / (1 - math.exp(-0.5))),
            "crossings": pytest.approx([0.02323274, 0.25316976]),
            "critical_noise_ratio": pytest.approx(0.98710, abs=5e-6),
        }
    ]
    assert printed("gap", alpha="1, 2")["critical_horizon"] is None


def test_gap_gives_the_verdict_without_numba():
    done = python("-X", "importtime", "-m", "spdecore", "gap", "--modes=10000")
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert spdecore.gap(modes=10_000).verdict in done.stdout
    assert "numpy" in imported
    assert not imported & {
        "numba",
        "llvmlite",
        "scipy",
        "distributed",
        "pandas",
        "panel",
        "dask",
        "filelock",
    }
    assert "spdecore.sweeps.running" in imported


def test_help_lists_every_flag():
    text = re.sub(r"\x1b\[[0-9;]*m", "", command("estimate", "--help").stdout)
    assert [name for name in ARGUMENTS if f"--{name.replace('_', '-')} " not in text] == []
