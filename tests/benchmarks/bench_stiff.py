"""The processor time to a 1% error on stiff problems, against the default heat problem.

The exit status is not 0 if a target is missed.
"""

import statistics
import sys
import time

import spdecore
from tests.benchmarks.common import Targets, arguments

CASES = {
    "α = k⁴, λ = k": ({"alpha": "k^4", "lam": "k"}, 20),
    "α = (1, 100), λ = (1, 9.5)": ({"alpha": "1,100", "lam": "1,9.5", "horizon": 4}, 20),
    "α = (1, 10⁴), λ = (1, 95)": ({"alpha": "1,1e4", "lam": "1,95", "horizon": 4}, 100),
}


def seconds(settings, seed):
    began = time.process_time()
    result = spdecore.estimate(**settings, seed=seed, workers=1)
    assert result.stopped == "tolerance"
    assert not result.warnings
    return time.process_time() - began


def main():
    rounds, targets = arguments(__doc__, rounds=3).rounds, Targets()
    for settings in ({}, {"preset": "conservative"}):  # to load the kernels
        spdecore.estimate(**settings, samples=10, workers=1)
    heat, found = [], {name: [] for name in CASES}
    for seed in range(rounds):
        for number, (name, (settings, _)) in enumerate(CASES.items()):
            heat.append(seconds({}, len(CASES) * seed + number))
            found[name].append(seconds(settings, seed))
    baseline = statistics.median(heat)
    targets.add("Heat", f"{baseline:.3f} s")
    for name, (_, most) in CASES.items():
        ratio = (cost := statistics.median(found[name])) / baseline
        targets.add(name, f"{cost:.2f} s, {ratio:.1f}×", f"{most}× or less", ratio <= most)
    targets.show()
    sys.exit(targets.missed)


if __name__ == "__main__":
    main()
