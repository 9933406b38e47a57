"""Read the two binary formats of a spectrum file: .xlsx workbooks and .npy arrays."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.lib import format as npy

from ..errors import InputError, quoted
from ..limits import MAX_MODES
from .columns import by_order
from .comments import COMMENT
from .matrices import check_not_matrix
from .names import names_alpha_or_lambda
from .numerals import plain
from .table import MAX_PREAMBLE, TOO_MANY, UNSAVED, Column, Entry, Row, Table, refusal

# The largest spectrum, in three columns, unpacks to about 16 MB.
_MAX_UNPACKED = 40_000_000
# Empty rows and cells count, since one far-off cell makes openpyxl produce all before it.
_MAX_SCANNED = 3_000_000

_TOO_LARGE = "The workbook is too large once unpacked. Copy the spectrum to a new file, or use CSV."
_DAMAGED = "The file is damaged or incomplete. Save it again, or save the spectrum as CSV."
_FIX = "Save α alone as a 1-D array, k, α and λ as N×3, or a CSV file with a header."


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        # zipfile, zlib, the XML parser, openpyxl and NumPy share no narrower type.
        raise refusal(_DAMAGED) from error


def read_workbook(data: bytes) -> Table:
    """Read an .xlsx file, and return the one visible sheet that holds a spectrum."""
    with _refusing_damage(), warnings.catch_warnings():
        # They concern styles and extensions, which have no bearing on the values.
        warnings.filterwarnings("ignore", module="openpyxl")
        _check_archive(data)
        # Formulas and their saved values take a pass each; most workbooks need only the first.
        rows = dict(_rows(data, saved_values=False))
        if any(UNSAVED in entries for entries in rows.values()):
            for place, saved in _rows(data, saved_values=True):
                pairs = zip(rows[place], saved, strict=True)
                rows[place] = [written if value == "" else value for written, value in pairs]
    sheets: dict[str, Table] = {}
    for (title, line), entries in rows.items():
        sheet = sheets.setdefault(title, Table())
        text = " ".join(str(entry) for entry in entries if entry != "")[:1000]
        mark = COMMENT.match(text)
        if mark:
            sheet.comments.append(Row(line, [], text[mark.end() :]))
        else:
            sheet.rows.append(Row(line, entries, text))
    return _choose_sheet(sheets) if sheets else Table()


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise refusal("The file is a .zip, .npz or .ods archive. Save CSV, .xlsx or .npy.")
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
            raise refusal(_TOO_LARGE)
        for member in archive.infolist():
            with archive.open(member) as stream:
                # A sized read holds even if the declared size is false.
                content = stream.read(member.file_size + 1)
            # Entities multiply the XML again, and no spreadsheet program writes them.
            if b"<!ENTITY" in content.replace(b"\0", b""):
                raise refusal(_TOO_LARGE)


def _rows(data: bytes, saved_values: bool) -> Iterator[tuple[tuple[str, int], list[Entry]]]:
    """The rows that are not empty, each after its sheet's title and its number."""
    import openpyxl

    stream = io.BytesIO(data)
    seen = 0
    book = openpyxl.load_workbook(stream, read_only=True, data_only=saved_values, keep_links=False)
    for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
        # Some programs declare too small a size, which would cut the table short.
        sheet.reset_dimensions()
        for line, cells in enumerate(sheet.iter_rows(), 1):
            seen += len(cells) + 1
            if seen > _MAX_SCANNED:
                raise refusal(_TOO_LARGE)
            entries = [_entry(cell.value, cell.data_type) for cell in cells]
            if any(entry != "" for entry in entries):
                yield (sheet.title, line), entries


def _entry(value: object, kind: str) -> Entry:
    if kind == "f":
        return UNSAVED
    if kind == "n" and isinstance(value, int | float):
        return float(value)
    return "" if value is None else plain(str(value)).strip()


def _choose_sheet(sheets: dict[str, Table]) -> Table:
    def merit(title: str) -> tuple[bool, bool]:
        """Rank a sheet by whether it has numbers, and then by whether it names α or λ."""
        top = sheets[title].rows[:MAX_PREAMBLE]
        has_names = any(names_alpha_or_lambda(entry) for row in top for entry in row.entries)
        return any(any(row.are_numerals()) for row in top), has_names

    best = max(map(merit, sheets))
    titles = [title for title in sheets if merit(title) == best]
    if len(titles) > 1:
        both = f"{quoted(titles[0])} and {quoted(titles[1])}"
        raise refusal(f"The sheets {both} could each be the spectrum. Save one as its own file.")
    if len(sheets) > 1:
        sheets[titles[0]].notes.append(f"Only the sheet {quoted(titles[0])} was read.")
    return sheets[titles[0]]


def read_npy(data: bytes, notes: list[str]) -> list[Column]:
    """Read an .npy file, and return the column of α and then, if there is one, that of λ."""
    with _refusing_damage():
        array = _load(data)
    height, width = array.shape
    lines = list(range(1, height + 1))
    down = [Column(f"column {n}", c, lines) for n, c in enumerate(array.T[:3].tolist(), 1)]
    if height <= 2 and (width == 2 or (width == 3 and down[0].counts_modes())):
        raise refusal(f"A {height}×{width} array is ambiguous: its modes may run across. {_FIX}")
    if width > 3 or (height <= 2 and width == 3):
        rows = enumerate(array.tolist(), 1)
        return by_order([Column(f"row {n}", row, n) for n, row in rows], notes, _FIX)
    check_not_matrix(down, notes)
    return by_order(down, notes, _FIX)


def _load(data: bytes) -> np.ndarray:
    """The array with two axes. Its header is checked first, since NumPy allocates what it says."""
    stream = io.BytesIO(data)
    is_old = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0)(stream)
    if dtype.kind not in "iufc":
        raise refusal(f"The array's type is {quoted(dtype)}, not plain numbers. Save it as float.")
    if not (len(shape) == 1 or (len(shape) == 2 and min(shape) <= 3)) or min(shape) < 1:
        raise refusal(f"The array has the shape {quoted(shape)}, which is no spectrum. {_FIX}")
    if max(shape) > MAX_MODES:
        raise refusal(TOO_MANY)
    stream.seek(0)
    array = npy.read_array(stream).reshape(shape[0], -1)
    rest = stream.read()
    if rest:
        several = f"The .npy file holds several arrays. {_FIX}"
        raise refusal(several if npy.MAGIC_PREFIX in rest else _DAMAGED)
    # A long double past the range becomes inf or 0, and is refused later with its row.
    with np.errstate(all="ignore"):
        return array.astype(np.complex128 if dtype.kind == "c" else np.float64)
