"""What long horizons, exit times and solving cost, against the default heat problem.

Each is run to a 1% error on one worker. A figure is the median processor time over some seeds, and
the baseline is timed in turn with the others.
"""

import statistics
import sys
import time
from functools import partial

import spdecore
from tests.benchmarks.common import Targets, arguments

CASES = {
    "estimate, T = 8": (spdecore.estimate, None),
    "estimate, T = 1e8": (partial(spdecore.estimate, horizon=1e8), 5),
    "estimate, T = 1e30, ε = 0.01": (partial(spdecore.estimate, horizon=1e30, epsilon=0.01), 5),
    "exit-time": (spdecore.exit_time, 5),
    "solve for ε": (partial(spdecore.solve, unknown="epsilon", probability=1e-9, horizon=1000), 20),
    "solve for L": (partial(spdecore.solve, unknown="radius", probability=1e-6), 20),
    "solve for T": (partial(spdecore.solve, unknown="horizon", probability=1e-3), 20),
}


def main():
    options, targets = arguments(__doc__, seeds=7), Targets()
    spdecore.estimate(samples=100)
    seconds = {name: [] for name in CASES}
    for seed in range(options.seeds):
        for name, (compute, _) in CASES.items():
            began = time.process_time()
            found = compute(seed=seed, workers=1)
            seconds[name].append(time.process_time() - began)
            assert not found.warnings, found
    baseline = statistics.median(next(iter(seconds.values())))
    for name, (_, most) in CASES.items():
        ratio = statistics.median(seconds[name]) / baseline
        found = f"{ratio * baseline:.3f} s, {ratio:.1f} times"
        targets.add(name, found, *((f"≤ {most} times", ratio <= most) if most else ()))
    targets.show()
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
