"""What a visitor waits for, timed inside Chromium: python -m tests.benchmarks.bench_browser"""

import statistics

from tests.browser.site import Server, Visit, chromium

ROUNDS = 9
# Resolves with the milliseconds from the next `event` to the first frame in which `test` holds.
STOPWATCH = """([event, before]) => {
    const find = (root, selector) => root.querySelector(selector) ?? [...root.querySelectorAll("*")]
        .map((e) => e.shadowRoot && find(e.shadowRoot, selector)).find(Boolean)
    const host = find(document, ".headline")?.getRootNode()
    const plot = [...Bokeh.index]
        .find((v) => v.model.title?.text.includes(before) && v.el.offsetWidth > 0)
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
    "READ", "plot.model.renderers.map(({data_source: {data}}) => [data.x?.[1], data.y?.[9]]).join()"
).replace("TEST", "read() !== old")


def thumb(visit, name):
    box = visit.page.locator(f".control-{name} .MuiSlider-thumb").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def opening(browser, server):
    visit = Visit(browser, server.url)
    visit.page.locator(".estimate:not(.words)").wait_for()
    waited = visit.page.evaluate("performance.now()")
    visit.in_plot("estimate settles", "() => true")
    whole = visit.page.evaluate("performance.now()")
    visit.context.close()
    return waited, whole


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


def drags(visit, x, y, title):
    mouse = visit.page.mouse
    mouse.move(x, y)
    mouse.down()
    mouse.move(x - 8, y)
    for turn in range(2, ROUNDS + 2):
        visit.page.wait_for_timeout(250)
        visit.page.evaluate(NEW_CURVES, ["pointermove", title])
        mouse.move(x - 5 * turn - 3, y)
        yield visit.page.evaluate("window.lap")
    mouse.up()


def report(name, target, times):
    times = list(times)
    median = statistics.median(times)
    verdict = "" if target is None else f"{target:>8}  {'met' if median < target else 'MISSED'}"
    print(f"{name:<58}{median:>7.0f}{max(times):>7.0f}{verdict}", flush=True)


def main():
    print(f"{'Milliseconds':<58}{'median':>7}{'worst':>7}{'target':>8}")
    with Server() as server, chromium() as browser:
        opening(browser, server)  # warms the server
        first, whole = zip(*(opening(browser, server) for _ in range(5)), strict=True)
        report("Opening the page, to the first estimate", 4000, first)
        report("Opening the page, to its plots", None, whole)
        visit = settle(browser, server, "", "How far to trust it")
        report("Releasing a slider, to the new run's first estimate", 500, releases(visit))
        report(
            "ψ curves behind a drag of T, during a run",
            150,
            drags(visit, *thumb(visit, "horizon"), "Gap"),
        )
        visit.context.close()
        visit = settle(browser, server, "tab=gap&modes=10000", "There is a spectral gap")
        report(
            "Spectral gap tab behind a drag of T, N = 10,000",
            150,
            drags(visit, *thumb(visit, "horizon"), "Gap"),
        )
        visit.page.wait_for_timeout(1000)
        point = visit.screen_point("Where your modes", 4, 1)
        report(
            "Spectral gap tab behind a dragged mode, N = 10,000", 150, drags(visit, *point, "ap:")
        )


if __name__ == "__main__":
    main()
