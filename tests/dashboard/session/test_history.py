"""Undo, Redo, Back and reloads lose nothing, and take nothing on trust."""

import json

import pytest
from spde_dashboard.session import history, links
from spde_dashboard.session.service import CLASSROOM, Limits
from spde_dashboard.session.state import State
from spde_dashboard.session.upload import Upload

from tests.dashboard.support import finish

RATES = [k**2.1 + 1 / 3 for k in range(1, 301)]


def upload(files, rates):
    files.receive("\n".join(["alpha", *map(repr, rates)]).encode(), "mine.csv")
    return finish(files).state


def reloaded(state, limits=None):
    again = State(limits or Limits())
    links.read(again, links.write(state)[0])
    again.recall(state.memory(), is_reload=True)
    return again


def test_a_hundred_edits_and_a_reload_are_undone_back_to_the_file_and_redone(control):
    state = upload(control(Upload), RATES)
    for n in range(100):
        state.edit(alpha=f"{n + 2} k^2")
    state = reloaded(state)
    for _ in range(100):
        state.undo()
    assert (state.job.model.alpha.tolist(), state.news) == (RATES, [])
    state.undo()
    assert (state.settings["alpha"], state.can_undo, state.can_redo) == ("k^2", False, True)
    state.redo()
    state.edit(seed=2)
    assert (state.job.model.modes, state.can_redo) == (300, False)


def test_a_page_that_a_link_opened_has_nothing_to_undo():
    links.read(state := State(Limits()), "preset=no-gap&epsilon=0.1&probability=0.01")
    assert not state.can_undo


def test_another_link_in_the_same_tab_is_one_more_step(state):
    state.edit(alpha="1, 7")
    links.read(other := State(Limits()), "epsilon=0.1")
    other.recall(state.memory(), is_reload=False)
    assert (other.settings["alpha"], other.job.model.epsilon) == ("k^2", 0.1)
    other.undo()
    assert other.job.settings() == state.job.settings()


def test_undo_shows_the_tab_whose_question_it_takes_back(state):
    state.probability = 1e-9
    state.tab = "gap"
    state.undo()
    assert (state.probability, state.tab) == (1e-6, "what-if")


@pytest.mark.parametrize(
    ("tab", "shown"), [("tables", "simulate"), ("learn", "simulate"), ("gap", "gap")]
)
def test_undo_changes_no_setting_out_of_sight(state, tab, shown):
    state.edit(epsilon=0.1)
    state.tab = tab
    state.undo()
    assert (state.job.model.epsilon, state.tab) == (0.04, shown)


def test_a_pin_that_is_too_long_for_a_link_stays_over_a_reload_and_spares_the_spectrum(state):
    state.pinned = links.problem_text({"alpha": str(RATES)})
    state.edit(alpha="1, 7")
    links.read(reader := State(Limits()), links.write(state)[0])
    assert (reader.settings["alpha"], reader.pinned) == ("1, 7", "")
    assert reader.news == ["This link's pinned problem was too long for it."]
    assert reloaded(state).pinned == state.pinned


def test_the_oldest_steps_give_way_when_the_browser_could_not_keep_them(state, monkeypatch):
    monkeypatch.setattr(history, "MOST_CHARACTERS", 20_000)
    for n in range(8):
        state.edit(alpha=[rate + n for rate in RATES])
    assert len(state.memory()) <= 20_000
    state.undo()
    assert state.job.model.alpha[0] == RATES[0] + 6


@pytest.mark.parametrize(
    "text", ["", "[]", "{}", '{"place": 0, "changes": [{}]}', '{"place": 9, "changes": [7]}']
)
def test_a_damaged_memory_or_bookmark_changes_nothing(state, text):
    job = state.job
    state.recall(text, is_reload=True)
    state.return_to(text)
    assert (state.job, state.can_undo) == (job, False)


def test_a_remembered_step_is_held_to_the_server_s_limits(state):
    state.edit(modes=50_000)
    bookmark = state.bookmark()
    state.edit(modes=5)
    pupil = reloaded(state, CLASSROOM)
    for move in (pupil.undo, lambda: pupil.return_to(bookmark)):
        move()
        assert pupil.job.model.modes == 5
        assert "budget" in pupil.news[0]
    pupil.return_to(json.dumps({**json.loads(pupil.bookmark()), "rivals": "<b>"}))
    assert "<b>" not in pupil.rivals


@pytest.mark.parametrize(
    ("noise", "kept"), [("1/k", [1, 0.5, 1 / 3]), ("1, 0.5", [1, 1, 1])], ids=["fits", "misfits"]
)
def test_a_file_with_no_noise_keeps_the_page_s_or_says_why_not(control, noise, kept):
    state = upload(control(Upload, lam=noise), [1.0, 5.0, 9.0])
    assert state.job.model.lam == pytest.approx(kept)
    assert any("do not fit" in words for words in state.news) == (kept[1] == 1)


@pytest.mark.parametrize("change", [State.undo, lambda state: state.try_edit(alpha="box(2)")])
def test_a_file_s_report_goes_with_its_spectrum(control, change):
    files = control(Upload)
    upload(files, [1.0, 5.0, 9.0]).edit(epsilon=0.1)
    assert "3 modes" in finish(files).report
    files.state.undo()
    change(files.state)
    assert finish(files).report == ""
