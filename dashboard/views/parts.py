"""Small pieces that every view uses. Text reaches the page through `escape` or not at all."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from html import escape
from typing import Any, NamedTuple

import panel as pn
import panel_material_ui as pmui
import param
from panel.custom import Child, JSComponent

from ..internals import Island
from ..resources import asset
from .maths import Maths

WIDE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0}
WHOLE_ROW = {"grid-column": "1 / -1"}
_LARGER = {
    "& .MuiInputBase-root, & .MuiInputLabel-root": {"fontSize": "calc(0.93rem * var(--zoom, 1))"}
}
FIELD: dict[str, Any] = {**WIDE, "size": "small", "sx": _LARGER}
# A Column holds an unseen button, after which it would leave one more gap.
_NO_SCROLL_BUTTON = ".scroll-button { display: none !important; }"


def text(markup: Any = "", **options: Any) -> Any:
    """Return a pane that shows HTML in the page's style. Escape what a visitor typed first."""
    options = {**WIDE, "align": ("start", "center"), **options}
    return pn.pane.HTML(markup, stylesheets=[asset("text.css")], disable_math=True, **options)


def maths(markup: Any, **options: Any) -> Any:
    """Return a pane like that of `text`, which also typesets TeX."""
    return Maths(markup, stylesheets=[asset("text.css")], **{**WIDE, **options})


def hint(words: str, **options: Any) -> Any:
    """Return a line of plain words in a muted colour."""
    return text(f'<span class="muted">{escape(words)}</span>', **options)


def column(*parts: Any, gap: int = 8, **options: Any) -> Any:
    """Return a full-width column, with `gap` pixels between its parts."""
    return pn.Column(
        *parts,
        stylesheets=[_NO_SCROLL_BUTTON],
        **{**WIDE, "styles": {"gap": f"{gap}px", "min-width": "0"}, **options},
    )


def island(content: Any, **options: Any) -> Any:
    """Return a wrapper whose content is laid out apart from the rest of the page."""
    return Island(content, **WIDE, **options)


def row(*parts: Any, wrap: bool = False, align: str = "center", **options: Any) -> Any:
    """Return a full-width row. With `wrap`, parts that do not fit go to the next line."""
    styles = {"gap": "12px 8px", "align-items": align, "flex-wrap": "wrap" if wrap else "nowrap"}
    if wrap:  # Panel would make it as wide as its parts together
        styles["min-width"] = "0"
    return pn.Row(*parts, **{**WIDE, "styles": styles, **options})


def button(label: Any, action: Callable[[], object] | None = None, **options: Any) -> Any:
    """Return a button in the page's style, which calls `action` with no arguments."""
    widget = pmui.Button(label=label, **_button_style(options))
    if action:
        widget.on_click(lambda _: action())
    return widget


class Uploader(JSComponent):
    """A button that sends a chosen file to the server in one message.

    `pmui.FileInput` sends it in several, which Panel may handle out of order.
    """

    button = Child()
    limit = param.Integer(doc="In bytes. The browser refuses a larger file, and says so.")
    arrived = param.Event()

    file = b"", ""
    _esm = asset("uploader.js")

    def _handle_msg(self, message: dict[str, Any]) -> None:
        if len(message["data"]) <= self.limit:
            self.file = bytes(message["data"]), str(message["name"])
            self.param.trigger("arrived")


def upload(label: str, limit: int, receive: Callable[[bytes, str], None]) -> Any:
    """Return a button that asks for a file of at most `limit` bytes.

    `receive` gets the file's content and its name.
    """
    look = {"margin": 0, "align": ("start", "center"), "stylesheets": [asset("text.css")]}
    widget = Uploader(button=button(label, icon="cloud_upload"), limit=limit, **look)
    widget.param.watch(lambda _: receive(*widget.file), "arrived")
    return widget


def _button_style(options: dict[str, Any]) -> dict[str, Any]:
    plain: dict[str, Any] = {"variant": "outlined", "size": "small", "margin": 0, "align": "center"}
    return {
        **plain,
        "height": 32,
        "sx": {
            "whiteSpace": "nowrap",
            "fontSize": "calc(13px * var(--zoom, 1))",
            "height": 32,
            "minHeight": 0,
        },
        **options,
    }


def table(rows: Iterable[Sequence[str]], header: Sequence[str] = ()) -> str:
    """Return an HTML table. The header is escaped, and the cells are taken as markup."""
    lines = ["".join(f"<th>{escape(name)}</th>" for name in header)] if header else []
    lines += ["".join(f"<td>{cell}</td>" for cell in cells) for cells in rows]
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def fault(message: str | None) -> str:
    """Return an error message as HTML, or "" if there is none."""
    return f'<div class="error" role="alert">{escape(message)}</div>' if message else ""


class Notice(NamedTuple):
    """A line of news or a warning, and the label and action of its button if it has one."""

    message: str
    is_warning: bool = False
    label: str = ""
    action: Callable[[], object] | None = None


class Notices(pn.viewable.Viewer):
    """Lines of news and warnings, each with the button that deals with it. Rows are reused."""

    notices = param.List(item_type=Notice, allow_refs=True)

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._layout = column(gap=4)
        self._show()

    @param.depends("notices", watch=True)
    def _show(self) -> None:
        notices = self.notices
        new = [self._line(place) for place in range(len(self._layout), len(notices))]
        for place, line in enumerate([*self._layout, *new]):
            line.visible = place < len(notices)
            if line.visible:
                notice = notices[place]
                words, action = line
                kind = 'warning" role="alert' if notice.is_warning else '" role="status'
                words.object = f'<div class="notice {kind}">{escape(notice.message)}</div>'
                action.param.update(label=notice.label, visible=bool(notice.action))
        if new:  # only now, since a button misses a change that comes while it is first drawn
            self._layout.extend(new)
        self._layout.visible = bool(notices)

    def _line(self, place: int) -> Any:
        words = text(styles={"flex": "1 1 260px"})
        return row(words, button("", partial(self._act, place)), wrap=True)

    def _act(self, place: int) -> None:
        action = self.notices[place].action if place < len(self.notices) else None
        if action:
            action()

    def __panel__(self) -> Any:
        return self._layout
