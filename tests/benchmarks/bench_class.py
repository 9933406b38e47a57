"""A class on loopback: python -m tests.benchmarks.bench_class

Thirty visitors join over 30 s, each with its own seed, while one more asks for the largest problem
that the server allows. Each loads the page and speaks Bokeh's protocol as a browser does, without
drawing. All leave when their runs have ended, and this is done three times.
"""

import asyncio
import json
import re
import sys
import time
from itertools import pairwise

import psutil
from spde_dashboard.session.service import CLASSROOM
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from tests.browser.site import Server

VISITORS, JOINING, ROUNDS, LONGEST = 30, 30.0, 3, 400.0
LARGEST = f"modes={CLASSROOM.modes}&horizon={CLASSROOM.steps / 1000}&forced=all"
HEADLINE = re.compile(r"class=&quot;estimate&quot;.*?([\d,]+)&lt;/b&gt;&lt;small&gt;paths(.*?)\"")


async def send(socket, kind, content):
    for part in ({"msgid": str(time.time()), "msgtype": kind}, {}, content):
        await socket.write_message(json.dumps(part))


async def visitor(url, delay):
    """The times of the estimates, from the request on, and how the run ended."""
    await asyncio.sleep(delay)
    began, times, last = time.monotonic(), [], None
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
        if ending := re.search("compute budget|its budget|Done|Time limit", message):
            return socket, times, ending[0]
    raise ConnectionError("the server closed the connection")


async def one_round(server, process, number):
    urls = [f"{server.url}?seed={100 * number + i}" for i in range(VISITORS)]
    visits = [visitor(url, JOINING * i / VISITORS) for i, url in enumerate(urls)]
    visits += [
        visitor(f"{server.url}?{LARGEST}", 5.0),
        visitor(f"{server.url}?{LARGEST}&forced=1", 6.0),
    ]
    everybody, peak = asyncio.ensure_future(asyncio.wait_for(asyncio.gather(*visits), LONGEST)), 0
    while not everybody.done():
        peak = max(peak, process.memory_info().rss)
        await asyncio.sleep(0.5)
    *crowd, refused, largest = everybody.result()
    for socket, _, _ in everybody.result():
        socket.close()
    await asyncio.sleep(3)
    idle = process.cpu_percent(2.0)
    await asyncio.sleep(35)  # sessions are destroyed about half a minute after their tabs close

    first = max(times[0] for _, times, _ in crowd)
    wait = max(b - a for _, times, _ in crowd for a, b in pairwise(times))
    print(
        f"Round {number}: first estimate within {first:.1f} s (target 5), "
        f"longest wait {wait:.1f} s (target 2), "
        f"{sum(ending == 'Done' for _, _, ending in crowd)} of {VISITORS} reached their target.\n"
        f"  Largest problem: '{largest[2]}' after {len(largest[1])} estimates; "
        f"with every mode pushed: '{refused[2]}'.\n"
        f"  Memory: peak {peak / 1e6:.0f} MB (target 2000), "
        f"{process.memory_info().rss / 1e6:.0f} MB afterwards. CPU after they left: {idle:.0f}%.",
        flush=True,
    )


async def main():
    AsyncHTTPClient.configure(None, max_clients=2 * VISITORS)
    command = [sys.executable, "-c", "from spde_dashboard.launch import main; main()"]
    with Server([*command, "--class", "--address", "127.0.0.1"], path="") as server:
        socket, _, _ = await visitor(f"{server.url}?samples=100", 0)  # warms the server
        socket.close()
        for number in range(1, ROUNDS + 1):
            await one_round(server, psutil.Process(server.process.pid), number)
        if "Traceback" in server.log():
            sys.exit(server.log())


if __name__ == "__main__":
    asyncio.run(main())
