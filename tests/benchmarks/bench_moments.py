"""How right `assess` is: on random problems, with many modes, and against the paper's Table 5.

python -m tests.benchmarks.bench_moments [--only closed|many|errors|table]

Runs under 100 random pushes are among the studies, in tests/results/test_assess.py.
"""

import sys

import numpy as np

import spdecore
from spdecore.analysis.exact import exact_log10
from spdecore.model.problem import model_of
from tests.benchmarks.common import Targets, arguments, codes, excess, table
from tests.random_problems import log_uniform
from tests.random_pushes import sampled_moments


def closed(targets, rng):
    """θ for one mode or two tied ones, at any scale, start and horizon."""
    for modes, count, rarest in (1, 150, 300), (2, 40, 40):
        errors, refused, warned = [], 0, 0
        while len(errors) + refused + warned < count:
            alpha, lam, radius = (log_uniform(rng, 0.01, 100) for _ in range(3))
            times = (0.2, 50) if rng.random() < 0.75 else (50, 1e27)
            start = rng.normal(size=modes)
            start *= radius / np.linalg.norm(start) * rng.choice([0, 0, rng.random(), 0.99])
            problem = spdecore.Problem(
                alpha=[alpha] * modes,
                lam=lam,
                radius=radius,
                start=start,
                epsilon=alpha * (radius / lam) ** 2 / log_uniform(rng, 0.3, rarest),
                horizon=log_uniform(rng, *times) / alpha,
            )
            exact = exact_log10(model_of(problem))
            if exact is None or exact < -300:
                continue
            try:
                found = spdecore.assess(problem, scheme="standard")
            except spdecore.InputError:
                refused += 1
                continue
            warned += not found.exact
            errors += [abs(10 ** (found.log10_probability - exact) - 1)] * found.exact
        text = f"median {np.median(errors):.1e}, worst {max(errors):.1e}"
        name = f"θ, N = {modes}: {len(errors)} exact, {warned} warned, {refused} refused"
        targets.add(name, text, "≤ 5e-3", max(errors) <= 5e-3)


def spread(values):
    return f"median {np.median(values):+.1%}, {min(values):+.1%} to {max(values):+.1%}"


def random_modes(rng, nearest, most):
    """Scheme 2 on a spectrum whose other decay rates are from `nearest` to 90."""
    others = int(rng.integers(2, most))
    return {
        "alpha": [1, *sorted(log_uniform(rng, nearest, 90) for _ in range(others))],
        "lam": [1, *rng.uniform(0.6, 1, others)],
        "epsilon": log_uniform(rng, 0.03, 0.12),
        "horizon": log_uniform(rng, 2.5, 8),
        "scheme": "scheme2",
    }


def many(targets, rng):
    """θ for 3 to 30 modes, against the conditional sampler at 0.5%."""
    misses = {False: [], True: []}
    for _ in range(60):
        found = spdecore.assess(**random_modes(rng, 1, 30))
        truth = spdecore.estimate(found.problem, tolerance=0.005)
        misses["many-modes" in codes(found)].append(excess(found, truth))
    targets.add(f"θ, {len(misses[False])} spectra with no warning", spread(misses[False]))
    targets.add(f"θ, {len(misses[True])} spectra with many-modes", spread(misses[True]))


def many_errors(targets, rng):
    """The error per sample for 3 to 12 modes with a gap, against runs at a short step."""
    misses = []
    for _ in range(20):
        settings = random_modes(rng, 2.5, 12)
        found = spdecore.assess(**settings)
        (first, _), (second, _) = sampled_moments(settings, found, 20_000, 1)
        error = found.relative_error_per_sample
        misses.append(error / ((1 + error**2) * second / first**2 - 1) ** 0.5 - 1)
    targets.add("Error per sample, 20 spectra with a gap", spread(misses))


def table_5(targets, rng):
    """N = 100. The paper's runs have a step of 0.001, and exit on the grid."""
    ratios = []
    for cell in table(5):
        name = f"Table 5, ε = {cell.settings['epsilon']:g}, T = {cell.settings['horizon']:g}"
        try:
            found = spdecore.assess(**cell.settings)
        except spdecore.InputError as error:
            targets.add(name, str(error), "", None if (cell.value or 5) >= 5 else False)
            continue
        error = found.relative_error_per_sample
        if cell.value and cell.value < 5:
            ratios.append(error / cell.value - 1)
        else:
            targets.add(name, f"{error:.3g} ± {found.accuracy:.1%}, printed {cell.value}")
    worst = max(map(abs, ratios))
    targets.add(f"Table 5, {len(ratios)} cells under 5", spread(ratios), "within 10%", worst <= 0.1)


def main():
    options, targets = arguments(__doc__, only="", seed=1), Targets()
    for name, study in {
        "closed": closed,
        "many": many,
        "errors": many_errors,
        "table": table_5,
    }.items():
        if options.only in ("", name):
            study(targets, np.random.default_rng(options.seed))
    targets.show()
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
