"""The bias and the error bars of the sampler for stiff problems.

The exit status is not 0 if a target is missed.
"""

import csv
import math
import sys
from pathlib import Path

import numpy as np

import spdecore
from spdecore.engines.base import Interrupt
from spdecore.job import make_model
from spdecore.results.summary import Summary
from spdecore.schemes.conditional.stiff.kernel import StiffKernel
from spdecore.schemes.conditional.stiff.plan import Budget, plan_stiff
from tests.benchmarks.common import Targets, arguments, codes, excess
from tests.support import estimate

BIAS = 0.005
CONSERVATIVE = {"alpha": "k^4", "lam": "k"}
NOISY = {"alpha": [1, 100], "lam": [1, 9.5], "horizon": 4}
# fmt: off
# Each has a slow mode with no noise added, which makes it stiff and leaves its exact value.
TIED = {
    "one fast mode": (1, {"epsilon": 0.04}),
    "one fast mode, ε = 0.001": (1, {"epsilon": 0.001}),
    "one fast mode, ε = 0.13": (1, {"epsilon": 0.13}),
    "5 tied fast modes": (5, {"epsilon": 0.03}),
    "2 tied fast modes, start (0.6, 0.7)": (2, {"epsilon": 0.03, "start": [0.6, 0.7]}),
}
EQUAL = {
    "α = (1, 100), start (0.5, 0.5)": {**NOISY, "start": [0.5, 0.5]},
    "α = (1, 100), ε = 0.15": {**NOISY, "epsilon": 0.15},
    "α = (1, 10, 100)": {"alpha": [1, 10, 100], "lam": [1, 3, 9.5], "horizon": 2},
    "α = k⁴, λ = k, N = 16": {**CONSERVATIVE, "modes": 16, "horizon": 2},
}
STRICTER = {
    "α = k⁴, λ = k, N = 10,000": {**CONSERVATIVE, "modes": 10_000},
    "α = (1, 10⁴), λ = (1, 30)": {"alpha": [1, 1e4], "lam": [1, 30], "horizon": 4},
}
COVERED = {
    "α = k⁴, λ = k": (CONSERVATIVE, 100),
    "α = (1, 100), λ = (1, 9.5)": (NOISY, 300),
    "α = (1, 1000), λ = (1, 21)": ({"alpha": [1, 1e3], "lam": [1, 21], "horizon": 4}, 600),
}
# fmt: on


def run(settings, seed, tolerance):
    result = estimate(**settings, seed=seed, tolerance=tolerance)
    assert codes(result) <= {"few-modes"}
    return result


def batches(settings, seed, size, budget):
    """Summaries of independent runs of `size` paths, without end."""
    model, rng = make_model(settings), np.random.default_rng(seed)
    sampler = StiffKernel(model, plan_stiff(model, budget))
    while True:
        yield Summary.of(sampler.draw(rng, size, Interrupt()), model.steps)


def differences(seed, scale):
    """The name, the excess, its standard error, and the accuracy of what it is compared with."""
    text = (Path(__file__).parents[1] / "data" / "stiff.csv").read_text(encoding="utf-8")
    for row in csv.DictReader(text.splitlines()):
        settings = {name: row[name] for name in ("alpha", "epsilon", "horizon", "radius")}
        found = run({**settings, "lam": row["lambda"]}, seed, 0.004 * scale)
        gap = found.probability / float(row["probability"]) - 1
        yield f"Backward equation: α = {row['alpha']}", gap, found.relative_error, row["accuracy"]

    for name, (count, given) in TIED.items():
        fast = {"alpha": [900] * count, "lam": [30] * count, "horizon": 0.3, **given}
        slow = {"alpha": [1], "lam": [1e-6], "start": [0]}
        settings = fast | {key: slow[key] + fast.get(key, []) for key in slow}
        assert plan_stiff(make_model(settings))
        found, exact = run(settings, seed, 0.003 * scale), spdecore.reference(**fast)
        assert exact.kind == "exact"
        yield f"Exact: {name}", excess(found, exact), found.relative_error, 0

    for name, settings in EQUAL.items():
        model = make_model(settings)
        assert plan_stiff(model)
        found = run(settings, seed, 0.005 * scale)
        equal = run({**settings, "step": model.step * 1.001}, seed + 1, 0.005 * scale)
        error = math.hypot(found.relative_error, equal.relative_error)
        yield f"Equal steps: {name}", excess(found, equal), error, 0.003

    # A third of each budget makes the finest step nine times shorter.
    for name, settings in STRICTER.items():
        found, strict = run(settings, seed, 0.005 * scale), Summary()
        runs = batches(settings, seed, 500, Budget(*(share / 3 for share in Budget())))
        while not strict.is_precise(0.005 * scale):
            strict += next(runs)
        gap = math.expm1(math.log(found.probability) - strict.log_mean)
        error = math.hypot(found.relative_error, strict.relative_error)
        yield f"A third of the budgets: {name}", gap, error, 0


def main():
    flags, targets = arguments(__doc__, seed=1, scale=1.0, runs=300), Targets()
    for name, gap, error, accuracy in differences(flags.seed, flags.scale):
        most = 3 * error + max(BIAS, float(accuracy))
        targets.add(name, f"{gap:+.2%} ± {error:.2%}", f"within {most:.1%}", abs(gap) < most)

    for name, (settings, size) in COVERED.items():
        source = batches(settings, flags.seed, size, Budget())
        runs = [next(source) for _ in range(flags.runs)]
        truth = sum(runs, Summary()).log_mean
        share = np.mean([abs(one.log_mean - truth) < 1.96 * one.relative_error for one in runs])
        room = 3 * math.sqrt(0.95 * 0.05 / flags.runs)
        goal = f"95% ± {room:.1%}"
        targets.add(f"Coverage: {name}", f"{share:.1%}", goal, abs(share - 0.95) < room)
    targets.show()
    sys.exit(targets.missed)


if __name__ == "__main__":
    main()
