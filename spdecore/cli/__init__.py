"""The command line: a thin layer over `api`, whose flags come from the declared settings.

Values stay text until the library reads them, so a flag, a keyword and a link accept the same input
and give the same message. Bad input exits with status 2, and Ctrl-C with 130.
"""

import atexit
import gc
import logging
import sys

import typer

from ..version import VERSION
from .assess import assess
from .console import encodable
from .estimate import estimate
from .exit_time import exit_time
from .gap import gap
from .solve import solve
from .sweep import sweep

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for command in (estimate, exit_time, solve, assess, gap, sweep):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"spdecore {VERSION}")
        raise typer.Exit


@app.callback()
def _root(
    version: bool = typer.Option(
        False, "--version", help="Print the version.", callback=_print_version, is_eager=True
    ),
) -> None:
    """Rare exits of stochastic PDEs."""


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr, flush=True)  # a progress bar replaces stderr


def main() -> None:
    """Run the `spdecore` command, with the library's notes on standard error."""
    # Searching the imported libraries for cycles, on the way in and out, took a fifth of a run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    sys.stdout = encodable(sys.stdout)
    sys.stderr = encodable(sys.stderr)
    log = logging.getLogger("spdecore")
    log.handlers = [_Notes()]
    log.setLevel(logging.INFO)
    app(prog_name="spdecore")
