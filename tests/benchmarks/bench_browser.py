"""What a visitor waits for, timed inside Chromium: python -m tests.benchmarks.bench_browser"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

import numpy as np

from tests.benchmarks.common import Targets
from tests.browser.site import Server, Visit, chromium

BARE = [sys.executable, "-m", "tests.benchmarks.bare_page"]
FOUR_PLOTS = """() => window.Bokeh?.index && [...Bokeh.index.all_views()]
    .filter((v) => v.model.type === "Figure" && v.has_finished()).length >= 4
    && performance.now()"""
BYTES = """() => ["navigation", "resource"].flatMap((kind) => performance.getEntriesByType(kind))
    .reduce((sum, entry) => sum + entry.transferSize, 0)"""
ROUNDS = 9
# Resolves with the milliseconds from the next `event` to the first frame in which `test` holds.
STOPWATCH = """([event, before]) => {
    const find = (root, selector) => root.querySelector(selector) ?? [...root.querySelectorAll("*")]
        .map((e) => e.shadowRoot && find(e.shadowRoot, selector)).find(Boolean)
    const host = find(document, ".headline")?.getRootNode()
    const plot = [...Bokeh.index.all_views()]
        .find((v) => v.model.title?.text?.includes(before) && v.el.checkVisibility())
    const read = () => READ
    const old = read()
    window.lap = new Promise((done) => document.addEventListener(event, ({timeStamp}) => {
        const look = () => (TEST)
            ? requestAnimationFrame(() => done(performance.now() - timeStamp))
            : setTimeout(look, 4)
        look()
    }, {once: true, capture: true}))
}"""
NEW_ESTIMATE = STOPWATCH.replace(
    "READ", """host.querySelector(".estimate:not(.words)")?.textContent.split("×")[1]"""
).replace("TEST", "read() && read() !== old")
NEW_CURVES = STOPWATCH.replace(
    "READ",
    "plot.model.renderers.map(({data_source: {data: d}}) => [d.horizon?.[1], d.psi?.[9]]).join()",
).replace("TEST", "read() !== old")

NEW_ERROR = (
    STOPWATCH.replace('".headline"', '".design"')
    .replace("READ", """host.querySelector(".estimate").textContent""")
    .replace("TEST", "read() !== old")
)


def thumb(visit, name):
    box = visit.page.locator(f".control-{name} .MuiSlider-thumb").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def opening(browser, url):
    """The milliseconds until four plots are drawn, and until an estimate is; and the bytes."""
    visit, socket = Visit(browser, "data:,"), []
    visit.page.on("websocket", lambda ws: ws.on("framereceived", lambda f: socket.append(len(f))))
    visit.page.goto(url)
    plots = visit.page.wait_for_function(FOUR_PLOTS, polling=50).json_value()
    size = visit.page.evaluate(BYTES) + sum(socket)  # as if the websocket were not compressed
    if "bare" not in url:
        visit.page.locator(".estimate:not(.words)").wait_for()
    estimate = visit.page.evaluate("performance.now()")
    visit.context.close()
    time.sleep(1.5)
    return plots, estimate, size


def first_visits(browser):
    """A visitor who comes as soon as the server is up, with an empty cache and with a full one."""
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(2):
            with Server(env={"NUMBA_CACHE_DIR": cache}) as server:
                yield opening(browser, server.url)[1] / 1000
                # The default scheme's kernel is the last to be compiled.
                (visit := Visit(browser, f"{server.url}?scheme=conditional&samples=64")).done()
                visit.context.close()


def first_use(browser, targets):
    waits = np.median([list(first_visits(browser)) for _ in range(3)], axis=0)
    late = waits[0] - waits[1]
    found = f"{waits[0]:.1f} s, against {waits[1]:.1f} s"
    targets.add("First estimate on the page, with an empty cache", found, "2 s later", late <= 2)
    with tempfile.TemporaryDirectory() as cache:
        command, env = [sys.executable, "-m", "spdecore", "estimate"], {"NUMBA_CACHE_DIR": cache}
        times = []
        for _ in range(6):
            began = time.perf_counter()
            subprocess.run(command, env={**os.environ, **env}, capture_output=True, check=True)
            times.append(time.perf_counter() - began)
    targets.add("`spdecore estimate`, with an empty cache", f"{times[0]:.1f} s")
    targets.add("`spdecore estimate`, afterwards", f"{statistics.median(times[1:]):.2f} s")


def settle(browser, server, query, words):
    visit = Visit(browser, f"{server.url}?tolerance=0.00001&{query}")
    visit.shows(words)
    visit.page.wait_for_timeout(3000)
    return visit


def releases(visit):
    """ε moves far enough to change the estimate's power of ten."""
    mouse = visit.page.mouse
    for turn in range(ROUNDS):
        x, y = thumb(visit, "epsilon")
        mouse.move(x, y)
        mouse.down()
        mouse.move(x + 18 * (-1) ** turn, y, steps=3)
        visit.page.wait_for_timeout(200)
        visit.page.evaluate(NEW_ESTIMATE, ["pointerup", ""])
        mouse.up()
        yield visit.page.evaluate("window.lap")
        visit.page.wait_for_timeout(1200)


