import pytest
from playwright.sync_api import expect

from tests.browser.site import until


def test_read_off_click_pin_and_use(visit):
    v = visit("tab=what-if&alpha=[1]&horizon=1e8&probability=0.007642")
    answer = v.page.locator(".answers .estimate")

    def value():
        return float(answer.inner_text().split("= ")[1])

    v.done()
    assert value() == pytest.approx(0.04, abs=4 * 0.04**2 * 0.01)
    expect(v.page.locator(".answers")).to_contain_text("× 10¹⁰")
    assert {"Exact", "Formula"} <= set(v.legend("More noise"))

    v.page.mouse.click(*v.screen_point("More noise", 0.03, -8))
    expect(v.field("probability")).not_to_have_value("0.007642")
    assert float(v.field("probability").input_value()) == pytest.approx(1e-8, rel=0.3, abs=0)
    expect(answer).to_contain_text("ε = 0.02")

    v.press("Pin this curve")
    v.wait_url("pinned=")
    v.type("alpha", "[2]")
    expect(answer).to_contain_text("ε = 0.05")
    expect(v.page.locator(".pinned")).to_contain_text("ε = 0.02")
    v.press("Use this value")
    expect(v.field("epsilon")).not_to_have_value("0.04")
    v.choose("unknown", "Horizon T")
    expect(answer).to_contain_text("T = ")
    until(lambda: "Pinned" in v.legend("A longer wait"))
