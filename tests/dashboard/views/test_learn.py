import re

import pytest
from spde_dashboard.session.lessons import lessons
from spde_dashboard.views.learn import _prose


@pytest.mark.parametrize("lesson", list(lessons().values()), ids=list(lessons()))
def test_no_tex_is_left_outside_a_formula(lesson):
    markup = "".join(map(_prose, lesson.sections.values()))
    words, formulas = re.subn(r"\\\(.*?\\\)|\$\$.*?\$\$", "", markup, flags=re.S)
    assert formulas
    assert not re.search(r"\\|\$", words)
