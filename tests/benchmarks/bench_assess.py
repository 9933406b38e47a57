"""What `assess` costs, against a 1% estimate for the heat equation on one worker.

A figure is the median processor time over some rounds, in each of which all are timed in turn.
"""

import statistics
import sys
import time
from functools import partial

import spdecore
from tests.benchmarks.common import Targets, arguments

CASES = {
    "estimate, heat equation": (partial(spdecore.estimate, workers=1), None),
    "assess, one mode": (partial(spdecore.assess, alpha=[1]), 1),
    "assess, one mode, typed push": (partial(spdecore.assess, alpha=[1], push="2x tanh(8x^2)"), 1),
    "assess, one mode, Scheme 1": (partial(spdecore.assess, alpha=[1], scheme="scheme1"), 1),
    "assess, α = (1, 4)": (partial(spdecore.assess, alpha=[1, 4]), 5),
    "assess, α = (1, 1.5)": (partial(spdecore.assess, alpha=[1, 1.5]), 5),
    "assess, N = 100": (spdecore.assess, 5),
    "assess, α = (1, 4), Scheme 1": (
        partial(spdecore.assess, alpha=[1, 4], scheme="scheme1"),
        None,
    ),
    "reference, α = (1, 4)": (partial(spdecore.reference, alpha=[1, 4]), None),
    "gap, heat equation": (spdecore.gap, None),
}


def main():
    options, targets = arguments(__doc__, rounds=5), Targets()
    seconds = {name: [] for name in CASES}
    for _ in range(1 + options.rounds):  # the first round imports and compiles
        for name, (compute, _) in CASES.items():
            began = time.process_time()
            compute()
            seconds[name].append(time.process_time() - began)
    medians = {name: statistics.median(times[1:]) for name, times in seconds.items()}
    baseline = next(iter(medians.values()))
    for name, (_, most) in CASES.items():
        ratio = medians[name] / baseline
        found = f"{medians[name]:.3f} s, {ratio:.2f} times"
        targets.add(name, found, *((f"≤ {most} times", ratio <= most) if most else ()))
    targets.show()
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
