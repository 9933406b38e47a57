"""spde-dashboard"""

import socket
import sys
from typing import Annotated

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
) -> None:
    """Serve the spdecore dashboard."""
    import panel as pn

    from .session.service import CLASSROOM, SERVICE
    from .shell import open_page, start_up

    if classroom:
        SERVICE.limits = CLASSROOM
    address = address or ("0.0.0.0" if classroom else "localhost")
    is_shared = address not in ("localhost", "127.0.0.1")
    start_up()
    try:
        server = pn.serve(
            open_page,
            port=port,
            address=address,
            websocket_origin=["*"] if is_shared else [f"localhost:{port}", f"127.0.0.1:{port}"],
            title="spdecore",
            show=show,
            start=False,
            verbose=False,
        )
    except OSError as error:
        reason = f"Cannot listen on {address}:{port} ({error.strerror})."
        print(f"Error: --port: {reason} Choose another port or address.", file=sys.stderr)
        raise typer.Exit(2) from None
    host = socket.gethostname() if address == "0.0.0.0" else address
    host = f"[{host}]" if ":" in host else host
    print(f"The dashboard is at http://{host}:{server.port}/ (Ctrl-C stops it)", flush=True)
    if address == "0.0.0.0":
        print("If visitors cannot find that name, give them this computer's IP address instead.")
    server.start()
    server.io_loop.start()


def main() -> None:
    app(prog_name="spde-dashboard")
