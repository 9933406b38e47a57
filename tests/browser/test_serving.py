"""What the page costs to load, and the ways to serve it."""

import os
import re
import sys
from contextlib import contextmanager
from urllib.parse import urljoin
from urllib.request import Request, urlopen

import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.site import Server, Visit, until

FETCHED = """() => ["navigation", "resource"].flatMap((kind) => performance.getEntriesByType(kind))
    .map((entry) => [entry.name, entry.transferSize])"""
# The server has never heard of this session, as when it has expired or is in another process.
UNKNOWN_SESSION = """window.WebSocket = class extends WebSocket {
    constructor(url, [protocol, token]) {
        const payload = JSON.parse(atob(token.replaceAll("-", "+").replaceAll("_", "/")))
        const other = btoa(JSON.stringify({...payload, session_id: `${payload.session_id}x`}))
        super(url, [protocol, other.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")])
    }
}"""


@contextmanager
def offline(browser, server):
    """A blank page, whose requests to other hosts are blocked and count as faults."""
    visitor = Visit(browser, "data:,")
    own, outside = f"http://localhost:{server.port}/", []
    visitor.page.route(
        lambda url: not url.startswith(own),
        lambda route: (outside.append(route.request.url), route.abort()),
    )
    try:
        yield visitor.page
    finally:
        visitor.context.close()
    assert outside == []
    assert [fault for fault in visitor.faults if not fault.startswith((own, "blob:"))] == []
    assert "Traceback" not in server.log()


def test_the_page_is_light_and_mathjax_waits_to_be_seen(visit):
    visitor = visit()
    page, equation = visitor.page, visitor.page.locator(".equation").first
    page.locator("canvas").first.wait_for()
    equation.wait_for(state="attached")
    fetched = page.evaluate(FETCHED)
    assert 500_000 < sum(size for _, size in fetched) < 1_500_000
    assert not re.search("mathjax|bokeh-gl|tabulator|cyrillic", str(fetched))
    downloads = [url.partition("?")[0] for url, size in fetched if size]
    assert len(downloads) == len(set(downloads)), "a preloaded address is not the one in use"

    equation.scroll_into_view_if_needed()
    expect(equation.locator("svg").first).to_be_visible()
    visitor.type("epsilon", "0.0625")
    expect(page.get_by_role("math", name="0.0625").locator("svg").first).to_be_visible()

    page.goto(page.url)
    assert sum(size for _, size in page.evaluate(FETCHED)) < 20_000


def test_a_session_made_by_the_websocket_stays_local_and_hides_raw_tex(browser, server):
    with offline(browser, server) as page:
        held = []
        page.add_init_script(UNKNOWN_SESSION)
        page.route("**/bokeh-mathjax*", lambda route: held.append(route))
        page.goto(f"{server.url}?tab=learn")
        story = page.locator(".story")
        expect(story.locator("p").first).to_be_visible()
        expect(story.get_by_text("\\(").first).to_be_attached()
        expect(story.get_by_text("\\(").filter(visible=True)).to_have_count(0)
        until(lambda: page.title() and held)[0].continue_()
        expect(story.locator("svg").first).to_be_visible()
        expect(story.get_by_text("\\(")).to_have_count(0)


def test_dev_mode_under_a_prefix():
    command = [sys.executable, "-m", "panel", "serve", "dashboard", "--dev", "--prefix", "/a/b"]
    with Server(command, "a/b/dashboard") as server:
        html = urlopen(server.url).read().decode()
        assert "<title>spdecore</title>" in html
        for path in re.findall(r'(?:src|href)="([^":]*static/[^"]*)', html):
            assert urlopen(urljoin(server.url, path)).status == 200
        assert "Traceback" not in server.log()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="Windows cannot fork")
def test_forked_processes_serve_and_end_with_their_parent():
    command = [sys.executable, "-c", "from spde_dashboard.launch import main; main()"]
    with Server([*command, "--processes", "2"], "") as server:
        html = urlopen(server.url).read().decode()
        script = re.search(r'src="([^"]*/bokeh\.min\.js[^"]*)', html)[1]
        reply = urlopen(Request(server.url + script, headers={"Accept-Encoding": "gzip"}))
        assert reply.headers["Content-Encoding"] == "gzip"
        assert until(lambda: server.log().count("The dashboard is at")) == 1
        children = psutil.Process(server.process.pid).children()
        assert len(children) == 2

    def has_ended(child):
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    until(lambda: all(map(has_ended, children)))
