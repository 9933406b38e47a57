"""A sweep's cells, in order: a grid over some settings, or the cells of published tables."""

import hashlib
import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..engines import choose_engine
from ..errors import InputError, quoted
from ..job import SCHEME_OPTIONS, SETTINGS, Job, changed, expand, make_job
from ..settings import (
    FORMULAS,
    PROBLEM,
    RUN,
    STOPS,
    Settings,
    has_equation,
    numbers_in,
    read,
    refuse_unused_numbers,
)
from ..spectrum.stored import as_it_was_read
from . import published
from .axes import formulas_of, named_axes, read_axes, read_tables
from .seeds import cell_seed

AdmitGrid = Callable[[Settings, Mapping[str, Sequence[Any]]], None]
"""Given a grid's shared settings and its axes, raises InputError if it is too large."""

TABLE_PATHS = 20_000
"""The default paths of a table's cell. A tolerance would not do: in many cells no path exits."""


class Plan:
    """The cells of a sweep, each with a job and a seed. Making a plan checks every cell.

    In a grid, the last axis changes fastest. `settings` are those that all cells share. Two plans
    have the same `identity` when they have the same cells in the same places.
    """

    def __init__(
        self,
        settings: dict[str, Any],
        axes: dict[str, tuple[Any, ...]],
        tables: tuple[int, ...],
        is_stored: bool = False,
    ) -> None:
        """A stored plan must open, even if one of its cells could no longer be run."""
        self._is_stored = is_stored
        for name in FORMULAS:
            if any(map(callable, (settings.get(name), *axes.get(name, ())))):
                message = "A sweep's seeds and file come from the formula, so it takes no function."
                raise InputError(name, f"{message} Give a formula, or call estimate in a loop.")
        self._named = named_axes(axes, settings)
        self.settings = settings
        self.axes = axes
        self.tables = tables
        shared: dict[str, list[published.Printed]] = {}
        for cell in published.printed_values() if tables else ():
            if cell.table in tables:
                shared.setdefault(json.dumps(cell.settings), []).append(cell)
        self._printed = [tuple(cells) for cells in shared.values()]
        self.seeds = tuple(self.job(i).seed for i in range(len(self)))
        self.identity = hashlib.sha256(json.dumps([tables, self.seeds]).encode()).hexdigest()[:16]

    def __len__(self) -> int:
        return len(self._printed) if self.tables else math.prod(map(len, self.axes.values()))

    def coordinates(self, i: int) -> dict[str, Any]:
        """The varied values of a cell. For a table, these are all the settings that it fixes."""
        if self.tables:
            return dict(self._printed[i][0].settings)
        i = range(len(self))[i]
        found = {}
        for name, values in reversed(self.axes.items()):
            i, place = divmod(i, len(values))
            found[name] = values[place]
        return dict(reversed(found.items()))

    def printed(self, i: int) -> tuple[published.Printed, ...]:
        """The printed cells that this one reproduces."""
        return self._printed[i] if self.tables else ()

    def cell_settings(self, i: int) -> dict[str, Any]:
        """A cell's settings, with the sweep's seed and with options that only other cells use."""
        return expand(_placed(self.settings, self.coordinates(i), self._named))

    def job(self, i: int) -> Job:
        """A cell's job, with the cell's own seed."""
        place = self.coordinates(i)
        try:
            settings = changed(self.cell_settings(i), {})
            job = make_job(settings)
            if not self._is_stored:
                job.model.check_grid()
        except InputError as error:
            cell = ", ".join(f"{name} = {quoted(value)}" for name, value in place.items())
            if error.field in self.axes:
                raise InputError("vary", f"{error} This is in the cell {cell}.") from None
            raise InputError(error.field, f"{error.message} This is in the cell {cell}.") from None
        return replace(job, seed=cell_seed(job, settings.get("max_seconds")))

    def to_dict(self) -> dict[str, Any]:
        """Return the plan as plain values for a file, which `plan_from_dict` reads back."""
        if self.tables:
            return {"tables": list(self.tables), "settings": self.settings}
        axes = [[name, list(values)] for name, values in self.axes.items()]
        return {"axes": axes, "settings": self.settings}


