"""Spectra in the two binary formats: .xlsx workbooks and .npy arrays."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from ..errors import InputError, quoted
from ..limits import MAX_MODES
from .layout import by_order, counts_modes
from .names import names_values
from .numerals import plain
from .sheets import (
    COMMENT,
    MAX_PREAMBLE,
    MAX_ROWS,
    TOO_MANY,
    Column,
    Entry,
    Row,
    Sheet,
    Unusable,
    is_numeral,
    refusal,
)

# The largest spectrum, in three columns, unpacks to about 16 MB.
_MAX_UNPACKED = 40_000_000
# Empty rows and cells count, since one far-off cell makes openpyxl produce all before it.
_MAX_SCANNED = 3_000_000

_TOO_LARGE = "The workbook is too large once unpacked. Copy the spectrum to a new file, or use CSV."
_UNSAVED = Unusable(
    "the formula has no saved value. Open the workbook in a spreadsheet program and save it "
    "again, or paste the values."
)
_DATE = Unusable("the cell is a date or a time. Format it as a number and type the value again.")
_BOOLEAN = Unusable("the cell is TRUE or FALSE. Replace it with a number.")
_DAMAGED = "The .npy file is damaged or incomplete. Save it again with numpy.save."
_FIX = "Save α alone, or an N×3 array of k, α and λ, or a CSV file with a header."


def read_workbook(data: bytes) -> Sheet:
    """The one visible sheet that holds a spectrum."""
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
        if sum(member.file_size for member in members) > _MAX_UNPACKED:
            raise refusal(_TOO_LARGE)
        for member in members:
            with archive.open(member) as stream:
                # A sized read holds even if the declared size is false.
                content = stream.read(member.file_size + 1)
            # Entities multiply the XML again, and no spreadsheet program writes them.
            if b"<!ENTITY" in content.replace(b"\0", b""):
                raise refusal(_TOO_LARGE)


def _read_sheets(data: bytes) -> dict[str, Sheet]:
    # Formulas and their saved values take a pass each; most workbooks need only the first.
    written = list(_rows(data, saved_values=False))
    if any(cell is _UNSAVED for _, row in written for cell in row.entries):
        saved = {(title, row.line): row for title, row in _rows(data, saved_values=True)}
        for title, row in written:
            for position, cell in enumerate(row.entries):
                if cell is _UNSAVED and (title, row.line) in saved:
                    value = saved[title, row.line].at(position)
                    row.entries[position] = _UNSAVED if value == "" else value
    sheets: dict[str, Sheet] = {}
    for title, row in written:
        sheet = sheets.setdefault(title, Sheet())
        if mark := COMMENT.match(row.text()):
            sheet.comments[row.line] = row.text()[mark.end() :]
        else:
            sheet.rows.append(row)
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
                if seen > _MAX_SCANNED:
                    raise refusal(_TOO_LARGE)
                row = Row(line, [_entry(cell.value, cell.data_type) for cell in cells])
                if row.filled():
                    kept += 1
                    yield sheet.title, row
                if kept > MAX_ROWS:
                    raise refusal(TOO_MANY)


def _entry(value: object, kind: str) -> Entry:
    if value is None:
        return ""
    if kind == "f":
        return _UNSAVED
    if isinstance(value, bool):
        return _BOOLEAN
    if kind == "e":
        return Unusable(f"the cell shows the error {quoted(value)}. Correct its formula.")
    if isinstance(value, str):
        return plain(value).strip()
    return float(value) if isinstance(value, int | float) else _DATE


def _choose_sheet(sheets: dict[str, Sheet]) -> Sheet:
    titles = list(sheets)
    for wanted in (is_numeral, names_values):
        narrowed = [
            title
            for title in titles
            if any(any(map(wanted, row.entries)) for row in sheets[title].rows[:MAX_PREAMBLE])
        ]
        titles = narrowed or titles
    if not titles:
        return Sheet()
    if len(titles) > 1:
        raise refusal(
            f"The sheets {quoted(titles[0])} and {quoted(titles[1])} could each be the spectrum. "
            "Save the one you mean as a file of its own."
        )
    sheet = sheets[titles[0]]
    if len(sheets) > 1:
        sheet.notes.append(f"Only the sheet {quoted(titles[0])} was read.")
    return sheet


def read_npy(data: bytes, notes: list[str]) -> list[Column]:
    """The column of α, and then that of λ if there is one."""
    array = _load(data)
    if array.ndim == 1:
        array = array[:, np.newaxis]
    height, width = array.shape
    if array.shape in ((1, 2), (2, 2)) or (
        array.shape in ((1, 3), (2, 3)) and counts_modes(array[:, 0].tolist())
    ):
        raise refusal(
            f"A {height}×{width} array is ambiguous: the modes may run down or across. "
            "Save α alone as a 1-D array, or use a CSV file with the header alpha,lambda."
        )
    if width > 3 or (height <= 2 and width == 3):
        columns = [Column(f"row {n}", row, n) for n, row in enumerate(array.tolist(), 1)]
    else:
        lines = list(range(1, height + 1))
        columns = [Column(f"column {n}", c, lines) for n, c in enumerate(array.T.tolist(), 1)]
    return by_order(columns, notes, _FIX)


def _load(data: bytes) -> NDArray[np.float64 | np.complex128]:
    stream = io.BytesIO(data)
    try:
        if npy_format.read_magic(stream) == (1, 0):
            shape, fortran_order, dtype = npy_format.read_array_header_1_0(stream)
        else:
            shape, fortran_order, dtype = npy_format.read_array_header_2_0(stream)
    except Exception as error:
        # The header is parsed as Python source, which can fail in many ways.
        raise refusal(_DAMAGED) from error
    if dtype.kind not in "iufc":
        raise refusal(
            f"The array's type is {quoted(dtype)}, not plain numbers. "
            "Save it with numpy.save(path, numpy.asarray(values, dtype=float))."
        )
    if not (len(shape) == 1 or (len(shape) == 2 and min(shape) <= 3)) or min(shape) < 1:
        raise refusal(f"The array has the shape {quoted(shape)}, which is no spectrum. {_FIX}")
    if max(shape) > MAX_MODES:
        raise refusal(TOO_MANY)
    count = math.prod(shape)
    surplus = len(data) - stream.tell() - count * dtype.itemsize
    if surplus > 0 and npy_format.MAGIC_PREFIX in data[-surplus:]:
        raise refusal(f"The .npy file holds several arrays. {_FIX}")
    if surplus:
        raise refusal(_DAMAGED)
    array = np.frombuffer(data, dtype, count, stream.tell())
    array = array.reshape([int(size) for size in shape], order="F" if fortran_order else "C")
    # A long double past the range becomes inf or 0, and is refused later with its row.
    with np.errstate(all="ignore"):
        return array.astype(np.complex128 if dtype.kind == "c" else np.float64)
