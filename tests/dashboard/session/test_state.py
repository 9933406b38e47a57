import pytest
from spde_dashboard.session.service import CLASSROOM
from spde_dashboard.session.state import State


def method(state):
    return state.job.scheme.name, state.job.model.exit


def test_it_opens_on_the_paper_and_keeps_its_step_when_epsilon_moves(state):
    state.edit(epsilon="0.09")
    assert (*method(state), state.job.model.step) == ("scheme2", "grid", 0.001)
    assert state.preset == "paper"


@pytest.mark.parametrize(
    ("name", "value"),
    [("epsilon", "0"), ("horizon", "inf"), ("kappa", "1"), ("alpha", "4, 1"), ("lam", "k -"),
     ("start", "2"), ("modes", "100001"), ("step", "1e-9"), ("forced", "101")],
)  # fmt: skip
def test_a_bad_value_is_blamed_on_its_field_and_changes_nothing(state, name, value):
    job = state.job
    state.edit(**{name: value})
    assert state.job is job
    assert list(state.rejected) == [name]
    state.draft.seed = 2
    assert (state.job.seed, state.job.model) == (2, job.model)


def test_a_value_waits_until_another_edit_makes_it_valid(state):
    state.edit(alpha="1, 4", lam="1, 1")
    state.edit(alpha="1, 4, 9")
    assert state.job.model.modes == 2
    state.edit(lam="1, 1, 0.5")
    assert (state.job.model.alpha.tolist(), state.rejected) == ([1, 4, 9], {})


def test_a_list_sets_n_and_a_formula_frees_it(state):
    state.edit(modes="300")
    state.edit(alpha="2 k^2")
    assert state.job.model.modes == 300
    state.edit(alpha="1, 2.5, 9")
    assert state.job.model.modes == 3
    state.edit(alpha="k^2")
    assert state.job.model.modes == 100


def test_a_new_spectrum_moves_only_what_was_not_chosen(state):
    state.edit(alpha="1, 3")
    assert method(state) == ("conditional", "continuous")
    assert state.job.model.step > 0.001
    assert state.news
    state.undo()
    assert method(state) == ("scheme2", "grid")
    state.edit(scheme="scheme1")
    state.edit(lam="1/k")
    assert method(state) == ("scheme1", "continuous")


def test_a_scheme_remembers_its_options(state):
    state.edit(kappa="0.4")
    state.edit(scheme="conditional")
    state.edit(scheme="scheme2")
    assert state.job.scheme.kappa == 0.4


@pytest.mark.parametrize("changes", [{"modes": "100000"}, {"step": "0.00001"}, {"engine": "numpy"}])
def test_a_class_refuses_what_is_over_its_budget(changes):
    state = State(CLASSROOM)
    state.edit(**changes)
    assert "budget" in state.rejected[next(iter(changes))]


def test_text_that_may_have_meant_something_else_gets_a_note(state):
    state.edit(alpha="1,5k^2")
    assert state.job.model.alpha[:2].tolist() == [1, 20]
    assert "1.5" in state.news[0]
