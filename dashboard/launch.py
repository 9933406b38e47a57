"""spde-dashboard"""

import os
import socket
import sys
from typing import Annotated, NoReturn

import typer

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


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
    import panel as pn
    from tornado.ioloop import PeriodicCallback
    from tornado.process import task_id

    from .serving import prepare_server
    from .session.service import CLASSROOM, SERVICE
    from .shell import open_page, start_up

    if classroom:
        SERVICE.limits = CLASSROOM
    is_forked = classroom and sys.platform == "linux"
    SERVICE.split(processes := processes or (min(SERVICE.pool.threads, 4) if is_forked else 1))
    address = address or ("0.0.0.0" if classroom else "localhost")
    is_shared = address not in ("localhost", "127.0.0.1")
    prepare_server()
    parent = os.getpid()
    try:
        server = pn.serve(
            open_page,
            port=port,
            address=address,
            websocket_origin=["*"] if is_shared else [f"localhost:{port}", f"127.0.0.1:{port}"],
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
            server.io_loop.add_callback(server.show, "/")
    server.start()
    server.io_loop.start()


def _refuse(reason: str) -> NoReturn:
    print(f"Error: {reason}", file=sys.stderr)
    raise typer.Exit(2) from None


def _announce(address: str, port: int) -> None:
    host = socket.gethostname() if address == "0.0.0.0" else address
    host = f"[{host}]" if ":" in host else host
    print(f"The dashboard is at http://{host}:{port}/ (Ctrl-C stops it)", flush=True)
    if address == "0.0.0.0":
        print("If visitors cannot find that name, give them this computer's IP address instead.")


def main() -> None:
    app(prog_name="spde-dashboard")
