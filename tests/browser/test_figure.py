"""The page's Figure, on a page of its own."""

import sys

import pytest

from tests.browser.site import Server

VIEW = """(title) => [...Bokeh.index.all_views()].find((v) => v.model.type === "Figure"
    && v.model.title.text.includes(title) && v.has_finished())"""
PLOTS = """() => [...Bokeh.documents[0].all_models].filter((m) => m.type === "Figure")
    .map((m) => m.id)"""
# With the dashboard's websocket, as Panel's own logs an error if a tab closes during a message.
SERVE = "import spde_dashboard.app_hooks, panel.command; panel.command.main()"
ZOOMED = "view.model.x_range.start !== view.model.x_range.reset_start"


@pytest.fixture(scope="module")
def server():
    command = [sys.executable, "-c", SERVE, "serve", "tests/plot/figure_page.py"]
    with Server(command, "figure_page") as running:
        yield running


def wait(page, title, script):
    """Waits until the script, which is given the plot's `view`, is true, and returns its value."""
    code = f"(title) => {{const view = ({VIEW})(title); return view && ({script})}}"
    return page.wait_for_function(code, arg=title).json_value()


def point(page, title, x, y):
    box = "view.canvas_view.el.getBoundingClientRect()"
    across, up = f"view.frame.x_scale.compute({x})", f"view.frame.y_scale.compute({y})"
    return wait(page, title, f"[{box}.left + {across}, {box}.top + {up}]")


def test_plots_are_built_once_and_keep_their_zoom(visit):
    page = (visitor := visit()).page
    page.get_by_role("figure", name="The estimate. Starting…").wait_for()
    wait(page, "The estimate", "true")
    assert len(built := page.evaluate(PLOTS)) == 4
    visitor.press("Start")
    wait(page, "The estimate", "view.model.renderers[1].data_source.data.samples.at(-1) === 100")
    scales = "view.frame.x_scale.compute(1) - view.frame.x_scale.compute(0)"
    scales += " + view.frame.y_scale.compute(1) - view.frame.y_scale.compute(0)"
    wait(page, "Sample paths", f"Math.abs({scales}) < 1")

    estimate = page.get_by_role("figure", name="The estimate")
    assert (
        wait(page, "The estimate", "getComputedStyle(view.canvas_view.events_el).touchAction")
        != "none"
    )
    estimate.hover()
    estimate.locator(".bk-OnOffButton").first.click()
    box = estimate.bounding_box()
    page.mouse.move(box["x"] + 250, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 400, box["y"] + 200, steps=3)
    page.mouse.up()
    start = wait(page, "The estimate", f"{ZOOMED} && view.model.x_range.start")
    visitor.press("More")
    wait(page, "The estimate", "view.model.x_range.reset_end > 5000")
    assert wait(page, "The estimate", "view.model.x_range.start") == start
    visitor.press("Unzoom")
    wait(page, "The estimate", "view.model.x_range.end > 5000")

    assert wait(page, "The estimate", "view.model.title.text_font_size") == "14px"
    visitor.press("Dark")
    wait(page, "Sample paths", "view.model.renderers[0].glyph.line_color.value === '#e8eaed'")
    wait(page, "The estimate", "view.model.title.text_font_size === '20px'")
    assert page.evaluate(PLOTS) == built


def test_later_plots_catch_up_and_take_taps_and_drags(visit):
    page = (visitor := visit()).page
    visitor.press("Start")
    page.get_by_role("figure").last.scroll_into_view_if_needed()
    page.get_by_role("figure").nth(4).scroll_into_view_if_needed()
    page.get_by_role("figure", name="The table. Checking").wait_for()
    visitor.press("More")
    wait(page, "The field", "view.model.right.some((m) => m.type === 'ColorBar' && m.visible)")
    told = page.locator(".told").get_by_text
    for outside in ((0, 0.58), (-0.56, 0), (0, -1.6)):  # the title and both axes
        page.mouse.click(*point(page, "Exit probability", *outside))
        page.wait_for_timeout(350)  # or two would be a double tap
    page.mouse.click(*point(page, "Exit probability", 1, -1))
    told("tap 1: cell 3").wait_for()
    page.locator(".bk-tooltip-content").first.wait_for()

    goal = point(page, "Where the modes", 2, 1.2)
    page.mouse.move(*point(page, "Where the modes", 4, 1))
    page.mouse.down()
    page.mouse.move(*goal, steps=8)
    told("2 2 False").wait_for()
    page.mouse.up()
    told("2 2 True").wait_for()
