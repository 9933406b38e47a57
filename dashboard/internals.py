"""Every use of Panel or Bokeh for which there is no documented interface.

Each has a test in test_internals.py or test_hosts.py of tests/dashboard, or in
tests/browser/test_serving.py.
"""

import asyncio
import gzip
import json
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import bokeh
import panel as pn
import panel_material_ui as pmui
from bokeh.embed.bundle import extension_dirs
from bokeh.models import Pane
from bokeh.server import urls
from bokeh.server.server import _ServerOpts
from bokeh.server.views.multi_root_static_handler import MultiRootStaticHandler
from bokeh.settings import settings
from panel.io import document as panel_document
from panel.io.resources import get_dist_path
from panel.io.server import DocHandler, WSHandler
from tornado.websocket import WebSocketClosedError

# BokehJS is served beside the extensions, as the route for its usual place cannot be replaced.
_BOKEH_JS = "static/extensions/bokeh/js/"
_UNUSED = re.compile(r"<script[^>]*bokeh-(gl|mathjax)[^>]*></script>")

MATHJAX_URL = f"{_BOKEH_JS}bokeh-mathjax.min.js?v={bokeh.__version__}"
# Bokeh ships MathJax, but offers no way to load it after the page.
MATHJAX_MODULE = 'Bokeh.require("models/text/mathjax")'


def default_to_localhost() -> None:
    """Make `panel serve` listen on localhost, not on every interface, unless given --address."""
    _ServerOpts.address.property._default = "localhost"


class Island(pn.Column):
    """A column at which Bokeh's layout stops, so that a change inside or outside stays there.

    Bokeh lays out a whole page again, plots and all, whenever one part changes its size. That
    stops, both ways, at a Bokeh `Pane`, for which Panel has no layout.
    """

    def _get_objects(self, *arguments: Any) -> tuple[list[Any], list[Any]]:
        models, kept = super()._get_objects(*arguments)
        return [Pane(elements=models, styles={"width": "100%", "height": "100%"})], kept

    def _compute_sizing_mode(self, children: Any, props: Any) -> dict[str, Any]:
        return {}


def remove_debounce(widget: Any) -> None:
    """Make a widget report a change at once. Panel's wait of 50 ms makes a drag lag."""
    widget._debounce = 0


def ignore_busy_flag(page: Any) -> None:
    """Unlink a page from Panel's busy flag.

    The flag is the whole process's: it keeps closed pages alive, and tells each page of all others.
    """
    with pn.util.edit_readonly(page):
        page.busy = False


def use_local_styles(document: Any) -> None:
    """Make a page load Panel's styles from this server.

    Panel sets this only as it writes the HTML, so a session made by a websocket would use its CDN.
    """
    document.template_variables["dist_url"] = get_dist_path()


def keep_early_changes(document: Any) -> None:
    """Keep the changes made before the browser has drawn a page, which `pn.io.hold` would drop."""
    pn.state._connected[document] = True


def needed_scripts(tags: object) -> str:
    """Return Panel's script tags less the unused ones, which it has no option to leave out."""
    return _UNUSED.sub("", str(tags)).replace("static/js/", _BOKEH_JS)


def late_files() -> tuple[str, list[str], list[str]]:
    """Return the module, styles and fonts to preload.

    Left alone, a page would find them only once its websocket has answered.
    """
    module = pmui.Page._render_esm(server=True)
    sheets = ("css/loading.css", "css/listpanel.css", "bundled/theme/material.css")
    styles = [f"{get_dist_path()}{sheet}?v={pn.io.resources.JS_VERSION}" for sheet in sheets]
    fonts = Path(extension_dirs["panel-material-ui"]).glob("roboto-latin-[47]00-*.woff2")
    folder = module.rpartition("/")[0]
    return module, [module.replace(".js", ".css"), *styles], [f"{folder}/{f.name}" for f in fonts]


def server_addresses(handler: Any) -> tuple[str, str]:
    """Return the address that the server was told to listen on, and the one a request came to.

    Bokeh records an empty address, which means every interface, as localhost.
    """
    listening = handler.application._absolute_url.partition("://")[2].rpartition(":")[0]
    local = handler.request.connection.stream.socket.getsockname()
    return listening, local[0] if isinstance(local, tuple) else ""


def accepts_gzip(request: Any) -> bool:
    """Return whether the browser that made this request takes a compressed reply."""
    return "gzip" in request.headers.get("Accept-Encoding", "")


class _Page(DocHandler):
    """`panel serve` has no flag for Tornado's `compress_response`."""

    def write(self, chunk: Any) -> None:
        """Write the page's HTML, compressed if the browser accepts that."""
        if accepts_gzip(self.request):
            self.set_header("Content-Encoding", "gzip")
            chunk = gzip.compress(chunk.encode(), 6)
        super().write(chunk)


class _Socket(WSHandler):
    """Writes each message whole as soon as it is made, so that none can overtake another.

    Only the first message to mention a model defines it. Left alone, Bokeh sends its messages
    after the callback that made them, and Panel sends its own at once or from a queue.
    """

    def get_compression_options(self) -> dict[str, Any]:
        """Turn on the fastest compression, unless the server was given a level."""
        return super().get_compression_options() or {"compression_level": 1}

    def send_message(self, message: Any) -> asyncio.Future[None]:
        """Write all of a message's frames now, and return a future that ends when they are sent."""
        frames = [message.header_json, message.metadata_json, message.content_json]
        for buffer in message.buffers:
            frames += [json.dumps(buffer.ref), buffer.to_bytes()]
        writes = []
        # A tab may close between two frames. Panel then abandons the writes that it has begun,
        # and asyncio logs their errors.
        with suppress(WebSocketClosedError):
            for frame in frames:
                if self.ws_connection and not self.ws_connection.is_closing():
                    writes.append(self.ws_connection.write_message(frame, isinstance(frame, bytes)))
        return asyncio.ensure_future(_finish(writes))

    def ping(self, data: str | bytes = b"") -> None:
        """Ping the browser, unless its tab has closed."""
        with suppress(WebSocketClosedError):
            super().ping(data)


async def _finish(writes: list[asyncio.Future[None]]) -> None:
    for write in writes:
        with suppress(WebSocketClosedError):
            await write


def _dispatch(connection: Any, events: Any = None, msg: Any = None) -> list[asyncio.Future[None]]:
    return [connection._socket.send_message(msg or connection.protocol.create("PATCH-DOC", events))]


def replace_handlers(files: type, guarded: Callable[[type], type]) -> None:
    """Install the page's own request handlers, which an app cannot give to `panel serve`.

    `files` is mixed into the handler of static files, and `guarded` wraps each of the app's.
    """
    extension_dirs["bokeh"] = settings.bokehjs_path()
    static = type("Static", (files, MultiRootStaticHandler), {})
    ours = {"/ws": _Socket, "/?": _Page}
    urls.per_app_patterns[:] = [
        (path, guarded(ours.get(path, old))) for path, old in urls.per_app_patterns
    ]
    urls.toplevel_patterns.insert(0, ("/static/extensions/(.*)", static, {"root": extension_dirs}))
    panel_document.dispatch_tornado = _dispatch
