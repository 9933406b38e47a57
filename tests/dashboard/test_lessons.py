"""Each lesson's head states what its text claims. Here the claims are run."""

import pytest
from spde_dashboard.plots.catalogue import PLOTS
from spde_dashboard.session.lessons import lessons, read_lesson

import spdecore
from spdecore.job import PARAMETERS


def truth(result):
    return spdecore.estimate(result.problem, tolerance=0.003, seed=99).probability


def continuous(result):
    return spdecore.reference(result.problem, exit="continuous").probability


MEASURES = {
    "hits": lambda r: r.hits,
    "probability": lambda r: r.probability,
    "error_per_sample": lambda r: r.relative_error_per_sample,
    "over_truth": lambda r: r.probability / truth(r),
    "interval_top_over_truth": lambda r: r.interval[1] / truth(r),
    "over_continuous": lambda r: r.probability / continuous(r),
}
CLAIMS = [
    pytest.param(lesson, claim, id=f"{name}-{number}")
    for name, lesson in lessons().items()
    for number, claim in enumerate(lesson.claims, 1)
]


@pytest.mark.parametrize("lesson", lessons().values(), ids=lessons())
def test_a_lesson_is_complete(lesson):
    assert lesson.claims
    assert 1 <= lesson.answer <= len(lesson.choices)
    assert set(lesson.controls) <= PARAMETERS.keys()
    assert set(lesson.plots) <= PLOTS.keys()


@pytest.mark.parametrize(("lesson", "claim"), CLAIMS)
def test_a_claim_holds(lesson, claim):
    result = spdecore.estimate(**{**lesson.settings, **claim.get("with", {})})
    for measure, (low, high) in claim["between"].items():
        assert low <= MEASURES[measure](result) <= high, measure
    assert set(claim.get("warns", ())) <= {warning.code for warning in result.warnings}


def test_a_malformed_lesson_names_its_file(tmp_path):
    (path := tmp_path / "7-mine.md").write_text("+++\ntitle = 'x'\n+++\n## Predict\n")
    with pytest.raises(ValueError, match=r"7-mine\.md"):
        read_lesson(path)
