"""A class on loopback: python -m tests.benchmarks.bench_class

Thirty visitors join over 30 s, each with its own seed, while two more ask for the largest problem
that the server allows. Then a hundred join over three minutes. Each loads the page and speaks
Bokeh's protocol as a browser does, without drawing. A class leaves when all its runs have ended.
"""

import asyncio
import json
import re
import sys
import time
from itertools import pairwise
from typing import NamedTuple

import psutil
from spde_dashboard.session.service import CLASSROOM
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from tests.benchmarks.common import Targets
from tests.browser.site import Server

CLASSES = (30, 30.0, 2), (100, 180.0, 3)
"""Visitors, the seconds over which they join, and the longest wait that is allowed."""
LONGEST = 900.0
LARGEST = f"modes={CLASSROOM.modes}&horizon={CLASSROOM.steps / 1000}&forced=all"
HEADLINE = re.compile(r"class=&quot;estimate&quot;.*?([\d,]+)&lt;/b&gt;&lt;small&gt;paths(.*?)\"")


class Visitor(NamedTuple):
    socket: object
    estimates: list[float]
    ending: str
    plots: float


async def send(socket, kind, content):
    for part in ({"msgid": str(time.time()), "msgtype": kind}, {}, content):
        await socket.write_message(json.dumps(part))


async def visitor(url, delay):
    """The times of the estimates, from the request on, and how the run ended."""
    await asyncio.sleep(delay)
    began, times, last, ending, plots = time.monotonic(), [], None, None, []
    page = await AsyncHTTPClient().fetch(url, request_timeout=LONGEST)
    token = re.search(r'"token":"([^"]+)"', page.body.decode())[1]
    address = url.replace("http", "ws").partition("?")[0] + "ws"
    socket = await websocket_connect(address, subprotocols=["bokeh", token], max_message_size=10**8)
    await socket.read_message()  # the server speaks first
    await send(socket, "PULL-DOC-REQ", {})
    while (message := await socket.read_message()) is not None:
        if isinstance(message, bytes):
            continue
        if message.startswith('{"doc"'):
            ready = {
                "type": "event",
                "name": "document_ready",
                "values": {"type": "map", "entries": []},
            }
            event = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready}
            await send(socket, "PATCH-DOC", {"events": [event]})
        if (found := HEADLINE.search(message)) and found[1] != last:
            last = found[1]
            times.append(time.monotonic() - began)
        plots += [time.monotonic() - began] * message.count('"name":"Figure"')
        ending = ending or re.search("compute budget|its budget|Done|Time limit", message)
        if ending and len(plots) >= 4:
            return Visitor(socket, times, ending[0], plots[3])
    raise ConnectionError("the server closed the connection")


def family(process):
    return [process, *process.children(recursive=True)]


async def one_class(server, targets, count, joining, patience):
    process = psutil.Process(server.process.pid)
    visits = [visitor(f"{server.url}?seed={count + i}", joining * i / count) for i in range(count)]
    visits += [visitor(f"{server.url}?{LARGEST}{more}", 5.0) for more in ("", "&forced=1")]
    everybody, peak = asyncio.ensure_future(asyncio.wait_for(asyncio.gather(*visits), LONGEST)), 0
    while not everybody.done():
        peak = max(peak, sum(member.memory_info().rss for member in family(process)))
        await asyncio.sleep(0.5)
    *crowd, refused, largest = everybody.result()
    for one in everybody.result():
        one.socket.close()
    await asyncio.sleep(3)
    idle = sum(member.cpu_percent(1.0) for member in family(process))
    await asyncio.sleep(35)  # sessions are destroyed about half a minute after their tabs close

    first = max(one.estimates[0] for one in crowd)
    wait = max(b - a for one in crowd for a, b in pairwise(one.estimates))
    done, name = sum(one.ending == "Done" for one in crowd), f"A class of {count}"
    targets.add(f"{name}: slowest first estimate", f"{first:.1f} s", "5 s", first <= 5)
    targets.add("  longest wait for an update", f"{wait:.1f} s", f"{patience} s", wait <= patience)
    plots = sorted(one.plots for one in crowd)
    targets.add(
        "  all four plots: median, slowest", f"{plots[count // 2]:.1f} s, {plots[-1]:.1f} s"
    )
    targets.add("  runs that reached their target", str(done), str(count), done == count)
    targets.add("  peak memory", f"{peak / 1e6:.0f} MB", "2,000 MB", peak < 2e9)
    targets.add("  processor use after they left", f"{idle:.0f}%", "idle", idle < 10)
    targets.add("  the largest problem; with every mode pushed", f"{largest[2]}; {refused[2]}")


async def main():
    AsyncHTTPClient.configure(None, max_clients=200)
    command, targets = (
        [sys.executable, "-c", "from spde_dashboard.launch import main; main()"],
        Targets(),
    )
    with Server([*command, "--class", "--address", "127.0.0.1", *sys.argv[1:]], path="") as server:
        for _ in range(4):  # warms the server
            (await visitor(f"{server.url}?samples=100", 0))[0].close()
        for size in CLASSES:
            await one_class(server, targets, *size)
            targets.show()
        if "Traceback" in server.log():
            sys.exit(server.log())


if __name__ == "__main__":
    asyncio.run(main())
