"""Seeded random problems, in every regime and in any units."""

import math

import numpy as np

import spdecore

REGIMES = ("gap", "weak-gap", "no-gap")


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def random_spectrum(rng):
    """α₁ = λ₁ = 1. Power laws, some with a near tie or with one noisy mode."""
    k = np.arange(1.0, rng.choice([1, 2, 2, 3, 4, 6, 10, 30]) + 1)
    if len(k) <= 6 and rng.random() < 0.1:
        return np.ones_like(k), np.ones_like(k)
    alpha, lam = k ** rng.uniform(1.2, 2.6), k ** -rng.choice([0, 0, rng.uniform(-0.15, 0.8)])
    if len(k) > 1 and rng.random() < 0.5:
        alpha[1] = log_uniform(rng, 1, alpha[1])
    if len(k) > 1 and rng.random() < 0.5:
        noisy = rng.integers(1, min(len(k), 4))
        lam[noisy] = math.sqrt(alpha[noisy] * rng.uniform(0.2, 1.5))
    return alpha, lam


def random_problem(rng, regime=None, starts=0.15):
    """With θ from about 0.3 to 1e-20, a fifth of them with the grid exit."""
    while True:
        alpha, lam = random_spectrum(rng)
        rate, radius = log_uniform(rng, 0.1, 10), log_uniform(rng, 0.5, 2)
        problem = spdecore.Problem(
            alpha=rate * alpha,
            lam=log_uniform(rng, 0.5, 2) * lam,
            horizon=log_uniform(rng, 0.2, 12) / rate,
            radius=radius,
        )
        gap = spdecore.gap(problem)
        if regime in (None, gap.regime):
            break
    start = np.zeros(min(len(alpha), 3))
    if rng.random() < starts:
        start[rng.integers(len(start))] = radius * rng.uniform(0.1, 0.9)
    problem = problem.replace(epsilon=gap.action / log_uniform(rng, 4, 45), start=start)
    if rng.random() < 0.2:
        return problem.replace(exit="grid", step=problem.step / rng.uniform(1, 3))
    return problem
