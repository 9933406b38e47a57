"""Which columns are α and λ when only their order and contents can tell."""

import math

import numpy as np

from spdecore.arrays import Floats
from spdecore.spectrum.tables.layout import Layout
from spdecore.spectrum.tables.numerals import read_numbers
from spdecore.spectrum.tables.table import Cell, Column, refusal


def rough_values(cells: list[Cell]) -> Floats:
    """Values that are good enough to judge a layout by, with NaN for whatever is unclear."""
    values = np.array([_rough(cell) for cell in cells])
    return np.where(np.isfinite(values), values, np.nan)


def _rough(cell: Cell) -> float:
    if isinstance(cell, str):
        try:
            return float(cell.lower().replace(",", ".").replace("d", "e"))
        except ValueError:
            try:
                return complex(cell.replace("i", "j")).real
            except ValueError:
                return math.nan
    return cell.real if isinstance(cell, float | complex) else math.nan


def counts_modes(cells: list[Cell]) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …, in any order."""
    values = np.sort(rough_values(cells))
    return values[0] in (0, 1) and np.array_equal(values, values[0] + np.arange(len(values)))


def _nearly_counts(values: Floats) -> bool:
    """Whether the values could be mode numbers from which some rows were deleted."""
    if not np.all((values >= 0) & (values == np.floor(values))):
        return False
    steps = np.diff(np.sort(values))
    return 2 * int(np.count_nonzero(steps == 1)) > len(steps)


def unnamed_layout(columns: list[Column], notes: list[str], fix: str) -> Layout:
    first, *rest = columns
    if not rest:
        return Layout(first)
    if len(rest) > 2:
        raise refusal(
            f"{rest[2].place(0)}: there are {len(columns)} columns and no names to tell "
            f"which are α and λ. {fix}"
        )
    values = rough_values(first.cells)
    is_index = counts_modes(first.cells)
    if len(rest) == 2:
        if not is_index:
            # A cell that is no number at all has a more exact message.
            read_numbers([first], "", [])
            start = values[0] if values[0] in (0, 1) else 1
            wrong = int(np.argmax(values != start + np.arange(len(values))))
            raise refusal(
                f"{first.place(wrong)}: the layout is ambiguous, because the first of three "
                f"columns does not count the modes from 0 or 1. {fix}"
            )
        if [rough_values(column.cells[:1])[0] for column in columns] == [0, 1, 2]:
            notes.append("The first row, 0, 1, 2, was read as a mode and not as column numbers.")
        return _pair(rest[0], rest[1], notes)
    # α cannot be zero, so a count from 0 is the one case that settles itself.
    if is_index and values.min() == 0:
        notes.append(f"As {first.label} counts from 0, it was read as the mode number.")
        return Layout(rest[0])
    if is_index or _nearly_counts(values):
        raise refusal(
            f"{first.place(0)}: the layout is ambiguous, because {first.label} counts up in "
            f"ones. The file may hold k and α, or α and λ. {fix}"
        )
    return _pair(first, rest[0], notes)


def _pair(alpha: Column, lam: Column, notes: list[str]) -> Layout:
    first, second = (np.abs(rough_values([c.cells[0], c.cells[-1]])) for c in (alpha, lam))
    if first[1] <= first[0] and second[1] > second[0]:
        notes.append(
            f"α was taken from {alpha.label}, although it is {lam.label} that grows. "
            "Check that α and λ are not swapped."
        )
    return Layout(alpha, lam)
