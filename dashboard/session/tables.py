"""A table being filled: a published one, the visitor's own two axes, or a sweep file."""

from typing import Any, NamedTuple

from spdecore import InputError, Result, Sweep
from spdecore.analysis.published import Cell
from spdecore.errors import quoted
from spdecore.job import PARAMETERS, Job, changed
from spdecore.model.parameters import STOPS
from spdecore.sweeps.agreement import Agreement, compare
from spdecore.sweeps.axes import read_axes
from spdecore.sweeps.plan import Plan, plan_grid, plan_tables

from .controller import Controller
from .crew import Crew
from .service import Limits
from .state import State

OWN = "own"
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


class Order(NamedTuple):
    """A table, as the visitor asked for it."""

    table: str
    paths: int
    seed: int
    axes: tuple[str, ...]
    settings: dict[str, Any]

    @classmethod
    def of(cls, state: State) -> "Order":
        own = ((state.rows, state.columns), state.settings) if state.table == OWN else ((), {})
        return cls(state.table, state.cell_paths, state.table_seed, *own)

    def plan(self, limits: Limits) -> tuple[Plan, list[Job]]:
        """Checks every cell, which is slow."""
        run = {"samples": self.paths, "seed": self.seed}
        plan = self._own_plan(limits, run) if self.axes else plan_tables(self.table, run)
        jobs = [plan.job(i) for i in range(len(plan))]
        for job in jobs:
            limits.check_job(job)
        return plan, jobs

    def _own_plan(self, limits: Limits, run: dict[str, int]) -> Plan:
        vary = {}
        for axis in self.axes:
            name, equals, values = axis.partition("=")
            if not equals or name in vary:
                message = f"Name two different settings, with values, not {quoted(axis)}."
                raise InputError("vary", message)
            vary[name] = values
        axes = read_axes(vary)
        limits.check_grid(self.settings, axes)
        fixed = {**changed(self.settings, dict.fromkeys(STOPS)), **run}
        return plan_grid(axes, {name: fixed[name] for name in fixed if name not in axes})


class Place(NamedTuple):
    """A cell of the sweep, and where it stands in the picture."""

    cell: int
    row: int
    column: int
    printed: Cell | None


class Sheet:
    """The cells of one table of a sweep, in rows and columns."""

    def __init__(self, plan: Plan, results: dict[int, Result], table: int | None = None) -> None:
        self.plan, self.results = plan, results
        self.table = (table if table in plan.tables else plan.tables[0]) if plan.tables else None
        printed = {
            i: next((cell for cell in plan.printed(i) if cell.table == self.table), None)
            for i in range(len(plan))
        }
        cells = [i for i in printed if printed[i] or not plan.tables]
        names = list(plan.axes) or ["epsilon", "horizon", *(["modes"] if self.table == 3 else [])]
        self.row_name, self.column_names = names[0], names[1:]
        keys = {i: [plan.coordinates(i)[name] for name in names] for i in cells}
        self.rows: list[Any] = list(dict.fromkeys(key[0] for key in keys.values()))
        self.columns = list(dict.fromkeys(tuple(key[1:]) for key in keys.values()))
        row_of, column_of = (
            {v: n for n, v in enumerate(values)} for values in (self.rows, self.columns)
        )
        self.places = [
            Place(i, row_of[key[0]], column_of[tuple(key[1:])], printed[i])
            for i, key in keys.items()
        ]
        first = self.places[0].printed
        self.shows_error = bool(first and first.quantity == "relative_error")

    def agreement(self, place: Place) -> Agreement | None:
        result = self.results.get(place.cell)
        return compare(place.printed, result) if place.printed and result else None

    def is_done(self, cell: int) -> bool:
        return cell in self.results and self.results[cell].stopped not in (None, "cancelled")

    def sweep(self) -> Sweep:
        return Sweep(self.plan, {i: self.results[i] for i in self.results if self.is_done(i)})


def value_text(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)[:14]


def axis_title(name: str) -> str:
    return PARAMETERS[name].symbol or PARAMETERS[name].label


def fill(controller: Controller, jobs: list[Job]) -> Crew[int]:
    """Enough cells run at once to keep the pool busy from one tick to the next."""
    at_once = min(100, 4 + 50_000 // (jobs[0].samples or 1))
    return Crew(controller.service, controller.share, enumerate(jobs), at_once)
