"""A reaction–diffusion equation in the state, in links, in exports and in each controller."""

import json
import math
import shlex
from urllib.parse import parse_qsl

import pytest
from spde_dashboard.session import links
from spde_dashboard.session.comparison import Comparison
from spde_dashboard.session.exports import as_command, as_python, repeatable
from spde_dashboard.session.service import CLASSROOM, Limits
from spde_dashboard.session.simulation import Simulation
from spde_dashboard.session.state import State
from spde_dashboard.session.tables import TableRequest
from spde_dashboard.session.what_if import WhatIf
from typer.testing import CliRunner

import spdecore
from spdecore.cli import app
from spdecore.frontend import EQUATION, PRESETS, make_job, read_result, with_mode
from tests.dashboard.support import advance, finish

REACTIONS = [name for name, preset in PRESETS.items() if "reaction" in preset.settings]
WELL = {"reaction": "u - u^3", "rest": -1, "length": 2, "ends": "neumann", "modes": 2}


def opened(query):
    links.read(state := State(Limits()), query)
    return state


@pytest.mark.parametrize("name", REACTIONS)
def test_a_preset_is_the_library_s_and_its_link_opens_the_same_page(state, name):
    state.preset = name
    job = make_job({"preset": name})
    assert (state.job.model, state.job.scheme.name) == (job.model, job.scheme.name)
    assert (state.preset, state.given_by, state.draft.scheme) == (name, "equation", job.scheme.name)
    again = opened(query := links.write(state)[0])
    assert (again.job.settings(), again.news) == (state.job.settings(), [])
    assert (again.preset, again.rivals, links.write(again)[0]) == (name, state.rivals, query)


def test_each_side_of_the_switch_brings_back_its_own_dynamics(state):
    state.edit(alpha="1, 5, 9", lam="1, 1, 0.5", epsilon=0.1)
    spectrum = state.job
    state.given_by = "equation"
    state.draft.reaction = "-u^5"
    equation = state.job
    assert (equation.model.modes, equation.model.epsilon, equation.scheme.name) == (
        8,
        0.1,
        "profile",
    )
    state.given_by = "spectrum"
    assert state.job.settings() == spectrum.settings()
    state.given_by = "equation"
    assert state.job.settings() == equation.settings()
    state.undo()
    assert (state.job.settings(), state.given_by) == (spectrum.settings(), "spectrum")


def test_the_method_follows_the_equation_until_it_is_chosen(state):
    state.edit(**WELL, radius=2.1)
    assert (state.job.scheme.name, state.job.model.exit) == ("profile", "continuous")
    assert (state.job.model.asked_step, state.job.tolerance) == (None, 0.002)
    assert "profile sampler" in state.news[0]
    state.edit(length=6, radius=3.6)
    assert (state.job.scheme.name, state.job.tolerance) == ("splitting", 0.02)
    state.edit(reaction="-1 - u")
    assert (state.job.scheme.name, state.job.tolerance) == ("conditional", 0.002)
    state.edit(scheme="scheme2", tolerance=0.1)
    state.edit(reaction="u - u^3")
    assert state.job.scheme.name == "scheme2"
    state.edit(scheme="splitting")
    assert state.job.tolerance == 0.1


def test_the_conditional_sampler_gives_way_to_a_reaction_and_is_then_refused(state):
    state.edit(scheme="conditional")
    state.given_by = "equation"
    assert (state.job.scheme.name, state.rejected) == ("profile", {})
    state.draft.scheme = "conditional"
    assert "linear" in state.rejected["scheme"]


@pytest.mark.parametrize(
    ("name", "bad", "why"),
    [
        ("reaction", "u +", ""),
        ("reaction", "1 + u^2", "No stable zero"),
        ("rest", 0, "unstable"),
        ("modes", 600, "at most 512"),
    ],
)
def test_a_bad_value_is_blamed_and_the_job_stays(state, name, bad, why):
    state.edit(**WELL)
    job = state.job
    setattr(state.draft, name, bad)
    assert (state.job is job, list(state.rejected)) == (True, [name])
    assert why in state.rejected[name]
    state.given_by = "spectrum"
    assert (state.job.model.dynamics.spectra[0].text, state.rejected) == ("k^2", {})


def test_a_reaction_waits_for_its_rest_state(state):
    state.given_by = "equation"
    state.draft.reaction = "2u - 2u^3"
    assert "Stable zeros of f: -1, 1" in state.rejected["reaction"]
    state.draft.rest = 1
    assert (state.job.settings()["reaction"], state.rejected) == ("2u - 2u^3", {})


def test_editing_a_decay_rate_leaves_the_linearisation(state):
    state.edit(**WELL)
    changes = with_mode(state.job.model, 2, 7, 1)
    state.drag(changes)
    assert state.preview().model.alpha.tolist() == [2, 7]
    assert state.try_edit(**changes) is None
    assert (state.given_by, state.job.model.alpha.tolist()) == ("spectrum", [2, 7])
    assert "equation's place" in state.news[0]


