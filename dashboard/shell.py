"""The page: a header, the sidebar, and the tab in front."""

import logging
from typing import Any
from urllib.parse import urlencode

import panel as pn
import panel_material_ui as pmui
from bokeh import models as bk

from .lessons import lessons
from .plots.look import Look
from .resources import ASSETS, asset, chart_script
from .session import links
from .session.controller import Controller
from .session.service import SERVICE, Service
from .session.state import TABS, State
from .views.base import Tab
from .views.compare import CompareTab
from .views.controls import form
from .views.gap import GapTab
from .views.headline import Headline
from .views.learn import LearnTab
from .views.parts import Notice, Notices, button, column, row, text
from .views.share import ShareDialog, copy_button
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
_TYPE = {"fontSize": 13, "button": {"textTransform": "none"}}
_THEME = {
    "light": {
        "palette": {"primary": {"main": "#14609e"}, "warning": {"main": "#b45309"}},
        "typography": _TYPE,
    },
    "dark": {"palette": {"primary": {"main": "#7ab8ea"}}, "typography": _TYPE},
}
_HEADER = {
    "&.mui-light .header, &.mui-dark .header": {
        "backgroundColor": "#16324a",
        "backgroundImage": "none",
        "color": "white",
        "boxShadow": "none",
    },
    "& .MuiToolbar-root": {"minHeight": "52px"},
    "& .title": {"fontSize": "1.3rem", "fontWeight": 700, "display": {"xs": "none", "lg": "block"}},
}
_ON_HEADER = {
    "color": "white",
    "whiteSpace": "nowrap",
    "minWidth": 0,
    "fontSize": "0.9rem",
    "px": 1,
}
_TEMPLATE = (
    '{% extends "base.html" %}{% block postamble %}{{ super() }}{% raw %}'
    + chart_script()
    + "{% endraw %}{% endblock %}"
)
_FAILED = "The page could not draw this. Change a setting to go on; the server's log says why."
_TOO_LONG = "This spectrum is too long for a link. Send it as a file, with the link for the rest."


def start_up() -> None:
    """Before the first visitor. A faulty lesson stops the server here, with its name."""
    lessons()
    SERVICE.warm_up()


def open_page() -> Any:
    """The page for the visitor whose request is being served."""
    pn.extension("mathjax")
    if SERVICE.limits.visitors is not None and SERVICE.visitors >= SERVICE.limits.visitors:
        return text("<h2>This server is full.</h2><p>Reload in a minute.</p>", margin=30)
    pairs = [(key, values[-1]) for key, values in pn.state.session_args.items()]
    return Shell(pn.state.curdoc, SERVICE, urlencode(pairs)).page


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
        self._had_sidebar: bool | None = None
        self._sidebar: Sidebar | None = None
        self._side, self._headline, self._news = (
            form(margin=(4, 14, 14, 14)),
            Headline(self.controller),
            Notices(),
        )
        self._top, self._offer = self._headline.layout, row(visible=False)
        self._bridge = bk.Spacer(visible=False)
        self._main = column(self._news, self._offer, self._top, margin=(2, 16, 24, 16))
        self.page = self._build_page()
        self._connect(document)
        self._tick(True)
        self.ticker.wake()
        service.arrive()

    def _build_page(self) -> Any:
        state = self.state
        self._menu = pmui.TabMenu(
            items=list(TABS.values()), active=list(TABS).index(state.tab), margin=(0, 0, 0, 8),
            sx={"& .MuiTab-root": {"color": "#ffffffc0", "minWidth": 0, "fontSize": "0.95rem"},
                "& .MuiTab-root.Mui-selected": {"color": "white"},
                "& .MuiTabs-indicator": {"backgroundColor": "#e69f00", "height": 3}},
        )  # fmt: skip
        self._menu.param.watch(lambda event: setattr(state, "tab", list(TABS)[event.new]), "active")
        style = {"variant": "text", "sx": _ON_HEADER}
        self._copy = copy_button("Copy link", **style)
        self._copy.on_click(lambda _: self._copied())
        self._present = button(
            "Present", lambda: setattr(state, "present", not state.present), **style
        )
        actions = self._copy, button("Save", self._open_dialog, **style), self._present
        page = pmui.Page(
            title="spdecore",
            site_url="",
            template=_TEMPLATE,
            logo=ASSETS / "logo.svg",
            favicon=ASSETS / "logo.svg",
            header=[
                self._menu,
                pn.Spacer(sizing_mode="stretch_width"),
                *actions,
                pn.pane.Bokeh(bk.Row(self._bridge, self.ticker.echo), margin=0),
            ],
            sidebar=[self._side],
            main=[self._main],
            sidebar_width=290,
            sidebar_open=not state.present,
            sidebar_resizable=False,
            busy_indicator=None,
            dark_theme=state.theme == "dark",
            theme_config=_THEME,
            sx=_HEADER,
        )
        # Page follows the busy flag of the whole process, which keeps closed sessions alive and
        # sends every visitor's activity to every other.
        with pn.util.edit_readonly(page):
            page.busy = False
        page.param.watch(
            lambda event: setattr(state, "theme", "dark" if event.new else "default"), "dark_theme"
        )
        return page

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
        self._menu.active, self._top.visible = list(TABS).index(state.tab), front.shows_run
        if self._sidebar is None:
            self._sidebar = Sidebar(self.controller, self._side)
        self._sidebar.refresh()
        if (has_sidebar := not state.present and state.tab != "learn") != self._had_sidebar:
            self.page.sidebar_open = self._had_sidebar = has_sidebar
        self._present.label = "Stop presenting" if state.present else "Present"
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
            self._sidebar.draw()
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
