"""A table being filled: a published one, the visitor's own two axes, or a sweep file."""

from typing import Any, NamedTuple

from spdecore import InputError, Result, Sweep
from spdecore.analysis.published import Cell
from spdecore.errors import quoted
from spdecore.job import PARAMETERS, changed
from spdecore.model.parameters import STOPS
from spdecore.sweeps.agreement import Agreement, compare
from spdecore.sweeps.axes import read_axes
from spdecore.sweeps.plan import Plan, plan_grid, plan_tables

from .controller import Controller
from .crew import Crew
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


def plan_for(state: State) -> Plan:
    """The sweep that the state asks for."""
    run = {"samples": state.cell_paths, "seed": state.job.seed}
    if state.table != OWN:
        return plan_tables(state.table, run)
    vary = {}
    for axis in (state.rows, state.columns):
        name, equals, values = axis.partition("=")
        if not equals or name in vary:
            raise InputError(
                "vary", f"Name two different settings, with values, not {quoted(axis)}."
            )
        vary[name] = values
    axes = read_axes(vary, state.limits.cells)
    for name, values in axes.items():
        for value in values:
            state.limits.check_settings({**state.settings, name: value})
    fixed = changed(state.settings, dict.fromkeys((*STOPS, *axes)))
    return plan_grid(
        axes, {name: value for name, value in {**fixed, **run}.items() if name not in axes}
    )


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

    def sweep(self) -> Sweep:
        return Sweep(self.plan, {i: result for i, result in self.results.items() if result.stopped})


def axis_title(name: str) -> str:
    return PARAMETERS[name].symbol or PARAMETERS[name].label


def fill(controller: Controller, plan: Plan) -> Crew[int]:
    jobs = [(i, plan.job(i)) for i in range(len(plan))]
    for _, job in jobs:
        controller.state.limits.check_job(job)
    return Crew(controller.service, controller.share, jobs, at_once=4)
