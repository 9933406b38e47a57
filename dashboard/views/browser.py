"""The page's two ends: the browser, and the one callback on the server that draws for it."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from ..resources import asset
from ..session import links
from ..session.service import Service
from ..session.state import State

_FASTEST = 0.2
_SLOWEST = 1.2
_PAUSE_MILLISECONDS = 15
"""Between two parts of a page, in which the server answers what has been asked meanwhile."""
_ABSENT = 0.5


class Browser(JSComponent):
    """An unseen component that keeps the address and the history, and reports each paint."""

    address = param.Dict(doc="The query for the address bar, and what the browser's history keeps.")
    narrow = param.Boolean(False, doc="Whether a sidebar would cover the page.")
    ticket = param.Integer(0, doc="The latest tick.")
    painted = param.Event(doc="The browser has painted that tick.")

    _esm = asset("browser.js")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(**params)
        self._state = state
        self._returns = 0
        """How many of the browser's returns to an entry of its history have been made."""
        self._left: str | None = None
        """The bookmark of the tab or lesson that was just left, with its very last edit."""
        self.show_state()
        state.param.watch(self._leave, ["tab", "lesson"])

    def show_state(self) -> None:
        """Give the browser all that it needs to come back to the present state."""
        state = self._state
        self.address = {
            "query": links.write(state)[0],
            "bookmark": state.bookmark(),
            "memory": state.memory(),
            "left": self._left,
            "returns": self._returns,
        }
        self._left = None

    def _leave(self, *events: object) -> None:
        self._left = self._left or self._state.amended(self.address["bookmark"])

    def _handle_msg(self, message: object) -> None:
        if message == self.ticket:
            self.param.trigger("painted")
        elif isinstance(message, dict):
            # A widget misses a change that comes while it is first drawn.
            pn.state.onload(partial(self._move, message))

    @pn.io.hold()
    def _move(self, message: dict[str, Any]) -> None:
        state = self._state
        if "count" in message:
            self._returns = int(message["count"])
            with state.one_step():
                if message.get("memory"):
                    state.recall(str(message["memory"]), bool(message["is_reload"]))
                if message.get("bookmark"):
                    state.return_to(str(message["bookmark"]))
        elif message["move"] == "redo":
            state.redo()
        else:
            state.undo()


class Ticker:
    """Calls a page's `tick(is_connected)`, which draws, for as long as that returns True.

    The next tick waits until the browser has painted the last one. So a slow laptop gets fewer
    pictures, and never a backlog of old ones. There is no tick until the page has loaded, which
    leaves the browser free to draw it.
    """

    def __init__(
        self, document: Any, browser: Browser, service: Service, tick: Callable[[bool], bool]
    ) -> None:
        self._document = document
        self._browser = browser
        self._service = service
        self._tick = tick
        self._due = math.inf
        self._ticket = 0
        self._is_loaded = False
        self._arrival = time.perf_counter()
        self._after_paint: float | None = None
        self._unbuilt: list[tuple[Callable[[], None], bool]] = []
        pn.state.onload(self._start)
        browser.param.watch(self._follow_paint, "painted")

    def wake(self, delay: float = 0.0) -> None:
        """Tick now, or soon. A burst of changes, as from a drag, gives one tick."""
        due = time.monotonic() + delay
        if self._is_loaded and due < self._due:
            self._due = due
            self._ticket = ticket = self._ticket + 1
            self._document.add_timeout_callback(lambda: self._run(ticket), int(1000 * delay) + 1)

    def later(self, build: Callable[[], None], is_urgent: bool = True) -> None:
        """Build a costly part of the page in its turn, while the browser draws the one before."""
        if not self._unbuilt:
            self._document.add_timeout_callback(self._build_next, _PAUSE_MILLISECONDS)
        self._unbuilt = sorted([*self._unbuilt, (build, is_urgent)], key=lambda part: not part[1])

    def _build_next(self) -> None:
        if not self._document:
            return
        build, is_urgent = self._unbuilt[0]
        wait = self._wait_for_turn(is_urgent)
        if not wait:
            del self._unbuilt[0]
            with self._service.turns.building(), pn.io.hold(self._document, freeze=True):
                build()
        if self._unbuilt:
            pause = _PAUSE_MILLISECONDS + int(1000 * wait)
            self._document.add_timeout_callback(self._build_next, pause)

    def _wait_for_turn(self, is_urgent: bool) -> float:
        if self._service.limits.visitors is None:
            return 0.0
        if self._is_connected():
            return self._service.turns.wait(self._arrival, is_urgent)
        self._service.turns.leave(self._arrival)
        return _ABSENT

    def _is_connected(self) -> bool:
        """A session outlives its tab by half a minute, so its connections are counted instead."""
        return bool(self._document.session_context.session.connection_count)

    def stop(self) -> None:
        """Stop ticking and building for good, when the page has closed."""
        self._document = None
        self._is_loaded = False
        self._service.turns.leave(self._arrival)

    def _start(self) -> None:
        self._is_loaded = True
        self.wake()

    def _follow_paint(self, _: object) -> None:
        if self._after_paint is not None:
            self.wake(max(0.0, self._after_paint - time.monotonic()))

    def _run(self, ticket: int) -> None:
        if ticket != self._ticket or not self._is_loaded:
            return
        is_connected = self._is_connected()
        self._due = math.inf
        self._after_paint = None
        with pn.io.hold(self._document):
            is_busy = self._tick(is_connected)
            if is_busy:
                self._browser.ticket = ticket
        if not is_connected:
            self.wake(_ABSENT)
        elif is_busy:
            # All pages are drawn on one thread, so each is drawn less often when many compute.
            interval = _FASTEST * max(1, len(self._service.pool.busy))
            self._after_paint = time.monotonic() + min(_SLOWEST, interval)
            self.wake(_SLOWEST)
