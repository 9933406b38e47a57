"""A real server and a real Chromium, for the browser tests and benchmarks."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = int(os.environ.get("SPDECORE_TEST_PATIENCE", 90_000))
_QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def until(condition, seconds=PATIENCE / 1000):
    """Poll until the condition gives something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.05)
    return value


class Server:
    """`panel serve dashboard`, or another command that takes --port."""

    def __init__(
        self, command=None, path="dashboard", port=None, cwd=ROOT, env=None, address="127.0.0.1"
    ):
        self.address = address
        self.port = port or free_port()
        self.url = f"http://localhost:{self.port}/{path}"
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._log = Path(self._folder.name, "log").open("wb")  # noqa: SIM115
        command = command or [sys.executable, "-m", "panel", "serve", "dashboard"]
        self.process = subprocess.Popen(
            [*command, "--port", str(self.port)],
            cwd=cwd,
            env={**os.environ, **(env or {})},
            stdout=self._log,
            stderr=subprocess.STDOUT,
        )
        until(self._is_up)

    def _is_up(self):
        assert self.process.poll() is None, self.log()
        with socket.socket(socket.AF_INET6 if ":" in self.address else socket.AF_INET) as probe:
            return probe.connect_ex((self.address, self.port)) == 0

    def log(self):
        return Path(self._log.name).read_bytes().decode(errors="replace")

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.wait()
        self._log.close()
        self._folder.cleanup()


def installed_chromium():
    usual = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"
    names = os.environ.get("CHROMIUM"), *usual
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


@contextmanager
def chromium():
    """The system's Chromium, or else Playwright's own."""
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=installed_chromium(), args=_QUIET)
        yield browser
        browser.close()


class Visit:
    """One visitor, in a fresh browser context. It notes errors and requests to other hosts."""

    def __init__(self, browser, url, size=(1366, 768), script="", **options):
        viewport = dict(zip(("width", "height"), size, strict=True))
        permissions = ["clipboard-read", "clipboard-write"]
        self.context = browser.new_context(viewport=viewport, permissions=permissions, **options)
        self.page = page = self.context.new_page()
        self.faults = faults = []
        own = ("/".join(url.split("/")[:3]) + "/", "data:", "blob:")
        page.set_default_timeout(PATIENCE)
        page.on("console", lambda m: m.type == "error" and faults.append(m.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda r: r.url.startswith(own) or faults.append(r.url))
        page.add_init_script(script)
        page.goto(url)

    def shows(self, words):
        return self.page.get_by_text(words).filter(visible=True).first.wait_for()

    def press(self, name, within=None):
        (within or self.page).get_by_role("button", name=name, exact=True).filter(
            visible=True
        ).first.click()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def field(self, name):
        return self.page.locator(f".control-{name} input[type=text]").filter(visible=True).last

    def type(self, name, text):
        self.field(name).fill(text)
        self.field(name).press("Enter")

    def choose(self, name, option):
        self.page.locator(f".control-{name} [role=combobox]").filter(visible=True).last.click()
        self.page.get_by_role("menuitem", name=option).click()

    def wait_url(self, part):
        self.page.wait_for_function("part => location.search.includes(part)", arg=part)

    def headline(self):
        return until(self.page.locator(".headline:not(.answers)").inner_text)

    def estimate(self):
        text = self.page.locator(".estimate:not(.words)").text_content()
        return float(text.translate(_RAISED).replace(" × 10", "e"))

    def paths(self):
        found = re.search(r"([\d,]+)\s+paths", self.headline())
        return int(found[1].replace(",", "")) if found else 0

    def error(self):
        return float(re.search(r"([\d.]+)%\s+standard error", self.headline())[1]) / 100

    def done(self):
        self.page.locator(".status", has_text="Done").wait_for()

    def clipboard(self):
        return self.page.evaluate("navigator.clipboard.readText()")

    def download(self, name, folder, within=None):
        with self.page.expect_download() as arriving:
            self.press(name, within)
        arriving.value.save_as(path := folder / arriving.value.suggested_filename)
        return path

    def upload(self, label, path):
        with self.page.expect_file_chooser() as asked:
            self.press(label)
        asked.value.set_files(path)

    def in_plot(self, title, script, argument=None):
        """Evaluate `script(view, argument)` for the visible plot whose title has these words."""
        find = """([title, argument]) => {
            const view = [...Bokeh.index.all_views()].find((v) => v.model.type === "Figure"
                && v.model.title.text.includes(title) &&
                v.el.checkVisibility({visibilityProperty: true}) && v.has_finished())
            return view && (SCRIPT)(view, argument)
        }"""
        if "file:" not in self.page.url:  # the report's plots are all built at once
            self.page.get_by_role("figure", name=title).first.scroll_into_view_if_needed()
        found = self.page.wait_for_function(find.replace("SCRIPT", script), arg=[title, argument])
        return found.json_value()

    def screen_point(self, title, x, y):
        script = """(view, [x, y]) => {
            const box = view.canvas_view.el.getBoundingClientRect()
            const {x_scale, y_scale} = view.frame
            return [box.left + x_scale.compute(x), box.top + y_scale.compute(y)]
        }"""
        return self.in_plot(title, script, [x, y])

    def legend(self, title):
        script = """(view) => view.model.above.find((m) => m.type === "Legend").items
            .filter((item) => item.visible).map((item) => item.label.value)"""
        return self.in_plot(title, script)
