"""Your own scheme and named numbers on the page: edits, Undo, links, pins and copied code."""

import shlex

import pytest
from spde_dashboard.session import links
from spde_dashboard.session.exports import as_command, as_python, repeatable
from spde_dashboard.session.formulas import FIRST_PUSH
from spde_dashboard.session.service import Limits
from spde_dashboard.session.state import State
from spde_dashboard.views.numbers import NumberSliders

import spdecore
from tests.support import command


def opened(query):
    state = State(Limits())
    links.read(state, query)
    return state


def numbers(state):
    return state.job.settings().get("let")


def test_a_formula_chooses_the_scheme_and_displaces_the_other(state):
    state.edit(delta=0.1)
    state.edit(push="2x")
    state.edit(alpha="2k^2")
    assert (state.job.scheme.name, state.job.scheme.push, state.rejected) == ("custom", "2x", {})
    state.draft.subsolution = "-x^2; -0.1"
    assert (state.job.scheme.push, state.draft.push, state.job.scheme.delta) == (None, None, 0.1)


def test_the_menu_brings_a_first_push_or_the_last_one(state):
    state.draft.scheme = "custom"
    assert state.job.scheme.push == FIRST_PUSH
    state.edit(push="x/(a - x^2)", let="a=2")
    state.edit(scheme="scheme2")
    state.edit(scheme="custom")
    assert (state.job.scheme.push, numbers(state)) == ("x/(a - x^2)", {"a": 2})
    state.edit(scheme="scheme2", radius=2)
    state.edit(scheme="custom")
    assert (state.job.scheme.name, list(state.rejected)) == ("custom", ["push"])


@pytest.mark.parametrize(
    ("edit", "first"),
    [
        ({"push": "2x tanh(gain x^2)"}, {"gain": 1}),
        ({"subsolution": "-x^2; -c epsilon^kappa"}, {"c": 1, "kappa": 0.6}),
        ({"reaction": "mu u - u^3", "modes": 3}, {"mu": 0.5}),  # 1 would be unstable
        ({"alpha": "a, 3a"}, {"a": 1}),
    ],
)
def test_a_new_name_gets_a_value_that_works_and_a_note(state, edit, first):
    state.edit(**edit)
    assert (numbers(state), state.rejected) == (first, {})
    assert any(f"{next(iter(first))} = " in line for line in state.news)
    state.undo()
    assert numbers(state) is None


@pytest.mark.parametrize("push", ["sinx", "2ax", "x2", "erf(x)", "banana", "a x +"])
def test_a_slip_is_no_new_name(state, push):
    state.edit(push=push)
    assert (list(state.rejected), state.settings["let"]) == (["push"], None)


def test_numbers_follow_undo_links_pins_and_the_switch(state):
    state.edit(alpha="k^p", push="a x + b")
    state.edit(let={"p": 2.5})
    state.edit(let={"b": -0.25})
    assert numbers(state) == {"a": 1, "b": -0.25, "p": 2.5}
    again = opened(links.write(state)[0])
    assert (again.job, again.news) == (state.job, [])
    pinned = links.problem_settings(links.problem_text(state.job.model.arguments()))
    assert state.make(pinned).model == state.job.model
    state.undo()
    assert numbers(state)["b"] == 1
    state.given_by = "equation"
    assert "p" not in numbers(state)
    state.given_by = "spectrum"
    assert numbers(state)["p"] == 2.5


def test_a_link_needs_only_the_formula():
    state = opened("push=2x%20tanh(a%20x%5E2)&let=a%3D8")
    assert (state.job.scheme.name, numbers(state), state.news) == ("custom", {"a": 8}, [])
    assert "ignored" in opened("push=1/x").news[0]
    assert "ignored" in opened("let=a=1").news[0]


def test_the_copied_code_repeats_the_run(state):
    state.edit(subsolution="-x^2; -ε^κ", let="κ=0.5", delta=0.1, samples=200, tolerance=None)
    settings = repeatable(state.job, None)
    expected = spdecore.estimate(**settings).probability
    scope = {}
    exec(as_python(settings), scope)
    assert scope["result"].probability == expected
    assert repr(expected) in command(*shlex.split(as_command(settings))[1:], "--json").stdout


def test_a_slider_drags_edits_and_shows_a_refusal(state):
    form = NumberSliders(state).__panel__()
    state.edit(push="x/(a - x^2)", let="a=2")
    text, slider = form.objects
    slider.value = 3
    assert state.preview().settings()["let"] == {"a": 3}
    assert numbers(state) == {"a": 2}
    text.value = "0.25"
    assert "not finite" in text.helper_text
    text.value = "500"
    assert numbers(state) == {"a": 500}
    assert form.objects[1].value == 500
    state.undo()
    assert form.objects[0].value == "2"
    state.edit(push="x")
    assert not form.visible
