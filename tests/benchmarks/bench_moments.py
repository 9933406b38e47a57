"""How right `assess` is: on random problems, with many modes, and against the paper's Table 5.

python -m tests.benchmarks.bench_moments [--only closed|many|table]

Runs under 100 random pushes are among the studies, in tests/results/test_assess.py.
"""

import sys
from contextlib import suppress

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


def many(targets, rng):
    """Scheme 2 on 3 to 12 modes, against runs."""
    rows = {False: [], True: []}
    while len(rows[False]) < 20:
        modes = int(rng.integers(3, 13))
        settings = {
            "alpha": list(np.append(1, np.sort(np.exp(rng.uniform(0.9, 4.5, modes - 1))))),
            "lam": list(np.append(1, rng.uniform(0.6, 1, modes - 1))),
            "epsilon": log_uniform(rng, 0.03, 0.12),
            "horizon": log_uniform(rng, 2.5, 8),
            "scheme": "scheme2",
        }
        with suppress(spdecore.InputError):
            found = spdecore.assess(**settings)
            (first, _), (second, _) = sampled_moments(settings, found, 20_000, 1)
            ratio = (1 + found.relative_error_per_sample**2) * second / first**2
            truth = spdecore.estimate(found.problem, tolerance=0.005)
            misses = excess(found, truth), found.relative_error_per_sample / (ratio - 1) ** 0.5 - 1
            rows["many-modes" in codes(found)].append(misses)
    for is_warned, found in rows.items():
        for name, values in zip(("θ", "error"), np.transpose(found), strict=False):
            text = f"median {np.median(values):+.1%}, {values.min():+.1%} to {values.max():+.1%}"
            targets.add(f"{name}, {len(found)} spectra {'' if is_warned else 'un'}warned", text)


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
    text = f"median {np.median(ratios):+.1%}, {min(ratios):+.1%} to {max(ratios):+.1%}"
    worst = max(map(abs, ratios))
    targets.add(f"Table 5, {len(ratios)} cells under 5", text, "within 10%", worst <= 0.1)


def main():
    options, targets = arguments(__doc__, only="", seed=1), Targets()
    for name, study in {"closed": closed, "many": many, "table": table_5}.items():
        if options.only in ("", name):
            study(targets, np.random.default_rng(options.seed))
    targets.show()
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
