"""What the What if tab says about its numbers, and what Use this value does."""

import math
from dataclasses import replace

import pytest
from spde_dashboard.session import links
from spde_dashboard.session.what_if import Answers, WhatIf
from spde_dashboard.views.what_if import answers_markup, notices_on, pinned_markup

import spdecore
from spdecore.frontend import make_job
from tests.dashboard.support import advance


def test_a_pin_from_the_opening_page_is_like_against_like(control):
    work = control(WhatIf)
    work.pin()
    work.state.edit(alpha="1, 9, k^2")
    advance(work, lambda: work.answers.mean and work.pinned.mean)
    assert work.pinned.model.exit == work.answers.model.exit == "continuous"
    # A stiffer second mode holds less of the norm, so an exit takes longer.
    error = math.hypot(work.answers.mean.relative_error, work.pinned.mean.relative_error)
    assert math.log(work.answers.mean.mean_exit_time / work.pinned.mean.mean_exit_time) > 2 * error
    line = pinned_markup(work.answers, work.pinned)
    assert "(with αₖ = k^2)" in line
    assert "±" in line


def test_every_difference_of_a_pin_is_listed_and_unlike_exits_are_warned_of(control):
    work = control(WhatIf, alpha="1, 4", exit="continuous")
    old = {"alpha": "1, 4.000001, 9.000001, 16.000001", "exit": "grid", "start": "0.1"}
    work.state.pinned = links.problem_text(make_job(old).model.arguments())
    work.poll(True)
    line = pinned_markup(work.answers, work.pinned)
    assert "αₖ = 1, 4.000001, 9.000001, 1…; N = 4; x(0) = 0.1; Exit rule = grid)" in line
    assert "only at the time steps" in notices_on(work)[0].message


def test_use_this_value_waits_for_the_typed_target_and_simulate_then_meets_it(control):
    work = control(WhatIf, modes=1)
    state = work.state
    advance(work, lambda: work.answers.solution)
    state.probability = 1e-9
    work.adopt()
    assert state.job.model.epsilon == 0.04
    advance(work, lambda: not work.adopting)
    assert (state.job.scheme.name, state.job.model.exit) == ("conditional", "continuous")
    exact = spdecore.reference(**state.job.model.arguments()).probability
    assert exact == pytest.approx(1e-9, rel=0.04, abs=0)  # four times the search's 1%


def test_a_long_horizon_takes_the_page_s_scheme_away_but_not_the_visitor_s(state):
    state.edit(horizon=1000)
    assert (state.job.scheme.name, state.job.model.exit) == ("conditional", "continuous")
    assert state.news == [
        "Switched to the conditional sampler and continuous exit, to suit this problem."
    ]
    state.edit(scheme="scheme2")
    state.edit(horizon=2000)
    assert state.job.scheme.name == "scheme2"


def test_a_refused_target_or_another_question_uses_no_value(control):
    work = control(WhatIf, alpha="[1]")
    work.state.refuse("probability", "Must be a number.")
    work.adopt()
    assert (work.adopting, "Probability θ" in work.state.news[0]) == (None, True)
    work.state.refuse("probability", None)
    work.adopt()
    work.state.unknown = "radius"
    advance(work, lambda: work.answers.solution)
    assert (work.state.job.model.epsilon, work.state.job.model.radius) == (0.04, 1)


def test_a_pause_is_told_with_a_way_on(control):
    work = control(WhatIf, alpha="[1]")
    work.state.paused = True
    work.poll(True)
    assert "Paused" in answers_markup(work.answers, None, work.state.paused)
    notices_on(work)[0].action()
    assert not work.state.paused


def test_the_caption_claims_no_more_than_was_found():
    found = spdecore.solve(alpha=[1], unknown="horizon", probability=0.5, tolerance=0.05)
    answers = Answers(make_job({}).model, 0.5, solution=found)
    assert "gives θ = 0.5." in answers_markup(answers, None, False)
    assert "for θ = 0.99995" in answers_markup(Answers(answers.model, 0.99995), None, False)
    stopped = answers._replace(solution=replace(found, interval=None))
    assert "gives" not in answers_markup(stopped, None, False)
