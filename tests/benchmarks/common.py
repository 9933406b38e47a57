"""What the benchmarks of the core share: their flags, their tables and the paper's cells."""

import argparse
import math
import platform

import spdecore
from spdecore.sweeps.published import printed_values

WEIGHTS_OR_GAP = {"no-exits", "few-exits", "heavy-weights", "weak-gap", "no-gap", "untied-modes"}


def arguments(description, **defaults):
    """A flag for each default, and --workers."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--workers", type=int)
    for name, default in defaults.items():
        parser.add_argument(f"--{name}", type=type(default), default=default)
    return parser.parse_args()


class Targets:
    """Measured figures beside their targets."""

    def __init__(self):
        self.rows = []

    def add(self, measure, found, target="", met=None):
        self.rows.append((measure, found, target, {None: "", True: "met", False: "MISSED"}[met]))

    def show(self):
        rows = [("Measure", "Found", "Target", ""), *self.rows]
        widths = [max(len(row[i]) for row in rows) for i in range(4)]
        print(f"\nspdecore {spdecore.__version__}, Python {platform.python_version()}")
        for row in rows:
            print("  ".join(map(str.ljust, row, widths)).rstrip())

    @property
    def missed(self):
        return any(row[-1] == "MISSED" for row in self.rows)


def table(number):
    return [cell for cell in printed_values() if cell.table == number]


def codes(result):
    return {warning.code for warning in result.warnings}


def excess(found, truth):
    """found/truth − 1, for results and references, however small they are."""
    return math.expm1(math.log(10) * (found.log10_probability - truth.log10_probability))
