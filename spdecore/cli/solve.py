"""The command `spdecore solve`, which finds the setting that gives a probability."""

import json
from typing import Annotated, Any

import typer

from ..job import ARGUMENTS, Job
from ..numerals import short
from ..results.result import Result
from ..results.solution import QUESTION
from ..sampling.search import Search
from ..settings import PROBLEM, explain, symbol
from .flags import JsonFlag, with_settings
from .watch import Watch

_FOR = typer.Option("--for", metavar="NAME", help=explain(QUESTION["unknown"]))
_TARGET = typer.Option("--probability", metavar="VALUE", help=explain(QUESTION["probability"]))


@with_settings(ARGUMENTS)
def solve(
    settings: dict[str, Any],
    unknown: Annotated[str | None, _FOR] = None,
    probability: Annotated[str | None, _TARGET] = None,
    as_json: JsonFlag = False,
) -> None:
    """Find the ε, L or T at which an exit has a given probability."""
    search = Search(unknown, probability, settings)

    def compute(job: Job) -> Result:
        name = symbol(PROBLEM[search.unknown])
        value = getattr(job.model, search.unknown)
        return watch.compute(job, f"At {name} = {short(value, 5)}, θ = ")

    with Watch() as watch:
        found = search.finish(compute)
    print(json.dumps(found.to_dict(), allow_nan=False) if as_json else found)
    if found.result.stopped == "cancelled":
        raise typer.Exit(130)
