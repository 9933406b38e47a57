import threading
from dataclasses import replace

import pytest
from spde_dashboard.session import design, links, study
from spde_dashboard.session.design import Designer
from spde_dashboard.session.service import CLASSROOM, Limits
from spde_dashboard.session.state import State
from spde_dashboard.views.design import design_notices, findings_markup, hint_markup

import spdecore
from spdecore.analysis.moments.plan import Levels
from spdecore.design import rating
from spdecore.model.problem import model_of
from tests.dashboard.support import advance, finish
from tests.support import EACH_PRESET, every

TANH = "2x tanh(8x^2)"


@pytest.fixture(autouse=True)
def brisk(monkeypatch):
    monkeypatch.setattr(design, "PAUSE_SECONDS", 0)
    monkeypatch.setattr(rating, "_PATHS", 300)


def error(work):
    return work.findings.rating.relative_error_per_sample


def said(work):
    return " ".join(notice.message for notice in design_notices(work))


def test_it_opens_on_scheme_2_changes_nothing_and_a_push_beats_it(control, monkeypatch):
    monkeypatch.setattr(rating, "_PATHS", 4000)
    work = control(Designer, alpha="[1]")
    state = work.state
    before = links.write(state), state.memory()
    found = finish(work).findings
    assert (links.write(state), state.memory()) == before
    assert ";" in work.text
    assert error(work) == pytest.approx(found.rivals[0].relative_error_per_sample, rel=1e-6)
    assert found.run.relative_error_per_sample == pytest.approx(error(work), rel=0.15)
    assert (found.is_done, work.is_ready, said(work)) == (True, True, "")
    assert "approximate" not in findings_markup(found, False)

    work.type(TANH)
    assert not work.is_ready
    assert error(finish(work)) == spdecore.assess(alpha=[1], push=TANH).relative_error_per_sample
    assert "✓ 2.1× fewer paths" in findings_markup(work.findings, False)
    links.read(again := State(Limits()), links.write(state)[0])
    assert again.job.scheme.push == state.job.scheme.push == TANH
    state.undo()
    assert (";" in finish(work).text, links.write(state)) == (True, before[0])


@pytest.mark.parametrize("half", ["2x tanh(", "2x ta", "2 alp", "", "1/x", "x; (", "<img src=x>"])
def test_half_typed_text_keeps_the_last_findings(control, half):
    work = finish(control(Designer, alpha="[1]"))
    found = work.findings
    job = work.state.job
    work.type(half)
    finish(work)
    assert (work.findings is found, work.state.job is job, work.text) == (True, True, half)
    assert len(work.state.rejected) == 1
    assert "Below is still <code>alpha/lam^2 (L^2 - x^2); " in hint_markup(work)
    assert "<img" not in hint_markup(work)
    work.type("2 x tanh(steep x^2)")
    assert (finish(work).state.rejected, work.findings.job.scheme.numbers) == ({}, {"steep": 1})


def test_a_drag_gives_the_number_alone_and_changes_nothing(control):
    work = finish(control(Designer, push="2x tanh(a x^2)", let="a=3"))
    job = work.state.job
    for value in (4, 5, 8):
        work.state.drag({"let": {"a": value}})
        work.poll(True)
    found = finish(work).findings
    assert (found.job.scheme.numbers, found.portrait.job) == ({"a": 8}, found.job)
    assert (found.run, found.decay, work.state.job) == (None, None, job)
    assert all(found.rivals)
    assert "approximate" in findings_markup(found, False)
    assert error(work) == pytest.approx(spdecore.assess(push=TANH).relative_error_per_sample, 0.02)


def test_the_best_values_are_one_step_and_an_edit_ends_the_search(control):
    work = control(Designer, alpha="[1]")
    state = work.state
    first = error(finish(work))
    scheme = state.job.scheme
    work.find_best()
    best = finish(work).best
    assert state.job.scheme.numbers == best.values
    assert (best.first_error, best.error) == (first, error(work))
    assert f"kappa = {best.values['kappa']}" in said(work)
    state.drag({"let": {"kappa": 0.5}})
    assert "Best found" not in said(work)
    state.drag({})
    state.undo()
    assert (state.job.scheme, finish(work).best) == (scheme, None)
    work.find_best()
    work.poll(True)
    state.edit(epsilon=0.05)
    assert (finish(work).best, work.tries, state.job.scheme) == (None, None, scheme)
    work.type(TANH)
    work.find_best()
    assert "no named number" in said(finish(work))


def test_nothing_computes_out_of_sight_and_pause_holds_the_run_and_the_search(control):
    work = finish(control(Designer, alpha="[1]"))
    found = work.findings
    work.state.edit(epsilon=0.06)
    work.find_best()
    assert (work.poll(False), work.findings, work.tries) == (False, found, 0)
    assert not work.is_ready
    work.state.paused = True
    finish(work)
    assert (work.findings.job.model.epsilon, work.findings.run, work.tries) == (0.06, None, 0)
    assert "Paused" in said(work)
    work.state.paused = False
    assert finish(work).findings.is_done


