"""Opening a page costs more than most checks, so a test takes one visitor through several steps."""

import pytest

from tests.browser.site import Server, Visit, chromium


@pytest.fixture(scope="module")
def browser():
    """Playwright keeps an event loop running, in which later modules could not start their own."""
    with chromium() as found:
        yield found


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """Opens pages. No test passes with a console error, an outside request or a server fault."""
    visits, logged = [], len(server.log())

    def open_page(query="", url=None, **options):
        options.setdefault("reduced_motion", "reduce")  # moving paths would keep a core busy
        visits.append(Visit(browser, url or f"{server.url}?{query}", **options))
        return visits[-1]

    yield open_page
    for made in visits:
        made.context.close()
    assert [fault for made in visits for fault in made.faults] == []
    log = server.log()[logged:]
    assert "Traceback" not in log, log
    assert "Error" not in log, log
