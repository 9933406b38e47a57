"""The Tables tab."""

from collections import Counter
from functools import partial
from itertools import chain
from typing import Any

import panel_material_ui as pmui

from spdecore import Sweep
from spdecore.job import PARAMETERS, Job
from spdecore.sweeps import store
from spdecore.sweeps.plan import Plan

from ..plots.tables import HeatMap
from ..plots.trends import Trends
from ..session.controller import Controller, Scene
from ..session.crew import Chore, Crew
from ..session.tables import CAPTIONS, OWN, Order, Sheet, fill
from .base import Tab
from .controls import FIELD, sized, title
from .parts import button, column, download, fault, row, text, upload

_VARIABLE = (
    "epsilon",
    "horizon",
    "modes",
    "radius",
    "step",
    "kappa",
    "M",
    "forced",
    "scheme",
    "alpha",
    "lam",
)


class TablesTab(Tab):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._sheet: Sheet | None = None
        self._crew: Crew[int] | None = None
        self._asked: tuple[Any, ...] = ()
        self._drawn: tuple[Any, ...] = ()
        self._is_from_file = self._quiet = False
        self._map, self._trends = HeatMap(self._open_cell), Trends()

        tables = {f"Table {n}. {caption}": str(n) for n, caption in CAPTIONS.items()}
        self._menu = pmui.Select(
            label="Table", options={**tables, "Your own two axes": OWN}, **sized(270)
        )
        self._paths = pmui.IntInput(
            label="Paths a cell", start=1, end=10**9, step=10_000, **sized(140)
        )
        self._seed = pmui.IntInput(label="Seed", start=0, end=2**53 - 1, **sized(105))
        names = {title(PARAMETERS[name]): name for name in _VARIABLE}
        self._axes = {
            axis: (
                pmui.Select(label=axis.title(), options=names, **sized(170)),
                pmui.TextInput(label="Values", **FIELD),
            )
            for axis in ("rows", "columns")
        }
        for widget in chain((self._menu, self._paths, self._seed), *self._axes.values()):
            widget.param.watch(self._edit, "value")
        self._along = pmui.RadioButtonGroup(
            options={"Error against T": "horizon", "against ε": "epsilon"},
            size="small",
            margin=0,
            width=260,
        )
        self._along.param.watch(lambda _: controller.wake(), "value")
        self._own = row(
            *(
                row(*pair, styles={"flex": "1 1 380px", "gap": "8px"})
                for pair in self._axes.values()
            ),
            wrap=True,
        )
        self._status, self._fault = text(), text()
        self._downloads = [
            download(
                "Sweep file",
                "sweep.jsonl",
                lambda: store.to_text(self._sheet.sweep()) if self._sheet else "",
            ),
            download(
                "CSV", "sweep.csv", lambda: (self._sheet and self._sheet.sweep().to_csv()) or ""
            ),
        ]
        opener = upload("Open a sweep", self.state.limits.upload_bytes, self._open_file)
        again = button("Run again", controller.repeat, icon="replay")
        self._map_grid = self.add_grid([self._map.chart], "clamp(330px, 100vh - 420px, 640px)")
        self.layout = column(
            row(
                self._menu,
                self._paths,
                self._seed,
                again,
                *self._downloads,
                opener,
                wrap=True,
                margin=(6, 0, 0, 0),
            ),
            self._own,
            row(self._status, self._fault),
            self._map_grid,
            self.add_grid([self._trends.errors.chart, self._trends.rates.chart], "260px"),
            self._along,
            gap=10,
        )

    @property
    def busy(self) -> bool:
        return bool(self._crew and self._crew.busy)

    def _edit(self, _: object) -> None:
        if not self._quiet:
            axes = {
                axis: f"{name.value}={values.value}" for axis, (name, values) in self._axes.items()
            }
            self.state.param.update(
                table=self._menu.value,
                cell_paths=self._paths.value or 1,
                table_seed=self._seed.value or 0,
                **axes,
            )

    def _open_cell(self, cell: int) -> None:
        assert self._sheet
        self.state.replace(self._sheet.plan.job(cell).settings())
        self._asked = self._question()  # the table stays as it is
        self.state.tab = "simulate"

    def _open_file(self, data: bytes, name: str) -> None:
        reading = partial(store.read_sweep, data, self.state.limits.check_grid)
        self.controller.errand("table", reading, self._show_file)

    def _show_file(self, reading: Chore[Sweep]) -> None:
        self._fault.object = fault(
            reading.refusal and f"The file was not opened. {reading.refusal}"
        )
        if (sweep := reading.value) is not None:
            self.close()
            self._sheet = sheet = Sheet(sweep._plan, sweep._results, self._table_number())
            self._crew, self._is_from_file = None, True
            self.state.table = str(sheet.table or OWN)
            self._asked = self._question()
            self.refresh()

    def _table_number(self) -> int | None:
        return next((n for n in CAPTIONS if str(n) == self.state.table), None)

    def _question(self) -> tuple[Any, ...]:
        return self.controller.repeats, Order.of(self.state)

    def refresh(self) -> None:
        state, self._quiet = self.state, True
        if state.table != OWN and not self._table_number():
            state.param.update(
                table="3",
                news=[*state.news, "The link's 'table' was ignored. There are tables 1 to 13."],
            )
        self._menu.value, self._paths.value = state.table, state.cell_paths
        self._seed.value = state.table_seed
        self._own.visible = state.table == OWN and not self._is_from_file
        for axis, (menu, field) in self._axes.items():
            name, _, field.value = getattr(state, axis).partition("=")
            if name in _VARIABLE:
                menu.value = name
        self._quiet = False

    def attend(self, is_watched: bool) -> None:
        if is_watched and self._question() != self._asked:
            self._is_from_file &= self._asked[:1] == (self.controller.repeats,)
            self._asked, sheet = self._question(), self._sheet
            if self._is_from_file and sheet and self._table_number() in sheet.plan.tables:
                self._sheet = Sheet(sheet.plan, sheet.results, self._table_number())
            else:
                self.close()
                planning = partial(Order.of(self.state).plan, self.state.limits)
                self.controller.errand("table", planning, self._start)
        if self._crew:
            self._crew.pause(not is_watched or self.controller.paused)
            self._crew.poll()

    def _start(self, planning: Chore[tuple[Plan, list[Job]]]) -> None:
        self._fault.object = fault(planning.refusal)
        if planning.value:
            plan, jobs = planning.value
            self._crew, self._is_from_file = fill(self.controller, jobs), False
            self._sheet = Sheet(plan, self._crew.results)
            self.refresh()

    def draw(self, scene: Scene) -> None:
        if (sheet := self._sheet) is None:
            for chart in self.charts():
                chart.blank("Correct the axes." if self._fault.object else "Starting…")
            return
        done = [place for place in sheet.places if sheet.is_done(place.cell)]
        now = sheet, len(done), len(sheet.results), self._along.value, self.busy
        if now == self._drawn:
            return
        self._drawn = now
        self._map.draw(sheet)
        self._map_grid.keep_width(100 + 58 * min(len(sheet.columns), 18))
        self._trends.draw(sheet, self._along.value)
        counts = Counter(verdict.status for place in done if (verdict := sheet.agreement(place)))
        whence = "in the file" if self._is_from_file else "done"
        words = f"{len(done)} of {len(sheet.places)} cells {whence}."
        if counted := counts["agrees"] + counts["disagrees"]:
            rule = "20%" if sheet.shows_error else "4 standard errors"
            words += f" {counts['agrees']} of {counted} are within {rule} of the paper's value."
        crew = self._crew
        trouble = crew and (
            crew.failure or (crew.over_budget and "The table has used its compute budget.")
        )
        self._status.object = f'<span class="muted">{words}</span>{fault(trouble or None)}'

    def close(self) -> None:
        if self._crew:
            self._crew.cancel()
