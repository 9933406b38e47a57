"""The Tables and Compare tabs: what is painted, and what is in their files."""

import csv

from playwright.sync_api import expect

import spdecore

PAINTED = """(view) => {
    const texts = view.model.renderers.filter((r) => r.glyph.type === "Text")
        .map((r) => [...r.data_source.data.text])
    return texts[0].length > 0 && !texts[0].includes("…") && texts
}"""
ROOM = """(view) => [view.frame.x_scale.compute(1) - view.frame.x_scale.compute(0),
    view.frame.y_scale.compute(0) - view.frame.y_scale.compute(1),
    ...view.model.renderers.filter((r) => r.glyph.type === "Text").slice(0, 1).flatMap((r) => {
        const pen = new OffscreenCanvas(1, 1).getContext("2d")
        pen.font = `bold ${r.glyph.text_font_size.value} Helvetica, Arial, sans-serif`
        const widths = [...r.data_source.data.text].map((text) => pen.measureText(text).width)
        return [Math.max(...widths), parseInt(r.glyph.text_font_size.value)]
    })]"""


def test_a_table_s_warnings_are_painted_and_saved_and_it_outlives_a_click(visit, tmp_path):
    axes = "rows=lam=1,k&columns=scheme=Scheme 2,Conditional"
    v = visit(f"tab=tables&table=own&modes=4&kappa=0.3&epsilon=0.09&{axes}&cell-paths=500")
    v.shows("4 of 4 cells done")
    v.shows("Used: Scheme 2, κ = 0.3; Conditional; exits at any time.")
    v.shows("No gap in 1 cell (λₖ = k, Scheme 2)")
    assert "In doubt" in v.legend("Exit probability")
    painted = v.in_plot("Exit probability", PAINTED)
    with v.download("CSV", tmp_path).open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert ["no-gap" in row["warnings"] for row in rows] == [False, False, True, False]
    for text, row in zip(painted[2], rows, strict=True):
        assert abs(float(text.strip("±% ")) / (100 * float(row["relative_error"])) - 1) < 0.05

    v.page.mouse.click(*v.screen_point("Exit probability", 1, -1))
    v.done()
    v.page.go_back()
    v.shows("4 of 4 cells done")
    assert v.in_plot("Exit probability", PAINTED) == painted
    v.page.mouse.click(*v.screen_point("Exit probability", 1, -1))
    v.done()
    v.page.reload()
    v.tab("Tables")
    v.shows("4 of 4 cells done")
    assert v.in_plot("Exit probability", PAINTED) == painted


def test_a_presented_table_has_room_and_resumes_with_no_sidebar(visit, tmp_path):
    spdecore.sweep(table="3,4", samples=20, out=tmp_path / "both.jsonl", progress=False)
    v = visit("samples=1e12&cell-paths=100000000")
    v.press("Pause")
    v.tab("Tables")
    v.press("Present")
    v.shows("Paused.")
    v.press("Resume")
    expect(v.page.get_by_text("Paused.").filter(visible=True)).to_have_count(0)
    v.upload("Open a sweep", tmp_path / "both.jsonl")
    v.shows("64 of 64 cells in the file")
    expect(v.page.get_by_label("Paths a cell")).to_have_value("20")
    assert_room(v, "Table 3")
    v.page.get_by_role("combobox").filter(has_text="Table 3").click()
    v.page.get_by_role("menuitem", name="Table 4").click()
    assert_room(v, "Table 4")
    saved = spdecore.load_sweep(v.download("Sweep file", tmp_path))
    assert repr(saved) == "<Sweep of tables 4: 64 of 64 cells>"


def assert_room(v, title):
    """Two lines of numbers, 0.4 of a row apart, touch neither each other nor their neighbours."""
    check = f"(view) => {{const [w, h, text, size] = ({ROOM})(view); "
    v.in_plot(title, check + "return size > 14 && w > text + 6 && 0.4 * h >= size}")


def test_a_race_on_a_phone_shows_its_winner_and_every_column(visit):
    v = visit("tab=compare&rivals=standard;conditional&race-seconds=0.2", size=(390, 800))
    expect(v.page.locator(".standings tr", has_text="Winner")).to_contain_text("Conditional")
    ends = "(cells) => cells.map((cell) => cell.getBoundingClientRect().right)"
    rights = v.page.locator(".standings td").evaluate_all(ends)
    assert len(rights) == 14
    assert 0 < min(rights) < max(rights) <= 390
