"""A sweep's cells in rows and columns, as a table shows them."""

from typing import Any, NamedTuple

from ..job import SETTINGS
from ..results.result import Result
from ..schemes import SCHEMES
from ..settings import symbol
from .agreement import Agreement, compare
from .plan import Plan
from .published import Printed
from .sweep import Sweep, plan_of, results_by_cell

_LONGEST_HEAD = 18


class Place(NamedTuple):
    """A cell of the sweep, and where it stands in the picture."""

    cell: int
    row: int
    column: int
    printed: Printed | None


class Sheet:
    """The cells of one table of a sweep, in rows and columns."""

    def __init__(self, plan: Plan, results: dict[int, Result], table: int | None = None) -> None:
        self.plan = plan
        self.results = results
        self.table = (table if table in plan.tables else plan.tables[0]) if plan.tables else None
        printed = {
            i: next((cell for cell in plan.printed(i) if cell.table == self.table), None)
            for i in range(len(plan))
        }
        cells = [i for i in printed if printed[i] or not plan.tables]
        names = list(plan.axes) or ["epsilon", "horizon", *(["modes"] if self.table == 3 else [])]
        self.row_name = names[0]
        self.column_names = names[1:]
        keys = {i: [plan.coordinates(i)[name] for name in names] for i in cells}
        self.rows: list[Any] = list(dict.fromkeys(key[0] for key in keys.values()))
        self.columns = list(dict.fromkeys(tuple(key[1:]) for key in keys.values()))
        row_of = {value: row for row, value in enumerate(self.rows)}
        column_of = {values: column for column, values in enumerate(self.columns)}
        self.places = [
            Place(i, row_of[key[0]], column_of[tuple(key[1:])], printed[i])
            for i, key in keys.items()
        ]
        first = self.places[0].printed
        self.shows_error = bool(first and first.quantity == "relative_error")

    def agreement(self, place: Place) -> Agreement | None:
        """How a cell compares with its printed value. None if it lacks that, or a result."""
        result = self.results.get(place.cell)
        return compare(place.printed, result) if place.printed and result else None

    def is_done(self, cell: int) -> bool:
        """Whether a cell's run has ended by one of its stops, and was not cancelled."""
        return cell in self.results and self.results[cell].stopped not in (None, "cancelled")

    def finished(self) -> list[tuple[Place, Result]]:
        """Each place whose cell is done, with its result."""
        return [(p, self.results[p.cell]) for p in self.places if self.is_done(p.cell)]

    def name(self, place: Place) -> str:
        """A cell's row and column in words, such as "ε = 0.04, T = 8"."""
        where = self.plan.coordinates(place.cell)
        names = self.row_name, *self.column_names
        return ", ".join(setting_text(name, where[name]) for name in names)

    def sweep(self) -> Sweep:
        """Gather the finished cells, of all the plan's tables, as a `Sweep`."""
        return Sweep(self.plan, {i: self.results[i] for i in self.results if self.is_done(i)})


def sheets_of(sweep: Sweep) -> list[Sheet]:
    """Return a sweep's grid, or each of its published tables with a plan of its own."""
    plan = plan_of(sweep)
    results = results_by_cell(sweep)
    if len(plan.tables) < 2:
        return [Sheet(plan, results)]
    by_seed = {plan.seeds[cell]: result for cell, result in results.items()}
    sheets = []
    for number in plan.tables:
        alone = Plan(plan.settings, {}, (number,))
        own = {cell: by_seed[seed] for cell, seed in enumerate(alone.seeds) if seed in by_seed}
        sheets.append(Sheet(alone, own))
    return sheets


def value_text(name: str, value: Any) -> str:
    """A setting's value, short enough to head a row or a column."""
    if isinstance(value, float):
        return f"{value:g}"
    text = SCHEMES[value].label if name == "scheme" else str(value)
    return text if len(text) <= _LONGEST_HEAD else f"{text[: _LONGEST_HEAD - 1]}…"


def setting_text(name: str, value: Any) -> str:
    """A setting with its value, such as "T = 8". A scheme's name needs nothing before it."""
    text = value_text(name, value)
    return text if name == "scheme" else f"{axis_title(name)} = {text}"


def axis_title(name: str) -> str:
    """The symbol of a setting, to title the axis along which it varies."""
    return symbol(SETTINGS[name]) if name in SETTINGS else name
