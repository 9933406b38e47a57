"""Reading a spectrum from a CSV, text, .xlsx or .npy file, and writing one as CSV."""

import os
import stat
from dataclasses import dataclass

import numpy as np

from spdecore.arrays import Floats, Mask, frozen
from spdecore.errors import quoted
from spdecore.limits import MAX_FILE_BYTES, MAX_MODES
from spdecore.spectrum.tables.arrange import arrange
from spdecore.spectrum.tables.decoding import decode
from spdecore.spectrum.tables.layout import Layout
from spdecore.spectrum.tables.npy import MAGIC, read_npy
from spdecore.spectrum.tables.numerals import read_numbers
from spdecore.spectrum.tables.table import Column, refusal, too_many_modes
from spdecore.spectrum.tables.text import read_text
from spdecore.spectrum.tables.workbook import read_workbook

__all__ = ["SpectrumFile", "load_spectrum", "read_spectrum", "spectrum_csv"]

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
    layout, delimiter, notes = _find_layout(data, name)
    if len(layout.alpha.cells) > MAX_MODES:
        raise too_many_modes()
    alpha, *noise = read_numbers(layout.columns(), delimiter, notes)
    alpha = _positive_eigenvalues(alpha, layout.alpha, notes)
    order = np.argsort(alpha, kind="stable")
    lam = None
    if layout.lam is not None:
        _check_finite(noise[0], layout.lam)
        _refuse_any(
            noise[0] <= 0,
            layout.lam,
            "is not a positive noise strength. Give every mode a λ above zero.",
        )
        lam = frozen(noise[0][order])
    if np.any(alpha[1:] < alpha[:-1]):
        paired = "" if lam is None else ", each with its own λ"
        notes.append(f"The modes were sorted by increasing α{paired}.")
    return SpectrumFile(frozen(alpha[order]), lam, tuple(notes), layout.sentence())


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


def _find_layout(data: bytes, name: str) -> tuple[Layout, str, list[str]]:
    """The columns, the delimiter if the file is text, and the notes so far."""
    for start, kind in _OTHER_KINDS.items():
        if data.startswith(start):
            raise refusal(f"{_the_file(name)} is {kind}. Save it as plain CSV, .xlsx or .npy.")
    if data.startswith(MAGIC):
        notes: list[str] = []
        return read_npy(data, notes), "", notes
    is_zip = data.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    table = read_workbook(data) if is_zip else read_text(decode(data))
    return arrange(table), table.delimiter, table.notes


def _positive_eigenvalues(values: Floats, column: Column, notes: list[str]) -> Floats:
    _check_finite(values, column)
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


def _check_finite(values: Floats, column: Column) -> None:
    _refuse_any(~np.isfinite(values), column, "is not a finite number. Correct or remove it.")


def _refuse_any(wrong: Mask, column: Column, problem: str) -> None:
    if wrong.any():
        index = int(wrong.argmax())
        raise refusal(f"{column.place(index)}: {quoted(column.cells[index])} {problem}")
