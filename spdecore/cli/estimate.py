"""The command `spdecore estimate`, which gives the probability of an exit."""

import json
from typing import Any

import typer

from ..analysis.reference import closed_reference
from ..analysis.truncation import truncation_factor
from ..job import ARGUMENTS, Job, make_job
from .flags import JsonFlag, PlotFlag, check_output, save_plot, with_settings
from .watch import Watch


@with_settings(ARGUMENTS)
def estimate(settings: dict[str, Any], as_json: JsonFlag = False, plot: PlotFlag = None) -> None:
    """Estimate the probability that the norm reaches L before time T."""
    check_output("plot", plot)
    job = make_job(settings)
    with Watch() as watch:
        result = watch.compute(job)
    if as_json:
        print(json.dumps(result.to_dict(), allow_nan=False))
    else:
        print("\n".join([str(result), *_remarks(job)]))
    save_plot(result, plot)
    if result.stopped == "cancelled":
        raise typer.Exit(130)


def _remarks(job: Job) -> list[str]:
    reference = closed_reference(job.model)
    factor = truncation_factor(job.model)
    rows = {
        "Reference": reference,
        "Modes past N": factor and factor < 3 and f"would multiply it by about {factor:.3f}",
        "Note": job.scheme.remark(job.model),
    }
    return [f"{name:<14}{text}" for name, text in rows.items() if text]
