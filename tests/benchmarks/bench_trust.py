"""Can a result with no warning be trusted? Random problems, every scheme, against the truth."""

import math
import sys
from collections import Counter

import numpy as np

import spdecore
from spdecore.analysis.sharp import sharp_log10
from spdecore.model.problem import model_of
from spdecore.schemes import SCHEMES
from tests.benchmarks.bench_table3 import run_cells
from tests.benchmarks.common import WEIGHTS_OR_GAP, Targets, arguments, codes, excess, table
from tests.random_problems import REGIMES, log_uniform, random_problem

_GRID = {"exit": "grid", "step": 0.03}
MILDLY_RARE = [
    {"alpha": [1], "epsilon": 0.12, "horizon": 50, **_GRID},
    {"alpha": [1], "epsilon": 0.18, "horizon": 60, **_GRID},
    {"alpha": [1, 1, 1], "epsilon": 0.09, "horizon": 40, **_GRID},
    {"alpha": [1], "epsilon": 0.12, "horizon": 20, "start": 0.9, **_GRID},
    {"modes": 30, "epsilon": 0.16, "horizon": 30},
    {"alpha": [1, 1.3], "lam": [1, 1.25], "epsilon": 0.13, "horizon": 25},
]


def truth(problem, seed, workers, tolerance=0.004):
    """A value, and its relative standard error."""
    reference = spdecore.reference(problem)
    if reference and reference.kind == "exact":
        return reference, 0.0
    run = spdecore.estimate(problem, tolerance=tolerance, seed=seed, workers=workers)
    return run, run.relative_error


def random_problems(flags, targets):
    rng = np.random.default_rng([flags.seed, 0])
    runs, clean, wrong, caught, alarms, errors = *(Counter() for _ in range(4)), 0, []
    for number in range(flags.problems):
        problem, seed = random_problem(rng, REGIMES[number % 3]), int(rng.integers(2**40))
        value, error = truth(problem, seed, flags.workers)
        for offset, scheme in enumerate(SCHEMES, 1):
            stop = {"samples": round(log_uniform(rng, 1000, 40_000))}
            if scheme == "conditional":
                stop = {}
            result = spdecore.estimate(
                problem, scheme=scheme, seed=seed + offset, workers=flags.workers, **stop
            )
            # With no exit there is no estimate. If all paths exit, the error is one path.
            is_wrong = bool(result.hits) and abs(excess(value, result)) > 4 * max(
                math.hypot(result.relative_error, error), 1 / result.samples
            )
            runs[scheme] += 1
            clean[scheme] += not result.warnings
            (caught if result.warnings else wrong)[scheme] += is_wrong
            if is_wrong and not result.warnings:
                print(f"Wrong with no warning: {scheme}, {problem!r}", flush=True)
            if scheme == "conditional":
                alarms += bool(codes(result) & WEIGHTS_OR_GAP)
                errors.append(result.relative_error_per_sample or math.inf)

    print(f"{'Scheme':<14}{'Runs':>6}{'No warning':>12}{'of which wrong':>16}{'Wrong, warned':>15}")
    for s in SCHEMES:
        print(f"{s:<14}{runs[s]:>6}{clean[s]:>12}{wrong[s]:>16}{caught[s]:>15}", flush=True)
    share, quiet = wrong.total() / clean.total(), 1 - alarms / flags.problems
    found = f"{wrong.total()} of {clean.total()}, {share:.2%}"
    targets.add("No warning, yet over 4 standard errors off", found, "under 1%", share < 0.01)
    targets.add("Defaults: no warning on weights or gap", f"{quiet:.1%}", "95%", quiet >= 0.95)
    found = ", ".join(f"{e:.2f}" for e in np.quantile(errors, [0.5, 0.95, 1], method="higher"))
    targets.add("Defaults: error per sample (median, 95%, most)", found)


def no_gap_case(flags, targets):
    case = {"preset": "no-gap", "scheme": "scheme2", "samples": 20_000, "workers": flags.workers}
    warned = sum("no-gap" in codes(spdecore.estimate(**case, seed=seed)) for seed in range(20))
    targets.add("Scheme 2 with no gap warns", f"{warned} of 20", "always", warned == 20)


