"""Flags made from the declared settings, and the way that bad input is reported."""

import inspect
import os
import sys
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Annotated, Any

import param
import typer

from ..errors import InputError
from ..job import ARGUMENTS, GROUPS
from ..results.display import overview
from ..settings import Assignments, explain, key
from ..spectrum.files import load_spectrum

Command = Callable[..., None]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object, for programs.")]
PlotFlag = Annotated[
    str | None,
    typer.Option("--plot", metavar="FILE", help="Also draw a figure: .pdf, .svg, .png or .html."),
]

_FIGURES = (".pdf", ".svg", ".png", ".html")


def check_output(flag: str, name: str | None) -> None:
    """Refuse a file that could not be written, before hours of work go into its content."""
    if name is None:
        return
    if flag == "plot" and not name.lower().endswith(_FIGURES):
        raise InputError(flag, f"The name must end in one of {', '.join(_FIGURES)}.")
    path = os.path.realpath(name)
    target = path if os.path.exists(path) else os.path.dirname(path)
    if os.path.isdir(path) or not os.access(target, os.W_OK):
        raise InputError(flag, "Must name a file in a folder that exists and can be written.")


def save_plot(subject: object, name: str | None) -> None:
    """Save the overview of a result, a gap or a sweep to the file of --plot, if there is one."""
    if name is not None:
        from ..plot.files import save

        try:
            save(overview(subject), name)
        except OSError as error:
            raise InputError("plot", f"The file cannot be written: {error.strerror}.") from None


def _flag(name: str) -> inspect.Parameter:
    setting = ARGUMENTS[name]
    group = next(title for title in GROUPS if name in GROUPS[title])
    words = {param.Filename: "FILE", param.Selector: "NAME", Assignments: "NAME=VALUE"}
    word = words.get(type(setting), "VALUE")
    # Values stay text here, so that flags, fields and links share one reader and its messages.
    option = typer.Option(
        f"--{key(name)}", help=explain(setting), metavar=word, rich_help_panel=group
    )
    kind = inspect.Parameter.KEYWORD_ONLY
    text: Any = list[str] if isinstance(setting, Assignments) else str
    return inspect.Parameter(name, kind, default=None, annotation=Annotated[text | None, option])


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
                flag = "for" if error.field == "unknown" else key(error.field)
                print(f"Error: --{flag}: {error.message}", file=sys.stderr)
                raise typer.Exit(2) from None

        own = list(inspect.signature(command).parameters.values())[1:]
        everything = [*own, *flags]
        wrapper.__signature__ = inspect.Signature(everything)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {p.name: p.annotation for p in everything}
        return wrapper

    return decorate
