"""The names that each command answers to. Every server here listens on loopback only."""

import socket
import sys
from contextlib import closing
from http.client import HTTPConnection

import pytest
from spde_dashboard import hosts, launch
from typer.testing import CliRunner

from tests.browser.site import Server, free_port

LAUNCH = "from spde_dashboard.launch import main; main()"
PANEL = "from panel.command import main; main()"
# The server takes itself to be on the address that it was given, and stays off the network.
OFF_THE_NETWORK = """
import bokeh.server.server as server
bind = server.bind_sockets
server.bind_sockets = lambda address, port: bind("127.0.0.1", port)
"""
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}
SERVED = 200, 101
REFUSED = 403, 403


def command(script, *flags):
    return [sys.executable, "-c", script, *flags]


def ask(server, path, headers):
    with closing(HTTPConnection(server.address, server.port)) as connection:
        connection.request("GET", path, headers=headers)
        reply = connection.getresponse()
        return reply.status, reply.read().decode()


def statuses(server, root, host, origin=None):
    """Those of a plain request to the app and of its websocket, as a browser would make them."""
    headers = {"Host": host, "Origin": origin or f"http://{host}"}
    plain, _ = ask(server, f"{root}/metadata", headers)
    websocket, _ = ask(server, f"{root}/ws", headers | UPGRADE)
    return plain, websocket


def has_ipv6():
    try:
        with socket.socket(socket.AF_INET6) as probe:
            probe.bind(("::1", 0))
    except OSError:
        return False
    return True


@pytest.mark.parametrize(
    ("start", "root", "flag"),
    [
        (command(LAUNCH), "", "--allow-host"),
        (command(PANEL, "serve", "dashboard"), "/dashboard", "--allow-websocket-origin"),
    ],
    ids=["spde-dashboard", "panel serve"],
)
def test_localhost_answers_only_to_its_own_names_and_its_proxies(start, root, flag):
    with Server([*start, flag, "one.example", flag, "two.example:8443"]) as server:
        assert statuses(server, root, f"other.example:{server.port}") == REFUSED
        for path in (root or "/", f"{root}/autoload.js?bokeh-autoload-element=1"):
            status, words = ask(server, path, {"Host": "other.example"})
            assert status == 403
            assert f"{flag} other.example" in words
        assert f"{flag} other.example" in server.log()
        assert "Traceback" not in server.log()

        own = f"localhost:{server.port}"
        for host in (own, "127.0.0.1:9", "[::1]:9", "one.example", "two.example:8443"):
            assert statuses(server, root, host) == SERVED, host
        assert statuses(server, root, own, origin="https://one.example") == SERVED
        assert statuses(server, root, own, origin="http://other.example") == (200, 403)
        assert ask(server, root or "/", {"Host": "one.example"})[0] == 200


@pytest.mark.parametrize(
    ("script", "flags", "root"),
    [
        (LAUNCH, ["--class", "--processes", "1"], ""),
        (LAUNCH, ["--address", "0.0.0.0"], ""),
        (PANEL, ["serve", "dashboard", "--address", "0.0.0.0"], "/dashboard"),
    ],
    ids=["class", "address", "panel serve"],
)
def test_a_shared_server_answers_to_any_name(script, flags, root):
    with Server(command(OFF_THE_NETWORK + script, *flags)) as server:
        for name in ("lecture-hall", "192.0.2.7", "localhost"):
            assert statuses(server, root, f"{name}:{server.port}") == SERVED, name


@pytest.mark.skipif(not has_ipv6(), reason="There is no IPv6")
def test_the_ipv6_loopback_is_not_shared():
    with Server(command(LAUNCH, "--address", "::1"), address="::1") as server:
        own = f"[::1]:{server.port}"
        assert statuses(server, "", own) == SERVED
        assert statuses(server, "", own, origin="http://other.example") == (200, 403)
        assert statuses(server, "", "other.example") == REFUSED
        assert f"http://{own}/" in server.log()


@pytest.mark.parametrize(
    ("host", "origins", "is_allowed"),
    [
        ("LOCALHOST.", [], True),
        ("lab.localhost", [], True),
        ("127.0.0.2", [], True),
        ("localhost.example", [], False),
        ("127.0.0.1.example", [], False),
        ("192.0.2.7", ["localhost:5006"], False),
        ("lab.example", ["Lab.example:80"], True),
        ("lab.example", ["lab.example:*"], True),
        ("lab.example", ["*.example:80"], True),
        ("lab.example", ["*"], True),
        ("lab.example.net", ["lab.example:80"], False),
    ],
)
def test_which_hosts_are_allowed(host, origins, is_allowed):
    assert hosts.is_allowed(host, origins) == is_allowed


@pytest.mark.parametrize("name", ["https://lab.example", "lab.example/spde", "lab.example:x", ""])
def test_a_proxy_s_name_must_be_a_host(name):
    result = CliRunner().invoke(launch.app, ["--allow-host", name, "--port", str(free_port())])
    assert result.exit_code == 2
    assert f"--allow-host: {name!r} is no host" in result.output
