"""What reaction–diffusion costs, as ratios of processor times taken in this run on one core."""

import sys
import time

import spdecore

from .common import Targets

ROW = {"preset": "allen-cahn-short"}


def cost(error, samples, repeats=3, **settings):
    """The seconds to reach this error, set-up included. A long run says how many paths it takes."""
    settings["workers"] = 1
    pilot = spdecore.estimate(**settings, samples=samples)
    needed = round((pilot.relative_error_per_sample / error) ** 2)
    return timed(repeats, **settings, samples=needed)


def timed(repeats, **settings):
    times = []
    for seed in range(repeats):
        began = time.process_time()
        spdecore.estimate(**{"workers": 1, **settings}, seed=seed)
        times.append(time.process_time() - began)
    return min(times)


def main():
    targets = Targets()
    heat, eight = cost(0.01, 100_000), cost(0.02, 20_000, **ROW)
    many = cost(0.02, 4000, **ROW, modes=64)
    slow, fast = (timed(2, **ROW, samples=10_000, engine=name) for name in ("numpy", "numba"))
    # At 2% the set-up is much of the cost, which would flatter the ratio of the two sizes.
    each = timed(2, **ROW, samples=10_000, modes=64) / fast
    targets.add("Heat equation to 1%", f"{heat:.3f} s")
    targets.add("Allen–Cahn, 8 and 64 modes, to 2%", f"{eight:.3f} s, {many:.3f} s")
    targets.add("10,000 paths, NumPy and Numba", f"{slow:.2f} s, {fast:.2f} s")
    targets.add("NumPy over Numba", f"{slow / fast:.1f}", "at least 10", slow >= 10 * fast)
    targets.add("8 modes over heat", f"{eight / heat:.1f}", "at most 30", eight <= 30 * heat)
    targets.add("64 modes over 8, to 2%", f"{many / eight:.1f}", "at most 30", many <= 30 * eight)
    targets.add("64 modes over 8, 10,000 paths", f"{each:.1f}", "at most 30", each <= 30)
    targets.show()
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
