"""The Tables tab shows a sweep over two settings as its cells are computed."""

from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
from panel.widgets import WidgetBase

from spdecore.frontend import SETTINGS, Sheet, numbers_in, to_text, value_text
from spdecore.plot import tables

from ..session.layout import OWN
from ..session.table_request import NONE, VARIABLE
from ..session.tables import Origin, Tabulation
from .base import Session, Tab, grid
from .delivery import download
from .fields import plain_field
from .parts import FIELD, Notice, Notices, button, column, fault, row, text, upload
from .pause import paused_notices
from .table_notes import notes_markup, origin_words

_CLICK = "Point at a cell for its details, or click it to open it in Simulate."
_VARIABLE = {SETTINGS[name].label: name for name in VARIABLE}


class AxisInput(WidgetBase, pn.viewable.Viewer):
    """Edits one axis of a table. Its value is a setting and its values, as in epsilon=0.09,0.06."""

    value = param.String("")
    setting = param.Selector(objects=_VARIABLE)
    values = param.String()
    job = param.Parameter(allow_refs=True, doc="Its named numbers are offered too.")

    def __init__(self, is_optional: bool = False, **params: Any) -> None:
        super().__init__(**params)
        self._last = {"None": NONE} if is_optional else {}
        self._offer()

    @param.depends("job", watch=True)
    def _offer(self) -> None:
        names = numbers_in(self.job.settings()) if self.job else ()
        numbers = {f"Number {name}": name for name in names if name not in VARIABLE}
        offered = {**numbers, **_VARIABLE, **self._last}
        if offered != self.param.setting.names:
            self.param.setting.objects = offered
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
        return {
            "setting": name if name in self.param.setting.objects else "epsilon",
            "values": values,
        }

    def __panel__(self) -> Any:
        narrow = {**FIELD, "sizing_mode": None, "width": 170}
        return row(
            pmui.Select.from_param(self.param.setting, label=self.label, **narrow),
            pmui.TextInput.from_param(
                self.param["values"],
                disabled=self.param.setting.rx() == NONE,
                max_length=10**6,
                **FIELD,
            ),
            styles={"flex": "1 1 340px", "gap": "8px"},
        )


def _room(sheet: Sheet | None) -> dict[str, str]:
    """Each cell gets the room that its numbers need, and a table that is too wide scrolls."""
    width = 0
    least = 0
    most = 640
    if sheet and tables.has_numbers(sheet):
        heads = max(len(value_text(sheet.row_name, value)) for value in sheet.rows)
        width = 50 + 7 * heads + _cell_width(sheet) * len(sheet.columns)
        frame = 75 + 15 * len(sheet.column_names)
        least = frame + (46 if tables.is_wide(sheet) else 32) * len(sheet.rows)
        most = frame + 64 * len(sheet.rows)
    return {
        "--least": f"calc({least}px * var(--zoom, 1))",
        "--most": f"calc({most}px * var(--zoom, 1))",
        "display": "grid",
        "grid-template-columns": f"minmax(calc({width}px * var(--zoom, 1)), 1fr)",
        "overflow": "auto hidden",
        "contain": "inline-size",
    }


def _cell_width(sheet: Sheet) -> int:
    heads = (map(value_text, sheet.column_names, key) for key in sheet.columns)
    longest = max((len(head) for lines in heads for head in lines), default=0)
    return max(7 * longest, 54 if tables.is_wide(sheet) else 72)


class TablesTab(Tab):
    """Shows the choice of table, its cells as a heat map, and two trends across them."""

    along = param.Selector(objects={"Error against T": "horizon", "against ε": "epsilon"})

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._table = found = Tabulation(self.state, session.service)
        self.controllers = [found]
        state = self.state.param
        sheet = found.param.sheet
        # Fields that cannot describe the file on show would contradict it.
        has_fields = pn.bind(lambda origin: origin is None or origin.is_linked, found.param.origin)
        has_axes = pn.bind(lambda table, shown: table == OWN and shown, state.table, has_fields)
        heat_map = self.figure(
            pn.bind(
                lambda cells, failure: tables.table(cells, failure or "Checking the cells…"),
                sheet,
                found.param.failure,
            ),
            "clamp(var(--least), max(300px, 100vh - 400px), var(--most))",
            on_tap=self._open_cell,
        )
        self.layout = column(
            row(
                pmui.Select.from_param(state.table, **{**FIELD, "sizing_mode": None, "width": 270}),
                plain_field(state.cell_paths, 130, visible=has_fields),
                plain_field(state.table_seed, 105, visible=has_fields),
                button("Run again", self.state.repeat, icon="replay"),
                download("Sweep file", "sweep.jsonl", lambda: to_text(found.sweep())),
                download("CSV", "sweep.csv", lambda: found.sweep().to_csv() or ""),
                upload("Open a sweep", self.state.limits.upload_bytes, self._open_file),
                wrap=True,
                margin=(6, 0, 0, 0),
            ),
            row(
                AxisInput.from_param(state.rows, job=state.job),
                AxisInput.from_param(state.columns, is_optional=True, job=state.job),
                wrap=True,
                visible=has_axes,
            ),
            Notices(notices=pn.bind(self._notices, found.param.origin, found.param.is_paused)),
            text(pn.bind(self._status, sheet, found.param.failure)),
            column(heat_map, styles=pn.bind(_room, sheet)),
            text(pn.bind(notes_markup, sheet), css_classes=["table-notes"]),
            grid(
                self.figure(pn.bind(tables.error_trend, sheet, self.param.along), "260px"),
                self.figure(pn.bind(tables.action_trend, sheet), "260px"),
            ),
            pmui.RadioButtonGroup.from_param(
                self.param.along, label="", size="small", margin=0, width=260
            ),
            gap=10,
        )

    def _status(self, sheet: Sheet | None, failure: str | None) -> str:
        words = f"{self._table.summary()} {_CLICK}" if sheet else ""
        return f'<span class="muted">{words}</span>{fault(failure)}'

    def _notices(self, origin: Origin | None, is_paused: bool) -> list[Notice]:
        notices = paused_notices(self.state, is_paused)
        if origin:
            notices.append(Notice(origin_words(origin), False, "Close the file", self._close_file))
        return notices

    def _open_file(self, data: bytes, name: str) -> None:
        self._table.open_file(data, name)
        self.session.wake()

    def _close_file(self) -> None:
        self._table.close_file()
        self.session.wake()

    def _open_cell(self, x: float, y: float) -> None:
        sheet = self._table.sheet
        cell = tables.cell_at(sheet, x, y) if sheet else None
        if cell is not None:
            self._table.open_cell(cell)
            self.session.wake()
