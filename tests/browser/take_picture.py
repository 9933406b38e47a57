"""Take the README's picture: make pictures"""

from tests.browser.site import ROOT, Server, Visit, chromium

if __name__ == "__main__":
    with Server() as server, chromium() as browser:
        visit = Visit(browser, f"{server.url}?tolerance=0.005")
        visit.done()
        visit.shows("How far to trust it")
        visit.page.wait_for_timeout(2000)
        visit.page.screenshot(path=ROOT / "assets" / "simulate.png")
