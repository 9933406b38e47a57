"""The page's frame: its header, its theme, and the room for a sidebar and a tab."""

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from ..internals import ignore_busy_flag
from ..resources import ASSETS, chart_script
from ..serving import TEMPLATE
from ..session.state import TABS, State
from ..session.tables import OWN
from .parts import button
from .share import copy_button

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
    TEMPLATE
    + "{% block loader_script %}{{ super() }}{% raw %}"
    + chart_script()
    + "{% endraw %}{% endblock %}"
)


class Frame:
    def __init__(
        self,
        state: State,
        side: Any,
        main: Any,
        hidden: Any,
        copied: Callable[[], None],
        save: Callable[[], None],
    ) -> None:
        """`hidden` is a Bokeh model that must be on the page, and shows nothing."""
        self._state, self._had_sidebar = state, self._wants_sidebar(state)
        self._menu = pmui.TabMenu(
            items=list(TABS.values()), active=list(TABS).index(state.tab), margin=(0, 0, 0, 8),
            sx={"& .MuiTab-root": {"color": "#ffffffc0", "minWidth": 0, "fontSize": "0.95rem"},
                "& .MuiTab-root.Mui-selected": {"color": "white"},
                "& .MuiTabs-indicator": {"backgroundColor": "#e69f00", "height": 3}},
        )  # fmt: skip
        self._menu.param.watch(lambda event: setattr(state, "tab", list(TABS)[event.new]), "active")
        style = {"variant": "text", "sx": _ON_HEADER}
        copy = copy_button("Copy link", **style)
        copy.on_click(lambda _: copied())
        self._present = button(
            "Present", lambda: setattr(state, "present", not state.present), **style
        )
        actions = copy, button("Save", save, **style), self._present
        self.page = page = pmui.Page(
            title="spdecore",
            site_url="",
            template=_TEMPLATE,
            logo=ASSETS / "logo.svg",
            favicon=ASSETS / "logo.svg",
            header=[
                self._menu,
                pn.Spacer(sizing_mode="stretch_width"),
                *actions,
                pn.pane.Bokeh(hidden, margin=0),
            ],
            sidebar=[side],
            main=[main],
            sidebar_width=290,
            sidebar_open=self._had_sidebar,
            sidebar_resizable=False,
            busy_indicator=None,
            dark_theme=state.theme == "dark",
            theme_config=_THEME,
            sx=_HEADER,
        )
        ignore_busy_flag(page)
        page.param.watch(
            lambda event: setattr(state, "theme", "dark" if event.new else "default"), "dark_theme"
        )

    @staticmethod
    def _wants_sidebar(state: State) -> bool:
        is_fixed = state.tab == "learn" or (state.tab == "tables" and state.table != OWN)
        return not (state.present or is_fixed)

    def refresh(self) -> None:
        state = self._state
        self._menu.active = list(TABS).index(state.tab)
        self._present.label = "Stop presenting" if state.present else "Present"
        # Only on a change, so that a sidebar which the visitor opened or closed stays so.
        if self._wants_sidebar(state) != self._had_sidebar:
            self.page.sidebar_open = self._had_sidebar = self._wants_sidebar(state)
