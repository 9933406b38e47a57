"""Changing one mode of a problem."""

import numpy as np

from .problem import Problem


def with_mode(problem: Problem, k: int, alpha: float, lam: float) -> dict[str, str | int]:
    """The settings that give mode k these values. The modes are sorted again, each with its λ."""
    rates, noise = problem.alpha.copy(), problem.lam.copy()
    rates[k - 1], noise[k - 1] = alpha, lam
    order = np.argsort(rates, kind="stable")
    changes: dict[str, str | int] = {"modes": problem.modes}
    columns = ("alpha", problem.alpha, rates[order]), ("lam", problem.lam, noise[order])
    for text, (name, old, new) in zip(problem._texts, columns, strict=True):
        if len(differs := np.flatnonzero(old != new)):
            changes[name] = text.with_head(new[: differs[-1] + 1])
    return changes
