"""The command `spdecore sweep`, which estimates a grid of settings or the paper's tables."""

import os
import sys
from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any

import typer

from .. import api
from ..errors import InputError, quoted
from ..job import ARGUMENTS
from ..numerals import duration, percent
from ..results.result import headline
from ..sweeps.agreement import count_statuses
from ..sweeps.axes import split_flags
from ..sweeps.sweep import Sweep, plan_of, results_by_cell
from .flags import PlotFlag, check_output, save_plot, with_settings

_MOST_ROWS = 64


def _option(flag: str, word: str, text: str) -> Any:
    return typer.Option(flag, metavar=word, help=text, rich_help_panel="Sweep")


# fmt: off
_Vary = Annotated[list[str] | None, _option(
    "--vary", "NAME=VALUES",
    "A setting or a named number, and its values, as in epsilon=0.09,0.06. Repeat it for a grid. "
    "Put ; between values that hold commas, as in 'alpha=k^2; 1,2,k^2'.")]
_Table = Annotated[list[str] | None, _option(
    "--table", "N", "Redo published tables instead: 5, or 3,5, or all. 20,000 paths by default.")]
_Out = Annotated[str | None, _option(
    "--out", "FILE", "Save each cell here. The same command again computes only what is missing.")]
_Csv = Annotated[str | None, _option("--csv", "FILE", "At the end, write the results as CSV too.")]
_Scheduler = Annotated[str | None, _option(
    "--scheduler", "ADDRESS", "Compute on the workers of this Dask scheduler.")]
# fmt: on


@with_settings(ARGUMENTS)
def sweep(
    settings: dict[str, Any],
    vary: _Vary = None,
    table: _Table = None,
    out: _Out = None,
    csv: _Csv = None,
    scheduler: _Scheduler = None,
    plot: PlotFlag = None,
) -> None:
    """Estimate every cell of a grid of settings, or of the paper's tables."""
    for flag, name in (("csv", csv), ("plot", plot)):
        check_output(flag, name)
        if name and out and os.path.realpath(name) == os.path.realpath(out):
            raise InputError(flag, "This is the file of --out. Choose another name.")
    axes = split_flags(vary) if vary else None
    tables = ",".join(table) if table else None
    try:
        found = api.sweep(vary=axes, table=tables, out=out, scheduler=scheduler, **settings)
    except KeyboardInterrupt:
        saved = "Finished cells are saved: the same command goes on from there."
        print("Stopped.", saved if out else "Use --out to keep finished cells.", file=sys.stderr)
        raise typer.Exit(130) from None
    if csv is not None:
        try:
            found.to_csv(csv)
        except OSError as error:
            raise InputError("csv", f"The file cannot be written: {error.strerror}.") from None
    if tables:
        print("\n".join(_agreement(found)))
    elif len(found) <= _MOST_ROWS or not (out or csv):
        print("\n".join(_rows(found)))
    print("\n".join(_totals(found, [name for name in (out, csv) if name])))
    save_plot(found, plot)


def _rows(found: Sweep) -> Iterator[str]:
    rows = [[*plan_of(found).axes, "Probability", "Std. error", "Paths", "Warnings"]]
    for i, result in enumerate(found):
        place = [quoted(value)[1:-1] for value in plan_of(found).coordinates(i).values()]
        error = "" if result.relative_error is None else percent(result.relative_error)
        estimate = headline(result) if result.hits else "no exit" if result.samples else "no path"
        codes = ", ".join(warning.code for warning in result.warnings)
        rows.append([*place, estimate, error, f"{result.samples:,}", codes])
    return _aligned(rows)


def _agreement(found: Sweep) -> Iterator[str]:
    rows = [["Table", "Agree", "Share", "Misprints", "Not counted"]]
    for table, count in count_statuses(plan_of(found), results_by_cell(found)).items():
        agree = count["agrees"]
        counted = count["agrees"] + count["disagrees"]
        share = f"{agree / counted:.0%}" if counted else ""
        others = str(count["misprint"]), str(count["not counted"])
        rows.append([str(table), f"{agree} of {counted}", share, *others])
    return _aligned(rows)


def _totals(found: Sweep, files: list[str]) -> Iterator[str]:
    paths = sum(r.samples for r in found)
    seconds = sum(r.seconds for r in found)
    yield f"\n{'Cells':<10}{len(found):,}, with {paths:,} paths in {duration(seconds)} of computing"
    codes = Counter(code for result in found for code in {w.code for w in result.warnings})
    if codes:
        ranked = sorted(codes.items(), key=lambda item: (-item[1], item[0]))
        yield f"{'Warnings':<10}{', '.join(f'{code} in {count:,}' for code, count in ranked)}"
    timed = sum(result.stopped == "time" for result in found)
    if timed:
        yield f"{'Note':<10}{timed:,} stopped at the time limit, where another run would differ"
    if files:
        yield f"{'Saved':<10}{', '.join(files)}"


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
