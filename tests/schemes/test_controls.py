"""Each control is −B∇U, for U the soft minimum of the scheme's pieces."""

import math

import numpy as np
import pytest
from scipy.special import logsumexp

from spdecore.job import make_job

PROBLEM = {"alpha": [2, 3, 7], "lam": [1.5, 0.8, 1], "epsilon": 0.05, "radius": 1.2, "horizon": 6}
COST = np.array([2 / 1.5**2, 3 / 0.8**2, 7])


def pieces(scheme, x, time, kappa=0.6, forced=1, M=None, z=1.2):
    c, level = COST[0], 1.2**2
    first = c * level - COST[:forced] @ x[:forced] ** 2
    if scheme == "scheme2":
        return [first, c * (level - 0.05**kappa)]
    M = M or 0.05**-kappa
    if scheme == "unmollified" or time > 6 - math.log(M):
        return [first]
    e = math.exp(2 * (time - 6))
    aimed = (c * (z + s * e * x[0]) ** 2 / (1 / M + 1 - e**2) + c * (level - z**2) for s in (1, -1))
    return [first, *aimed]


@pytest.mark.parametrize(
    ("scheme", "options"),
    [
        ("unmollified", {}),
        ("unmollified", {"forced": 3}),
        ("scheme2", {}),
        ("scheme2", {"kappa": 0.3, "forced": 2}),
        ("scheme1", {}),
        ("scheme1", {"kappa": 0.4}),
        ("scheme1", {"M": 2.0, "z": 0.6}),
    ],
)
def test_control_is_the_gradient_of_the_soft_minimum(scheme, options):
    job, rng = make_job({**PROBLEM, "scheme": scheme, **options}), np.random.default_rng(1)
    p, m = job.model, options.get("forced", 1)

    def potential(x, time):
        return -0.1 * logsumexp(-np.array(pieces(scheme, x, time, **options)) / 0.1)

    for _ in range(100):
        x, time = rng.uniform(-1, 1, 3) * rng.uniform(0, 1.2), rng.uniform(2, 6)
        slope = [(potential(x + d, time) - potential(x - d, time)) / 2e-6 for d in 1e-6 * np.eye(3)]
        gain, offset = type(job.scheme).control(
            x[0], COST[:m] @ x[:m] ** 2, 6 - time, job.scheme.constants(p)
        )
        control = 2 * p.alpha / p.lam * (gain * x + offset) * (np.arange(3) < m)
        np.testing.assert_allclose(control, -p.lam * slope, atol=1e-7)


def test_scheme1_says_when_M_has_no_effect():
    for horizon, says in ((1, True), (8, False)):
        job = make_job({"scheme": "scheme1", "horizon": horizon})
        assert bool(job.scheme.remark(job.model)) == says
