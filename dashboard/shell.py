"""The page: a header, the sidebar, and the tab in front."""

import logging
from typing import Any
from urllib.parse import urlencode

import panel as pn
import param
from bokeh.models import CustomJS

from spdecore import InputError
from spdecore.plot.look import Look
from spdecore.plot.sketch import sentence_of

from .figure import keep_plot_styles
from .resources import asset
from .serving import prepare_page
from .session import links
from .session.service import SERVICE, Service
from .session.simulation import Simulation
from .session.state import State
from .session.work import NotReadyError
from .views.base import Session, Tab
from .views.browser import Browser, Ticker
from .views.compare import CompareTab
from .views.design import DesignTab
from .views.equation import EQUATION_HEIGHT, TypesetEquation
from .views.frame import frame
from .views.gap import GapTab
from .views.headline import Headline
from .views.learn import LearnTab
from .views.parts import Notice, Notices, column, fault, island, row, text
from .views.present import with_settings_row
from .views.share import ShareDialog
from .views.sidebar import Sidebar
from .views.simulate import SimulateTab
from .views.spectrum import spectrum_download
from .views.tables import TablesTab
from .views.what_if import WhatIfTab

_VIEWS: dict[str, type[Tab]] = {
    "simulate": SimulateTab,
    "gap": GapTab,
    "what-if": WhatIfTab,
    "compare": CompareTab,
    "design": DesignTab,
    "tables": TablesTab,
    "learn": LearnTab,
}
_SCRIPTS_MILLISECONDS = 400
"""How long the browser takes to ask for its scripts, which the building would hold up."""
_FAILED = "The page could not draw this. Change a setting to go on; the server's log says why."
_TOO_LONG = "This spectrum is too long for a link. Send it as a file, with the link for the rest."


def start_up() -> None:
    """Get the shared service ready. Call it once, before the first visitor."""
    SERVICE.warm_up()


def open_page() -> Any:
    """Return the page for the visitor whose request is being served."""
    prepare_page(pn.state.curdoc)
    keep_plot_styles()
    if SERVICE.limits.visitors is not None and SERVICE.visitors >= SERVICE.limits.visitors:
        return text("<h2>This server is full.</h2><p>Reload in a minute.</p>", margin=30)
    pairs = [(key, values[-1]) for key, values in pn.state.session_args.items()]
    return Shell(pn.state.curdoc, SERVICE, urlencode(pairs)).page


