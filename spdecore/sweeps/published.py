"""The paper's 13 tables, as printed. Each cell came from 500,000 paths.

The paper is M. Salins and K. Spiliopoulos, "Rare event simulation via importance sampling for
linear SPDE's".
"""

import csv
import math
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from ..job import Job, make_job
from ..model.linear.model import LinearModel
from ..model.posing import linearised

PRINTED_PATHS = 500_000

CAPTIONS = {
    1: "Plain Monte Carlo: probability",
    2: "Plain Monte Carlo: error",
    3: "Scheme 2: probability",
    4: "Scheme 2, N = 4: error",
    5: "Scheme 2, N = 100: error",
    6: "Scheme 2, N = 150: error",
    7: "Scheme 2, N = 300: error",
    8: "Scheme 1, κ = 0.5: error",
    9: "Scheme 1, κ = 0.6: error",
    10: "Two tied modes pushed: error",
    11: "Two untied modes pushed: error",
    12: "Unmollified: error",
    13: "Narrow gap: error",
}

_MISPRINTS = {
    (1, 0.09, 3.0): "A misprint for 9.39e-05.",
    (4, 0.07, 3.0): "A misprint for about 2.4.",
    **{
        (6, e, 4.0): "Printed a row out of place; Tables 5 and 7 are right."
        for e in (0.06, 0.05, 0.04)
    },
}


@dataclass(frozen=True)
class Printed:
    """One cell of a published table, with the settings that repeat it."""

    table: int
    quantity: str
    """probability, or relative_error (per sample)."""
    settings: dict[str, Any]
    value: float | None
    """None where the paper prints a dash: no path exited."""
    misprint: str | None
    """What is wrong with the printed value, if anything is known to be."""


@cache
def printed_values() -> tuple[Printed, ...]:
    """Every cell of the published tables, read once from the package's data."""
    text = files("spdecore.data").joinpath("published-tables.csv").read_text(encoding="utf-8")
    return tuple(map(_cell, csv.DictReader(text.splitlines())))


def _cell(row: dict[str, str]) -> Printed:
    table = int(row["table"])
    epsilon = float(row["epsilon"])
    horizon = float(row["T"])
    scheme, _, variant = row["scheme"].partition("-")
    settings = {
        "alpha": row["alpha"],
        "lam": "1",
        "modes": int(row["N"]),
        "epsilon": epsilon,
        "horizon": horizon,
        "exit": "grid",
        "step": 0.001,
        "scheme": scheme,
        **({"kappa": float(row["kappa"])} if row["kappa"] else {}),
        **({"forced": 2} if variant else {}),
    }
    value = float(row["value"]) if row["value"] else None
    return Printed(
        table, row["quantity"], settings, value, _MISPRINTS.get((table, epsilon, horizon))
    )


def printed(job: Job, quantity: str) -> Printed | None:
    """The sound printed value for this job, if there is one.

    A probability holds for any scheme, and Table 3's is the more precise. An error per sample
    holds only for the scheme that it was printed for.
    """
    model = job.model
    if not isinstance(model, LinearModel):
        return None
    if (
        model.exit != "grid"
        or model.radius != 1
        or model.start.any()
        or not math.isclose(model.step, 0.001)
    ):
        return None
    for cell in reversed(printed_values()):
        place = tuple(cell.settings[name] for name in ("modes", "epsilon", "horizon"))
        if cell.quantity != quantity or place != (model.modes, model.epsilon, model.horizon):
            continue
        theirs = make_job(cell.settings)
        their_alpha = linearised(theirs.model).alpha
        same = np.array_equal(their_alpha, model.alpha) and (model.lam == 1).all()
        same &= quantity == "probability" or theirs.scheme == job.scheme
        if same and cell.value is not None and not cell.misprint:
            return cell
    return None
