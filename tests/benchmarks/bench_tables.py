"""Redo the published tables: the time taken, the share of cells that agree, and each that does not.

python -m tests.benchmarks.bench_tables [--table all] [--samples 20000] [--workers N] [--out FILE]
"""

import argparse
import time
from collections import Counter

import spdecore
from spdecore.sampling.scheduler import usable_cores
from spdecore.sweeps.agreement import compare, count_statuses
from spdecore.sweeps.sweep import plan_of, results_by_cell


def print_shares(found):
    print("| Table | Agree | Counted | Share | Misprints | Not counted |\n" + "|---" * 6 + "|")
    counts = count_statuses(plan_of(found), results_by_cell(found))
    everything = sum(counts.values(), start=Counter())
    for table, count in {**counts, "All": everything}.items():
        agree, counted = count["agrees"], count["agrees"] + count["disagrees"]
        share = f"{agree / counted:.0%}" if counted else "–"
        row = table, agree, counted, share, count["misprint"], count["not counted"]
        print("| " + " | ".join(map(str, row)) + " |")


def print_disagreements(found):
    pairs = [(cell, result) for i, result in enumerate(found) for cell in plan_of(found).printed(i)]
    for cell, result in sorted(pairs, key=lambda pair: pair[0].table):
        ours, status, reason = compare(cell, result)
        if status == "disagrees":
            place = "N = {modes}, ε = {epsilon}, T = {horizon:g}".format(**cell.settings)
            values = f"printed {cell.value:g}, ours {'none' if ours is None else f'{ours:.3g}'}"
            print(f"Table {cell.table}, {place}: {values} from {result.hits:,} exits. {reason}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", default="all")
    parser.add_argument("--samples", type=int, default=20_000)
    parser.add_argument("--workers", type=int, default=usable_cores())
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--out", help="Keep the cells. A resumed run times only the missing ones.")
    options = parser.parse_args()

    for scheme in ("standard", "unmollified", "scheme1", "scheme2"):
        spdecore.estimate(scheme=scheme, exit="grid", samples=8)  # compile before the clock starts
    began = time.perf_counter()
    found = spdecore.sweep(**vars(options))
    seconds = time.perf_counter() - began
    print(f"{len(found)} cells of {options.samples:,} paths, {options.workers} workers: ", end="")
    print(f"{seconds:.0f} s\n")
    print_shares(found)
    print()
    print_disagreements(found)


if __name__ == "__main__":
    main()
