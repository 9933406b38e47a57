"""Each lesson's head states what its text claims. Here the claims are run."""

from functools import cache

import pytest
from spde_dashboard.session import links
from spde_dashboard.session.lessons import course, lessons
from spde_dashboard.session.service import Limits
from spde_dashboard.session.state import State

import spdecore
from spdecore.job import SCHEME_OPTIONS
from spdecore.model.problem import model_of
from spdecore.plot_data.energy import energy_profile
from tests.support import sized


@cache
def truth(problem):
    return spdecore.estimate(problem, tolerance=0.003, seed=99).probability


def continuous(result):
    return spdecore.reference(result.problem, exit="continuous").probability


def scheme_of(result):
    names = "scheme", "let", *SCHEME_OPTIONS
    return {name: value for name, value in result.settings().items() if name in names}


MEASURES = {
    "hits": lambda r: r.hits,
    "probability": lambda r: r.probability,
    "error_per_sample": lambda r: r.relative_error_per_sample,
    "true_error": lambda r: spdecore.assess(r.problem, **scheme_of(r)).relative_error_per_sample,
    "barrier": lambda r: energy_profile(model_of(r.problem)).barrier[1],
    "over_truth": lambda r: r.probability / truth(r.problem),
    "interval_top_over_truth": lambda r: r.interval[1] / truth(r.problem),
    "over_continuous": lambda r: r.probability / continuous(r),
}
CLAIMS = [
    pytest.param(lesson, claim, id=f"{name}-{number}")
    for name, lesson in lessons().items()
    for number, claim in enumerate(sized(lesson.claims[:1], lesson.claims), 1)
]


@pytest.mark.parametrize("lesson", list(lessons().values()), ids=list(lessons()))
def test_a_lesson_states_its_claims(lesson):
    assert lesson.claims


@pytest.mark.parametrize(("lesson", "claim"), CLAIMS)
def test_a_claim_holds(lesson, claim):
    result = spdecore.estimate(**{**lesson.settings, **claim.get("with", {})})
    for measure, (low, high) in claim["between"].items():
        assert low <= MEASURES[measure](result) <= high, measure
    assert set(claim.get("warns", ())) <= {warning.code for warning in result.warnings}


def test_every_built_in_lesson_loads():
    assert course().faults == []


def departures(state):
    return lessons()[state.lesson].departures(state.job, state.settings)


@pytest.mark.parametrize("name", list(lessons()))
def test_a_lesson_is_left_by_a_preset_and_not_by_its_own_fields(state, name):
    lesson = lessons()[name]
    state.param.update(tab="learn", lesson=name)
    for changes in (claim.get("with", {}) for claim in lesson.claims):
        state.use_lesson()
        state.edit(**changes)
        reloaded = State(Limits())
        links.read(reloaded, links.write(state)[0])
        assert set(departures(state)) == changes.keys() - set(lesson.controls)
        assert departures(reloaded) == departures(state)
    state.use_preset("reopening")
    assert {"alpha", "lam"} - set(lesson.controls) <= set(departures(state))
    state.edit(seed=77)
    state.use_lesson()
    assert state.job.settings() == lesson.job.settings()


@pytest.mark.parametrize(("tab", "is_kept"), [("learn", False), ("simulate", True)])
def test_in_a_lesson_a_scheme_inherits_no_option(state, tab, is_kept):
    state.param.update(tab=tab, lesson="long-horizons")
    state.use_lesson()
    state.draft.scheme = "scheme2"
    state.draft.kappa = 0.2
    assert state.job.settings()["kappa"] == 0.2
    state.draft.scheme = "scheme1"
    assert (state.job.settings()["kappa"] == 0.2) == (state.draft.kappa == 0.2) == is_kept
