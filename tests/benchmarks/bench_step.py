"""The bias of the default step: against half of it, and against exact values."""

import math

import spdecore
from tests.benchmarks.common import Targets, arguments, excess

HEAT = {"alpha": "k^2", "modes": 100}
# fmt: off
CASES = {
    "heat, ε = 0.04, T = 8": {**HEAT},
    "heat, ε = 0.09, T = 2": {**HEAT, "epsilon": 0.09, "horizon": 2},
    "heat, α₁ = 100": {"alpha": "100 k^2", "epsilon": 4, "horizon": 0.04},
    "heat, α₁ = 100, ε = 0.04": {"alpha": "100 k^2", "horizon": 0.04},
    "heat, T = 0.02": {**HEAT, "horizon": 0.02},
    "heat, ε = 0.002": {**HEAT, "epsilon": 0.002, "horizon": 4},
    "heat, N = 1,000": {"modes": 1000, "horizon": 4},
    "heat, θ ≈ 0.1": {**HEAT, "epsilon": 0.2, "horizon": 4},
    "no gap": {"alpha": [1, 1.3], "lam": [1, 1.25], "horizon": 3},
    "noisy second mode": {"alpha": [1, 10], "lam": [1, 2.65], "horizon": 3},
    "noisy second mode, T = 0.15": {"alpha": [1, 6], "lam": [1, 1.5], "epsilon": 0.06,
                                    "horizon": 0.15},
    "stiff noisy mode": {"alpha": [1, 100], "lam": [1, 4.5], "horizon": 3},
    "αₖ = k, N = 100": {"alpha": "k", "horizon": 3},
    "start 0.97 in mode 2": {"alpha": [1, 10], "start": [0, 0.97], "horizon": 2},
    "start 0.82 in mode 2": {"alpha": [1, 3], "start": [0, 0.82], "horizon": 8},
    "one mode": {"alpha": [1], "horizon": 4},
    "one mode, α = 100": {"alpha": [100], "epsilon": 4, "horizon": 0.04},
    "one mode, T = 0.02": {"alpha": [1], "horizon": 0.02},
    "one mode, ε = 0.002": {"alpha": [1], "epsilon": 0.002, "horizon": 4},
    "one mode, θ ≈ 0.3": {"alpha": [1], "epsilon": 0.5, "horizon": 2},
    "one mode, start 0.99": {"alpha": [1], "epsilon": 0.01, "horizon": 2, "start": 0.99},
    "one mode, start 0.9": {"alpha": [1], "epsilon": 0.001, "horizon": 2, "start": 0.9},
    "5 tied modes": {"alpha": [1] * 5, "epsilon": 0.03, "horizon": 2},
    "10 tied modes, θ ≈ 0.2": {"alpha": [1] * 10, "epsilon": 0.1, "horizon": 3},
}
# fmt: on


def main():
    flags = arguments(__doc__, seed=1, error=0.0015, only="")
    stop = {"tolerance": flags.error / math.sqrt(2), "max_seconds": 3600, "workers": flags.workers}
    halved, exact, errors = [], [], []
    print(f"{'Case':<30}{'Steps':>7}{'Against h/2':>19}{'Against exact':>19}")
    for number, (name, settings) in enumerate(CASES.items()):
        if flags.only not in name:
            continue
        problem, seed = spdecore.Problem(**settings), 1000 * flags.seed + 2 * number
        default = spdecore.estimate(problem, seed=seed, **stop)
        finer = spdecore.estimate(problem, step=problem.step / 2, seed=seed + 1, **stop)
        halved.append(excess(default, finer))
        errors.append(math.hypot(default.relative_error, finer.relative_error))
        line = f"{name:<30}{problem.steps:>7}{halved[-1]:>+11.2%} ± {errors[-1]:.2%}"
        if (reference := spdecore.reference(problem)) and reference.kind == "exact":
            exact.append(excess(default, reference))
            line += f"{exact[-1]:>+11.2%} ± {default.relative_error:.2%}"
        print(line, flush=True)

    targets = Targets()
    for name, found in (("on halving the step", halved), ("from an exact value", exact)):
        if found:
            worst = max(map(abs, found))
            targets.add(f"Largest change {name}", f"{worst:.2%}", "under 0.5%", worst < 0.005)
            targets.add(f"Mean change {name}", f"{sum(found) / len(found):+.2%}")
    targets.add("Largest standard error", f"{max(errors):.2%}", "0.15%", max(errors) <= 0.0015)
    targets.show()


if __name__ == "__main__":
    main()
