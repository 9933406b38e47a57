"""The page: a header, the sidebar, and the tab in front."""

import logging
from typing import Any
from urllib.parse import urlencode

import panel as pn
from bokeh import models as bk

from .lessons import lessons
from .plots.look import Look
from .resources import asset
from .serving import prepare_page
from .session import links
from .session.controller import Controller
from .session.service import SERVICE, Service
from .session.state import State
from .views.base import Tab
from .views.compare import CompareTab
from .views.controls import form
from .views.frame import Frame
from .views.gap import GapTab
from .views.headline import Headline
from .views.learn import LearnTab
from .views.parts import Notice, Notices, column, row, text
from .views.share import ShareDialog
from .views.sidebar import Sidebar
from .views.simulate import SimulateTab
from .views.spectrum import spectrum_download
from .views.tables import TablesTab
from .views.ticker import Ticker

_VIEWS: dict[str, type[Tab]] = {
    "simulate": SimulateTab,
    "gap": GapTab,
    "compare": CompareTab,
    "tables": TablesTab,
    "learn": LearnTab,
}
_FAILED = "The page could not draw this. Change a setting to go on; the server's log says why."
_TOO_LONG = "This spectrum is too long for a link. Send it as a file, with the link for the rest."


def start_up() -> None:
    """Before the first visitor. A faulty lesson stops the server here, with its name."""
    lessons()
    SERVICE.warm_up()


def open_page() -> Any:
    """The page for the visitor whose request is being served."""
    prepare_page(pn.state.curdoc)
    if SERVICE.limits.visitors is not None and SERVICE.visitors >= SERVICE.limits.visitors:
        return text("<h2>This server is full.</h2><p>Reload in a minute.</p>", margin=30)
    pairs = [(key, values[-1]) for key, values in pn.state.session_args.items()]
    return Shell(pn.state.curdoc, SERVICE, urlencode(pairs)).frame.page


class Shell:
    def __init__(self, document: Any, service: Service, query: str) -> None:
        self.service, self.state = service, State(service.limits)
        links.read(self.state, query)
        self.controller = Controller(self.state, service)
        self.ticker = Ticker(document, service, self._tick)
        self.controller.wake = self.ticker.wake

        self._tabs: dict[str, Tab] = {}
        self._dialog: ShareDialog | None = None
        self._is_stale = True
        self._sidebar: Sidebar | None = None
        self._side, self._headline, self._news = (
            form(margin=(4, 14, 14, 14)),
            Headline(self.controller),
            Notices(),
        )
        self._top, self._offer = self._headline.layout, row(visible=False)
        self._bridge = bk.Spacer(visible=False)
        self._main = column(self._news, self._offer, self._top, margin=(2, 16, 24, 16))
        hidden = bk.Row(self._bridge, self.ticker.echo)
        self.frame = Frame(
            self.state, self._side, self._main, hidden, self._copied, self._open_dialog
        )
        self._connect(document)
        self._tick(True)
        self.ticker.wake()
        service.arrive()

    def _connect(self, document: Any) -> None:
        address = bk.CustomJS(args={"bridge": self._bridge}, code=asset("address.js"))
        self._bridge.js_on_change("tags", address)
        self._bridge.on_change("name", lambda _, old, query: links.read(self.state, query))
        document.js_on_event("document_ready", address)
        document.js_on_event("connection_lost", bk.CustomJS(code=asset("reconnect.js")))
        document.on_session_destroyed(self._close)
        self.state.param.watch(self._changed, list(self.state.param), onlychanged=False)

    @property
    def _look(self) -> Look:
        return Look(self.state.theme == "dark", self.state.present)

    def _changed(self, *events: object) -> None:
        self._is_stale = True
        self.ticker.wake()

    def _copied(self) -> None:
        rest = "with its spectrum left out" if self._offer.visible else "as it is now"
        self.state.news = [f"The link is copied. It opens this page {rest}."]

    def _open_dialog(self) -> None:
        if self._dialog is None:
            self._dialog = ShareDialog(self.controller, lambda: self._tabs[self.state.tab].charts())
            self._main.append(self._dialog)
        self._dialog.open()

    def _refresh(self) -> Tab:
        """Bring everything but the plots into line with the state."""
        state = self.state
        if state.tab not in self._tabs:
            self._tabs[state.tab] = _VIEWS[state.tab](self.controller)
            self._main.append(self._tabs[state.tab])
        front = self._tabs[state.tab]
        front.refresh()
        for tab in self._tabs.values():
            tab.layout.visible = tab is front
        self._top.visible = front.shows_run
        self.frame.refresh()
        if self._sidebar is None:
            self._sidebar = Sidebar(self.controller, self._side)
        self._sidebar.refresh()
        self._main.styles = {**self._main.styles, "--zoom": str(self._look.zoom)}

        query, full = links.write(state)
        self._bridge.tags = [query, full]
        if full and not len(self._offer):
            self._offer.extend(
                [text(f'<div class="notice">{_TOO_LONG}</div>'), spectrum_download(state)]
            )
        self._offer.visible = bool(full)
        self._news.show([Notice(words, False, "OK", self._dismiss) for words in state.news])
        return front

    def _dismiss(self) -> None:
        self.state.news = []

    def _open(self) -> bool:
        """The first estimate goes out by itself, and the rest of the page follows it.

        Until then the run is held: it would compete with the browser, and end unseen.
        """
        self.controller.attend(not self.controller.result)
        self._headline.draw(self.controller.scene())
        if not self.controller.result:
            self.ticker.wake(0.03)
        return True

    def _tick(self, is_connected: bool) -> bool:
        if not is_connected:
            for tab in self._tabs.values():
                tab.attend(False)
            self.controller.attend(False)
            return False
        try:
            is_waiting = self.controller.settle()
            return self._draw() or is_waiting
        except Exception:
            logging.getLogger(__name__).exception("The page could not be drawn.")
            self.controller.attend(False)
            self._news.show([Notice(_FAILED, True)])
            self._is_stale = True
            return False

    def _draw(self) -> bool:
        if self.ticker.is_loading and self.state.tab == "simulate" and not self._tabs:
            return self._open()
        is_stale, self._is_stale = self._is_stale, False
        front = self._refresh() if is_stale else self._tabs[self.state.tab]
        self.controller.attend(front.shows_run)
        for tab in self._tabs.values():
            tab.attend(tab is front)
        # Asked before drawing, so that work which ends meanwhile still gets its last picture.
        is_busy = (front.busy and not self.controller.paused) or (
            front.shows_run and self.controller.busy
        )
        scene = self.controller.scene()
        if front.shows_run:
            self._headline.draw(scene, with_hints=self.state.tab == "simulate")
        front.draw(scene)
        if self.ticker.is_ready:
            front.complete(scene)
        for grid in front.grids:
            grid.send(self._look)
        if self._sidebar:
            self._sidebar.draw(is_busy)
        if self._dialog:
            self._dialog.draw()
        if self.controller.is_fresh and not self.controller.result:
            self.ticker.wake(0.03)
        return is_busy or not front.is_whole

    def _close(self, session_context: object) -> None:
        self.ticker.stop()
        self.service.visitors -= 1
        self.controller.close()
        for tab in self._tabs.values():
            tab.close()
