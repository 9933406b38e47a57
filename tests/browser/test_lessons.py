"""The Learn tab, by what Chromium paints."""

import sys

import pytest
from playwright.sync_api import expect
from spde_dashboard.session.layout import TABS
from spde_dashboard.session.lessons import lessons

from tests.browser.site import Server, free_port
from tests.dashboard.session.test_lesson_files import LESSON

HIDDEN_BUT_PAINTED = """() => [...Bokeh.index.all_views()]
    .filter((view) => view.model.visible === false && view.el?.checkVisibility())
    .filter(({el}) => el.offsetWidth && el.offsetHeight)
    .map((view) => `${view.model.type}: ${view.el.className}`)"""
MARKUP = r"""
<img src=x onerror="window.ran = 1"> <script>window.ran = 1</script> [go](javascript:window.ran=1)
![picture](/picture.png) $\href{javascript:window.ran=1}{x} < \style{background:url(/a.png)}{y}$

$$\begin{aligned} a &< b \end{aligned}$$
"""


def fields(v):
    return v.page.locator("[class*=control-]").filter(visible=True)


def test_no_predict_screen_has_fields_and_a_left_lesson_is_offered_again(visit):
    v = visit("tab=learn")
    for number, lesson in enumerate(lessons().values(), 1):
        if number > 1:
            v.press("Next lesson")
        v.shows(lesson.choices[0])
        expect(fields(v)).to_have_count(0)
        v.press(lesson.choices[0])
        expect(
            fields(v).and_(v.page.locator(f".control-{lesson.controls[0]}")).first
        ).to_be_visible()
        v.press("Explain")
        expect(v.page.locator(".why")).to_contain_text(lesson.choices[lesson.answer - 1])

    notice = v.page.get_by_text("no longer the lesson's problem").filter(visible=True)
    expect(notice).to_have_count(0)
    v.tab("Simulate")
    v.choose("preset", "Example: no gap")
    v.wait_url("lam=1,%201.25")
    v.tab("Learn")
    expect(notice).to_have_count(1)
    v.press("Use the lesson's")
    expect(notice).to_have_count(0)
    v.wait_url("lam=1&")
    v.press("Start over")
    expect(fields(v)).to_have_count(0)


def test_no_style_shows_a_part_that_is_hidden(visit):
    v = visit("tab=learn&stage=1&samples=1000&race-seconds=0.05")
    v.press("Start over")
    for label, tab in reversed(TABS.items()):
        v.tab(label)
        v.wait_url(f"tab={tab}")
        expect(v.page.get_by_role("figure").filter(visible=True).first).to_be_visible()
        assert v.page.evaluate(HIDDEN_BUT_PAINTED) == [], tab


@pytest.mark.parametrize("command", ["spde-dashboard", "panel serve"])
def test_a_folder_of_lessons_is_served_and_its_text_stays_text(visit, tmp_path, command):
    choice = "<img src=x onerror=window.ran=1> *far* more"
    text = LESSON.replace("It grows far more.", choice).replace("Lévy's", "<b>Lévy's</b>") + MARKUP
    (tmp_path / "1-Mine.md").write_bytes(text.replace("\n", "\r\n").encode("latin-1"))
    (tmp_path / "2-bad.md").write_text(LESSON.replace("0.06", '"<i>"'), "utf-8")
    port = free_port()
    start, path = ["-c", "from spde_dashboard.launch import main; main()"], ""
    if command == "panel serve":
        start, path = ["-m", "panel", "serve", "dashboard", f"--port={port}", "--args"], "dashboard"
    with Server([sys.executable, *start, "--lessons", str(tmp_path)], path, port) as server:
        v = visit(url=f"{server.url}?tab=learn&lesson=Mine")
        v.shows(f"{len(lessons()) + 1}. <b>Lévy's</b> two ways out")
        v.shows("2-bad.md, line 10: epsilon: ")
        assert server.log().count("2-bad.md, line 10: epsilon: ") == 1
        v.press(choice)
        v.press("Explain")
        why = v.page.locator(".why")
        expect(why).to_contain_text(f"The answer: {choice}")
        expect(why).to_contain_text("<script>window.ran = 1</script>")
        expect(why.get_by_role("math")).to_have_count(2)
        expect(why.locator("img, script, [href^=javascript], [style*=url]")).to_have_count(0)
        expect(why.locator("[data-mjx-error]")).to_have_count(0)
        assert v.page.evaluate("window.ran") is None
        assert "Traceback" not in server.log()
        v.page.goto("about:blank")  # or it would try to reconnect