def test_the_run_s_small_error_is_contradicted_where_there_is_no_gap(control):
    work = finish(control(Designer, alpha="1, 1.5"))
    assert round(error(work)) == 189
    assert "understates" in said(work)
    assert "exits along mode 2" in said(work)


EXTREMES = [
    {"preset": "double-well"},
    {"horizon": 1e9},
    {"epsilon": 1e-30},
    {"epsilon": 1e6},
    {"horizon": 1e-9},
    {"start": "0.3, 0, 0.9"},
    {"push": "-1e6 x"},
    {"push": "0"},
]


@pytest.mark.parametrize("edits", every(6, [*EXTREMES, *EACH_PRESET]), ids=str)
def test_every_problem_has_a_number_or_a_reason(control, monkeypatch, edits):
    monkeypatch.setattr(rating, "_RUN_SECONDS", 0.3)
    work = control(Designer)
    work.state.use_preset(edits["preset"]) if "preset" in edits else work.state.edit(**edits)
    found = finish(work).findings
    assert found.is_done
    assert all([found.rating, found.portrait, found.decay, found.run])
    is_refused = isinstance(found.rating, str)
    assert ("Not assessed" in findings_markup(found, False)) == is_refused
    assert not is_refused or found.rating[:40] in said(work)


def test_a_reaction_of_many_modes_is_offered_one(control, monkeypatch):
    monkeypatch.setattr(rating, "_PATHS", 16)
    work = control(Designer, reaction="-u^3", modes=4, epsilon=0.2, horizon=1)
    work.find_best()
    assert "met no values" in said(finish(work))
    design_notices(work)[0].action()
    assert finish(work).findings.rating.exact
    assert work.findings.portrait.sources.error == pytest.approx(error(work), rel=0.05)


def test_in_a_class_each_solution_and_the_search_keep_to_the_budget(control, monkeypatch):
    allowed = []
    plan = Levels.__init__

    def noted(self, problem, push, depends_on_time, operations):
        allowed.append(operations)
        plan(self, problem, push, depends_on_time, operations)

    monkeypatch.setattr(Levels, "__init__", noted)
    work = control(Designer, CLASSROOM, alpha="1, 1.5")
    work.start_from("Scheme 1")  # in time and two modes: the dearest kind
    work.state.paused = True
    advance(work, lambda: work.findings.is_solved)
    assert len(allowed) > 10
    assert max(allowed) <= CLASSROOM.batch_seconds * 1e9
    assert not work.findings.is_final  # the full solver gave up, and the quick value stays
    assert 'class="estimate">≈ 3' in findings_markup(work.findings, False)

    work = control(Designer, replace(CLASSROOM, run_seconds=1e-6, steps=10_000))
    work.find_best()
    assert "ran out of time" in said(finish(work))
    assert "too long for a step" in work.findings.run


def test_a_run_far_below_the_truth_is_doubted_before_it_ends(control):
    work = finish(control(Designer, alpha="[1]", push=TANH))
    found = work.findings
    going = replace(found.run, stopped=None)
    work.findings = found._replace(run=going)
    assert "understates" not in said(work)
    work.findings = found._replace(run=going, rating=spdecore.assess(alpha=[1], push="0"))
    assert "understates" in said(work)


def test_a_page_never_holds_more_than_two_threads(control, monkeypatch):
    gate = threading.Event()
    begun = []

    def slow(job, operations):
        begun.append(job.model.epsilon)
        gate.wait()
        return rating.rate_quickly(job)

    monkeypatch.setattr(study, "rate_quickly", slow)
    work = control(Designer, alpha="[1]")
    for count, epsilon in enumerate((0.05, 0.06, 0.07, 0.08, 0.09), 1):
        work.state.edit(epsilon=epsilon)
        advance(work, lambda count=count: len(begun) == min(count, 2))
    assert work.findings.rating is None
    gate.set()
    assert (finish(work).findings.rating.epsilon, begun) == (0.09, [0.05, 0.06, 0.09])


@pytest.mark.parametrize("preset", ["paper-tied", "no-gap", "double-well"])
def test_a_preset_keeps_the_design_on_its_own_tab_only(state, preset):
    state.edit(alpha="b k^2", push="2x tanh(a x^2)", let={"a": 8, "b": 2})
    state.tab = "design"
    state.preset = preset
    used = state.job.settings()
    assert (used["push"], used["let"], state.rejected) == ("2x tanh(a x^2)", {"a": 8}, {})
    assert state.job.model == model_of(spdecore.gap(preset=preset).problem)
    state.tab = "simulate"
    state.preset = "paper"
    assert state.job.scheme.name == "scheme2"
