"""Random pushes on random problems, and how a run at a short step compares with `assess`."""

import math

import numpy as np

import spdecore
from tests.random_problems import log_uniform
from tests.support import draw

SHAPES = (
    "tanh({a:.3g} x^2/L^2)",
    "x^2/(x^2 + L^2/{a:.3g})",
    "tanh({a:.3g} x^2/L^2) (1 + {b:.2g} x/L)",
    "tanh({a:.3g} x^2/L^2) (1 + {b:.2g} cos(5 t/T))",
    "min(1, {a:.3g} x^2/L^2 + exp(3 (t - T) alpha))",
    "(1 + sign(x^2 - L^2/(4 * {a:.3g})))/2",
)


def random_push(rng):
    """The settings of one or two modes under a push whose true error per sample is under 5."""
    while True:
        alpha, lam, radius = (log_uniform(rng, 0.3, 3) for _ in range(3))
        modes = int(rng.integers(1, 3))
        shape = str(rng.choice(SHAPES)).format(a=log_uniform(rng, 3, 20), b=rng.uniform(-0.2, 0.2))
        settings = {
            "alpha": [alpha, alpha * log_uniform(rng, 2.5, 10)][:modes],
            "lam": [lam, lam * log_uniform(rng, 0.5, 1)][:modes],
            "radius": radius,
            "epsilon": alpha * radius**2 / lam**2 / log_uniform(rng, 3, 25),
            "horizon": log_uniform(rng, 1, 6) / alpha,
            "start": list(radius * rng.uniform(-0.4, 0.4, modes) * (rng.random() < 0.4)),
            "push": f"{rng.uniform(1.4, 2.1):.3g} alpha/lam x {shape}",
        }
        found = spdecore.assess(**settings)
        if found.relative_error_per_sample < 5:
            return settings, found


def sampled_moments(settings, found, paths, seed):
    """A run's first and second moments over those that were found, each with its standard error.

    The step is a 50th of the time in which a path crosses the layer at the sphere, or shorter.
    """
    problem = found.problem
    layer = problem.epsilon * (problem.lam[0] / (problem.alpha[0] * problem.radius)) ** 2
    step = min(layer / 50, 0.002 / problem.alpha[0])
    logs = draw(paths, seed, **settings, step=step).log_weights
    moments = []
    for power, log10 in (1, found.log10_probability), (2, found.log10_second_moment):
        values = np.zeros(paths)
        values[: len(logs)] = np.exp(power * logs - log10 * math.log(10))
        moments.append((values.mean(), values.std() / math.sqrt(paths)))
    return moments
