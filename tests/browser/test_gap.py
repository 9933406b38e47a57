import numpy as np
import pytest
from playwright.sync_api import expect

from spdecore.plot.look import mode_colour
from spdecore.spectrum.files import load_spectrum
from tests.browser.site import until

PHASE = "Where the modes"
PAINTED = """(view, [x, y]) => {
    const {ctx, pixel_ratio: ratio} = view.canvas_view.primary
    const at = [view.frame.x_scale.compute(x) * ratio, view.frame.y_scale.compute(y) * ratio]
    const rgb = [...ctx.getImageData(...at, 1, 1).data].slice(0, 3)
    return "#" + rgb.map((part) => part.toString(16).padStart(2, "0")).join("")
}"""


def test_a_resting_finger_drags_the_only_dot_to_the_edge(visit):
    v = visit("tab=gap&alpha=1, 4&lam=1, 0.5", has_touch=True)
    expect(v.field("lam")).to_be_visible()
    until(lambda: v.in_plot(PHASE, PAINTED, [4, 0.5]) == mode_colour(2))
    session = v.context.new_cdp_session(v.page)

    def touch(kind, *places):
        points = [{"x": x, "y": y} for x, y in places]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    start = v.screen_point(PHASE, 4, 0.5)
    goal = v.screen_point(PHASE, 6, -0.05)
    touch("touchStart", start)
    v.page.wait_for_timeout(600)  # longer than Bokeh's long press
    for place in np.linspace(start, goal, 6)[1:]:
        touch("touchMove", place)
    touch("touchEnd")
    expect(v.field("lam")).to_have_value("1, 0.01")
    assert float(v.field("alpha").input_value().split(",")[1]) == pytest.approx(6, abs=0.1)

    v.page.get_by_label("α of mode 2").fill("0.5")
    v.page.keyboard.press("Tab")
    expect(v.page.get_by_label("λ of mode 1")).to_be_focused()
    v.page.keyboard.type("0.7\n")
    expect(v.field("lam")).to_have_value("0.7, 1")


def test_every_way_to_change_the_spectrum(visit, tmp_path):
    v = visit("tab=gap&preset=reopening&log-time=1&show-phi=1&samples=40000")
    a_row_of_the_table_and_a_built_operator(v)
    v.type("epsilon", "0.06")
    v.type("horizon", "3")
    upload_drag_undo_and_run(v, tmp_path)


def upload_drag_undo_and_run(v, tmp_path):
    verdict = v.page.locator(".verdict")
    (good := tmp_path / "mine.csv").write_text("Eigenvalue;Noise\n-4,0;1\n-1,0;1\n", "utf-16")
    v.upload("Upload spectrum", good)
    expect(v.page.locator(".upload-report")).to_contain_text("α = 1, 4; λ = 1, 1")
    expect(verdict).to_contain_text("There is a spectral gap at T = 3")

    (bad := tmp_path / "<i>bad.csv").write_text("alpha\n1\n0\n")
    v.upload("Upload spectrum", bad)
    expect(v.page.locator(".upload-report")).to_contain_text("'<i>bad.csv' was not used")
    (large := tmp_path / "large.csv").write_bytes(b"1" * 10_000_001)
    v.upload("Upload spectrum", large)
    v.shows("'large.csv' is larger than the 10 MB")
    expect(v.field("alpha")).to_have_value("1, 4")
    np.testing.assert_array_equal(
        load_spectrum(v.download("Download spectrum", tmp_path)).alpha, [1, 4]
    )

    mouse, goal = v.page.mouse, v.screen_point("Where the modes", 1.3, 1.4)
    mouse.move(*v.screen_point("Where the modes", 4, 1))
    mouse.down()
    v.page.wait_for_timeout(600)  # longer than Bokeh's long press
    mouse.move(*goal, steps=8)
    expect(verdict).to_contain_text("No spectral gap")  # before the point is let go
    mouse.up()
    expect(v.field("alpha")).not_to_have_value("1, 4")
    assert float(v.field("alpha").input_value().split(",")[1]) == pytest.approx(1.3, abs=0.05)
    expect(verdict).to_contain_text("Exits go along mode 2")

    v.press("Undo")
    expect(verdict).to_contain_text("There is a spectral gap")
    v.press("Run Scheme 2")
    v.done()
    assert "Scheme 2" in v.headline()
    assert v.estimate() == pytest.approx(4.113e-7, rel=4 * v.error() + 0.003, abs=0)


def a_row_of_the_table_and_a_built_operator(v):
    verdict = v.page.locator(".verdict")
    expect(verdict).to_contain_text("Mode 2 competes for 0.023 < T < 0.253")
    assert "φ₂" in v.legend("Weak gap")
    v.page.get_by_label("λ of mode 2").fill("0.98")
    v.page.get_by_label("λ of mode 2").press("Enter")
    expect(verdict).to_contain_text("The gap holds at every horizon")
    expect(v.field("lam")).to_have_value("1, 0.98")
    v.press("Use this spectrum")
    expect(v.field("alpha")).to_have_value("box(2)")
    expect(v.field("modes")).to_have_value("100")
