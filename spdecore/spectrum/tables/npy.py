"""A .npy array to columns."""

import io
import math
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from spdecore.errors import quoted
from spdecore.limits import MAX_MODES
from spdecore.spectrum.tables.layout import Layout
from spdecore.spectrum.tables.table import Column, refusal, too_many_modes
from spdecore.spectrum.tables.unnamed import counts_modes, unnamed_layout

MAGIC = b"\x93NUMPY"

_DAMAGED = "The .npy file is damaged or incomplete. Save it again with numpy.save."
_FIX = "Save α alone, or an N×3 array of k, α and λ, or a CSV file with a header."


def read_npy(data: bytes, notes: list[str]) -> Layout:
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
    return unnamed_layout(columns, notes, _FIX)


def _load(data: bytes) -> NDArray[Any]:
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
        raise too_many_modes()
    count = math.prod(shape)
    surplus = len(data) - stream.tell() - count * dtype.itemsize
    if surplus > 0 and MAGIC in data[-surplus:]:
        raise refusal(f"The .npy file holds several arrays. {_FIX}")
    if surplus:
        raise refusal(_DAMAGED)
    array = np.frombuffer(data, dtype, count, stream.tell())
    array = array.reshape([int(size) for size in shape], order="F" if fortran_order else "C")
    # A long double past the range becomes inf or 0, and is refused later with its row.
    with np.errstate(all="ignore"):
        return array.astype(np.complex128 if dtype.kind == "c" else np.float64)
