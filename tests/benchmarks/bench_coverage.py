"""How often the 95% intervals of long horizons, exit times and solutions hold the exact value.

The target is for each of the three as a whole. Chance moves its figure by 0.6% with 1,500 runs, and
by 0.9% with the 600 solutions, each of which costs several runs.
"""

import math
import sys

import spdecore
from tests.benchmarks.common import Targets, arguments
from tests.exact_times import log_mean_time

HORIZONS = [
    {"alpha": [1], "epsilon": 0.04, "horizon": 1e8},
    {"alpha": [1], "epsilon": 0.01, "horizon": 1e30},
    {"alpha": [1, 1, 1], "epsilon": 0.05, "horizon": 1e6},
    {"alpha": [1], "epsilon": 0.04, "horizon": 1e8, "start": 0.9},
    {"alpha": [1], "epsilon": 0.04, "horizon": 3e10},
]
TIMES = [(1, 0.04, 0), (1, 0.5, 0), (3, 0.05, 0), (1, 0.002, 0), (1, 0.04, 0.97)]
SOLVED = [
    ("epsilon", {"alpha": [1], "epsilon": 0.03, "horizon": 1000}),
    ("epsilon", {"alpha": [1], "epsilon": 0.04, "horizon": 2, "start": 0.8}),
    ("radius", {"alpha": [1, 1], "epsilon": 0.04, "horizon": 4, "radius": 0.9}),
    ("horizon", {"alpha": [1], "epsilon": 0.04, "horizon": 1e10}),
    ("horizon", {"alpha": [1], "epsilon": 0.04, "horizon": 1}),
]


def long_horizons(runs):
    for case in HORIZONS:
        truth = spdecore.reference(**case).log10_probability
        yield case, truth, [spdecore.estimate(**case, **run).log10_interval for run in runs]


def exit_times(runs):
    for modes, epsilon, start in TIMES:
        case = {"alpha": [1] * modes, "epsilon": epsilon, "start": start}
        truth = log_mean_time(modes, epsilon, start) / math.log(10)
        yield case, truth, [spdecore.exit_time(**case, **run).log10_interval for run in runs]


def solutions(runs):
    for unknown, case in SOLVED:
        asked = {"unknown": unknown, "probability": spdecore.reference(**case).probability, **case}
        intervals = [spdecore.solve(**asked, **run).interval for run in runs]
        yield {"for": unknown, **case}, case[unknown], intervals


def main():
    options, targets = arguments(__doc__, runs=300, solves=120, tolerance=0.03), Targets()
    counts = {long_horizons: options.runs, exit_times: options.runs, solutions: options.solves}
    for study, count in counts.items():
        runs = [{"seed": s, "tolerance": options.tolerance, "workers": 1} for s in range(count)]
        shares = []
        for case, truth, intervals in study(runs):
            shares.append(sum(low <= truth <= high for low, high in intervals) / len(runs))
            targets.add("  " + ", ".join(f"{k} {v}" for k, v in case.items()), f"{shares[-1]:.1%}")
        share = sum(shares) / len(shares)
        targets.add(
            study.__name__.replace("_", " "), f"{share:.1%}", "93 to 97%", 0.93 <= share <= 0.97
        )
    targets.show()
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
