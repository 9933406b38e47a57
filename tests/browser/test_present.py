"""Present on a projector's 1280×720, by the boxes that Chromium paints."""

from itertools import combinations

from playwright.sync_api import expect

from spdecore.plot.look import Look
from tests.browser.site import until

WIDTH, HEIGHT = 1280, 720
PLOTS = """() => [...Bokeh.index.all_views()]
    .filter((v) => v.model.type === "Figure" && v.has_finished() && v.el.checkVisibility())
    .map((v) => ({...v.el.getBoundingClientRect().toJSON(), inner: v.frame.bbox.height}))"""
CORNER = """(view) => [...view.canvas_view.primary.ctx.getImageData(0, 40, 1, 1).data]
    .slice(0, 3).map((part) => part.toString(16).padStart(2, "0")).join("")"""


def overlap(a, b):
    return all(
        min(a[at] + a[size], b[at] + b[size]) - max(a[at], b[at]) > 1
        for at, size in (("x", "width"), ("y", "height"))
    )


def is_on_screen(box):
    return 0 <= box["x"] <= WIDTH - box["width"] and 0 <= box["y"] <= HEIGHT - box["height"]


def whole_plots(v, settings):
    """How many plots can be read with no scrolling, or 0 if anything is cut off or covered."""
    plots = [box for box in v.page.evaluate(PLOTS) if is_on_screen(box) and box["inner"] >= 60]
    sliders = (f".control-{name} .MuiSlider-root" for name in settings)
    others = [v.page.locator(part).last for part in (*sliders, ".headline")]
    others += [*map(v.field, settings), *v.page.locator(".notice").filter(visible=True).all()]
    boxes = [*plots, *(part.bounding_box() for part in others)]
    is_clear = all(box and is_on_screen(box) for box in boxes)
    return is_clear and not any(overlap(*pair) for pair in combinations(boxes, 2)) and len(plots)


def test_the_settings_the_estimate_and_its_plots_share_one_screen(visit):
    v = visit("samples=2000", size=(WIDTH, HEIGHT))
    v.done()
    expect(v.page.locator(".control-epsilon input[type=text]")).to_have_count(1)
    v.press("Present")
    expect(v.page.locator(".control-kappa input[type=text]")).to_have_count(2)
    main = ["epsilon", "horizon", "modes"]
    until(lambda: whole_plots(v, [*main, "kappa"]) == 4)
    v.page.get_by_label("Toggle theme").click()
    until(lambda: "#" + v.in_plot("Sample paths", CORNER) == Look(dark=True).paper)

    v.page.locator(".control-horizon .MuiSlider-root").last.click(position={"x": 60, "y": 5})
    expect(v.field("horizon")).not_to_have_value("8")
    v.tab("Spectral gap")
    v.type("horizon", "3")
    v.shows("There is a spectral gap at T = 3")
    v.tab("Learn")
    expect(v.page.locator(".control-horizon").filter(visible=True)).to_have_count(0)


def test_an_equation_and_its_warnings_leave_the_plots_on_the_screen(visit):
    well = "reaction=u-u^3&rest=-1&length=2&ends=neumann&exit=continuous&epsilon=0.1"
    v = visit(f"present=1&{well}&modes=2&scheme=scheme2&samples=500", size=(WIDTH, HEIGHT))
    v.done()
    expect(v.page.locator(".typed-equation svg").first).to_be_visible()
    expect(v.page.locator(".notice.warning").nth(1)).to_be_visible()
    until(lambda: whole_plots(v, ["epsilon", "horizon", "modes", "kappa"]) >= 3)
