"""Your own scheme and named numbers on the page: edits, Undo, links, pins and copied code."""

import shlex

import pytest
from spde_dashboard.session import links
from spde_dashboard.session.comparison import Comparison, scannable
from spde_dashboard.session.exports import as_command, as_python, repeatable
from spde_dashboard.session.formulas import FIRST_PUSH
from spde_dashboard.session.rivals import parse_rivals, write_rivals
from spde_dashboard.session.service import CLASSROOM, Limits
from spde_dashboard.session.state import State
from spde_dashboard.session.tables import Tabulation
from spde_dashboard.views.numbers import NumberSliders

import spdecore
from tests.dashboard.support import finish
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
    slider.value = slider.options["3 "]
    assert state.preview().settings()["let"] == {"a": 3}
    assert numbers(state) == {"a": 2}
    text.value = "0.25"
    assert "not finite" in text.helper_text
    text.value = "500"
    assert numbers(state) == {"a": 500}
    assert form.objects[1].value == form.objects[1].options["500 "]
    state.undo()
    assert form.objects[0].value == "2"
    state.edit(push="x")
    assert not form.objects


def test_a_rival_has_its_own_formula_or_the_sidebar_s(control):
    race = control(Comparison, alpha="[1]", epsilon=0.2, push="a x", let="a=2")
    assert "custom" in race.state.rivals
    rivals = [{"scheme": "custom"}, {"scheme": "custom", "subsolution": "-x^2; -a/10"}]
    assert parse_rivals(write_rivals(rivals)) == rivals
    race.state.edit(scheme="scheme2")
    race.state.param.update(rivals=write_rivals(rivals), race_seconds=0.05)
    links.read(race.state, links.write(opened(links.write(race.state)[0]))[0])
    first, second = (standing.result.settings() for standing in finish(race).standings)
    assert (first["push"], second["subsolution"], second["let"]) == ("a x", "-x^2; -a/10", {"a": 2})
    race.state.rivals = "standard;custom:push=b x"
    assert "only the sidebar's named numbers" in finish(race).failure


def test_a_scan_varies_a_number_and_skips_the_values_that_are_refused(control, monkeypatch):
    monkeypatch.setattr("spde_dashboard.session.comparison._REPLICATES", 1)
    race = control(Comparison, alpha="[1]", epsilon=0.2, push="2x/(a - x^2)", let="a=2")
    race.state.param.update(rivals="standard;standard", race_seconds=0.05)
    assert scannable(race.state.job) == ["kappa", "M", "a"]
    finish(race).start_scan("a")
    scan = finish(race).scan
    assert (scan.scheme, sorted(scan.points)) == ("custom", [1.5, 2, 2.5, 3, 4, 6])


@pytest.mark.parametrize("rows", ["a=1,2", "push=1x,2x"])
def test_a_table_varies_a_number_or_a_formula_and_stays_when_a_cell_is_opened(control, rows):
    table = control(Tabulation, alpha="[p]", epsilon=0.2, push="a x")
    table.state.param.update(table="own", rows=rows, columns="p=1,2", cell_paths=100)
    shared = {"alpha": "[p]", "push": "a x", "epsilon": 0.2, "samples": 100, "progress": False}
    expected = spdecore.sweep(vary={"a": [1, 2], "p": [1, 2]}, **shared)
    assert [r.probability for r in finish(table).sweep()] == [r.probability for r in expected]
    table.open_cell(3)
    job = table.state.job
    assert (job.model.alpha[0], job.scheme.first_push(job.model)(0.0, 0.5)) == (2, 1)
    assert table.is_current


def test_a_class_may_not_check_a_long_formula_in_many_cells():
    axes = {"epsilon": range(20), "horizon": range(20)}
    CLASSROOM.check_grid({"modes": 100, "push": "2x tanh(8x^2)"}, axes)
    with pytest.raises(spdecore.InputError, match="budget"):
        CLASSROOM.check_grid({"modes": 100, "subsolution": "sin(x t) " * 60}, axes)
