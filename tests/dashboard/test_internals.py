"""What an upgrade of Panel, Bokeh or Tornado could break, with a real server and no browser."""

import asyncio
import gc
import gzip
import json
import logging
import re
import socket
import struct
from contextlib import asynccontextmanager

import panel as pn
import panel_material_ui as pmui
import pytest
from bokeh import models as bk
from bokeh.document import Document
from bokeh.server import urls
from bokeh.server.server import _ServerOpts
from panel.io import document as panel_document
from panel.io.server import get_server
from panel.io.state import set_curdoc
from spde_dashboard import internals, launch, serving
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import WebSocketProtocol13, websocket_connect
from typer.testing import CliRunner


@pytest.fixture(autouse=True)
def _restore_handlers(monkeypatch):
    monkeypatch.setattr(panel_document, "dispatch_tornado", panel_document.dispatch_tornado)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    before = urls.per_app_patterns[:], urls.toplevel_patterns[:]
    yield
    urls.per_app_patterns[:], urls.toplevel_patterns[:] = before


class Client:
    """A page that has loaded. `document` and `box` are the server's side of it."""

    def page(self):
        self.document, self.box = pn.state.curdoc, bk.Row()
        serving.prepare_page(self.document)
        return pmui.Page(main=[pn.pane.Bokeh(self.box)], template=serving.TEMPLATE)

    async def get(self, path="", **headers):
        options = {"headers": headers, "decompress_response": False, "raise_error": False}
        return await AsyncHTTPClient().fetch(f"http://{self.host}/{path}", **options)

    async def open(self):
        self.html = (await self.get()).body.decode()
        token = re.search(r'"token":"(.*?)"', self.html)[1]
        self.socket = await websocket_connect(
            f"ws://{self.host}/ws", subprotocols=["bokeh", token], compression_options={}
        )
        for _ in ("header", "metadata", "content"):
            await self.socket.read_message()
        (self.connection,) = self.document.session_context.session._subscribed_connections
        async with self.connection._socket.write_lock:
            pass  # the greeting has been sent
        pn.state._on_load(self.document)
        pn.state._loaded[self.document] = True

    async def run(self, callback):
        def in_page():
            with set_curdoc(self.document):
                callback()

        await self.document.session_context.session.with_document_locked(in_page)

    async def order_of(self, *words):
        found = []
        while len(found) < len(words):
            frame = await asyncio.wait_for(self.socket.read_message(), 60)
            found += [word for word in words if json.dumps(word) in frame]
        return found


@asynccontextmanager
async def visit(is_mended=True):
    if is_mended:
        serving.prepare_server()
    client = Client()
    server = get_server(client.page, address="127.0.0.1", port=0)
    server.start()
    client.host = f"127.0.0.1:{server.port}"
    try:
        await client.open()
        yield client
        client.socket.close()
    finally:
        server.stop()
        pn.state._servers.clear()


def test_panel_serve_defaults_to_localhost(monkeypatch):
    monkeypatch.setattr(_ServerOpts.address.property, "_default", None)
    internals.default_to_localhost()
    assert _ServerOpts({}).address == "localhost"
    assert _ServerOpts({"address": "0.0.0.0"}).address == "0.0.0.0"


def test_a_slider_with_no_debounce_does_not_wait(monkeypatch):
    delays, document = [], Document()
    slow, quick = pmui.FloatSlider(), pmui.FloatSlider()
    monkeypatch.setattr(Document, "session_context", object())
    monkeypatch.setattr(Document, "add_timeout_callback", lambda _, call, ms: delays.append(ms))
    internals.remove_debounce(quick)
    for slider in (slow, quick):
        slider._server_change(document, "", None, "value", 0, 1)
    assert delays == [50, 0]


def test_an_island_keeps_its_parts_in_a_pane_as_they_change():
    island = internals.Island(pn.pane.HTML("one"))
    root = island.get_root(Document())
    island.append(pn.pane.HTML("two"))
    (pane,) = root.children
    assert isinstance(pane, bk.Pane)
    assert [part.text for part in pane.elements] == ["one", "two"]