def drags(visit, x, y, title, stopwatch=NEW_CURVES):
    mouse = visit.page.mouse
    mouse.move(x, y)
    mouse.down()
    mouse.move(x - 8, y)
    for turn in range(2, ROUNDS + 2):
        visit.page.wait_for_timeout(250)
        visit.page.evaluate(stopwatch, ["pointermove", title])
        mouse.move(x - 5 * turn - 3, y)
        yield visit.page.evaluate("window.lap")
    mouse.up()


def design_lags(browser, server):
    visit = settle(browser, server, "tab=design", "run of 10,000 paths")
    lags = list(drags(visit, *thumb(visit, "kappa"), "The push", NEW_ERROR))
    visit.context.close()
    return lags


def main():
    targets = Targets()

    def report(name, target, times):
        median = statistics.median(times := list(times))
        found = f"{median:.0f} ms, worst {max(times):.0f}"
        targets.add(name, found, f"{target} ms", median < target)

    with chromium() as browser:
        with Server() as server, Server(BARE, "") as bare:
            urls = server.url, f"{bare.url}?bare", f"{bare.url}?bare=er"
            turns = [[opening(browser, url) for url in urls] for _ in range(6)][1:]
            ours, same, barer = (np.median(found, axis=0) for found in zip(*turns, strict=True))
            targets.add("Opening the page, to its plots", f"{ours[0]:.0f} ms")
            targets.add("The same shell with four one-curve plots", f"{same[0]:.0f} ms")
            targets.add("Their ratio", f"{ours[0] / same[0]:.2f}", "1.3", ours[0] <= 1.3 * same[0])
            targets.add("The ratio, if that page has no sidebar", f"{ours[0] / barer[0]:.2f}")
            targets.add("A first visit", f"{ours[2] / 1e6:.2f} MB", "2 MB", ours[2] < 2e6)

            visit = settle(browser, server, "", "How far to trust it")
            report("Releasing a slider, to the new run's first estimate", 500, releases(visit))
            lags = drags(visit, *thumb(visit, "horizon"), "Gap")
            report("ψ curves behind a drag of T, during a run", 200, lags)
            visit.context.close()
            visit = settle(browser, server, "tab=gap&modes=10000", "There is a spectral gap")
            lags = drags(visit, *thumb(visit, "horizon"), "Gap")
            report("Spectral gap tab behind a drag of T, N = 10,000", 200, lags)
            visit.page.wait_for_timeout(1000)
            lags = drags(visit, *visit.screen_point("Where the modes", 4, 1), "ap:")
            report("Spectral gap tab behind a dragged mode, N = 10,000", 200, lags)
            visit.context.close()
            report("Design's true error behind a drag of κ", 300, design_lags(browser, server))
        first_use(browser, targets)
    targets.show()


if __name__ == "__main__":
    main()
