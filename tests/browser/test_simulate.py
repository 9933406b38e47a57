import psutil
import pytest
from playwright.sync_api import expect

import spdecore
from spdecore.results.result import headline
from tests.browser.site import Server, Visit, until

ENDLESS = "tolerance=0.00001"
LARGEST_PUSH = """(view) => Math.max(...view.model.renderers.slice(0, 1).flatMap(
    (r) => [...r.data_source.data.u].slice(200, 260))) || null"""


def test_the_estimate_appears_tightens_and_meets_the_printed_value(visit):
    v = visit(ENDLESS)
    v.estimate()
    first = v.error()
    until(lambda: v.error() < first)
    until(lambda: v.error() < 0.01)
    assert v.estimate() == pytest.approx(5.56e-10, rel=4 * 0.01 + 0.02)
    until(lambda: "Paper, Table 3: 5.56 × 10⁻¹⁰" in v.legend("The estimate"))

    v.press("Pause")
    v.shows("Paused")
    held = v.paths()
    v.press("Resume")
    until(lambda: v.paths() > held)


def test_a_change_restarts_a_bad_value_keeps_the_result_and_a_new_spectrum_moves_on(visit):
    v = visit("samples=20000")
    v.done()
    v.type("epsilon", "0.09")
    until(lambda: v.estimate() > 1e-6)
    v.done()
    good = v.estimate()
    assert good == pytest.approx(4.42e-4, rel=4 * v.error() + 0.02)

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


def test_m_changes_scheme_1(visit):
    v = visit("samples=20000")
    v.done()
    expect(v.page.locator(".control-M")).to_have_count(0)
    v.choose("scheme", "Scheme 1")
    v.page.locator(".stat", has_text="Scheme 1").wait_for()
    v.done()
    before, push = v.error(), v.in_plot("push on mode 1", LARGEST_PUSH)
    v.type("M", "1.5")
    v.wait_url("M=1.5")
    until(lambda: v.paths() == 20000 and v.error() > 2 * before)
    until(lambda: v.in_plot("push on mode 1", LARGEST_PUSH) != push)
    v.type("M", "100")
    v.shows("M has an effect only below")


def test_no_exit_has_a_sentence_and_its_button_mends_it(visit):
    v = visit("scheme=standard&samples=5000")
    expect(v.page.locator(".estimate")).to_have_text("No path exited in 5,000 tries")
    v.press("Use the conditional sampler")
    assert v.estimate() > 0
    v.press("Count every exit")
    v.wait_url("exit=continuous")


def test_tabs_are_independent_and_a_closed_one_stops_computing(visit, server):
    one, other = visit(ENDLESS), visit("epsilon=0.09&samples=5000")
    other.done()
    other.type("horizon", "2")
    other.wait_url("horizon=2&")
    assert one.estimate() < 1e-8 < other.estimate()
    expect(one.field("horizon")).to_have_value("8")

    one.context.close()
    process = psutil.Process(server.process.pid)
    # The session itself, and its 120 s limit, both outlast this wait.
    until(lambda: process.cpu_percent(1.0) < 10, seconds=12)


def test_it_listens_on_localhost_only(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    hosts = {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN}
    assert hosts
    assert hosts <= {"127.0.0.1", "::1"}


def test_a_first_start_says_so_and_a_dropped_connection_comes_back(browser, tmp_path):
    with Server(env={"NUMBA_CACHE_DIR": str(tmp_path)}) as first:
        v = Visit(browser, f"{first.url}?samples=3000", reduced_motion="reduce")
        v.shows("Warming up")
        assert v.estimate() > 0
        v.done()
        usual = headline(spdecore.estimate(preset="paper", samples=3000))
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
