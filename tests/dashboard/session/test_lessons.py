"""Each lesson's head states what its text claims. Here the claims are run."""

from functools import cache

import pytest
from spde_dashboard.resources import ASSETS
from spde_dashboard.session.lessons import lessons, read_lesson

import spdecore
from spdecore.model.problem import model_of
from spdecore.plot_data.energy import energy_profile
from tests.support import sized


@cache
def truth(problem):
    return spdecore.estimate(problem, tolerance=0.003, seed=99).probability


def continuous(result):
    return spdecore.reference(result.problem, exit="continuous").probability


MEASURES = {
    "hits": lambda r: r.hits,
    "probability": lambda r: r.probability,
    "error_per_sample": lambda r: r.relative_error_per_sample,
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


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        ("## Why", "## So"),
        ("answer = 3", "answer = 4"),
        ('"paths"', '"path"'),
        ("= 0.12,", "= -1,"),
    ],
)
def test_a_faulty_lesson_names_its_file(tmp_path, good, bad):
    text = (ASSETS / "lessons" / "1-plain-monte-carlo.md").read_text("utf-8")
    (path := tmp_path / "7-mine.md").write_text(text.replace(good, bad), "utf-8")
    with pytest.raises(ValueError, match=r"7-mine\.md"):
        read_lesson(path)
