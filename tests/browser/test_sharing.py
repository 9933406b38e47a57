import csv
import shlex
import subprocess
import sys

import pytest
from playwright.sync_api import expect

import spdecore
from spdecore.results.result import headline

BAD_KEYS = "&horizon=Infinity&<img src%3Dx onerror%3Dalert(1)>=1&lam=<script>"


def test_a_run_is_shared_as_a_link_as_files_and_as_code(visit, tmp_path):
    v = visit("epsilon=0.06&tolerance=0.02&seed=7")
    v.type("alpha", "1, 3.5, k^2 + 1")
    v.shows("Switched to")
    v.page.locator(".stat", has_text="Conditional").wait_for()
    v.done()
    v.press("Copy link")
    v.shows("The link is copied")
    link, everything = v.clipboard(), v.headline()
    shown = v.page.locator(".estimate").inner_text()
    saved = downloads_load_back_and_copied_code_repeats_the_run(v, shown, tmp_path)
    report = visit(url=v.download("Report (HTML)", tmp_path).as_uri())
    expect(report.page.locator(".estimate")).to_have_text(shown)
    assert "95% band" in report.legend("estimate settles")

    again = visit(url=link.replace("&horizon=8", "").replace("&lam=1", "") + BAD_KEYS)
    again.shows("The link's 'horizon' was ignored")
    again.shows("The link's '<img src=x onerror=alert(1)>' was ignored")
    expect(again.page.locator(".notice img")).to_have_count(0)
    again.done()
    assert again.headline() == everything
    expect(again.field("horizon")).to_have_value("8")
    expect(again.field("alpha")).to_have_value("1, 3.5, k^2 + 1")

    again.type("epsilon", "0.09")
    expect(again.page.locator(".estimate")).not_to_have_text(shown)
    again.press("Save")
    again.upload("Open a result", saved)
    again.shows("Loaded from a file")
    expect(again.page.locator(".estimate")).to_have_text(shown)
    expect(again.field("epsilon")).to_have_value("0.06")


def downloads_load_back_and_copied_code_repeats_the_run(v, shown, tmp_path):
    v.shows("How far to trust it")
    save_a_plot(v, tmp_path)
    v.press("Save")

    saved = v.download("Result (JSON)", tmp_path)
    result = spdecore.load(saved)
    assert (headline(result), result.samples) == (shown, v.paths())
    with v.download("Plotted data (CSV)", tmp_path).open(encoding="utf-8") as file:
        rows = [r for r in csv.DictReader(file) if "estimate" in r["plot"]]
    rows = [row for row in rows if row["series"] == "Conditional"]
    assert float(rows[-1]["y"]) == pytest.approx(result.probability, rel=1e-8, abs=0)

    v.press("Copy as Python")
    v.shows("Copied as Python")
    code = v.clipboard()
    v.press("Copy as command")
    v.shows("Copied as command")
    for command in (["-c", code], ["-m", *shlex.split(v.clipboard())]):
        ran = subprocess.run([sys.executable, *command], capture_output=True, text=True, check=True)
        assert f"Probability   {shown}\n" in ran.stdout
        assert f"of which {result.hits:,} exited" in ran.stdout
    return saved


def save_a_plot(v, tmp_path):
    figure = v.page.get_by_role("figure", name="estimate settles")
    figure.hover()
    v.page.once("dialog", lambda dialog: dialog.accept("plot"))
    with v.page.expect_download() as arriving:
        figure.locator(".bk-tool-icon-save").click()
    arriving.value.save_as(tmp_path / "plot")
    assert (tmp_path / "plot").read_bytes().startswith(b"\x89PNG")


def test_a_table_fills_saves_reopens_and_opens_a_cell(visit, tmp_path):
    axes = "rows=epsilon=0.09,0.06&columns=horizon=2,4"
    v = visit(f"tab=tables&table=own&{axes}&cell-paths=3000")
    v.shows("4 of 4 cells done")
    saved = v.download("Sweep file", tmp_path)
    last = spdecore.load_sweep(saved)[-1]
    assert last.probability == pytest.approx(7.45e-7, rel=4 * last.relative_error + 0.02, abs=0)

    v.page.get_by_label("Paths a cell").fill("64")
    v.page.get_by_label("Paths a cell").press("Enter")
    v.page.get_by_role("combobox").filter(has_text="Your own").click()
    v.page.get_by_role("menuitem", name="Table 4").click()
    v.shows("64 of 64 cells done")
    assert "Known misprint" in v.legend("Table 4")
    v.upload("Open a sweep", saved)
    v.shows("4 of 4 cells in the file")
    v.in_plot("Exit probability", "(view) => view.frame.x_range.end === 1.5")
    v.page.mouse.click(*v.screen_point("Exit probability", 1, -1))
    v.done()
    expect(v.page.locator(".estimate")).to_have_text(headline(last))
