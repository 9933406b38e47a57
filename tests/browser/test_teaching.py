import re

from playwright.sync_api import expect
from spde_dashboard.session.lessons import lessons

from tests.support import sized


def test_lessons_from_prediction_to_explanation(visit):
    """The last five have the exit rule, a long horizon, an equation, a push and a false error."""
    names = list(lessons())[sized(-5, 0) :]
    v = visit(f"tab=learn&lesson={names[0]}")
    for name in names:
        number, lesson = list(lessons()).index(name) + 1, lessons()[name]
        v.shows(f"{number}. {lesson.title}")
        picture = v.page.get_by_role("figure").filter(visible=True)
        expect(picture).to_have_count(1)
        expect(picture.locator("canvas").first).to_be_visible()
        expect(picture.locator("p")).to_have_text("")  # no sentence stands in for it
        v.press(lesson.choices[lesson.answer - 1])
        v.wait_url("stage=1")
        v.wait_url(f"epsilon={lesson.settings['epsilon']}&")
        assert v.estimate() > 0
        expect(v.page.locator(f".control-{lesson.controls[0]}").last).to_be_visible()
        if "exit" in lesson.controls:
            v.choose("exit", "At any time")
            v.wait_url("exit=continuous")
        v.press("Explain")
        why = v.page.locator(".why")
        expect(why).to_contain_text("You were right")
        expect(why.locator("svg").first).to_be_visible()  # the mathematics is typeset
        assert not re.search(r"\\[a-z(]|\$", why.locator(".prose").inner_text())
        if number < len(lessons()):
            v.press("Next lesson")


def test_a_race_and_a_scan(visit):
    v = visit("tab=compare&rivals=standard;scheme2;scheme2:kappa=0.3&race-seconds=0.4")
    v.shows("Finished: 0.4 s")
    rows = v.page.locator(".standings tr")
    expect(rows).to_have_count(4)
    expect(rows.nth(1)).to_contain_text("No path exited")
    errors = [float(rows.nth(i).locator("td").nth(3).inner_text()) for i in (2, 3)]
    assert 1.2 < errors[0] < 1.7 < errors[1]

    v.page.get_by_role("combobox").filter(has_text="None").first.click()
    v.page.get_by_role("menuitem", name="Conditional").click()
    expect(rows).to_have_count(5)
    v.press("Scan κ")  # the smallest of its nine values may see no exit
    v.in_plot(
        "against κ", "(view) => view.model.renderers.some((r) => r.data_source.get_length() >= 6)"
    )
