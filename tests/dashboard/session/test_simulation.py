from concurrent.futures import Future
from dataclasses import replace

import pytest
from spde_dashboard.session.service import CLASSROOM
from spde_dashboard.session.simulation import DONE, WARMING, Simulation
from spde_dashboard.views.headline import remarks

import spdecore
from spdecore.results.result import record_of
from spdecore.results.stored import read_result
from spdecore.sampling.batches import prepare
from tests.browser.site import until
from tests.dashboard.support import advance, finish


def test_the_page_gives_the_library_s_numbers(control):
    run = finish(control(Simulation, tolerance=0.02))
    assert run.result.probability == spdecore.estimate(preset="paper", tolerance=0.02).probability
    assert (run.status, run.check) == (DONE, None)


def test_the_exact_value_of_two_modes_comes_after_the_first_estimate(control):
    run, kinds = control(Simulation, alpha="1, 4", modes=2, exit="continuous", samples=500), []
    run.param.watch(lambda *_: kinds.append(run.facts and run.facts.reference.kind), "facts")
    finish(run)
    assert kinds[-2:] == ["approximate", "exact"]


def test_a_change_cancels_the_run_and_a_result_never_stands_beside_another_job(control):
    run, seen = control(Simulation, tolerance=1e-5), []
    run.param.watch(lambda *_: seen.append((run.job, run.result)), ["job", "result"])
    advance(run, lambda: run.result)
    run.state.edit(epsilon=0.09, samples=3000)
    result = finish(run).result
    assert (result.samples, result.problem.epsilon) == (3000, 0.09)
    assert all(job.model.epsilon == found.problem.epsilon for job, found in seen if found)
    until(lambda: not run.service.pool.busy)


def test_a_bad_value_or_the_same_value_leaves_the_result_alone(control):
    run = finish(control(Simulation, samples=500))
    result = run.result
    run.state.edit(epsilon="-1")
    run.state.edit(horizon="8.0")
    assert finish(run).result is result
    run.state.repeat()
    assert finish(run).result is not result


@pytest.mark.parametrize("paused", [True, False])
def test_a_run_that_is_held_leaves_the_pool_and_goes_on_later(control, paused):
    run = control(Simulation, tolerance=1e-5)
    advance(run, lambda: run.result)
    run.state.paused = paused
    until(lambda: not run.poll(paused) and not run.service.pool.busy)
    run.poll(paused)
    held, run.state.paused = run.result.samples, False
    advance(run, lambda: run.result.samples > held)


def test_a_visitor_s_budget_ends_a_run_or_refuses_it(control):
    run = finish(control(Simulation, replace(CLASSROOM, run_seconds=0.2), tolerance=1e-5))
    assert run.result.probability > 0
    assert "budget" in run.failure
    run = finish(control(Simulation, CLASSROOM, modes=10_000, forced="all", horizon=200))
    assert run.result is None
    assert "budget" in run.failure


def test_closed_forms_follow_a_drag_and_the_run_does_not(control):
    run = finish(control(Simulation, samples=500))
    run.state.drag({"horizon": 2})
    run.follow_drag()
    assert (run.gap.model.horizon, finish(run).job.model.horizon) == (2, 8)
    assert run.settled.model.horizon == 8
    drawn = run.gap
    run.state.edit(horizon=2)
    run.follow_drag()
    assert run.gap is run.settled is drawn  # so that the first estimate waits for no redrawing


def test_a_stored_result_is_shown_as_it_was_saved_until_the_next_change(control):
    saved = spdecore.estimate(epsilon=0.07, scheme="scheme1", samples=500)
    run = control(Simulation)
    run.state.open_result(read_result(saved.to_json()))
    assert finish(run).result == saved
    assert run.job.settings() == record_of(saved).inputs
    run.state.edit(seed=2)
    assert finish(run).result.seed == 2
    run.state.undo()
    assert finish(run).result == saved
    run.state.tab = "compare"
    run.state.repeat()
    assert finish(run).result == saved
    run.state.tab = "simulate"
    run.state.repeat()
    assert finish(run).status == "Done"


def test_a_paused_run_can_be_resumed_where_there_is_no_sidebar(control):
    run = control(Simulation, tolerance=1e-5)
    run.state.param.update(paused=True, present=True)
    advance(run, lambda: run.status == "Paused")
    (resume,) = (notice for notice in remarks(run) if notice.label == "Resume")
    resume.action()
    advance(run, lambda: run.result)
    assert "Resume" not in [notice.label for notice in remarks(run)]


def test_a_doubtful_estimate_gets_an_independent_check(control):
    run = control(Simulation)
    run.state.use_preset("no-gap")
    three = {"alpha": "1, 1.3, 9", "lam": "1, 1.25, 1", "modes": 3}  # two have an exact value
    run.state.edit(scheme="scheme2", samples=4000, **three)
    check, truth = finish(run).check, spdecore.estimate(preset="no-gap", seed=9, **three)
    assert check.probability == pytest.approx(
        truth.probability, rel=6 * check.relative_error, abs=0
    )


def test_numpy_stands_in_while_a_kernel_is_compiled_and_the_digits_are_then_the_usual(
    control, monkeypatch
):
    def prepare_cold(model, scheme, engine, on_compile):
        if engine == "numba" and not compiled.done():
            on_compile()
        return prepare(model, scheme, engine)

    run, compiled = control(Simulation, modes=3, horizon=2, epsilon=0.2, samples=300), Future()
    monkeypatch.setattr("spdecore.sampling.batches.prepare", prepare_cold)
    monkeypatch.setattr(run.service.kernels, "request", lambda job: compiled)
    advance(run, lambda: run.result and run.result.stopped)
    assert (run.status, run.failure, run.result.to_dict()["engine"]) == (WARMING, None, "numpy")
    compiled.set_result(None)
    assert finish(run).result.probability == spdecore.estimate(**run.job.settings()).probability
    assert run.status == DONE
