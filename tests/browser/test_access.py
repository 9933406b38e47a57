"""A phone, a keyboard and a screen reader."""

import re

from playwright.sync_api import expect
from spde_dashboard.session.layout import TABS

from tests.browser.site import until

PHONE = 390
QUICK = "samples=2000&race-seconds=0.05&table=4&cell-paths=64"
CONTROLS = "button|textbox|combobox|slider|switch|checkbox|tab|figure"
FOCUSED = """() => {
    let at = document.activeElement
    while (at.shadowRoot?.activeElement) at = at.shadowRoot.activeElement
    return at.getAttribute("aria-label") || at.labels?.[0]?.innerText || at.innerText
}"""


def outside(locator):
    found = locator.evaluate_all(
        "(all) => all.map((e) => [e.innerText, e.getBoundingClientRect()])"
    )
    assert found
    return [
        text for text, box in found if box["width"] and not 0 <= box["left"] < box["right"] <= PHONE
    ]


def test_every_tab_fits_a_phone_and_names_its_controls(visit):
    v = visit(QUICK, size=(PHONE, 844), has_touch=True)
    page = v.page
    v.done()
    expect(page.locator(".control-epsilon").first).not_to_be_in_viewport()
    for name in TABS:
        expect(page.get_by_role("tab", name=name)).to_be_in_viewport(ratio=0.99)
    for name in ("Copy link", "Save", "Present", "Toggle theme"):
        expect(page.get_by_role("button", name=name, exact=True)).to_be_in_viewport(ratio=0.99)

    for name, key in TABS.items():
        page.get_by_role("tab", name=name).tap()
        v.wait_url(f"tab={key}")
        figure = page.get_by_role("figure").filter(visible=True).first
        figure.scroll_into_view_if_needed()
        figure.locator("canvas").first.wait_for()
        parts = page.locator(".MuiButton-root, .MuiInputBase-root")
        parts = parts if key == "tables" else parts.or_(page.locator(".bk-Legend .bk-item"))
        until(lambda parts=parts: not outside(parts))
        tree = page.locator("body").aria_snapshot()
        assert re.findall(rf"- (?:{CONTROLS})(?! \")(?:\W.*)?$", tree, re.M) == [], name

    page.get_by_role("tab", name="Simulate").tap()
    page.get_by_role("button", name="Open drawer").tap()
    v.type("epsilon", "0.09")
    v.wait_url("epsilon=0.09")


def test_the_keyboard_alone_changes_a_setting_and_a_tab(visit):
    v = visit(QUICK)
    v.done()
    keys = v.page.keyboard

    def reach(words):
        until(lambda: keys.press("Tab") or words in v.page.evaluate(FOCUSED), 60)

    reach("Noise level")
    keys.type("1/10")
    keys.press("Enter")
    v.wait_url("epsilon=0.1&")
    reach("Count every exit")
    keys.press("Enter")
    v.wait_url("exit=continuous")
    reach("Simulate")
    keys.press("ArrowRight")
    keys.press("Enter")
    v.shows("There is a spectral gap")
    reach("Save")
    keys.press("Enter")
    expect(v.page.get_by_role("dialog")).to_be_visible()
    keys.press("Escape")
    expect(v.page.get_by_role("dialog")).to_have_count(0)
