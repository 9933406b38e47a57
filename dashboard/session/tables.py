"""Fills the Tables tab with a published table, the visitor's own two axes, or a sweep file."""

from collections import Counter
from contextlib import suppress
from typing import NamedTuple

import param

from spdecore import InputError, Sweep
from spdecore.frontend import Plan, Runs, Sheet, plan_of, read_sweep, rule_of, sheets_of

from .edits import METHOD
from .layout import OWN
from .service import Limits, Service
from .state import State
from .table_request import Planned, TableRequest, cell_settings, checked, describe_plan
from .work import Controller, NotReadyError, Task, cancel


class Origin(NamedTuple):
    """The file whose settings the table on show has."""

    name: str
    plan: Plan
    is_linked: bool
    """Whether the page's fields, and so its link, describe the very same cells."""


class _File(NamedTuple):
    name: str
    sheets: dict[str, Sheet]
    """By their entries in the menu of tables."""
    requests: list[TableRequest]
    """Those for which it stands: the page's when it was opened, and after a click on a cell."""


def _read(data: bytes, limits: Limits) -> tuple[Sweep, dict[str, Sheet]]:
    sweep = read_sweep(data, limits.check_grid)
    return sweep, {str(sheet.table or OWN): sheet for sheet in sheets_of(sweep)}


def _describes(request: TableRequest, plan: Plan, limits: Limits) -> bool:
    with suppress(InputError):
        return request.plan(limits)[0].identity == plan.identity
    return False


class Tabulation(Controller):
    """The Tables tab's controller, which fills a table cell by cell or reads one from a file."""

    request = param.Parameter(doc="The `TableRequest` to which all that is published belongs.")
    sheet = param.Parameter(doc="The cells so far. It is a new object whenever one is added.")
    origin = param.Parameter(doc="An `Origin`, if the table's settings are those of a file.")
    is_from_file = param.Boolean(False, doc="Whether its numbers are the file's too.")
    is_paused = param.Boolean(False, doc="Whether unfinished cells wait for Resume.")
    failure = param.String(None)

    def __init__(self, state: State, service: Service) -> None:
        super().__init__(state, service)
        self._repeats = state.repeats
        self._asked: TableRequest | None = None
        self._planning: Task[Planned] | None = None
        self._plan: Plan | None = None
        self._runs: Runs[int] | None = None
        self._identity = ""
        """That of the plan whose cells the runs compute."""
        self._reading: tuple[str, Task[tuple[Sweep, dict[str, Sheet]]]] | None = None
        self._file: _File | None = None
        self._stored: Sheet | None = None
        self._linking: Task[bool] | None = None
        self._refusal: str | None = None

    @property
    def is_current(self) -> bool:
        """Whether what is published answers the state as it is now. A hidden tab's may not."""
        return bool(self.request == TableRequest.of(self.state))

    def open_file(self, data: bytes, name: str = "sweep.jsonl") -> None:
        """Start to read an uploaded sweep file, which a later `poll` shows."""
        self._reading = name, Task(self.service, _read, data, self.service.limits)

    def close_file(self) -> None:
        """Forget the file, so that a later `poll` computes the table that the fields describe."""
        self._file = None
        self._asked = None

    def open_cell(self, cell: int) -> None:
        """Open a cell's job in the Simulate tab, in a way that leaves the table as it is."""
        if self.sheet is None or not self.is_current:
            return
        plan = self.sheet.plan
        settings = cell_settings(plan, cell)
        try:
            self.state.make(settings)
        except InputError as error:
            self._refusal = f"The cell was not opened. {error.message}"
            return
        self.state.follow(settings, METHOD if plan.tables else self.request.chosen)
        if self._file and self.origin:
            self._file.requests.append(TableRequest.of(self.state))

    def sweep(self) -> Sweep:
        """Return the finished cells of the table on show, or raise to say why it has none."""
        found = self.sheet.sweep() if self.sheet and self.is_current else None
        if found:
            return found
        reason = self.failure if self.is_current else None
        is_coming = self.state.tab == "tables" and not (self.state.paused or self._stored)
        if is_coming and not reason:
            raise NotReadyError
        raise InputError("table", reason or "No cell of this table is finished yet.")

    def poll(self, is_watched: bool) -> bool:
        """Start a new table if another is asked for, and publish the cells that are done."""
        is_repeat = self._repeats != self.state.repeats
        self._repeats = self.state.repeats  # another tab's Restart is not meant for this one
        if is_watched:
            if self._reading and not self._reading[1].busy:
                self._take_file(*self._reading)
            request = TableRequest.of(self.state)
            if is_repeat or request != self._asked:
                self._begin(request, is_repeat)
            if self._planning and not self._planning.busy:
                self._take_plan(self._planning)
        is_running = self.advance(self._runs, is_watched and self._plan is not None)
        is_linking = bool(self._linking and self._linking.busy)
        if is_watched:
            self._publish(is_linking)
        return is_running or (is_watched and bool(is_linking or self._planning or self._reading))

    def close(self) -> None:
        """Cancel the planning and the runs, and keep the cells on show."""
        cancel(self._runs, self._planning, self._linking)
        self._identity = ""
        self._planning = None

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

    def _begin(self, request: TableRequest, is_repeat: bool) -> None:
        """Take the last table off show, and start to plan the one that is asked for."""
        limits = self.service.limits
        cancel(self._planning, self._linking)
        self._asked = request
        self._planning = None
        self._plan = None
        self._stored = None
        self._linking = None
        self._refusal = None
        if is_repeat:
            self.close()
        if self._file is None or request not in self._file.requests:
            self._planning = Task(self.service, request.plan, limits)
            return
        sheet = self._file.sheets[request.table]
        self._linking = Task(self.service, _describes, request, sheet.plan, limits)
        if is_repeat:
            self._planning = Task(self.service, checked, sheet.plan, limits)
        else:
            self._stored = sheet

    def _take_plan(self, planning: Task[Planned]) -> None:
        self._planning = None
        self._refusal = planning.refusal
        if planning.value:
            self._plan, jobs = planning.value
            if self._plan.identity != self._identity:  # or else its cells are there already
                cancel(self._runs)
                self._runs = self.start(enumerate(jobs))
                self._identity = self._plan.identity

    def _take_file(self, name: str, reading: Task[tuple[Sweep, dict[str, Sheet]]]) -> None:
        self._reading = None
        if reading.value is None:
            self._refusal = f"The file was not opened. {reading.refusal}"
            return
        sweep, sheets = reading.value
        with self.state.one_step():
            describe_plan(self.state, plan_of(sweep))
        request = TableRequest.of(self.state)
        self._file = _File(name, sheets, [request._replace(table=table) for table in sheets])
        self._asked = None

    def _publish(self, is_linking: bool) -> None:
        runs = self._runs if self._plan else None
        sheet = self._stored
        if runs and self._plan:
            done = {i: r for i, r in runs.results.items() if r.stopped != "cancelled"}
            shown = (self.sheet.plan, len(self.sheet.results)) if self.sheet else None
            is_same = shown == (self._plan, len(done)) and not self.is_from_file
            sheet = self.sheet if is_same else Sheet(self._plan, done)
        origin = None
        if self._file and self._asked and self._linking and not is_linking:
            plan = self._file.sheets[self._asked.table].plan
            origin = Origin(self._file.name, plan, bool(self._linking.value))
        self.publish(
            request=self._asked,
            sheet=None if is_linking else sheet,
            origin=self.origin if origin == self.origin else origin,
            is_from_file=self._stored is not None,
            is_paused=bool(runs and runs.busy and self.state.paused),
            failure=self._refusal or self.failure_of(runs),
        )
