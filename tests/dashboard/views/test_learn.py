import re

import pytest
from spde_dashboard.session.lessons import lessons
from spde_dashboard.session.simulation import Simulation
from spde_dashboard.views.catalogue import PICTURES
from spde_dashboard.views.headline import headline_markup, remarks
from spde_dashboard.views.learn import _prose

from spdecore.plot.sketch import sentence_of
from tests.dashboard.support import finish
from tests.support import sized

pytestmark = pytest.mark.parametrize("lesson", list(lessons().values()), ids=list(lessons()))


def test_a_lesson_opens_on_a_picture(control, lesson):
    setting = control(Simulation)
    setting.illustrate(lesson.settings)
    assert not sentence_of(PICTURES[lesson.picture](finish(setting))())


def test_no_tex_is_left_outside_a_formula(lesson):
    markup = "".join(map(_prose, lesson.sections.values()))
    words, formulas = re.subn(r"\\\(.*?\\\)|\$\$.*?\$\$", "", markup, flags=re.S)
    assert formulas
    assert not re.search(r"\\|\$", words)


def test_legends_and_banners_agree_with_the_text(control, lesson):
    """The claims are walked in their order, with only the edits that a visitor would make."""
    run = control(Simulation)
    state = run.state
    name = next(name for name, other in lessons().items() if other == lesson)
    state.param.update(tab="learn", lesson=name)
    state.use_lesson()
    text = " ".join(" ".join([*lesson.choices, *lesson.sections.values()]).split())
    before = {}
    assert lesson.claims[0].get("shows") or lesson.claims[1].get("shows")
    for claim in sized(lesson.claims[:2], lesson.claims):
        now = claim.get("with", {})
        start = lesson.job.settings()
        undone = {key: start[key] for key in before.keys() - now.keys() - lesson.options.keys()}
        if "forced" in before.keys() - now.keys():  # the text says to set it back
            undone["forced"] = lesson.options["forced"]
        state.edit(**undone, **dict(now.items() - before.items()))
        before = now
        finish(run).follow_drag()

        assert {warning.code for warning in run.result.warnings} == set(claim.get("warns", ()))
        banners = remarks(run, lesson)
        pictures = [PICTURES[plot](run)() for plot in lesson.plots]
        labels = [layer.label for picture in pictures for layer in picture.values() if len(layer)]
        for picture in pictures:
            legend = [layer.label for layer in picture.values() if len(layer) and layer.label]
            assert len(legend) == len(set(legend)), legend
        shown = [*labels, *(p.label for p in pictures), *(banner.message for banner in banners)]
        for phrase, words in claim.get("shows", {}).items():
            assert any(phrase in line for line in shown), shown
            assert words in text
        assert ("at this horizon" in headline_markup(run)) == (
            state.job.model.modes > 1 and state.given_by == "spectrum"
        )

    departures = lesson.departures(state.job, state.settings)
    for banner in (banner for banner in banners if banner.action):
        banner.action()
        assert lesson.departures(state.job, state.settings) == departures