def plan_grid(vary: Mapping[str, Sequence[Any] | str], settings: Settings) -> Plan:
    """Plan a cell for each combination of values. An option goes to the schemes that use it."""
    given = {name: value for name, value in settings.items() if value is not None}
    axes = read_axes(vary, given)
    named = named_axes(axes, given)
    refuse_unused_numbers(given, formulas_of(axes, given))
    numbers = {name: value for name, value in numbers_in(given).items() if name not in named}
    given["let"] = numbers or None
    first = {name: values[0] for name, values in axes.items() if name not in named}
    if "preset" in axes:  # only a cell knows its defaults
        shared = expand({**given, **first, "preset": None})
    else:
        shared = expand({**given, **first})
        chosen = ("alpha", "scheme") if has_equation(shared) else ()
        names = [name for name in (*PROBLEM, "scheme") if name not in chosen]
        shared = {**{name: SETTINGS[name].default for name in names}, **shared}
    for engine in axes.get("engine", ()):
        choose_engine(engine)
    plan = Plan({k: v for k, v in _canonical(shared).items() if k not in axes}, axes, ())
    for option in SCHEME_OPTIONS:
        if option in given or option in first:
            _require_use(option, plan, _placed({**shared, **first}, plan.coordinates(0), named))
    return plan


def plan_tables(tables: Sequence[int] | int | str, settings: Settings) -> Plan:
    """Plan the cells of these published tables. One that several tables share comes once."""
    numbers = read_tables(tables)
    given = {name: value for name, value in settings.items() if value is not None}
    for name in [name for name in given if name not in STOPS and name not in RUN]:
        expand({name: given[name]})
        if not _is_printed(name, given.pop(name), numbers):
            message = "A published table sets this itself. Leave it out, or vary your own grid."
            raise InputError(name, message)
    if not given.keys() & STOPS.keys():
        given["samples"] = TABLE_PATHS
    return Plan(_canonical(given), {}, numbers)


def plan_from_dict(stored: Settings, admit: AdmitGrid | None = None) -> Plan:
    """The inverse of `Plan.to_dict`. It reads no other file, and keeps the stored engine."""
    settings = {n: read(SETTINGS[n], as_it_was_read(n, v)) for n, v in stored["settings"].items()}
    if "tables" in stored:
        return Plan(settings, {}, read_tables(stored["tables"]))
    vary = {n: [as_it_was_read(n, v) for v in values] for n, values in stored["axes"]}
    axes = read_axes(vary, settings)
    if admit:
        admit(settings, axes)
    return Plan(settings, axes, (), is_stored=True)


def _placed(shared: Settings, place: Settings, named: Sequence[str]) -> dict[str, Any]:
    """The settings of the cell at a place, some of whose coordinates are `named` numbers."""
    numbers = {**numbers_in(shared), **{name: place[name] for name in named}}
    own = {name: value for name, value in place.items() if name in SETTINGS}
    return {**shared, **own, "let": numbers or None}


def _canonical(settings: Settings) -> dict[str, Any]:
    """Checked values that JSON can hold. The engine is fixed here, for every machine."""
    given = {**settings, "seed": settings.get("seed")}
    values = {name: read(SETTINGS[name], value) for name, value in given.items()}
    values["engine"] = choose_engine(values.get("engine"))
    return {
        name: value for name, value in values.items() if value is not None and name != "workers"
    }


def _is_printed(name: str, value: Any, tables: tuple[int, ...]) -> bool:
    """Whether every cell of the tables has this value anyway."""
    if name not in SETTINGS:
        return False
    setting = SETTINGS[name]
    cells = (cell for cell in published.printed_values() if cell.table in tables)
    return all(read(setting, cell.settings.get(name)) == read(setting, value) for cell in cells)


def _require_use(option: str, plan: Plan, first_cell: dict[str, Any]) -> None:
    """An option that no cell's scheme uses is the same error as in a single run."""
    schemes = plan.axes.get("scheme", [first_cell.get("scheme")])
    for preset in plan.axes.get("preset", [None]):
        for scheme in schemes:
            if option in changed(expand({**first_cell, "preset": preset, "scheme": scheme}), {}):
                return
    make_job({**changed(expand(first_cell), {}), option: first_cell[option]})
