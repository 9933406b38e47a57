"""Small pieces that every view uses. Text reaches the page through `escape` or not at all."""

import io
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
_LARGER = {"& .MuiInputBase-root": {"fontSize": "calc(0.93rem * var(--zoom, 1))"}}
FIELD: dict[str, Any] = {**WIDE, "size": "small", "sx": _LARGER}
# A Column holds an unseen button, after which it would leave one more gap.
_NO_SCROLL_BUTTON = ".scroll-button { display: none !important; }"


def text(markup: Any = "", **options: Any) -> Any:
    options = {**WIDE, "align": ("start", "center"), **options}
    return pn.pane.HTML(markup, stylesheets=[asset("text.css")], disable_math=True, **options)


def maths(markup: Any, **options: Any) -> Any:
    return Maths(markup, stylesheets=[asset("text.css")], **{**WIDE, **options})


def hint(words: str, **options: Any) -> Any:
    return text(f'<span class="muted">{escape(words)}</span>', **options)


def column(*parts: Any, gap: int = 8, **options: Any) -> Any:
    return pn.Column(
        *parts,
        stylesheets=[_NO_SCROLL_BUTTON],
        **{**WIDE, "styles": {"gap": f"{gap}px", "min-width": "0"}, **options},
    )


def island(content: Any, **options: Any) -> Any:
    """A part that is laid out by itself."""
    return Island(content, **WIDE, **options)


def row(*parts: Any, wrap: bool = False, align: str = "center", **options: Any) -> Any:
    styles = {"gap": "12px 8px", "align-items": align, "flex-wrap": "wrap" if wrap else "nowrap"}
    if wrap:  # Panel would make it as wide as its parts together
        styles["min-width"] = "0"
    return pn.Row(*parts, **{**WIDE, "styles": styles, **options})


def button(label: Any, action: Callable[[], object] | None = None, **options: Any) -> Any:
    widget = pmui.Button(label=label, **_button_style(options))
    if action:
        widget.on_click(lambda _: action())
    return widget


def download(label: str, filename: str, content: Callable[[], str], **options: Any) -> Any:
    def make() -> io.BytesIO:
        return io.BytesIO(content().encode())

    return pmui.FileDownload(
        label=label, filename=filename, callback=make, **_button_style(options)
    )


class Uploader(JSComponent):
    """`pmui.FileInput` sends a file in several messages, which Panel may handle out of order."""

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
    """Cells are markup."""
    lines = ["".join(f"<th>{escape(name)}</th>" for name in header)] if header else []
    lines += ["".join(f"<td>{cell}</td>" for cell in cells) for cells in rows]
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def fault(message: str | None) -> str:
    return f'<div class="error" role="alert">{escape(message)}</div>' if message else ""


class Notice(NamedTuple):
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
        while (place := len(self._layout)) < len(notices):
            self._layout.append(
                row(
                    text(styles={"flex": "1 1 260px"}),
                    button("", partial(self._act, place)),
                    wrap=True,
                )
            )
        for place, line in enumerate(self._layout):
            line.visible = place < len(notices)
            if line.visible:
                notice, (words, action) = notices[place], line
                kind = 'warning" role="alert' if notice.is_warning else '" role="status'
                words.object = f'<div class="notice {kind}">{escape(notice.message)}</div>'
                action.param.update(label=notice.label, visible=bool(notice.action))
        self._layout.visible = bool(notices)

    def _act(self, place: int) -> None:
        if place < len(self.notices) and (action := self.notices[place].action):
            action()

    def __panel__(self) -> Any:
        return self._layout
