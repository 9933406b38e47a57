"""The Tables tab shows a sweep over two settings as its cells are computed."""

from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
from panel.widgets import WidgetBase

from spdecore.frontend import SETTINGS, Sheet, to_text
from spdecore.plot import tables

from ..session.edits import EDITABLE
from ..session.layout import OWN
from ..session.tables import Tabulation
from .base import Session, Tab, grid
from .delivery import download
from .fields import plain_field
from .parts import FIELD, button, column, fault, row, text, upload

_CLICK = "Click a cell to open it in Simulate."
_FIXED = ("samples", "tolerance", "max_seconds", "seed", "engine")
_VARIABLE = {SETTINGS[name].label: name for name in EDITABLE if name not in _FIXED}


class AxisInput(WidgetBase, pn.viewable.Viewer):
    """Edits one axis of a table. Its value is a setting and its values, as in epsilon=0.09,0.06."""

    value = param.String("")
    setting = param.Selector(objects=_VARIABLE)
    values = param.String()

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._split()

    @param.depends("value", watch=True)
    def _split(self) -> None:
        self.param.update(self._parts())

    @param.depends("setting", "values", watch=True)
    def _join(self) -> None:
        if self._parts() != {"setting": self.setting, "values": self.values}:
            self.value = f"{self.setting}={self.values}"

    def _parts(self) -> dict[str, str]:
        name, _, values = self.value.partition("=")
        return {"setting": name if name in _VARIABLE.values() else "epsilon", "values": values}

    def __panel__(self) -> Any:
        narrow = {**FIELD, "sizing_mode": None, "width": 170}
        return row(
            pmui.Select.from_param(self.param.setting, label=self.label, **narrow),
            pmui.TextInput.from_param(self.param["values"], **FIELD),
            styles={"flex": "1 1 340px", "gap": "8px"},
        )


def _scrolling_styles(sheet: Sheet | None) -> dict[str, str]:
    """A table is unreadable when it is narrow, so it scrolls instead."""
    pixels = 100 + 58 * min(len(sheet.columns), 18) if sheet else 0
    columns = f"minmax(calc({pixels}px * var(--zoom, 1)), 1fr)"
    return {
        "display": "grid",
        "grid-template-columns": columns,
        "overflow": "auto hidden",
        "contain": "inline-size",
    }


class TablesTab(Tab):
    """Shows the choice of table, its cells as a heat map, and two trends across them."""

    along = param.Selector(objects={"Error against T": "horizon", "against ε": "epsilon"})

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._table = found = Tabulation(self.state, session.service)
        self.controllers = [found]
        state = self.state.param
        sheet = found.param.sheet
        is_own = pn.bind(
            lambda t, file: t == OWN and not file, state.table, found.param.is_from_file
        )
        status = pn.bind(
            lambda _, failure: (
                f'<span class="muted">{found.summary()} {_CLICK}</span>{fault(failure)}'
            ),
            sheet,
            found.param.failure,
        )
        heat_map = self.figure(
            pn.bind(
                lambda cells, failure: tables.table(cells, failure or "Checking the cells…"),
                sheet,
                found.param.failure,
            ),
            "clamp(330px, 100vh - 420px, 640px)",
            on_tap=self._open_cell,
        )
        self.layout = column(
            row(
                pmui.Select.from_param(state.table, **{**FIELD, "sizing_mode": None, "width": 270}),
                plain_field(state.cell_paths, 130),
                plain_field(state.table_seed, 105),
                button("Run again", self.state.repeat, icon="replay"),
                download("Sweep file", "sweep.jsonl", lambda: self._export(to_text)),
                download("CSV", "sweep.csv", lambda: self._export(lambda cells: cells.to_csv())),
                upload("Open a sweep", self.state.limits.upload_bytes, self._open_file),
                wrap=True,
                margin=(6, 0, 0, 0),
            ),
            row(
                *(AxisInput.from_param(state[axis]) for axis in ("rows", "columns")),
                wrap=True,
                visible=is_own,
            ),
            text(status),
            column(heat_map, styles=pn.bind(_scrolling_styles, sheet)),
            grid(
                self.figure(pn.bind(tables.error_trend, sheet, self.param.along), "260px"),
                self.figure(pn.bind(tables.action_trend, sheet), "260px"),
            ),
            pmui.RadioButtonGroup.from_param(
                self.param.along, label="", size="small", margin=0, width=260
            ),
            gap=10,
        )

    def _export(self, write: Any) -> str:
        return write(self._table.sheet.sweep()) if self._table.sheet else ""

    def _open_file(self, data: bytes, name: str) -> None:
        self._table.open_file(data)
        self.session.wake()

    def _open_cell(self, x: float, y: float) -> None:
        sheet = self._table.sheet
        cell = tables.cell_at(sheet, x, y) if sheet else None
        if cell is not None:
            self._table.open_cell(cell)
