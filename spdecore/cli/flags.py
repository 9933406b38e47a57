"""Flags made from the declared settings, and the way that bad input is reported."""

import inspect
import sys
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Annotated, Any

import typer

from ..errors import InputError
from ..job import PARAMETERS
from ..model.parameters import PROBLEM, RUN, SCHEME_OPTIONS, STOPS
from ..spectrum.files import load_spectrum

Command = Callable[..., None]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object, for programs.")]

_GROUPS = {
    "Problem": ("preset", "spectrum", *PROBLEM),
    "Scheme": ("scheme", *SCHEME_OPTIONS),
    "Stop (whichever comes first)": tuple(STOPS),
    "Run": tuple(RUN),
}
ALL_SETTINGS = tuple(name for names in _GROUPS.values() for name in names)


def _flag(name: str) -> inspect.Parameter:
    group = next(title for title, names in _GROUPS.items() if name in names)
    if name == "spectrum":
        key, word = name, "FILE"
        text = "Read the decay rates, and perhaps the noise strengths, from a table."
    else:
        declared = PARAMETERS[name]
        key, word, text = declared.key, "NAME" if declared.choices else "VALUE", declared.help
        if declared.symbol:
            text = f"{declared.symbol}. {text}"
        if declared.choices:
            text += f" One of: {', '.join(declared.choices)}."
        if declared.default is not None:
            text += f" Default: {declared.default}."
    # Values stay text here, so that flags, fields and links share one reader and its messages.
    option = typer.Option(f"--{key}", help=text, metavar=word, rich_help_panel=group)
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=None, annotation=Annotated[str | None, option])


def with_settings(names: Iterable[str]) -> Callable[[Command], Command]:
    """Give a command these flags. Those that the user set arrive as its first argument."""
    flags = [_flag(name) for name in names]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def wrapper(**values: Any) -> None:
            given = {flag.name: values.pop(flag.name) for flag in flags}
            settings = {name: value for name, value in given.items() if value is not None}
            try:
                if "spectrum" in settings:
                    settings["spectrum"] = table = load_spectrum(settings["spectrum"])
                    print(" ".join(["Read", table.layout, *table.notes]), file=sys.stderr)
                command(settings, **values)
            except InputError as error:
                print(f"Error: --{error.field.replace('_', '-')}: {error.message}", file=sys.stderr)
                raise typer.Exit(2) from None

        own = list(inspect.signature(command).parameters.values())[1:]
        everything = [*own, *flags]
        wrapper.__signature__ = inspect.Signature(everything)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {p.name: p.annotation for p in everything}
        return wrapper

    return decorate