class Shell(param.Parameterized):
    """Builds one visitor's page, and on each tick polls its controllers and shows the right tab."""

    look = param.ClassSelector(class_=Look, allow_refs=True)
    busy = param.Boolean(False)

    def __init__(self, document: Any, service: Service, query: str) -> None:
        state = State(service.limits)
        self.service = service
        self.state = state
        links.read(state, query)
        p = state.param
        self.run = Simulation(state, service)
        super().__init__(
            look=pn.bind(lambda t, large: Look(t == "dark", large), p.theme, p.present)
        )
        # The first batch is drawn while the page is built. The rest would compete with the browser.
        self.run.poll(state.tab == "simulate")
        self.run.poll(False)

        self._browser = Browser(state, margin=0)
        self._ticker = Ticker(document, self._browser, service, self._tick)
        self._session = Session(
            state, service, self.run, self.param.look, self._ticker.wake, self._ticker.later
        )
        self._tabs: dict[str, Tab] = {}
        # Adding to a layout restyles all that is in it, so each part has its room from the start.
        self._slots = {name: column() for name in (*_VIEWS, "dialog")}
        self._islands = {name: island(slot, visible=False) for name, slot in self._slots.items()}
        self._dialog: ShareDialog | None = None
        self._is_stale = True
        self._headline = Headline(run=self.run)
        self._offer = row(visible=False)
        self._news = Notices(notices=pn.bind(self._notices, p.news))
        self._failure = text(fault(_FAILED), visible=False)
        top = self._news, self._failure, self._offer, TypesetEquation(run=self.run), self._headline
        above = with_settings_row(state, column(*top))
        self._main = column(island(above), *self._islands.values(), margin=(2, 16, 64, 16))
        self._side = column()
        self.page = frame(state, self._browser, self._side, self._main, self._save)
        self._headline.layout.visible = state.tab == "simulate"
        # The HTML goes out now, and the rest is built while the browser reads its scripts. In a
        # class it waits its turn, and the websocket may reach another process.
        if service.processes == 1 and service.limits.visitors is None:
            document.add_timeout_callback(lambda: self._tick(False), _SCRIPTS_MILLISECONDS)

        p.watch(self._expire, list(p), onlychanged=False)
        document.js_on_event("connection_lost", CustomJS(code=asset("reconnect.js")))
        document.on_session_destroyed(self._close)
        service.visitors += 1

    def _expire(self, *events: Any) -> None:
        self._is_stale |= any(event.name != "dragged" for event in events)
        self._ticker.wake()

    def _notices(self, news: list[str]) -> list[Notice]:
        return [
            Notice(words, False, "OK", lambda: self.state.param.update(news=[])) for words in news
        ]

    def _save(self) -> None:
        with pn.io.hold():
            if self._dialog is None:
                self._dialog = ShareDialog(self._pictures, run=self.run)
                self._dialog.param.watch(self._expire, "open")
                self._slots["dialog"].append(self._dialog)
                self._islands["dialog"].visible = True
            self._dialog.open = True

    def _pictures(self) -> list[Any]:
        """The pictures of the tab in front, once they are those of the present state."""
        front = self._tabs.get(self.state.tab)
        if front is None or self._is_stale or not front.is_drawn:
            raise NotReadyError
        if front.shows_run:
            found = self.run.finished_snapshot()
            if not (self.run.is_current and self.run.film is found.film):
                raise NotReadyError
        drawn = [figure.current() for figure in front.figures if figure.visible]
        pictures = [p for p in drawn if p is not None and not sentence_of(p)]
        has_first = pictures and pictures[0] is drawn[0]
        if self.busy and not (has_first or front.shows_run):
            raise NotReadyError
        if not pictures:
            raise InputError("plots", "Nothing is plotted on this tab yet.")
        return pictures

    def _add_sidebar(self) -> None:
        self._side.append(island(Sidebar(state=self.state, busy=self.param.busy)))

    def _refresh(self) -> None:
        """Bring the tab in front, and the address, into line with the state."""
        name = self.state.tab
        self._is_stale = False
        if not self._tabs:
            self._ticker.later(self._add_sidebar)
        if name not in self._tabs:
            self._tabs[name] = _VIEWS[name](self._session)
            self._slots[name].append(self._tabs[name])
        for key in self._tabs:
            self._islands[key].visible = key == name
        self._headline.layout.visible = self._tabs[name].shows_run
        above = EQUATION_HEIGHT if self.state.given_by == "equation" else "0px"
        self._main.styles = {**self._main.styles, "--zoom": str(self.look.zoom), "--above": above}
        self._browser.show_state()
        is_too_long = links.left_out(self._browser.address["query"]) == "spectrum"
        if is_too_long and not len(self._offer):
            notice = text(f'<div class="notice">{_TOO_LONG}</div>')
            self._offer.extend([notice, spectrum_download(self.state)])
        self._offer.visible = is_too_long

    def _tick(self, is_connected: bool) -> bool:
        try:
            self.run.follow_drag()
            if self._is_stale:
                self._failure.visible = False
                self._refresh()
            front = self._tabs[self.state.tab] if is_connected else None
            is_saving = bool(self._dialog and self._dialog.open)
            going = [self.run.poll(bool(front and (front.shows_run or is_saving)))]
            going += [c.poll(t is front) for t in self._tabs.values() for c in t.controllers]
        except Exception:
            logging.getLogger(__name__).exception("The page could not be drawn.")
            self._cancel()
            self._failure.visible = True
            going = []
        if self.run.is_fresh and not self.run.is_current:
            self._ticker.wake(0.02)
        self.busy = any(going)
        return any(going)

    def _cancel(self) -> None:
        for controller in (self.run, *(c for tab in self._tabs.values() for c in tab.controllers)):
            controller.close()

    def _close(self, session_context: object) -> None:
        self._ticker.stop()
        self.service.visitors -= 1
        self._cancel()
