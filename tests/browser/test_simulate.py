import psutil
import pytest
from playwright.sync_api import expect

import spdecore
from spdecore.results.result import headline
from tests.browser.site import Server, Visit, until

# Messages then reach the server in bunches, while it is still answering earlier ones.
LATE_REPLIES = """{
    const [send, queue] = [WebSocket.prototype.send, []]
    WebSocket.prototype.send = function (data) { queue.push([this, data]) }
    setInterval(() => queue.splice(0).forEach(([socket, data]) => send.call(socket, data)), 150)
}"""
LARGEST_PUSH = """(view) => Math.max(...view.model.renderers.slice(0, 1).flatMap(
    (r) => [...r.data_source.data.u].slice(200, 260))) || null"""


def test_two_tabs_go_their_own_ways_and_a_closed_one_stops_computing(visit, server):
    endless = visit("tolerance=0.00001", script=LATE_REPLIES)
    the_estimate_tightens_and_meets_the_printed_value(endless)
    endless.press("Pause")
    endless.shows("Paused")
    held = endless.paths()

    other = visit("samples=20000")
    a_change_restarts_a_bad_value_keeps_the_result_and_a_new_spectrum_moves_on(other)
    assert endless.estimate() < 1e-8 < other.estimate()
    expect(endless.field("horizon")).to_have_value("8")
    other.context.close()

    endless.press("Resume")
    until(lambda: endless.paths() > held)
    copying_straight_after_save_gives_the_code(endless)
    endless.context.close()
    process = psutil.Process(server.process.pid)
    # The session itself, and its 120 s limit, both outlast this wait.
    until(lambda: process.cpu_percent(0.5) < 10, seconds=12)


def the_estimate_tightens_and_meets_the_printed_value(v):
    v.estimate()
    first = v.error()
    until(lambda: v.error() < first)
    until(lambda: v.error() < 0.01)
    assert v.estimate() == pytest.approx(5.56e-10, rel=4 * 0.01 + 0.02, abs=0)
    until(lambda: "Paper, Table 3: 5.56 × 10⁻¹⁰" in v.legend("The estimate"))
    labels = "(view) => view.model.left[0].axis_label_text_font_size"
    assert v.in_plot("The estimate", labels) == v.in_plot("Gap", labels)


def copying_straight_after_save_gives_the_code(v):
    v.press("Save")
    v.press("Copy as Python")
    v.shows("Copied as Python")
    assert v.clipboard().startswith("import spdecore")


def a_change_restarts_a_bad_value_keeps_the_result_and_a_new_spectrum_moves_on(v):
    v.done()
    v.type("epsilon", "0.09")
    until(lambda: v.estimate() > 1e-6)
    v.done()
    good = v.estimate()
    assert good == pytest.approx(4.42e-4, rel=4 * v.error() + 0.02, abs=0)

    v.type("alpha", "k^^2 <b>")
    expect(v.page.locator(".control-alpha p.Mui-error")).to_contain_text("'^' is not understood")
    v.type("epsilon", "-1")
    expect(v.page.locator(".control-epsilon p.Mui-error")).to_contain_text("positive")
    assert v.estimate() == good
    expect(v.field("alpha")).to_have_value("k^^2 <b>")
    v.type("epsilon", "0.09")
    until(lambda: v.field("epsilon").bounding_box()["width"] < 140)  # beside its slider again
    v.type("alpha", "k^2")

    v.page.get_by_role("slider", name="Horizon T").press("ArrowLeft")
    v.wait_url("horizon=7&")
    expect(v.field("horizon")).to_have_value("7")
    until(lambda: "T = 7" in v.legend("Gap"))

    v.type("alpha", "[1]")
    v.shows("Switched to the conditional sampler and continuous exit")
    expect(v.field("modes")).to_have_value("1")
    until(lambda: any(label.startswith("Exact") for label in v.legend("estimate settles")))


def test_m_changes_scheme_1_and_no_exit_has_a_sentence_and_a_cure(visit):
    v = visit("samples=5000")
    v.done()
    expect(v.page.locator(".control-M")).to_have_count(0)
    v.choose("scheme", "Scheme 1")
    v.page.locator(".stat", has_text="Scheme 1").wait_for()
    v.done()
    before, push = v.error(), v.in_plot("push on mode 1", LARGEST_PUSH)
    v.type("M", "1.5")
    v.wait_url("M=1.5")
    until(lambda: v.paths() == 5000 and v.error() > 2 * before)
    until(lambda: v.in_plot("push on mode 1", LARGEST_PUSH) != push)
    v.type("M", "100")
    v.shows("M has an effect only below")

    v.choose("scheme", "Plain Monte Carlo")
    expect(v.page.locator(".estimate")).to_have_text("No path exited in 5,000 tries")
    v.press("Use the conditional sampler")
    assert v.estimate() > 0
    v.press("Count every exit")
    v.wait_url("exit=continuous")


def test_it_listens_on_localhost_only(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    hosts = {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN}
    assert hosts
    assert hosts <= {"127.0.0.1", "::1"}


def test_a_first_start_says_so_and_a_dropped_connection_comes_back(browser, tmp_path):
    with Server(env={"NUMBA_CACHE_DIR": str(tmp_path)}) as first:
        v = Visit(browser, f"{first.url}?samples=128", reduced_motion="reduce")
        v.shows("Warming up")
        assert v.estimate() > 0
        v.done()
        usual = headline(spdecore.estimate(preset="paper", samples=128))
        expect(v.page.locator(".estimate")).to_have_text(usual)
        v.type("horizon", "3")
        v.type("alpha", ", ".join(f"{k * k}.000001" for k in range(1, 400)))
        v.shows("too long for a link")
        v.page.locator(".stat", has_text="Conditional").wait_for()
        v.done()
        before = v.headline()
    v.shows("Reconnecting")
    with Server(port=first.port, env={"NUMBA_CACHE_DIR": str(tmp_path)}):
        expect(v.page.locator("#reconnecting")).to_have_count(0)
        expect(v.field("modes")).to_have_value("399")
        until(lambda: v.headline() == before)
    v.context.close()
