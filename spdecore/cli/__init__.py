"""The command line."""

import io
import sys

import typer

from .. import __version__
from .estimate import estimate
from .gap import gap
from .sweep import sweep

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for command in (estimate, gap, sweep):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"spdecore {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: bool = typer.Option(
        False, "--version", help="Print the version.", callback=_print_version, is_eager=True
    ),
) -> None:
    """Rare exits of linear stochastic PDEs."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no ε
    app(prog_name="spdecore")