def test_a_short_link_needs_only_the_equation():
    state = opened("reaction=u-u%5E3&rest=-1&length=2&ends=neumann")
    job = make_job({**WELL, "reaction": "u-u^3", "modes": None})
    assert (state.job.model, state.job.scheme.name) == (job.model, job.scheme.name)


@pytest.mark.parametrize(
    ("query", "ignored"),
    [("reaction=-u^3&alpha=k^3&epsilon=0.1", "alpha"), ("reaction=exp(u)&epsilon=0.1", "reaction")],
)
def test_a_link_loses_only_its_bad_key(query, ignored):
    state = opened(query)
    assert [ignored in words for words in state.news if "ignored" in words] == [True]
    assert state.job.model.epsilon == 0.1


def test_a_linear_page_s_link_keeps_no_trace_of_an_equation(state):
    first = links.write(state)[0]
    state.preset = "allen-cahn-long"
    state.preset = "paper"
    assert links.write(state)[0] == first
    assert not {*EQUATION, "rivals", "given-by"} & dict(parse_qsl(first)).keys()


def test_code_command_and_file_repeat_the_run(control):
    signed = {"reaction": "-u^3-1", "rest": -1}  # as words of a command, both look like flags
    run = finish(control(Simulation, **signed, modes=1, epsilon=0.3, horizon=1, samples=200))
    settings, scope = repeatable(run.job, run.result), {}
    assert run.result.probability > 0
    printed = CliRunner().invoke(app, [*shlex.split(as_command(settings))[1:], "--json"]).stdout
    assert json.loads(printed)["probability"] == run.result.probability
    exec(as_python(settings), scope)
    assert scope["result"].probability == run.result.probability
    (state := State(Limits())).open_result(read_result(run.result.to_json()))
    assert (state.job.model, state.given_by) == (run.job.model, "equation")


def test_the_usual_rivals_suit_the_problem_and_the_visitor_s_own_stay(control):
    race = control(Comparison, **WELL, epsilon=0.2, horizon=1)
    race.state.race_seconds = 0.3
    finish(race)
    assert [s.scheme for s in race.standings] == ["standard", "scheme2", "profile", "splitting"]
    assert (race.failure, all(s.result.samples for s in race.standings)) == (None, True)
    race.state.rivals = "standard;profile"
    race.state.given_by = "spectrum"
    assert race.state.rivals == "standard;profile"


def test_a_pinned_equation_stays_an_equation(control):
    work = control(WhatIf, **WELL)
    work.pin()
    work.state.given_by = "spectrum"
    advance(work, lambda: work.pinned and work.pinned.curve and work.pinned.curve.results)
    assert work.pinned.curve.results[0].problem.reaction == "u - u^3"


def test_each_cell_of_a_table_gets_the_sampler_that_suits_it(state):
    state.preset = "allen-cahn-long"
    state.param.update(table="own", rows="modes=1,8", columns="epsilon=0.12")
    _, jobs = TableRequest.of(state).plan(state.limits)
    assert [job.scheme.name for job in jobs] == ["profile", "splitting"]


def test_a_class_s_limits_hold_for_an_equation(control):
    run = control(Simulation, CLASSROOM)
    run.state.preset = "allen-cahn-long"
    run.state.edit(modes=512, horizon=4)
    assert "budget" in finish(run).failure
    with pytest.raises(spdecore.InputError, match="budget"):
        CLASSROOM.check_grid(run.state.settings, {"epsilon": [0.1] * 20, "length": [6] * 20})


def test_a_guessed_rest_state_moves_the_field_the_link_and_the_job(state):
    state.edit(**WELL)
    for name, value in (("reaction", "u - u^3 + 0.1"), ("rest", -0.9)):
        setattr(state.draft, name, value)
        rest = state.job.settings()["rest"]
        assert rest == pytest.approx(-0.9456492739)
        assert (state.draft.rest, state.settings["rest"], state.rejected) == (rest, rest, {})
        assert "nearest stable zero" in state.news[0]
    again = opened(links.write(state)[0])
    assert (again.job.settings(), again.news) == (state.job.settings(), [])
    assert "nearest stable zero, 1," in opened("reaction=1-u").news[0]


def test_the_noise_may_use_the_wave_number_until_the_equation_goes(state):
    state.edit(**{**WELL, "ends": "dirichlet"}, lam="1/k")
    state.draft.ends = "periodic"
    assert "write q" in state.news[0]
    state.draft.lam = "1/(1+q^2)"
    noise = [1, 1 / (1 + math.pi**2)]
    assert (state.job.model.dynamics.lam, state.news) == (pytest.approx(noise), [])
    assert opened(links.write(state)[0]).job.settings() == state.job.settings()
    assert state.try_edit(**with_mode(state.job.model, 2, 30.0, noise[1])) is None
    assert (state.given_by, state.job.model.lam) == ("spectrum", pytest.approx(noise))


def test_the_result_of_a_python_function_is_refused(state):
    found = spdecore.estimate(reaction=lambda u: -(u**3), modes=2, horizon=1, samples=2)
    job = state.job
    with pytest.raises(spdecore.InputError, match="made in Python"):
        state.open_result(read_result(found.to_json()))
    assert (state.job, state.stored) == (job, None)
