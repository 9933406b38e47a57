"""The command `spde-dashboard`, which serves the page from any folder, alone or for a class."""

import os
import re
import socket
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, NoReturn

import typer

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)

_HOST = re.compile(r"[a-z0-9_-]+(\.[a-z0-9_-]+)*(:[0-9]{1,5})?")


@app.command()
def serve(
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 5006,
    classroom: Annotated[
        bool,
        typer.Option("--class", help="Serve the local network, with a budget for each visitor."),
    ] = False,
    address: Annotated[
        str | None,
        typer.Option(help="The address to listen on: localhost, or every one with --class."),
    ] = None,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[:PORT]",
            help="A proxy's name, to which a server on localhost also answers. Can be repeated.",
        ),
    ] = None,
    lessons: Annotated[
        list[Path] | None,
        typer.Option(metavar="DIR", help="A folder of your own lessons. Can be repeated."),
    ] = None,
    show: Annotated[bool, typer.Option(help="Open a browser.")] = False,
    processes: Annotated[
        int | None,
        typer.Option(
            min=1,
            help="How many processes share the visitors: 1, or with --class on Linux one for each "
            "core, up to 4. Not on Windows.",
        ),
    ] = None,
) -> None:
    """Serve the spdecore dashboard."""
    if processes and processes > 1 and not hasattr(os, "fork"):
        _refuse("--processes: Windows cannot fork, so it serves from one process. Leave this out.")
    proxies = [name.lower() for name in allow_host or ()]
    for name in proxies:
        if not _HOST.fullmatch(name):
            _refuse(f"--allow-host: {name!r} is no host. Give one like lab.example.org:8443.")
    import panel as pn
    from bokeh.util.browser import view
    from tornado.ioloop import PeriodicCallback
    from tornado.process import task_id

    from .hosts import is_loopback
    from .serving import prepare_server
    from .session.service import CLASSROOM, SERVICE
    from .shell import open_page, start_up

    if classroom:
        SERVICE.limits = CLASSROOM
    add_lessons(lessons or ())
    is_forked = classroom and sys.platform == "linux"
    processes = processes or (min(SERVICE.pool.threads, 4) if is_forked else 1)
    SERVICE.split(processes)
    address = address or ("0.0.0.0" if classroom else "localhost")
    origins = [f"localhost:{port}", f"127.0.0.1:{port}", *proxies]
    prepare_server(host_flag="--allow-host")
    parent = os.getpid()
    try:
        server = pn.serve(
            open_page,
            port=port,
            address=address,
            websocket_origin=origins if is_loopback(address) else ["*"],
            title="spdecore",
            num_procs=processes,
            start=False,
            verbose=False,
        )
    except OSError as error:
        reason = f"Cannot listen on {address}:{port} ({error.strerror})."
        _refuse(f"--port: {reason} Choose another port or address.")
    start_up()  # its threads would not survive the fork
    if processes > 1:
        # Tornado leaves its processes serving when their parent is killed.
        PeriodicCallback(
            lambda: server.io_loop.stop() if os.getppid() != parent else None, 500
        ).start()
    if not task_id():
        _announce(address, server.port)
        if show:
            server.io_loop.add_callback(view, _url(address, server.port))
    server.start()
    server.io_loop.start()


def add_lessons(folders: Iterable[Path]) -> None:
    """Offer these folders' lessons, and print their faults. A missing folder ends the program."""
    from .session.lessons import course
    from .session.service import SERVICE

    for folder in folders:
        try:
            faults = course().add(folder.expanduser(), SERVICE.limits)
        except OSError as error:
            _refuse(f"--lessons: Cannot list {folder} ({error.strerror}). Give a folder.")
        for fault in faults:
            print(f"Warning: --lessons {folder}: {fault}", file=sys.stderr)


def _refuse(reason: str) -> NoReturn:
    print(f"Error: {reason}", file=sys.stderr)
    raise SystemExit(2) from None


def _url(host: str, port: int) -> str:
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def _announce(address: str, port: int) -> None:
    host = socket.gethostname() if address == "0.0.0.0" else address
    print(f"The dashboard is at {_url(host, port)} (Ctrl-C stops it)", flush=True)
    if address == "0.0.0.0":
        print("If visitors cannot find that name, give them this computer's IP address instead.")


def main() -> None:
    """Run `spde-dashboard` with the process's arguments."""
    app(prog_name="spde-dashboard")
