"""Which columns are α and λ when a header names them."""

import re

import numpy as np

from spdecore.errors import quoted
from spdecore.spectrum.tables.layout import Layout
from spdecore.spectrum.tables.names import Role, role_of
from spdecore.spectrum.tables.numerals import is_numeral
from spdecore.spectrum.tables.table import Cell, Column, refusal
from spdecore.spectrum.tables.unnamed import counts_modes, rough_values

_SUMMARY = re.compile(r"(?:totals?|sum|mean|average|trace|min|max):?", re.IGNORECASE)
_NAMES = "Name the eigenvalues alpha and the noise strengths lambda"
# Columns that would change the spectrum unless they hold this one value throughout.
_NEUTRAL = {
    Role.IMAGINARY: (0, "the eigenvalue is complex. The spectrum must be real."),
    Role.MULTIPLICITY: (1, "multiplicities are not read. Repeat the row once for each mode."),
}


def named_layout(names: list[Cell], columns: list[Column], line: int, notes: list[str]) -> Layout:
    found: dict[Role, Column] = {}
    others: list[Column] = []
    for position, (name, column) in enumerate(zip(names, columns, strict=True)):
        role = role_of(name)
        if role is None and position == 0 and _is_index(name, column):
            role = Role.INDEX
        if role is None or (role is Role.INDEX and role in found):
            others.append(column)
        elif role in found:
            raise refusal(
                f"Row {line}: {found[role].label} and {column.label} both stand for "
                f"{role.value}. {_NAMES}, once each."
            )
        else:
            found[role] = column
    if Role.ALPHA not in found:
        raise refusal(
            f"Row {line}: {found[Role.LAMBDA].label} stands for the noise strengths, and no "
            f"column is named for the eigenvalues. {_NAMES}."
        )
    for role, (neutral, problem) in _NEUTRAL.items():
        if role in found and (wrong := rough_values(found[role].cells) != neutral).any():
            raise refusal(f"{found[role].place(int(wrong.argmax()))}: {problem}")
    if Role.INDEX in found:
        _check_index(found[Role.INDEX], notes)
    for column in others:
        _check_unused(column, line, Role.LAMBDA in found)
    if others:
        notes.append(f"Not used: {', '.join(column.label for column in others)}.")
    return Layout(found[Role.ALPHA], found.get(Role.LAMBDA))


def _is_index(name: Cell, column: Column) -> bool:
    # Under an unknown name, 1, 2, 3 could as well be noise strengths.
    if name != "":
        return False
    values = rough_values(column.cells)
    return bool(np.all(values == np.floor(values))) and len(np.unique(values)) == len(values)


def _check_index(column: Column, notes: list[str]) -> None:
    if counts_modes(column.cells):
        return
    numbered = [is_numeral(cell) for cell in column.cells]
    # A row without a number among rows with one is likely to be a total.
    if any(numbered) and not all(numbered):
        index = numbered.index(False)
        cell = column.cells[index]
        what = quoted(cell) if isinstance(cell, str) and cell else "the cell"
        raise refusal(
            f"{column.place(index)}: {what} is {'empty' if cell == '' else 'not a mode number'}. "
            "Number the row, or delete it."
        )
    _check_no_summary(column)
    notes.append(
        f"The modes were numbered afresh, because {column.label} does not count them from 0 or 1."
    )


def _check_unused(column: Column, line: int, has_lambda: bool) -> None:
    _check_no_summary(column)
    for index, cell in enumerate(column.cells):
        if not is_numeral(cell):
            continue
        # A decimal comma among comma-separated values spills into a column with no name.
        if not column.label.endswith("'"):
            raise refusal(
                f"{column.place(index)}: {quoted(cell)} has no name above it in row {line}. "
                "Name the column or remove it; with decimal commas, put semicolons between columns."
            )
        if not has_lambda:
            raise refusal(
                f"Row {line}: {column.label} is not a known name, and may hold the noise "
                "strengths. Rename it lambda if it does, or remove it."
            )
        return


def _check_no_summary(column: Column) -> None:
    for index, cell in enumerate(column.cells):
        if isinstance(cell, str) and _SUMMARY.fullmatch(cell):
            raise refusal(f"{column.place(index)}: {quoted(cell)} is not a mode. Delete the row.")
