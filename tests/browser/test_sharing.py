import csv
import shlex
import subprocess
import sys

import pytest
from playwright.sync_api import expect

import spdecore
from spdecore.results.result import headline

# Messages then reach the server in bunches, while it is still answering earlier ones.
LATE_REPLIES = """{
    const [send, queue] = [WebSocket.prototype.send, []]
    WebSocket.prototype.send = function (data) { queue.push([this, data]) }
    setInterval(() => queue.splice(0).forEach(([socket, data]) => send.call(socket, data)), 150)
}"""


def test_a_copied_link_opens_to_the_same_estimate(visit):
    v = visit("tolerance=0.02&seed=7")
    v.type("alpha", "1, 3.5, k^2 + 1")
    v.shows("Switched to")
    v.done()
    v.press("Copy link")
    v.shows("The link is copied")
    again = visit(url=v.clipboard())
    again.done()
    assert again.headline() == v.headline()
    expect(again.field("alpha")).to_have_value("1, 3.5, k^2 + 1")


def test_a_bad_key_is_reported_as_text_and_the_others_apply(visit):
    v = visit(
        "epsilon=Infinity&horizon=4&<img src%3Dx onerror%3Dalert(1)>=1&alpha=<script>&samples=500"
    )
    v.shows("The link's 'epsilon' was ignored")
    v.shows("The link's '<img src=x onerror=alert(1)>' was ignored")
    expect(v.field("horizon")).to_have_value("4")
    expect(v.field("epsilon")).to_have_value("0.04")
    expect(v.page.locator(".notice img")).to_have_count(0)


def test_downloads_load_back_and_copied_code_repeats_the_run(visit, tmp_path):
    v = visit("epsilon=0.06&tolerance=0.02&seed=5")
    v.done()
    shown = v.page.locator(".estimate").inner_text()
    v.shows("How far to trust it")
    save_a_plot(v, tmp_path)
    v.press("Save")

    saved = v.download("Result (JSON)", tmp_path)
    result = spdecore.load(saved)
    assert (headline(result), result.samples) == (shown, v.paths())
    with v.download("Plotted data (CSV)", tmp_path).open(encoding="utf-8") as file:
        rows = [
            r for r in csv.DictReader(file) if r["series"] == "Scheme 2" and "estimate" in r["plot"]
        ]
    assert float(rows[-1]["y"]) == pytest.approx(result.probability, rel=1e-8)

    v.press("Copy as Python")
    v.shows("Copied as Python")
    code = v.clipboard()
    v.press("Copy as command")
    v.shows("Copied as command")
    for command in (["-c", code], ["-m", *shlex.split(v.clipboard())]):
        ran = subprocess.run([sys.executable, *command], capture_output=True, text=True, check=True)
        assert f"Probability   {shown}\n" in ran.stdout
        assert f"of which {result.hits:,} exited" in ran.stdout

    report = visit(url=v.download("Report (HTML)", tmp_path).as_uri())
    expect(report.page.locator(".estimate")).to_have_text(shown)
    assert "95% band" in report.legend("estimate settles")

    other = visit("samples=100")
    other.done()
    other.press("Save")
    other.upload("Open a result", saved)
    other.shows("Loaded from a file")
    expect(other.page.locator(".estimate")).to_have_text(shown)
    expect(other.field("epsilon")).to_have_value("0.06")


def test_copying_straight_after_save_gives_the_code_however_late_the_replies(visit):
    v = visit("tolerance=0.00001", script=LATE_REPLIES)
    v.estimate()
    v.press("Save")
    v.press("Copy as Python")
    v.shows("Copied as Python")
    assert v.clipboard().startswith("import spdecore")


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
    assert last.probability == pytest.approx(7.45e-7, rel=4 * last.relative_error + 0.02)

    other = visit("tab=tables&table=4&cell-paths=200")
    other.shows("64 of 64 cells done")
    assert "Known misprint" in other.legend("Table 4")
    other.upload("Open a sweep", saved)
    other.shows("4 of 4 cells in the file")
    other.in_plot("Exit probability", "(view) => view.frame.x_range.end === 1.5")
    other.page.mouse.click(*other.screen_point("Exit probability", 1, -1))
    other.done()
    expect(other.page.locator(".estimate")).to_have_text(headline(last))
