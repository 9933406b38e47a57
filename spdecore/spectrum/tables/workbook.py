"""An .xlsx workbook to a table."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from spdecore.errors import InputError, quoted
from spdecore.spectrum.tables.decoding import plain
from spdecore.spectrum.tables.names import names_values
from spdecore.spectrum.tables.numerals import is_numeral
from spdecore.spectrum.tables.table import (
    MAX_PREAMBLE,
    MAX_ROWS,
    Cell,
    Row,
    Table,
    Unusable,
    refusal,
    too_many_modes,
)
from spdecore.spectrum.tables.text import comment_in

# The largest spectrum, in three columns, unpacks to about 16 MB.
MAX_UNPACKED_BYTES = 40_000_000
# Empty rows and cells count, since one far-off cell makes openpyxl produce all before it.
MAX_CELLS = 3_000_000

_TOO_LARGE = "The workbook is too large once unpacked. Copy the spectrum to a new file, or use CSV."
_UNSAVED = Unusable(
    "the formula has no saved value. Open the workbook in a spreadsheet program and save it "
    "again, or paste the values."
)
_DATE = Unusable("the cell is a date or a time. Format it as a number and type the value again.")
_BOOLEAN = Unusable("the cell is TRUE or FALSE. Replace it with a number.")


def read_workbook(data: bytes) -> Table:
    try:
        _check_archive(data)
        with warnings.catch_warnings():
            # They concern styles and extensions, which have no bearing on the values.
            warnings.filterwarnings("ignore", module="openpyxl")
            sheets = _read_sheets(data)
    except InputError:
        raise
    except Exception as error:
        # zipfile, zlib, the XML parser and openpyxl share no narrower type.
        raise refusal(
            "The workbook is damaged or incomplete. Save it again as .xlsx or CSV."
        ) from error
    return _choose_sheet(sheets)


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if "xl/workbook.xml" not in archive.namelist():
            raise refusal(
                "The file is an archive (such as .zip, .npz or .ods), not an .xlsx workbook. "
                "Save the spectrum as CSV, .xlsx or .npy."
            )
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise refusal(_TOO_LARGE)
        for member in members:
            with archive.open(member) as stream:
                # A sized read holds even if the declared size is false.
                content = stream.read(member.file_size + 1)
            # Entities multiply the XML again, and no spreadsheet program writes them.
            if b"<!ENTITY" in content.replace(b"\0", b""):
                raise refusal(_TOO_LARGE)


def _read_sheets(data: bytes) -> dict[str, Table]:
    # Formulas and their saved values take a pass each; most workbooks need only the first.
    written = list(_rows(data, saved_values=False))
    if any(cell is _UNSAVED for _, row in written for cell in row.cells):
        saved = {(title, row.line): row for title, row in _rows(data, saved_values=True)}
        for title, row in written:
            for position, cell in enumerate(row.cells):
                if cell is _UNSAVED and (title, row.line) in saved:
                    value = saved[title, row.line].cell(position)
                    row.cells[position] = _UNSAVED if value == "" else value
    sheets: dict[str, Table] = {}
    for title, row in written:
        table = sheets.setdefault(title, Table([]))
        if (comment := comment_in(row.text())) is not None:
            table.comments[row.line] = comment
        else:
            table.rows.append(row)
    return sheets


def _rows(data: bytes, saved_values: bool) -> Iterator[tuple[str, Row]]:
    import openpyxl

    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=saved_values, keep_links=False
    )
    seen = 0
    with closing(book):
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                continue
            # Some programs declare too small a size, which would cut the table short.
            sheet.reset_dimensions()
            kept = 0
            for line, cells in enumerate(sheet.iter_rows(), 1):
                seen += len(cells) + 1
                if seen > MAX_CELLS:
                    raise refusal(_TOO_LARGE)
                row = Row(line, [_cell(cell) for cell in cells])
                if row.filled():
                    kept += 1
                    yield sheet.title, row
                if kept > MAX_ROWS:
                    raise too_many_modes()


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "f":
        return _UNSAVED
    if isinstance(value, bool):
        return _BOOLEAN
    if cell.data_type == "e":
        return Unusable(f"the cell shows the error {quoted(value)}. Correct its formula.")
    if isinstance(value, str):
        return plain(value).strip()
    return float(value) if isinstance(value, int | float) else _DATE


def _choose_sheet(sheets: dict[str, Table]) -> Table:
    titles = list(sheets)
    for wanted in (is_numeral, names_values):
        narrowed = [
            title
            for title in titles
            if any(any(map(wanted, row.cells)) for row in sheets[title].rows[:MAX_PREAMBLE])
        ]
        titles = narrowed or titles
    if not titles:
        return Table([])
    if len(titles) > 1:
        raise refusal(
            f"The sheets {quoted(titles[0])} and {quoted(titles[1])} could each be the spectrum. "
            "Save the one you mean as a file of its own."
        )
    table = sheets[titles[0]]
    if len(sheets) > 1:
        table.notes.append(f"Only the sheet {quoted(titles[0])} was read.")
    return table
