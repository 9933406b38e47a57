"""Fills the Tables tab with a published table, the visitor's own two axes, or a sweep file."""

from collections import Counter
from typing import Any, NamedTuple

import param

from spdecore import InputError, Sweep
from spdecore.frontend import (
    SETTINGS,
    STOPS,
    Job,
    Plan,
    Runs,
    Sheet,
    changed,
    has_equation,
    plan_grid,
    plan_of,
    plan_tables,
    quoted,
    read_axes,
    read_sweep,
    results_by_cell,
    rule_of,
)

from .layout import OWN
from .service import Limits, Service
from .state import State
from .work import Controller, Task, cancel


class TableRequest(NamedTuple):
    """A table, as the visitor asked for it."""

    table: str
    paths: int
    seed: int
    axes: tuple[str, ...]
    settings: dict[str, Any]

    @classmethod
    def of(cls, state: State) -> "TableRequest":
        """Return the request that the state's choices describe."""
        settings = state.settings
        if has_equation(settings) and "scheme" not in state.chosen:
            settings = {**settings, "scheme": None}  # each cell gets the one that suits it
        own = ((state.rows, state.columns), settings) if state.table == OWN else ((), {})
        return cls(state.table, state.cell_paths, state.table_seed, *own)

    def plan(self, limits: Limits) -> tuple[Plan, list[Job]]:
        """Return the table's plan and each cell's job. It checks every cell, which is slow."""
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
        # Another scheme on an axis would not take the page's default options.
        given = {
            n: v for n, v in self.settings.items() if v != SETTINGS[n].default and n not in STOPS
        }
        fixed = {**changed(given, {}), **run}
        return plan_grid(axes, {name: fixed[name] for name in fixed if name not in axes})


class Tabulation(Controller):
    """The Tables tab's controller, which fills a table cell by cell or reads one from a file."""

    sheet = param.Parameter(doc="The cells so far. It is a new object whenever one is added.")
    is_from_file = param.Boolean(False)
    failure = param.String(None)

    def __init__(self, state: State, service: Service) -> None:
        super().__init__(state, service)
        self._asked: tuple[int, TableRequest | None] = 0, None
        self._runs: Runs[int] | None = None
        self._planning: Task[tuple[Plan, list[Job]]] | None = None
        self._reading: Task[Sweep] | None = None
        self._plan: Plan | None = None
        self._refusal: str | None = None

    def open_file(self, data: bytes) -> None:
        """Start to read an uploaded sweep file, which a later `poll` shows."""
        self._reading = Task(self.service, read_sweep, data, self.service.limits.check_grid)

    def open_cell(self, cell: int) -> None:
        """Open a cell's job in the Simulate tab. The table stays as it is."""
        self.state.replace(self.sheet.plan.job(cell).settings())
        self._asked = self._question()
        self.state.tab = "simulate"

    def poll(self, is_watched: bool) -> bool:
        """Start a new table if another is asked for, and publish the cells that are done."""
        if self._reading and not self._reading.busy:
            self._show_file(self._reading)
        if is_watched and self._question() != self._asked:
            self._request_table()
        if self._planning and not self._planning.busy:
            self._refusal = self._planning.refusal
            planned = self._planning.value
            self._planning = None
            if planned:
                self._plan = planned[0]
                self._runs = self.start(enumerate(planned[1]))
        is_running = self.advance(self._runs, is_watched)
        runs = self._runs
        if runs and self._plan:
            done = {i: r for i, r in runs.results.items() if r.stopped != "cancelled"}
            shown = (self.sheet.plan, len(self.sheet.results)) if self.sheet else None
            if shown != (self._plan, len(done)):
                self.publish(sheet=Sheet(self._plan, done), is_from_file=False)
        self.failure = self._refusal or self.failure_of(runs)
        return is_running or bool(self._planning or self._reading)

    def close(self) -> None:
        """Cancel the planning and the runs, and keep the cells on show."""
        cancel(self._runs, self._planning)
        self._runs = self._planning = None

    def summary(self) -> str:
        """Say how many cells are done, and how many of them agree with the paper."""
        sheet = self.sheet
        if sheet is None:
            return ""
        done = [place for place in sheet.places if sheet.is_done(place.cell)]
        verdicts = map(sheet.agreement, done)
        counts = Counter(verdict.status for verdict in verdicts if verdict)
        whence = "in the file" if self.is_from_file else "done"
        words = f"{len(done)} of {len(sheet.places)} cells {whence}."
        counted = counts["agrees"] + counts["disagrees"]
        if counted:
            rule = rule_of(sheet.shows_error)
            words += f" {counts['agrees']} of {counted} are within {rule} of the paper's value."
        return words

    def _question(self) -> tuple[int, TableRequest]:
        return self.state.repeats, TableRequest.of(self.state)

    def _number(self) -> int | None:
        return None if self.state.table == OWN else int(self.state.table)

    def _request_table(self) -> None:
        is_repeat = self._asked[0] != self.state.repeats
        self._asked = self._question()
        if self.is_from_file and not is_repeat and self._number() in self.sheet.plan.tables:
            self.sheet = Sheet(self.sheet.plan, self.sheet.results, self._number())
        else:
            self.close()
            self._planning = Task(
                self.service, TableRequest.of(self.state).plan, self.service.limits
            )

    def _show_file(self, reading: Task[Sweep]) -> None:
        self._reading = None
        self._refusal = reading.refusal and f"The file was not opened. {reading.refusal}"
        sweep = reading.value
        if sweep is not None:
            self.close()
            sheet = Sheet(plan_of(sweep), results_by_cell(sweep), self._number())
            self.state.table = str(sheet.table or OWN)
            self._asked = self._question()
            self.publish(sheet=sheet, is_from_file=True)
