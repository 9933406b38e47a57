"""A scheme's push in continuous time is the one that its sampler applies."""

import numpy as np
import pytest

from spdecore.job import make_job

PROBLEM = {"alpha": [1.5, 6], "lam": [0.7, 1], "epsilon": 0.1, "horizon": 4, "step": 1e-3}


@pytest.mark.parametrize("name", ["unmollified", "scheme1", "scheme2", "profile"])
def test_the_sampler_shifts_its_normals_by_the_first_push(name):
    job = make_job({**PROBLEM, "scheme": name})
    model = job.model
    x = np.linspace(-0.9, 0.9, 7)
    steps = np.array([1, 900, 3500])
    applied = job.scheme.sampler(model, "numpy").push
    states = np.column_stack([x, 0 * x])
    shifts = [applied.shift(states, n, model.horizon - (n - 1) * model.step)[:, 0] for n in steps]
    push = job.scheme.first_push(model)((steps[:, None] - 0.5) * model.step, x)
    assert push * np.sqrt(model.step / model.epsilon) == pytest.approx(np.array(shifts), rel=2e-3)
    assert job.scheme.push_depends_on_time == (push[0] != push[2]).any()


@pytest.mark.parametrize(
    "scheme",
    [{"scheme": "conditional"}, {"scheme": "splitting"}, {"scheme": "scheme2", "forced": 2}],
)
def test_other_schemes_have_no_first_push(scheme):
    job = make_job({**PROBLEM, **scheme})
    assert job.scheme.first_push(job.model) is None
