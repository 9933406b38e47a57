"""The names under which a server on localhost answers.

Any web site can point its own name at 127.0.0.1, and a browser then treats the dashboard as part
of that site. Tornado does not object, since such a request's Host and Origin agree. Only the Host
header gives it away.
"""

import ipaddress
from collections.abc import Iterable

from bokeh.server.util import match_host
from tornado.httputil import split_host_and_port


def is_loopback(host: str) -> bool:
    """Return whether a name or an address, with no port, can only mean this computer."""
    name = host.lower().removesuffix(".")
    if name == "localhost" or name.endswith(".localhost"):
        return True
    try:
        return ipaddress.ip_address(name.strip("[]")).is_loopback
    except ValueError:
        return False


def is_allowed(host: str, origins: Iterable[str]) -> bool:
    """Return whether a host is this computer, or the name of one of the server's allowed origins.

    Ports are not compared, since a tunnel or a proxy has one of its own.
    """
    names = (split_host_and_port(origin.lower())[0].removesuffix(":*") for origin in origins)
    return is_loopback(host) or any(match_host(host.lower(), name) for name in names)
