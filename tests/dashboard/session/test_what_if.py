import math
from dataclasses import replace

import pytest
from spde_dashboard.session import links
from spde_dashboard.session.service import CLASSROOM, Limits
from spde_dashboard.session.state import State
from spde_dashboard.session.what_if import WhatIf

import spdecore
from tests.dashboard.support import finish
from tests.exact_times import log_mean_time

ONE = {"alpha": "[1]", "horizon": 1e6}


def test_the_curve_the_mean_time_and_the_solution_are_the_exact_ones(control):
    work = finish(control(WhatIf, CLASSROOM, **ONE))
    _, _, curve, mean, solution, *_ = work.answers
    assert work.answers.is_done
    assert not work.failure
    exact = {point.value: point.exact for point in curve.known}
    assert len(curve.results) == len(exact) == 25
    for result in curve.results:
        distance = abs(result.log10_probability - exact[result.problem.epsilon]) * math.log(10)
        assert distance <= 4 * result.relative_error + 0.003
    assert min(exact.values()) < -12
    assert max(exact.values()) > -0.1
    log_mean = log_mean_time(1, 0.04)
    assert math.log(mean.mean_exit_time) == pytest.approx(log_mean, abs=4 * mean.relative_error)
    assert spdecore.reference(**ONE, epsilon=solution.value).probability == (
        pytest.approx(1e-6, rel=4 * solution.result.relative_error, abs=0)
    )

    work.pick(-3.01)
    assert finish(work).answers.solution.target == 0.00098
    assert work.answers.curve == curve
    work.adopt()
    work.poll(True)
    assert work.state.job.model.epsilon == pytest.approx(work.answers.solution.value, rel=1e-5)
    assert work.state.news == [f"The page now has ε = {work.state.job.model.epsilon:g}."]


def test_a_pinned_curve_outlives_a_change_and_a_link(control):
    work = control(WhatIf, **{**ONE, "horizon": 1e30}, epsilon=0.01)
    work.state.param.update(tab="what-if", unknown="radius", probability=1e-9)
    work.pin()
    work.state.edit(alpha="[2]")
    finish(work)
    # With twice the decay rate, nearly the same θ comes at 1/√2 of the radius.
    ratio = work.pinned.solution.value / work.answers.solution.value
    assert ratio == pytest.approx(math.sqrt(2), rel=0.01)

    links.read(other := State(Limits()), links.write(work.state)[0])
    assert (other.unknown, other.probability, other.news) == ("radius", 1e-9, [])
    assert (other.pinned, other.job.model) == (work.state.pinned, work.state.job.model)
    assert other.settings["step"] is None


def test_what_cannot_be_done_is_said(control):
    work = control(WhatIf, replace(CLASSROOM, modes=200), **ONE, epsilon=0.005)
    links.read(work.state, "for=horizon&probability=0.5&pinned=modes%3D500")
    assert "No T gives θ = 0.5" in finish(work).answers.unsolved
    assert "200 modes" in work.failure
    assert work.pinned is None


def test_nothing_computes_out_of_sight(control):
    work = control(WhatIf, **ONE)
    work.poll(True)
    assert not work.poll(False)
    assert not work.answers.solution
