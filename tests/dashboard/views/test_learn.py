import re

import pytest
from spde_dashboard.session.lessons import lessons
from spde_dashboard.session.simulation import Simulation
from spde_dashboard.views.catalogue import PICTURES
from spde_dashboard.views.learn import _prose

from spdecore.plot.sketch import sentence_of
from tests.dashboard.support import finish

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
