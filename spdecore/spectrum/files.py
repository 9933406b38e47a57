"""Reading a spectrum from a CSV, text, .xlsx or .npy file, and writing one as CSV."""

import codecs
import os
import re
import stat
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Mask, frozen
from ..errors import quoted
from ..limits import MAX_FILE_BYTES, MAX_MODES
from .binary import read_npy, read_workbook
from .layout import find_columns
from .sheets import MAX_ROWS, TOO_MANY, Column, Sheet, read_numbers, read_text, refusal

_PAGES_WITH_GREEK = ("cp932", "gbk", "cp949", "cp950", "cp1253", "cp437")
_LONE_GREEK = re.compile(r"(?<![^\s,;|\"#%])[αλ]k?(?![^\s,;|\"_(])")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook",
    b"\x1f\x8b": "compressed with gzip",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB 5.0 MAT": "a MATLAB .mat file",
    b"MATLAB 7.3 MAT": "a MATLAB .mat file",
    b"%PDF-": "a PDF",
    b"{\\rtf": "rich text",
}


@dataclass(frozen=True)
class SpectrumFile:
    """Positive, non-decreasing `alpha`, and `lam` if the file gives noise strengths.

    `notes` tell what was changed or assumed, and `layout` tells what was read from where.
    """

    alpha: Floats
    lam: Floats | None
    notes: tuple[str, ...]
    layout: str


def read_spectrum(data: bytes, name: str = "") -> SpectrumFile:
    """Read an upload. The content decides its kind; `name` is only for messages."""
    _check_size(len(data), name)
    for start, kind in _OTHER_KINDS.items():
        if data.startswith(start):
            raise refusal(f"{_the_file(name)} is {kind}. Save it as plain CSV, .xlsx or .npy.")
    if data.startswith(b"\x93NUMPY"):
        sheet = Sheet()
        columns = read_npy(data, sheet.notes)
    else:
        is_zip = data.startswith((b"PK\x03\x04", b"PK\x05\x06"))
        sheet = (
            read_workbook(data)
            if is_zip
            else read_text(_decode(data.removeprefix(codecs.BOM_UTF8)))
        )
        if any(len(row.entries) > MAX_ROWS for row in sheet.rows):
            raise refusal(TOO_MANY)
        columns = find_columns(sheet)
    count, notes = len(columns[0].entries), sheet.notes
    if count > MAX_MODES:
        raise refusal(TOO_MANY)
    alpha, *noise = read_numbers(columns, sheet.delimiter, notes)
    for values, column in zip([alpha, *noise], columns, strict=True):
        _refuse_any(~np.isfinite(values), column, "is not a finite number. Correct or remove it.")
    alpha = _positive_eigenvalues(alpha, columns[0], notes)
    order = np.argsort(alpha, kind="stable")
    lam, source = None, "no λ"
    if noise:
        _refuse_any(noise[0] <= 0, columns[1], "is not a positive noise strength. Correct it.")
        lam, source = frozen(noise[0][order]), f"λ from {columns[1].label}"
    if np.any(alpha[1:] < alpha[:-1]):
        paired = "" if lam is None else ", each with its own λ"
        notes.append(f"The modes were sorted by increasing α{paired}.")
    layout = f"{count:,} mode{'s' * (count > 1)}: α from {columns[0].label}, {source}."
    return SpectrumFile(frozen(alpha[order]), lam, tuple(notes), layout)


def load_spectrum(path: str | os.PathLike[str]) -> SpectrumFile:
    """Read a file on disk."""
    name = os.fspath(path)
    shown = quoted(name, 200)
    try:
        status = os.stat(name)
        is_file = stat.S_ISREG(status.st_mode)
        data = b""
        # Opening a pipe or a device could block for ever.
        if is_file and status.st_size <= MAX_FILE_BYTES:
            with open(name, "rb") as stream:
                data = stream.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise refusal(f"The file {shown} does not exist. Check the path.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "not a valid path"
        raise refusal(
            f"The file {shown} cannot be read ({cause}). Check the path and its permissions."
        ) from error
    if not is_file:
        kind = "a folder" if stat.S_ISDIR(status.st_mode) else "not an ordinary file"
        raise refusal(f"{shown} is {kind}. Give the path of a CSV, text, .xlsx or .npy file.")
    _check_size(status.st_size, os.path.basename(name))
    return read_spectrum(data, os.path.basename(name))


def spectrum_csv(alpha: Floats, lam: Floats) -> str:
    """CSV text that `read_spectrum` reads back bit for bit."""
    pairs = enumerate(zip(alpha, lam, strict=True), 1)
    rows = (f"{k},{float(rate)!r},{float(noise)!r}\n" for k, (rate, noise) in pairs)
    return "k,alpha,lambda\n" + "".join(rows)


def _the_file(name: str) -> str:
    return f"The file {quoted(name)}" if name else "The file"


def _check_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise refusal(
            f"{_the_file(name)} is larger than {MAX_FILE_BYTES / 1e6:g} MB. "
            f"Keep only α and λ, for at most {MAX_MODES:,} modes."
        )


def _decode(data: bytes) -> str:
    encoding = _encoding(data)
    try:
        text = data.decode(encoding, "strict" if encoding.startswith("utf") else "replace")
    except UnicodeDecodeError:
        raise refusal("The file is damaged or is not text. Save it again as CSV.") from None
    # DOS programs end a file with Ctrl-Z, and a console's log holds colour codes.
    text = re.sub(r"\x1b\[[0-9;]*[mK]", "", text.rstrip("\x1a"))
    if _CONTROL.search(text):
        raise refusal("The file holds binary data or a control character. Save it as plain CSV.")
    return text


def _encoding(data: bytes) -> str:
    start = data[:4096]
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if 8 * start.count(0) > len(start):
        # Without a mark, the zero bytes beside the digits give away the width and the order.
        order = "le" if start[1::2].count(0) >= start[::2].count(0) else "be"
        return f"utf-32-{order}" if b"\0\0\0" in start else f"utf-16-{order}"
    if data.decode(errors="ignore").encode() == data:
        return "utf-8"
    # Digits are the same in every code page, so the choice matters only to a Greek header.
    greek = (p for p in _PAGES_WITH_GREEK if _LONE_GREEK.search(start.decode(p, "replace")))
    return next(greek, "cp1252")


def _positive_eigenvalues(values: Floats, column: Column, notes: list[str]) -> Floats:
    _refuse_any(
        values == 0, column, "is a zero eigenvalue, whose mode never decays. Remove that mode."
    )
    negative = values < 0
    if negative.all():
        notes.append(
            "All eigenvalues were negative, so they were taken as those of A "
            "and their signs were flipped."
        )
        return -values
    # The rarer sign is the likelier mistake.
    rare, sign = (negative, "negative") if negative.mean() <= 0.5 else (~negative, "positive")
    _refuse_any(
        rare,
        column,
        f"is {sign}, so the eigenvalues have mixed signs. Make them all positive (α) "
        "or all negative (the eigenvalues of A).",
    )
    return values


def _refuse_any(wrong: Mask, column: Column, problem: str) -> None:
    if wrong.any():
        raise refusal(f"{column.show(int(wrong.argmax()))} {problem}")
