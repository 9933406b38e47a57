"""The page's frame: its header, its theme, and the room for a sidebar and a tab."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from ..internals import ignore_busy_flag
from ..resources import ASSETS
from ..serving import TEMPLATE
from ..session import links
from ..session.layout import OWN, TABS
from ..session.state import State
from .browser import Browser
from .delivery import copy_button
from .parts import button

_NAVY = "#16324a"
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
        "backgroundColor": _NAVY,
        "backgroundImage": "none",
        "color": "white",
        "boxShadow": "none",
    },
    "& .MuiToolbar-root": {"minHeight": "52px"},
    "& .title": {"fontSize": "1.3rem", "fontWeight": 700, "display": {"xs": "none", "lg": "block"}},
    "& .logo": {"display": {"xs": "none", "sm": "block"}},
}
_ON_HEADER = {
    "color": "white",
    "whiteSpace": "nowrap",
    "minWidth": 0,
    "fontSize": "0.9rem",
    "px": 1,
}
_STEP = {
    **_ON_HEADER,
    "px": "5px",
    "fontSize": {"xs": 0, "lg": "0.9rem"},
    "& .MuiButton-startIcon": {"mx": 0, "pr": {"lg": "4px"}},
    "& .MuiButton-startIcon > *": {"fontSize": "20px !important"},
    "&.Mui-disabled": {"color": "#ffffff60"},
}
# A phone's header has room for the first word only.
_STOP = {
    **_ON_HEADER,
    "fontSize": {"xs": 0, "lg": "0.9rem"},
    "&::after": {"content": {"xs": '"Stop" / ""', "lg": "none"}, "fontSize": "0.9rem"},
}
_TAB = {
    "color": "#ffffffc0",
    "minWidth": 0,
    "flex": {"xs": "1 1 auto", "md": "none"},
    "px": {"xs": "2px", "md": "5px", "lg": 1.5},
    "fontSize": {"xs": "0.8rem", "sm": "0.95rem"},
}
_MENU = {
    "& .MuiTab-root": _TAB,
    "& .MuiTab-root.Mui-selected": {"color": "white"},
    "& .MuiTab-root.Mui-focusVisible": {"outline": "2px solid white", "outlineOffset": "-4px"},
    "& .MuiTabs-indicator": {"backgroundColor": "#e69f00", "height": 3},
}
# Where the header has no room for the tabs, they go to the foot of the screen.
_AT_FOOT = f"""@media (max-width: 899px) {{ :host {{
  position: fixed !important; inset: auto 0 0 0; width: 100vw !important;
  max-width: none !important; margin: 0 !important; background: {_NAVY};
}} }}"""


class _Sidebar(param.Parameterized):
    is_wanted = param.Boolean(allow_refs=True)


def _wants_sidebar(tab: str, table: str, present: bool, narrow: bool) -> bool:
    return not (narrow or present or tab == "learn" or (tab == "tables" and table != OWN))


def _note_copy(state: State) -> None:
    missing = links.left_out(links.write(state)[0])
    rest = f"without its {missing}, which is too long" if missing else "as it is now"
    state.news = [f"The link is copied. It opens this page {rest}. {state.refusal}".strip()]


def _step_button(label: str, move: Callable[[], None], is_possible: Any) -> Any:
    """Its name is there for a screen reader, and in sight where the header has room."""
    off = is_possible.rx.not_()
    return button(label, move, icon=label.lower(), disabled=off, variant="text", sx=_STEP)


def frame(state: State, browser: Browser, side: Any, main: Any, save: Callable[[], None]) -> Any:
    """Return the page that holds `side` and `main`, under a header with the tabs and buttons.

    `save` is called when Save is pressed.
    """
    p = state.param
    tabs = list(TABS.values())
    style = {"variant": "text", "sx": _ON_HEADER}
    menu = pmui.TabMenu(
        items=list(TABS),
        active=pn.bind(tabs.index, p.tab),
        margin=(0, 0, 0, 8),
        sx=_MENU,
        stylesheets=[_AT_FOOT],
    )
    present = button(
        pn.bind(lambda is_on: "Stop presenting" if is_on else "Present", p.present),
        lambda: p.update(present=not state.present),
        variant="text",
        sx=pn.bind(lambda is_on: _STOP if is_on else _ON_HEADER, p.present),
    )
    link = copy_button(
        "Copy link", lambda: links.write(state)[0], partial(_note_copy, state), True, **style
    )
    actions = (
        _step_button("Undo", state.undo, p.can_undo),
        _step_button("Redo", state.redo, p.can_redo),
        *(link, button("Save", save, **style), present),
    )
    wanted = pn.bind(_wants_sidebar, p.tab, p.table, p.present, browser.param.narrow)
    page = pmui.Page(
        title="spdecore",
        site_url="",
        template=TEMPLATE,
        logo=ASSETS / "logo.svg",
        favicon=ASSETS / "logo.svg",
        header=[menu, pn.Spacer(sizing_mode="stretch_width"), *actions, browser],
        sidebar=[side],
        main=[main],
        sidebar_width=290,
        sidebar_open=wanted(),
        sidebar_resizable=False,
        busy_indicator=None,
        dark_theme=pn.bind(lambda theme: theme == "dark", p.theme),
        theme_config=_THEME,
        sx=_HEADER,
    )
    ignore_busy_flag(page)
    # Only on a change, so that a sidebar which the visitor opened or closed stays so.
    changes = _Sidebar(is_wanted=wanted)
    changes.param.watch(lambda event: page.param.update(sidebar_open=event.new), "is_wanted")
    pn.bind(lambda place: p.update(tab=tabs[place]), menu.param.active, watch=True)
    pn.bind(
        lambda dark: p.update(theme="dark" if dark else "default"),
        page.param.dark_theme,
        watch=True,
    )
    return page
