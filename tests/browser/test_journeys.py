"""Journeys from the untouched opening page, over a network whose replies come 300 ms late."""

import csv
import json
from html import unescape
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect
from spde_dashboard.session.layout import TABS

import spdecore
from spdecore.spectrum.files import load_spectrum
from tests.browser.site import until

SLOW_REPLIES = """{
    const {set} = Object.getOwnPropertyDescriptor(WebSocket.prototype, "onmessage")
    Object.defineProperty(WebSocket.prototype, "onmessage", {
        set(handle) { set.call(this, handle && ((event) => setTimeout(handle, 300, event))) },
    })
}"""
FIRST_PLOTS = {
    "simulate": "The estimate",
    "gap": "Where the modes",
    "what-if": "More noise",
    "compare": "Estimates",
    "design": "The push",
    "tables": "Table 3",
    "learn": "",
}


@pytest.fixture
def v(visit):
    opened = visit(script=SLOW_REPLIES)
    opened.estimate()
    return opened


def keys_of(link):
    return dict(parse_qsl(urlsplit(link).query))


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_an_action_takes_in_what_was_typed_and_back_returns(v, tmp_path):
    v.field("epsilon").fill("0.07")
    v.press("Copy link")
    v.shows("The link is copied")
    assert keys_of(v.clipboard())["epsilon"] == "0.07"

    v.field("horizon").fill("")
    v.page.locator(".headline").click()
    expect(v.page.locator(".control-horizon p")).to_contain_text("the last value stays")
    expect(v.field("horizon")).to_have_value("8")

    v.field("epsilon").fill("0,05")
    v.press("Copy link")
    v.shows("What is typed in Noise level ε was refused")
    v.press("Undo")
    expect(v.field("epsilon")).to_have_value("0.04")
    expect(v.page.locator(".control-epsilon p.Mui-error")).to_have_count(0)

    v.tab("What if")
    v.type("horizon", "1000")
    expect(v.page.locator(".answers")).to_contain_text("gives θ = 1.00 × 10⁻⁶")
    v.field("probability").fill("1e-9")
    v.press("Use this value")
    expect(v.field("epsilon")).not_to_have_value("0.04")
    v.tab("Simulate")
    v.page.locator(".stat", has_text="Conditional").wait_for()
    until(lambda: v.error() < 0.02)
    assert v.estimate() == pytest.approx(1e-9, rel=4 * (v.error() + 0.01), abs=0)

    v.page.go_back()
    expect(v.page.get_by_role("tab", name="What if")).to_have_attribute("aria-selected", "true")
    expect(v.page.locator(".answers")).to_contain_text("gives θ = 1.00 × 10⁻⁹")


def test_back_keeps_what_was_typed_last_and_may_be_pressed_twice_at_once(v):
    v.field("epsilon").fill("0.09")
    v.tab("Spectral gap")
    v.wait_url("tab=gap")
    v.tab("Learn")
    v.wait_url("tab=learn")
    v.page.evaluate("history.back(); setTimeout(() => history.back(), 150)")
    expect(v.page.get_by_role("tab", name="Simulate")).to_have_attribute("aria-selected", "true")
    v.wait_url("epsilon=0.09")
    entries = v.page.evaluate("navigation.entries().map((entry) => entry.url)")
    assert [keys_of(link)["tab"] for link in entries] == ["simulate", "gap", "learn"]
    assert v.page.evaluate("navigation.currentEntry.index") == 0


def test_a_press_outlasts_the_news_of_its_edit_and_an_upload_a_full_storage(v, tmp_path):
    v.tab("What if")
    (pin := v.page.get_by_role("button", name="Pin this curve")).wait_for()
    v.field("alpha").fill("1, 9")
    pin.hover()
    top = pin.bounding_box()["y"]
    v.page.mouse.down()
    until(lambda: pin.bounding_box()["y"] > top + 20)
    v.page.mouse.up()
    v.wait_url("pinned=alpha%3D1")

    v.tab("Spectral gap")
    for modes in (250, 260):
        rates = (repr(k**2.1 + 1 / 3) for k in range(1, modes + 1))
        (mine := tmp_path / "mine.csv").write_text("\n".join(["alpha", *rates]))
        v.upload("Upload spectrum", mine)
        v.page.wait_for_function("n => JSON.parse(history.state).modes === n", arg=modes)
        v.page.evaluate("() => { Storage.prototype.setItem = () => { throw Error('full') } }")
    v.page.reload()
    expect(v.field("modes")).to_have_value("260")


