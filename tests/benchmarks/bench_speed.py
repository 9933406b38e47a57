"""Speed and memory on the paper's problem, and the time to a 1% error. Needs an idle machine."""

import json
import statistics
import subprocess
import sys
import time

import numpy as np

import spdecore
from spdecore.engines.base import Interrupt
from spdecore.job import make_job
from spdecore.sampling.batches import prepare
from tests.benchmarks.common import Targets, table

PAPER = {"preset": "paper", "modes": 100}
PATHS = 20_000
BATCH_SIZES = (64, 128, 256, 512, 1024, 2048)
FLAT = 1.1

# On Linux a child inherits its parent's ru_maxrss, but not its VmHWM.
PEAK_MEGABYTES = """
import json, pathlib, re, resource, sys, spdecore
spdecore.estimate(**json.loads(sys.argv[1]))
if sys.platform == "linux":
    status = pathlib.Path("/proc/self/status").read_text()
    print(int(re.search(r"VmHWM:\\s*(\\d+)", status)[1]) / 1e3)
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
"""


def seconds(repeats=3, **settings):
    """The best of several runs, set-up included, on one core unless told otherwise."""
    return min(spdecore.estimate(**{"workers": 1, **settings}).seconds for _ in range(repeats))


def numpy_seconds_per_path(batch, **settings):
    job = make_job({**PAPER, **settings})
    sampler, _ = prepare(job.model, job.scheme, "numpy")
    began = time.perf_counter()
    sampler.draw(np.random.default_rng(1), batch, Interrupt())
    return (time.perf_counter() - began) / batch


def peak_megabytes(**settings):
    words = [sys.executable, "-c", PEAK_MEGABYTES, json.dumps({**PAPER, "workers": 1, **settings})]
    return float(subprocess.run(words, capture_output=True, check=True).stdout)


def against_numpy(targets):
    """Returns the baseline's best batch size."""
    times = {batch: numpy_seconds_per_path(batch) for batch in BATCH_SIZES}
    print("NumPy, ms a path:", ", ".join(f"{1e3 * t:.2f} at {n}" for n, t in times.items()))
    batch = min(times, key=times.get)
    baseline = min(times[batch], numpy_seconds_per_path(batch))
    fast = seconds(**PAPER, samples=5 * PATHS) / (5 * PATHS)
    targets.add(f"NumPy, paths a second (batches of {batch})", f"{1 / baseline:,.0f}")
    targets.add("Numba, paths a second", f"{1 / fast:,.0f}")
    ratio = baseline / fast
    targets.add("Numba against NumPy, one core", f"{ratio:.0f}×", "100×, aim 300×", ratio >= 100)
    return batch


def scaling(targets):
    base = seconds(**PAPER, samples=PATHS)
    for name, change, most in (
        ("N = 10,000 against N = 100", {"modes": 10_000}, 5),
        ("ten times the steps", {"step": 0.0001}, 11),
    ):
        ratio = seconds(**{**PAPER, **change}, samples=PATHS) / base
        targets.add(f"Cost at {name}", f"{ratio:.1f}×", f"{most}× or less", ratio <= most)
    base = peak_megabytes(samples=PATHS)
    for name, change in (("steps", {"step": 0.0001}), ("paths", {"samples": 10 * PATHS})):
        peak = peak_megabytes(**{"samples": PATHS, **change})
        found = f"{peak:.0f} MB against {base:.0f}"
        targets.add(f"Peak memory at ten times the {name}", found, "flat", peak <= FLAT * base)
    one, two = (seconds(**PAPER, samples=5 * PATHS, workers=n) for n in (1, 2))
    targets.add("Two workers against one", f"{one / two:.2f}×", "1.7× or more", one / two >= 1.7)


def time_to_one_percent(targets, batch):
    """The baseline's is its time per path, times the paths that Table 5's error calls for."""
    ratios = []
    for cell in table(5):
        place = {name: cell.settings[name] for name in ("epsilon", "horizon")}
        if place["epsilon"] in (0.09, 0.02) and place["horizon"] in (2, 12):
            baseline = numpy_seconds_per_path(batch, **place) * (cell.value / 0.01) ** 2
            default = seconds(7, **place, modes=100)
            ratios.append(baseline / default)
            measure = f"To 1% at ε = {place['epsilon']}, T = {place['horizon']:g}"
            targets.add(measure, f"{1e3 * default:.0f} ms against {baseline:,.0f} s")
    mean = statistics.geometric_mean(ratios)
    targets.add("Defaults against NumPy's Scheme 2", f"{mean:,.0f}×", "1,000×", mean >= 1000)
    for epsilon in (0.09, 0.04, 0.02):
        short, long = (seconds(7, epsilon=epsilon, horizon=t, modes=100) for t in (12, 120))
        measure, ratio = f"Cost at T = 120 against T = 12, ε = {epsilon}", long / short
        targets.add(measure, f"{ratio:.2f}×", "2× or less", ratio <= 2)


def main():
    targets = Targets()
    batch = against_numpy(targets)
    scaling(targets)
    time_to_one_percent(targets, batch)
    targets.show()


if __name__ == "__main__":
    main()
