"""How the page is served: to known hosts, with only the files it needs, compressed and cached."""

import gzip
import logging
import os
from functools import cache, partial
from pathlib import Path
from typing import Any, NoReturn

import panel as pn
from bokeh.settings import settings
from tornado.web import Finish, StaticFileHandler

from . import hosts, internals

# The first stylesheet is pmui's, whose fonts serve the whole page. The one that Panel would link
# beside it has no character ranges, so that a single symbol fetches every alphabet.
TEMPLATE = """{% extends "base.html" %}
{% block css_resources %}
{% set module, styles, fonts = late_files() %}
<link rel="stylesheet" href="{{ styles[0] }}">
<link rel="preload" as="fetch" crossorigin href="{{ module }}">
{% for url in styles[1:] %}<link rel="preload" as="style" href="{{ url }}">{% endfor %}
{% for url in fonts %}<link rel="preload" as="font" crossorigin href="{{ url }}">{% endfor %}
{% endblock %}
{% block js_resources %}{% endblock %}
{% block contents %}
<p id="loading" style="margin: 2em; font-family: sans-serif">Loading…</p>
{{ needed_scripts(bokeh_js) }}
<script>document.getElementById("loading").remove()</script>
{{ super() }}
{% endblock %}
"""


def prepare_server(host_flag: str = "--allow-websocket-origin") -> None:
    """Install the page's request handlers. Call it before the server is made.

    `host_flag` is the flag that a refusal names, by which this command allows another host.
    """
    internals.replace_handlers(_Files, partial(_checking_host, flag=host_flag))


def prepare_page(document: Any) -> None:
    """Set up a visitor's document for TEMPLATE. Call it before anything is built for them."""
    pn.extension()  # with no list of extensions, Panel loads every one that was ever imported
    internals.use_local_styles(document)
    internals.keep_early_changes(document)
    document.template_variables.update(
        late_files=internals.late_files, needed_scripts=internals.needed_scripts
    )


def _checking_host(handler: type, flag: str) -> type:
    """Return a subclass of the handler that refuses a host which the server does not know."""

    class CheckingHost(handler):
        async def prepare(self) -> None:
            if not _knows_host(self):
                _refuse_host(self, flag)
            await super().prepare()

    return CheckingHost


def _knows_host(handler: Any) -> bool:
    if not all(map(hosts.is_loopback, internals.server_addresses(handler))):
        return True  # visitors from the network may know this computer by any name
    origins = settings.allowed_ws_origin() or handler.application.websocket_origins
    return hosts.is_allowed(handler.request.host_name, origins)


def _refuse_host(handler: Any, flag: str) -> NoReturn:
    host = handler.request.host
    reason = (
        f"This server is on localhost, and does not answer to the name {host}. "
        f"If that is your proxy, start the server with {flag} {host}"
    )
    logging.getLogger(__name__).warning(reason)
    handler.set_status(403)
    handler.set_header("Content-Type", "text/plain; charset=utf-8")
    raise Finish(f"{reason}\n")


@cache
def _compressed(path: str, changed: int) -> bytes:
    """Once for each version of a file, as one thread serves every visitor."""
    return gzip.compress(Path(path).read_bytes(), 6, mtime=0)


class _Files(StaticFileHandler):
    @property
    def _is_compressed(self) -> bool:
        return self.path.endswith((".js", ".css", ".svg")) and internals.accepts_gzip(self.request)

    def _content(self) -> bytes:
        path = str(self.absolute_path)
        if self._is_compressed:
            return _compressed(path, os.stat(path).st_mtime_ns)
        return Path(path).read_bytes()

    def get_content(  # type: ignore[override]
        self, abspath: str, start: int | None = None, end: int | None = None
    ) -> bytes:
        """Return a range of the file's bytes, as they are sent."""
        return self._content()[start:end]

    def get_content_size(self) -> int:
        """Return the size of the file as it is sent, compressed or not."""
        return len(self._content())

    def compute_etag(self) -> str:
        """Return a tag that changes with the file and with its encoding."""
        return f'"{os.stat(str(self.absolute_path)).st_mtime_ns}-{self.get_content_size()}"'

    def set_extra_headers(self, path: str) -> None:
        """Say how the file is encoded, and let the browser keep it if its address is versioned."""
        # An upgrade changes the version in a query, and the hash in a font's name.
        is_versioned = self.request.query or path.endswith((".woff", ".woff2"))
        lifetime = "max-age=31536000, immutable" if is_versioned else "no-cache"
        self.set_header("Cache-Control", lifetime)
        self.set_header("Vary", "Accept-Encoding")
        if self._is_compressed:
            self.set_header("Content-Encoding", "gzip")
