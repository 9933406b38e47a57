"""The one callback of a session that draws. It runs only while there is something to wait for."""

import time
from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh import models as bk

from ..session.service import Service

_FASTEST = 0.2
_SLOWEST = 0.7
_ABSENT = 0.5
_FIRST_CONNECTION = 3.0
_LOADING = 4.0
_ANSWER = "requestAnimationFrame(() => setTimeout(() => { cb_obj.name = `${cb_obj.tags[0]}` }))"


class Ticker:
    """`tick(is_connected)` draws, and returns whether it wants to be called again.

    The browser answers through `echo` when it has painted a tick, and the next one waits for that.
    So a slow laptop gets fewer pictures, and never a backlog of old ones.
    """

    def __init__(self, document: Any, service: Service, tick: Callable[[bool], bool]) -> None:
        self._document, self._service, self._tick = document, service, tick
        self._born, self._due = time.monotonic(), float("inf")
        self._ticket, self._has_connected = 0, False
        self._after_answer: float | None = None
        self.is_ready = False
        """Whether the browser has drawn the page."""
        document.on_event("document_ready", self._ready)
        self.echo = bk.Spacer(visible=False)
        self.echo.js_on_change("tags", bk.CustomJS(code=_ANSWER))
        self.echo.on_change("name", self._answered)

    def wake(self, delay: float = 0.0) -> None:
        """Tick now, or soon. A burst of changes, as from a drag, gives one tick."""
        self._schedule(delay)

    def _answered(self, _: str, old: str, new: str) -> None:
        if self._after_answer is not None and [new] == [str(tag) for tag in self.echo.tags]:
            self._schedule(max(0.0, self._after_answer - time.monotonic()))

    @property
    def is_loading(self) -> bool:
        """A client that is no browser never says that it is ready, so this also ends by itself."""
        return not self.is_ready and time.monotonic() - self._born < _LOADING

    def stop(self) -> None:
        self._document = None

    def _is_connected(self) -> bool:
        """A session outlives its tab by half a minute, so its connections are counted instead."""
        session = getattr(self._document.session_context, "session", None)
        is_connected = bool(session and session.connection_count)
        self._has_connected |= is_connected
        is_arriving = not self._has_connected and time.monotonic() - self._born < _FIRST_CONNECTION
        return is_connected or is_arriving

    def _schedule(self, delay: float) -> None:
        due = time.monotonic() + delay
        if self._document is None or due >= self._due:
            return
        self._due, self._ticket = due, self._ticket + 1
        ticket = self._ticket
        self._document.add_timeout_callback(lambda: self._run(ticket), int(1000 * delay) + 1)

    def _ready(self, _: object) -> None:
        self.is_ready = True
        self.wake()

    def _run(self, ticket: int) -> None:
        if ticket != self._ticket or self._document is None:
            return
        self._due, is_connected = float("inf"), self._is_connected()
        if self._has_connected:
            # Until a page has finished drawing, Panel drops its updates for good. This page is
            # already running by then, so Panel is told that it has loaded.
            pn.state._connected[self._document] = pn.state._loaded[self._document] = True
        with pn.io.hold(self._document):
            is_busy = self._tick(is_connected)
            if is_connected:
                self.echo.tags = [ticket]
        self._after_answer = None
        if not is_connected:
            self._schedule(_ABSENT)
        elif is_busy:
            # All pages are drawn on one thread, so each is drawn less often when many compute.
            interval = _FASTEST * max(1, len(self._service.pool.busy))
            self._after_answer = time.monotonic() + min(_SLOWEST, interval)
            self._schedule(_SLOWEST)
