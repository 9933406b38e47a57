"""Read a spectrum from a CSV, text, .xlsx or .npy file, and write one as CSV."""

import os
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, frozen
from ..errors import quoted
from ..limits import MAX_FILE_BYTES, MAX_MODES
from .table import TOO_MANY, Table, refusal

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
    """A file's spectrum: `alpha` is positive and sorted, and `lam` is None if the file has no λ.

    `notes` tell what was changed or assumed, and `layout` tells what was read from where.
    """

    alpha: Floats
    lam: Floats | None
    notes: tuple[str, ...]
    layout: str


def read_spectrum(data: bytes, name: str = "") -> SpectrumFile:
    """Read a spectrum from a file's bytes, or raise `InputError`.

    The content decides the kind of file; `name` is only for messages.
    """
    # Every command imports this module, and few of them read a file.
    from . import binary, delimited, layout, values

    the_file = f"The file {quoted(name)}" if name else "The file"
    if len(data) > MAX_FILE_BYTES:
        raise refusal(f"{the_file} is larger than {MAX_FILE_BYTES / 1e6:g} MB. Keep only α and λ.")
    for start, kind in _OTHER_KINDS.items():
        if data.startswith(start):
            raise refusal(f"{the_file} is {kind}. Save it as plain CSV, .xlsx or .npy.")
    if data.startswith(b"%%MatrixMarket"):
        fix = "Give its eigenvalues, one on each row, as plain CSV."
        raise refusal(f"{the_file} is a matrix, in the Matrix Market format. {fix}")
    if data.startswith(b"\x93NUMPY"):
        table = Table()
        columns = binary.read_npy(data, table.notes)
    else:
        is_zip = data.startswith((b"PK\x03\x04", b"PK\x05\x06"))
        table = binary.read_workbook(data) if is_zip else delimited.read_text(data)
        columns = layout.find_columns(table)
    count = len(columns[0].entries)
    if count > MAX_MODES:
        raise refusal(TOO_MANY)
    alpha, *noise = values.read_values(columns, table)
    order = np.argsort(alpha, kind="stable")
    if np.any(alpha[1:] < alpha[:-1]):
        paired = ", each with its own λ" if noise else ""
        table.notes.append(f"The modes were sorted by increasing α{paired}.")
    lam = frozen(noise[0][order]) if noise else None
    source = f"λ from {columns[1].label}" if noise else "no λ"
    found = f"{count:,} mode{'s' * (count > 1)}: α from {columns[0].label}, {source}."
    return SpectrumFile(frozen(alpha[order]), lam, tuple(table.notes), found)


def load_spectrum(path: str | os.PathLike[str]) -> SpectrumFile:
    """Read a spectrum from the file at `path`, or raise `InputError`."""
    shown = quoted(os.fspath(path), 200)
    # Opening a pipe or a device could block for ever.
    if os.path.exists(path) and not os.path.isfile(path):
        kind = "a folder" if os.path.isdir(path) else "not an ordinary file"
        raise refusal(f"{shown} is {kind}. Give the path of a CSV, text, .xlsx or .npy file.")
    try:
        with open(path, "rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise refusal(f"The file {shown} does not exist. Check the path.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "not a valid path"
        raise refusal(f"The file {shown} cannot be read ({cause}). Check the path.") from error
    return read_spectrum(data, os.path.basename(path))


def spectrum_csv(alpha: Floats, lam: Floats) -> str:
    """Write a spectrum as CSV text that `read_spectrum` reads back bit for bit."""
    pairs = enumerate(zip(alpha, lam, strict=True), 1)
    rows = (f"{k},{float(rate)!r},{float(noise)!r}\n" for k, (rate, noise) in pairs)
    return "k,alpha,lambda\n" + "".join(rows)