def test_an_upload_and_its_pin_outlive_a_reload(v, tmp_path):
    rates = [k**2.1 + 1 / 3 for k in range(1, 251)]
    (mine := tmp_path / "mine.csv").write_text("\n".join(["alpha", *map(repr, rates)]))
    v.tab("Spectral gap")
    v.field("lam").fill("1/k")
    v.upload("Upload spectrum", mine)
    expect(v.page.locator(".upload-report")).to_contain_text("λ = 1, 0.5")
    v.wait_url("omitted=1")
    v.page.reload()
    expect(v.field("modes")).to_have_value("250")
    v.page.get_by_role("slider", name="Modes N").press("ArrowLeft")
    expect(v.field("modes")).to_have_value("249")
    v.press("Undo")
    expect(v.field("modes")).to_have_value("250")

    v.page.goto(v.page.url.partition("?")[0] + "?tab=gap&epsilon=0.2")
    v.wait_url("format=")
    v.page.go_back()
    expect(v.field("modes")).to_have_value("250")
    v.tab("What if")
    v.press("Pin this curve")
    v.type("alpha", "2 k^2")
    expect(v.page.locator(".pinned")).to_contain_text("αₖ = 1.33333")

    v.page.reload()
    expect(v.page.locator(".pinned")).to_contain_text("αₖ = 1.33333")
    v.press("Undo")
    expect(v.field("modes")).to_have_value("250")
    v.press("Save")
    spectrum = v.download("Download spectrum", tmp_path, v.page.get_by_role("dialog"))
    assert load_spectrum(spectrum).alpha.tolist() == rates
    v.page.keyboard.press("Escape")
    expect(v.page.get_by_role("dialog")).to_have_count(0)
    v.page.keyboard.press("Control+Shift+Z")
    expect(v.field("alpha")).to_have_value("2 k^2")
    expect(v.page.get_by_role("button", name="Redo")).to_be_disabled()


def test_every_download_twice_on_every_tab(v, tmp_path):
    v.type("tolerance", "0.02")
    v.done()
    v.tab("Spectral gap")
    v.type("alpha", "1, 1.3")
    v.type("horizon", "3")
    v.shows("No guarantee at T = 3")
    v.press("Save")
    report = unescape(v.download("Report (HTML)", tmp_path).read_text("utf-8"))
    truth = spdecore.estimate(alpha="1, 1.3", horizon=3, seed=9)
    assert "alpha='1, 1.3'" in report
    assert str(spdecore.gap(alpha="1, 1.3", horizon=3).verdict).split(". ")[0] in report
    assert "k^2" not in report.partition("<body>")[2].partition("<script")[0]
    v.page.keyboard.press("Escape")

    for name, key in TABS.items():
        v.tab(name)
        v.wait_url(f"tab={key}")
        v.page.get_by_role("figure").filter(visible=True).first.locator("canvas").first.wait_for()
        for _ in range(2 * (key == "gap")):
            assert load_spectrum(v.download("Download spectrum", tmp_path)).alpha[1] == 1.3
        if key == "tables":
            the_table_s_own_files(v, tmp_path)
        v.press("Save")
        for _ in range(2):
            result = spdecore.load(v.download("Result (JSON)", tmp_path))
            assert (result.problem.alpha.tolist(), result.problem.horizon) == ([1, 1.3], 3)
            spread = 4 * (result.relative_error + truth.relative_error)
            assert result.probability == pytest.approx(truth.probability, rel=spread, abs=0)
            report = unescape(v.download("Report (HTML)", tmp_path).read_text("utf-8"))
            assert "alpha='1, 1.3'" in report
            spectrum = v.download("Download spectrum", tmp_path, v.page.get_by_role("dialog"))
            assert load_spectrum(spectrum).alpha[1] == 1.3
            rows = rows_of(v.download("Plotted data (CSV)", tmp_path))
            assert any(FIRST_PLOTS[key] in row["plot"] and row["x"] for row in rows), name
        v.page.keyboard.press("Escape")
        expect(v.page.get_by_role("dialog")).to_have_count(0)


def the_table_s_own_files(v, tmp_path):
    for _ in range(2):
        head = v.download("Sweep file", tmp_path).read_text("utf-8").splitlines()[0]
        assert '"tables": [3]' in json.dumps(json.loads(head))
        assert float(rows_of(v.download("CSV", tmp_path))[0]["probability"]) > 0