def paper_cells(flags, targets):
    cells = [cell for cell in table(3) if cell.settings["horizon"] >= 4]
    runs = run_cells(cells, 100_000, flags.seed, flags.workers)
    alarms = sum(bool(codes(result) & WEIGHTS_OR_GAP) for _, result in runs)
    found = f"{alarms} of {len(cells)}"
    targets.add("Table 3, T ≥ 4: warnings on weights or gap", found, "0", alarms == 0)


def error_per_sample(flags, targets):
    pairs = [(cell.settings["epsilon"], cell.settings["horizon"]) for cell in table(5)]
    small = [(0.002, horizon) for horizon in sorted({horizon for _, horizon in pairs})]
    run = {"modes": 100, "samples": 20_000, "seed": flags.seed, "workers": flags.workers}
    for name, group in ((f"the {len(pairs)} pairs of Table 5", pairs), ("ε = 0.002", small)):
        results = [spdecore.estimate(epsilon=e, horizon=t, **run) for e, t in group]
        errors = [result.relative_error_per_sample for result in results]
        found = f"{min(errors):.2f} to {max(errors):.2f}"
        targets.add(f"Error per sample, {name}", found, "at most 2", max(errors) <= 2)


def sharp_formula(flags, targets):
    rng, errors = np.random.default_rng([flags.seed, 1]), []
    while len(errors) < flags.problems:
        problem = random_problem(rng, starts=0)
        if (log10 := sharp_log10(model_of(problem))) is not None:
            value, _ = truth(problem, int(rng.integers(2**40)), flags.workers, tolerance=0.006)
            errors.append(10 ** (log10 - value.log10_probability) - 1)
            if abs(errors[-1]) > 0.1:
                print(f"Sharp formula off by {errors[-1]:+.1%}: {problem!r}", flush=True)
    good = sum(abs(error) <= 0.1 for error in errors)
    found = f"{good} of {len(errors)}, {min(errors):+.1%} to {max(errors):+.1%}"
    targets.add("Sharp values shown that are within 10%", found, "all", good == len(errors))


def mildly_rare(flags, targets):
    """Long horizons, where an exit in the distant past is likely enough to matter."""
    distances, errors = [], []
    for number, settings in enumerate(MILDLY_RARE):
        problem, seed = spdecore.Problem(**settings), 1000 * flags.seed + 2 * number
        run = {"tolerance": 0.001, "max_seconds": 3600, "workers": flags.workers}
        result = spdecore.estimate(problem, seed=seed, **run)
        other, name = spdecore.reference(problem), "exact"
        if other is None:
            other, name = (
                spdecore.estimate(problem, scheme="standard", seed=seed + 1, **run),
                "plain",
            )
        error = math.hypot(result.relative_error, getattr(other, "relative_error", 0))
        distances.append(abs(excess(result, other)) / error)
        errors.append(result.relative_error_per_sample)
        found = f"{excess(result, other):+.2%} ± {error:.2%}"
        print(f"θ = {result.probability:.3f}, against {name}: {found}, {settings}", flush=True)
    found = f"{max(distances):.1f} standard errors"
    targets.add("Mildly rare exits: largest distance", found, "4", max(distances) <= 4)
    targets.add(
        "Mildly rare: error per sample", f"{max(errors):.2f}", "at most 2", max(errors) <= 2
    )


def coverage(flags, targets):
    problem = spdecore.Problem(alpha=[1, 1], epsilon=0.06, horizon=3)
    value, seeds = spdecore.reference(problem).probability, 400 * flags.seed + np.arange(400)
    for name, stop in (("2,000 paths", {"samples": 2000}), ("a 3% tolerance", {"tolerance": 0.03})):
        ends = (spdecore.estimate(problem, seed=s, workers=1, **stop).interval for s in seeds)
        share = np.mean([low <= value <= high for low, high in ends])
        measure = f"Coverage over 400 seeds, {name}"
        targets.add(measure, f"{share:.1%}", "92% to 98%", bool(0.92 <= share <= 0.98))


def main():
    flags, targets = arguments(__doc__, seed=2, problems=300, only=""), Targets()
    parts = random_problems, no_gap_case, paper_cells, error_per_sample
    for part in (*parts, sharp_formula, mildly_rare, coverage):
        if flags.only in part.__name__:
            part(flags, targets)
    targets.show()
    sys.exit(int(targets.missed))


if __name__ == "__main__":
    main()
