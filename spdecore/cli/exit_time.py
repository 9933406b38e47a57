"""The command `spdecore exit-time`, which gives the mean time to an exit."""

import json
from typing import Any

import typer

from ..job import ENDLESS, make_endless_job
from ..results.exit_time import exit_time_of, mean_in_words
from .flags import JsonFlag, with_settings
from .watch import Watch


@with_settings(ENDLESS)
def exit_time(settings: dict[str, Any], as_json: JsonFlag = False) -> None:
    """Estimate the mean time until the norm reaches L, and the rate of exits."""
    job = make_endless_job(settings)
    with Watch() as watch:
        last = watch.compute(job, "Mean time ", lambda so_far: mean_in_words(exit_time_of(so_far)))
    found = exit_time_of(last)
    print(json.dumps(found.to_dict(), allow_nan=False) if as_json else found)
    if found.stopped == "cancelled":
        raise typer.Exit(130)