def test_a_page_ignores_the_busy_flag():
    linked, cut = pmui.Page(), pmui.Page()
    internals.ignore_busy_flag(cut)
    with pn.util.edit_readonly(pn.state), pn.state.param.update(busy=True):
        assert (linked.busy, cut.busy) == (True, False)


def test_files_are_compressed_once_and_cached_only_under_a_version():
    async def check():
        async with visit() as client:
            files = re.findall(
                r'(?:src|href)="(?:\./)?(static/[^"]*\.(?:js|css)[^"]*)', client.html
            )
            assert not re.search("mathjax|bokeh-gl|tabulator", str(files))
            for path in ("", *files, internals.MATHJAX_URL):
                packed = await client.get(path, **{"Accept-Encoding": "gzip"})
                assert packed.headers["Content-Encoding"] == "gzip", path
                if path:
                    assert gzip.decompress(packed.body) == (await client.get(path)).body
                    has_version = "es-module-shims" not in path
                    assert ("immutable" in packed.headers["Cache-Control"]) == has_version, path
            made = serving._compressed.cache_info().misses
            bare = files[0].partition("?")[0]
            first = await client.get(bare, **{"Accept-Encoding": "gzip"})
            assert serving._compressed.cache_info().misses == made
            assert first.headers["Cache-Control"] == "no-cache"
            known = {"Accept-Encoding": "gzip", "If-None-Match": first.headers["Etag"]}
            assert (await client.get(bare, **known)).code == 304
            assert (await client.get("static/extensions/panel/absent.js")).code == 404
            assert "deflate" in client.socket.headers["Sec-WebSocket-Extensions"]

    asyncio.run(check())


@pytest.mark.parametrize("is_mended", [False, True])
def test_panel_does_not_overtake_bokeh(is_mended):
    """If the unmended case fails, Panel has fixed this itself."""

    async def check():
        async with visit(is_mended) as client:

            def write():
                client.box.name = "first"
                with pn.io.hold():
                    client.box.name = "second"

            await client.run(write)
            return await client.order_of("first", "second")

    assert (asyncio.run(check()) == ["first", "second"]) == is_mended


@pytest.mark.parametrize("is_mended", [False, True])
def test_bokeh_does_not_overtake_panel_behind_a_slow_reply(is_mended, monkeypatch):
    async def check():
        async with visit(is_mended) as client:
            write, flushed = WebSocketProtocol13.write_message, asyncio.Event()

            def slowly(*arguments, **options):
                return asyncio.gather(write(*arguments, **options), flushed.wait())

            def held():
                with pn.io.hold():
                    client.box.name = "first"

            def raw():
                client.box.name = "second"
                flushed.set()

            monkeypatch.setattr(WebSocketProtocol13, "write_message", slowly)
            connection = client.connection
            reply = connection._socket.send_message(connection.protocol.create("OK", "1"))
            reply = asyncio.ensure_future(reply)
            await asyncio.sleep(0)
            await client.run(held)
            await client.run(raw)
            await reply
            return await client.order_of("first", "second")

    assert (asyncio.run(check()) == ["first", "second"]) == is_mended


@pytest.mark.parametrize("is_mended", [False, True])
def test_a_tab_that_closes_during_a_message_leaves_a_clean_log(is_mended, caplog):
    async def check():
        async with visit(is_mended) as client:
            session = client.document.session_context.session

            def write():
                stream = client.socket.protocol.stream
                stream.socket.setsockopt(
                    socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0)
                )
                stream.close()
                with pn.io.hold():
                    client.box.name = "held"
                client.box.name = "raw"

            await client.run(write)
            while session.connection_count:
                await asyncio.sleep(0.01)
            await asyncio.sleep(0)
            gc.collect()

    asyncio.run(check())
    faults = [record.getMessage() for record in caplog.records if record.levelno >= logging.WARNING]
    assert (faults == []) if is_mended else ("never retrieved" in str(faults)), faults


def test_processes_are_refused_where_there_is_no_fork(monkeypatch):
    monkeypatch.delattr("os.fork", raising=False)
    result = CliRunner().invoke(launch.app, ["--processes", "2"])
    assert result.exit_code == 2
    assert "--processes: Windows cannot fork" in result.output
