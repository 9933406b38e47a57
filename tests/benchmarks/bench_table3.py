"""Every cell of the paper's Table 3, and its distance from print in standard errors."""

import math

import numpy as np

import spdecore
from spdecore.sweeps.published import PRINTED_PATHS
from tests.benchmarks.common import WEIGHTS_OR_GAP, Targets, arguments, codes, table


def run_cells(cells, paths, seed, workers):
    for number, cell in enumerate(cells):
        run = {"samples": paths, "seed": 1000 * seed + number, "workers": workers}
        yield cell, spdecore.estimate(**cell.settings, **run)


def distance(cell, result):
    """The printed value has a sampling error too, and was rounded to three digits."""
    rounding = 10 ** (math.floor(math.log10(cell.value)) - 2) / math.sqrt(12)
    sampling = result.probability * result.relative_error
    sampling *= math.sqrt(1 + result.samples / PRINTED_PATHS)
    return (result.probability - cell.value) / math.hypot(sampling, rounding)


def main():
    flags = arguments(__doc__, seed=1, paths=100_000)
    distances, ratios, within, alarms = [], [], 0, 0
    print(f"{'N':>4}{'ε':>6}{'T':>4}{'Printed':>11}{'Found':>11}{'Error':>8}{'Distance':>10}")
    for cell, result in run_cells(table(3), flags.paths, flags.seed, flags.workers):
        modes, epsilon, horizon = (cell.settings[name] for name in ("modes", "epsilon", "horizon"))
        line = f"{modes:>4}{epsilon:>6}{horizon:>4g}" + (
            f"{cell.value:>11.2e}" if cell.value else f"{'no exit':>11}"
        )
        if result.hits:
            line += f"{result.probability:>11.3e}{result.relative_error:>8.1%}"
        if result.hits and cell.value:
            distances.append(distance(cell, result))
            ratios.append(result.probability / cell.value)
            within += abs(1 - 1 / ratios[-1]) <= 4 * result.relative_error + 0.02
            line += f"{distances[-1]:>+10.1f}"
        alarms += horizon >= 4 and bool(codes(result) & WEIGHTS_OR_GAP)
        print(f"{line}  {' '.join(sorted(codes(result)))}", flush=True)

    targets, count, sizes = Targets(), len(distances), np.abs(distances)
    targets.add("Cells compared", f"{count} of {len(table(3))}")
    targets.add("Within 4 standard errors plus 2%", f"{within}", "all", within == count)
    targets.add("Within 2 and 4 standard errors", f"{(sizes <= 2).sum()}, {(sizes <= 4).sum()}")
    targets.add("Mean and largest distance", f"{np.mean(distances):+.1f}, {sizes.max():.1f}")
    targets.add("Median ratio to print", f"{np.median(ratios):.3f}")
    targets.add("T ≥ 4 with a warning on weights or gap", f"{alarms}", "0", alarms == 0)
    targets.show()


if __name__ == "__main__":
    main()
