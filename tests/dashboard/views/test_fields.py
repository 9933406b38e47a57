"""Widgets and the state, joined by `from_param`, with no browser."""

from itertools import pairwise

import pytest
from spde_dashboard.session.state import State
from spde_dashboard.views.fields import plain_field, setting_widgets
from spde_dashboard.views.rivals import RivalsInput
from spde_dashboard.views.spectrum import ModeTable

import spdecore
from spdecore.model.presets import PRESETS
from spdecore.settings import PROBLEM, ladder


def test_typed_text_takes_the_grammar_of_the_spectra(state):
    text, slider = setting_widgets(state, "epsilon")
    at = slider.options.get
    text.value = "1/20"
    assert (state.job.model.epsilon, text.value, slider.value) == (0.05, "0.05", at("0.05 "))
    state.use_preset("rectangle")
    assert (text.value, slider.value) == ("0.15", at("0.15 "))


@pytest.mark.parametrize(
    ("name", "bad", "good", "why"),
    [("epsilon", "0,04", "0.04", "comma"), ("alpha", "4, 1", "k^2", "decrease")],
)
def test_a_bad_value_stays_with_its_reason_until_it_is_mended(state, name, bad, good, why):
    text, job = setting_widgets(state, name)[0], state.job
    text.value = bad
    assert state.job is job
    state.edit(seed=2)
    assert (text.value, text.error_state) == (bad, True)
    assert why in text.helper_text
    text.value = good
    assert (text.error_state, state.rejected) == (False, {})


def test_a_slider_previews_while_held_and_showing_a_value_is_no_drag(state):
    text, slider = setting_widgets(state, "horizon")
    state.edit(horizon=7.7)
    assert (state.dragged, state.job.model.horizon) == ({}, 7.7)
    slider.value = slider.options["2 "]
    assert (state.dragged, state.job.model.horizon, text.value) == ({"horizon": 2}, 7.7, "7.7")


@pytest.mark.parametrize("name", ["epsilon", "horizon", "modes"])
def test_the_browser_and_the_server_mean_the_same_place_of_a_slider(state, name):
    slider = setting_widgets(state, name)[1]
    model = slider.get_root()
    for place, mark in enumerate(ladder(PROBLEM[name])[:70]):
        slider._process_events({"value": place})
        assert state.dragged == {name: mark} or state.settings[name] == mark
        slider._process_events({"value_throttled": place})
        assert state.settings[name] == mark
    state.undo()
    assert model.data.value == model.data.value_throttled == place - 1


@pytest.mark.parametrize("name", ["epsilon", "horizon"])
def test_the_sliders_are_logarithmic_and_reach_every_preset(name):
    rungs = ladder(PROBLEM[name])
    assert all(1 < b / a < 1.15 for a, b in pairwise(rungs))
    assert {getattr(spdecore.gap(preset=p).problem, name) for p in PRESETS} <= set(rungs)


def test_a_chosen_value_is_shown_and_can_be_taken_over(state):
    state.edit(scheme="scheme1")
    text = setting_widgets(state, "M")[0]
    assert text.value == "auto (6.9)"
    text.value = "auto (3)"
    assert state.job.scheme.M == 3
    text.value = ""
    assert (state.job.scheme.M, text.value) == (None, "auto (6.9)")


def test_the_preset_menu_follows_the_spectrum(state):
    (menu,) = setting_widgets(state, "preset")
    menu.value = "no-gap"
    assert state.job.model.modes == 2
    state.edit(alpha="1, 7")
    assert (menu.value, state.tab) == ("own", "simulate")


def test_the_rivals_widget_writes_and_shows_the_link_s_text(state):
    cards = RivalsInput.from_param(state.param.rivals).__panel__()
    state.rivals = "scheme1:M=3.0;scheme2;standard"
    assert [card[0].value for card in cards] == ["scheme1", "scheme2", "standard", "none", "none"]
    cards[1][1][0].value = "0.3"
    cards[0][0].value = "conditional"
    assert state.rivals == "conditional;scheme2:kappa=0.3;standard"


def test_edits_of_single_modes_keep_each_other_and_the_tie_behind_them(state):
    state.edit(alpha="1, 1, k^2")
    rows = ModeTable(state=state).__panel__()[1:]
    rows[0][0].value = "0.9"
    assert (state.settings["alpha"], spdecore.gap(alpha="0.9, 1, k^2").regime) == (
        "0.9, 1, k^2",
        "weak-gap",
    )
    rows[2][0].value = "8"
    rows[1][0].value = "2"
    assert state.job.model.alpha[:4].tolist() == [0.9, 2, 8, 16]


@pytest.mark.parametrize(("name", "typed"), [("epsilon", "0.07"), ("lam", "1/k"), ("modes", "7")])
def test_an_emptied_field_keeps_its_last_value_and_says_so(state, name, typed):
    text = setting_widgets(state, name)[0]
    text.value = typed
    job = state.job
    text.value = " "
    assert (state.job, text.value, state.rejected) == (job, typed, {})
    assert "last value stays" in text.helper_text


@pytest.mark.parametrize(
    "leave", [State.undo, lambda s: s.use_preset("box"), lambda s: s.try_edit(alpha="1, 5")]
)
def test_refused_text_does_not_outlive_a_fresh_start(state, leave):
    fields = [setting_widgets(state, name)[0] for name in ("radius", "start")]
    fields.append(plain_field(state.param.probability))
    state.edit(seed=2)
    for field, bad in zip(fields, ("0,5", "7", "often"), strict=True):
        field.value = bad
    assert "Radius L and Start x(0) and Probability θ" in state.refusal
    leave(state)
    assert [field.value for field in fields] == ["1", "0", "1e-06"]
    assert not any(field.error_state for field in fields)
    assert not state.rejected
