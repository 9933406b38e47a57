"""How sweeps scale: two workers against one, and 10,000 small cells against 1,000.

python -m tests.benchmarks.bench_sweeps

Each figure is a ratio of runs that alternate within this process. The exit status is 1 on a miss.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import spdecore

ROUNDS = 3
LEAST_SPEED_UP = 1.7
# Two timings of the same work differ by a few percent.
MOST_GROWTH = 1.05

WORKLOADS = {
    "Table 5, 64 cells of 20,000 paths": {"table": 5, "samples": 20_000},
    "One cell of 500,000 paths": {"vary": {"horizon": [8]}, "preset": "paper", "samples": 500_000},
    "24 cells to 1%, default sampler": {
        "vary": {"epsilon": [0.09, 0.06, 0.04, 0.02], "horizon": [2, 3, 4, 6, 8, 12]}
    },
}
SMALL = {"modes": 4, "epsilon": 0.2, "horizon": 1, "scheme": "scheme2", "samples": 64}


def seconds(**settings):
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        spdecore.sweep(out=Path(folder) / "run.jsonl", progress=False, **settings)
        return time.perf_counter() - began


def alternate(first, second):
    """The median seconds of each."""
    rounds = [(seconds(**first), seconds(**second)) for _ in range(ROUNDS)]
    return map(statistics.median, zip(*rounds, strict=True))


def main():
    for settings in ({}, {"preset": "paper"}, SMALL):
        spdecore.estimate(**{**settings, "samples": 8})  # compile before the clock starts
    met = []
    for name, settings in WORKLOADS.items():
        one, two = alternate({**settings, "workers": 1}, {**settings, "workers": 2})
        print(
            f"{name}: {one:.2f} s on one worker, {two:.2f} s on two: {one / two:.2f}×", flush=True
        )
        met.append(one / two >= LEAST_SPEED_UP)

    few, many = alternate(*({**SMALL, "vary": {"seed": range(n)}} for n in (1000, 10_000)))
    growth = many / 10 / few
    print(f"Small cells: {few:.2f} ms each of 1,000, {many / 10:.2f} ms of 10,000: {growth:.2f}×")
    met.append(growth <= MOST_GROWTH)
    print("All targets are met." if all(met) else "A target is missed.")
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
