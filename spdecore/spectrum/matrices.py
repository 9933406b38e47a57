"""Recognise a matrix that is listed entry by entry, as in the Matrix Market format."""

import numpy as np

from ..arrays import Floats
from .printouts import MATRIX
from .table import Column, refusal


def check_not_matrix(columns: list[Column], notes: list[str]) -> None:
    """Refuse columns with no known names if they list a matrix, and note it if they only may."""
    if len(columns) < 2:
        return
    # The first row may hold names such as row, col and value.
    first = int(np.isnan(columns[0].values[0]))
    i = columns[0].values[first:]
    j = columns[1].values[first:]
    if len(i) < 2:
        return
    if len(columns) == 2 and _is_dense(i, j):
        raise refusal(
            f"{columns[0].cite(first)} starts a size, with the entries below it. {MATRIX}"
        )
    if len(columns) not in (3, 4) or not _are_places(i, j):
        return
    form = "a matrix in triplets (row, column, value)"
    has_size = i[0] == i.max() and j[0] == j.max()
    if len(set(i)) < len(i):
        if i.max() == j.max() or (has_size and columns[2].values[first] == len(i) - 1):
            raise refusal(f"This looks like {form}. Give its eigenvalues, one on each row.")
    elif has_size and i[0] == j[0] and j[1:].max() < j[0] and len(set(j)) < len(j):
        notes.append(f"The columns were read as k, α and λ, but may be {form}.")


def _are_places(i: Floats, j: Floats) -> bool:
    """Whether these could be the rows and columns of distinct entries, below a size or not."""
    both = np.concatenate([i, j])
    is_whole = np.all((both >= 0) & (both % 1 == 0))
    return bool(is_whole) and len(set(zip(i[1:], j[1:], strict=True))) == len(i) - 1


def _is_dense(first: Floats, second: Floats) -> bool:
    """Whether a size stands above one column of all the entries, or of a symmetric half."""
    height = float(first[0])
    width = float(second[0])
    counts = (height * width, height * (height + 1) / 2 if height == width else 0)
    return len(first) - 1 in counts and bool(np.isnan(second[1:]).all())
