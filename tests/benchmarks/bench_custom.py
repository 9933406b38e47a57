"""What a typed push costs against Scheme 2, in processor time and with the set-up."""

import math
import sys
import time

import spdecore
from spdecore.schemes.scheme2 import Scheme2
from tests.benchmarks.common import Targets

PROBLEMS = {
    "one mode": {"alpha": [1], "samples": 100_000},
    "the paper's N = 100": {"preset": "paper", "modes": 100, "samples": 20_000},
    "N = 100, continuous exit": {"modes": 100, "samples": 20_000},
    "a reaction, N = 8": {"reaction": "-u^3/10", "modes": 8, "samples": 10_000},
    "one mode, in NumPy": {"alpha": [1], "samples": 4096, "engine": "numpy"},
}
PUSHES = {
    "Scheme 2 written out": Scheme2().written_out(),
    "A push in x": {"push": "2x tanh(8x^2)"},
    "A push in x and t": {"push": "2x tanh(8x^2) (1 + exp(2(t - T)))"},
}
MOST = 2


def main():
    targets = Targets()
    schemes = {"built in": {"scheme": "scheme2"}, **PUSHES}
    for place, problem in PROBLEMS.items():
        best = dict.fromkeys(schemes, math.inf)
        for _ in range(3):  # in turn, so that a busy moment slows all alike
            for name, scheme in schemes.items():
                began = time.process_time()
                spdecore.estimate(**problem, **scheme, workers=1)
                best[name] = min(best[name], time.process_time() - began)
        for name in PUSHES:
            ratio = best[name] / best["built in"]
            targets.add(f"{name}, {place}", f"{ratio:.2f}×", f"{MOST}× or less", ratio <= MOST)
    targets.show()
    return int(targets.missed)


if __name__ == "__main__":
    sys.exit(main())
