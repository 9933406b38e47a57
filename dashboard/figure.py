"""A picture of `spdecore.plot` on the page: built when first seen, then updated in place."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import panel as pn
import param
from panel.custom import Child, JSComponent
from param.parameterized import resolve_ref

from spdecore.plot.look import Look
from spdecore.plot.sketch import sentence_of

from .internals import Island
from .live import THEME, LivePlot, with_build_hook
from .resources import asset

_FILLING: dict[str, Any] = {"sizing_mode": "stretch_both", "margin": 0}


def keep_plot_styles() -> None:
    """Stop the page from restyling every plot in the browser. Call it before rendering."""
    pn.state.curdoc.theme = THEME


class FigureFrame(JSComponent):
    """The frame round a plot, which captions it and reports whether it is in view."""

    content = Child()
    caption = param.Dict({})
    in_view = param.Boolean()
    takes_drags = param.Boolean(doc="A finger drags, and does not scroll the page.")

    _esm = asset("figure-frame.js")


class Figure(pn.viewable.Viewer):
    """Shows what `picture` returns, and calls it again when its dependencies change.

    It is called only while the figure is in view. It must always draw the same kind of picture, or
    return None to keep what is shown. `eager` builds the plot without asking the browser first,
    and `later` may put the building off.
    """

    look = param.ClassSelector(class_=Look, default=Look(), allow_refs=True)
    sources = param.Dict(None, doc="While it is in view, the id of each layer's source, by group.")
    visible = param.Boolean(True, allow_refs=True)

    def __init__(
        self,
        picture: Callable[[], Any],
        *,
        look: Any,
        height: str = "300px",
        on_tap: Callable[[float, float], None] | None = None,
        on_drag: Callable[[int, float, float, bool], None] | None = None,
        eager: bool = False,
        visible: Any = True,
        later: Callable[[Callable[[], None]], None] = lambda build: build(),
    ) -> None:
        super().__init__(look=look, visible=visible)
        self._picture = picture
        self._on_tap = on_tap
        self._on_drag = on_drag
        self._current: Any = None
        self._is_stale = True
        self._is_queued = False
        self._later = later
        self._live: LivePlot | None = None
        self._slot = pn.Column(**_FILLING)
        self._frame = FigureFrame(
            content=Island(self._slot, styles={"min-width": "0"}, **_FILLING),
            in_view=eager,
            visible=self.param.visible,
            takes_drags=on_drag is not None,
            sizing_mode="stretch_width",
            margin=0,
            styles={"position": "relative", "min-width": "0", "height": height},
        )
        names = defaultdict(list)
        for source in resolve_ref(picture):
            names[source.owner].append(source.name)
        for owner, watched in names.items():
            owner.param.watch(self._expire, watched)
        self._frame.param.watch(self._draw, "in_view")
        self.param.watch(self._draw, "look")
        self._draw()

    def current(self) -> Any:
        """Return the up-to-date HoloViews object, in view or not, or None if there is none yet."""
        if self._is_stale:
            drawn = self._picture()
            self._is_stale = False
            self._current = self._current if drawn is None else drawn
        return self._current

    def unzoom(self) -> None:
        """Undo the visitor's zoom, if the plot has been built."""
        if self._live:
            with pn.io.hold():
                self._live.unzoom()

    def _expire(self, *events: Any) -> None:
        self._is_stale = True
        self._draw()

    def _draw(self, *events: Any) -> None:
        if not self._frame.in_view:
            self.sources = None
            if not self._frame.caption and self.visible:
                first = self.current()
                if first is not None:
                    self._frame.caption = {"title": first.label}  # a screen reader lists it unseen
            return
        with pn.io.hold():
            picture = self.current()
            if picture is None:
                return
            caption = {"title": picture.label, "words": sentence_of(picture)}
            caption |= {"colour": self.look.muted, "size": round(14 * self.look.zoom)}
            if caption != self._frame.caption:
                self._frame.caption = caption
            if not self._is_queued:
                self._is_queued = True
                self._later(self._build)
            elif self._live:
                self._live.show(picture, self.look)
                self.sources = self._live.source_ids()

    def _build(self) -> None:
        picture = with_build_hook(self.current(), self._adopt)
        pane = pn.pane.HoloViews(picture, backend="bokeh", linked_axes=False, **_FILLING)
        self._slot.objects = [pane]

    def _adopt(self, figure: Any) -> None:
        self._live = LivePlot(figure, self.current())
        self._live.show(self._current, self.look)
        self.sources = self._live.source_ids()
        if self._on_tap:
            self._live.on_tap(self._on_tap)
        if self._on_drag:
            self._live.on_drag(self._on_drag)

    def __panel__(self) -> Any:
        return self._frame
