"""Pick the columns that hold α and λ: by name if they have names, or else by their order."""

import re

import numpy as np

from ..arrays import Floats
from .names import Role, may_be_noise, role_of
from .printouts import MATRIX
from .table import Column, is_numeral, refusal
from .values import check_numbers

_NAME_THEM = "Name the eigenvalues alpha and the noise strengths lambda"
_SUMMARY = re.compile(r"(?:totals?|sum|mean|average|trace|min|max):?", re.IGNORECASE)
# Columns that would change the spectrum unless they hold this one value throughout.
_NEUTRAL = {
    Role.IMAGINARY: (0, "makes the eigenvalue complex. The spectrum must be real."),
    Role.MULTIPLICITY: (1, "is not 1, and multiplicities are not read. Give each mode a row."),
}


def by_name(columns: list[Column], line: int, notes: list[str]) -> list[Column]:
    """Return the column of α, and that of λ if there is one, by the header in row `line`."""
    found: dict[Role, Column] = {}
    unused = []
    for column in columns:
        role = role_of(column.name)
        if column is columns[0] and column.name == "" and _could_number_modes(column.values):
            role = Role.INDEX
        is_label = role is Role.INDEX and (role in found or np.isnan(column.values).all())
        if role is None or role is Role.OTHER or is_label:
            unused.append(column)
        elif found.setdefault(role, column) is not column:
            both = f"{found[role].label} and {column.label} both stand for {role.value}"
            raise refusal(f"Row {line}: {both}. {_NAME_THEM}, once each.")
    alpha = found.get(Role.ALPHA)
    lam = found.get(Role.LAMBDA)
    index = found.get(Role.INDEX)
    if not alpha:
        raise refusal(f"Row {line}: no column is named for the eigenvalues. {_NAME_THEM}.")
    if lam and len(lam.entries) != len(alpha.entries):
        raise refusal(f"Row {line}: α and λ differ in length. Fill in the empty cells.")
    # COMSOL lists the eigenvalues a second time, as lambda.
    if lam and lam.entries[1:] and lam.entries == alpha.entries and "eig" in alpha.label.lower():
        notes.append(f"Not used: {lam.label}, which repeats the eigenvalues.")
        lam = None
    for role, (neutral, problem) in _NEUTRAL.items():
        if role in found:
            found[role].refuse_where(found[role].values != neutral, problem)
    if index and not index.counts_modes():
        # A row without a number among rows with one is likely to be a total.
        index.refuse_where(
            np.isnan(index.values), "is not a mode number. Number the row, or delete it."
        )
        notes.append(f"The modes were numbered afresh: {index.label} does not count from 0 or 1.")
    for column in unused:
        is_summary = [bool(_SUMMARY.fullmatch(str(entry))) for entry in column.entries]
        column.refuse_where(is_summary, "is not a mode. Delete the row.")
        if not column.name:
            # A decimal comma among comma-separated values spills into a column with no name.
            problem = "has no name above it. Name it; with decimal commas, separate by semicolons."
            column.refuse_where([is_numeral(entry) for entry in column.entries], problem)
        elif not lam and may_be_noise(str(column.name)) and any(map(is_numeral, column.entries)):
            doubt = f"{column.label} is not a known name, and may hold the noise strengths"
            raise refusal(f"Row {line}: {doubt}. Rename it lambda if it does, or remove it.")
    if unused:
        notes.append(f"Not used: {', '.join(dict.fromkeys(c.label for c in unused))}.")
    return [alpha, lam] if lam else [alpha]


def _could_number_modes(values: Floats) -> bool:
    return bool(np.all(values % 1 == 0)) and len(set(values)) == len(values)


def by_order(columns: list[Column], notes: list[str], fix: str) -> list[Column]:
    """Return the columns of α and, if there is one, of λ, among columns that have no names.

    If their order cannot tell, the file is refused with a message that ends in `fix`.
    """
    first, *rest = columns
    if not rest:
        return columns
    for column in columns:
        # A short row is an empty cell, but one long row would put the blame on all the others.
        filled = [entry != "" for entry in column.entries]
        if 2 * sum(filled) <= len(filled) and not filled[0]:
            column.refuse_where(filled, "has no number above it. Give every row the same columns.")
    check_numbers(first)
    values = first.values
    is_index = first.counts_modes()
    if len(columns) == len(values) and rest[-1].values[0] == 0:
        raise refusal(f"{rest[-1].cite(0)} is off a diagonal. {MATRIX}")
    if len(rest) > 2:
        raise refusal(f"{rest[2].cite(0)} is in a fourth column, and none is named α. {fix}")
    if len(rest) == 2:
        if not is_index:
            wrong = values != (values[0] != 0) + np.arange(len(values))
            first.refuse_where(
                wrong, f"does not count the modes, so the layout is ambiguous. {fix}"
            )
        if [column.values[0] for column in columns] == [0, 1, 2]:
            notes.append("The first row, 0, 1, 2, was read as a mode and not as column numbers.")
        columns = rest
    elif is_index and values.min() == 0:
        # α cannot be zero, so a count from 0 is the one case that settles itself.
        notes.append(f"As {first.label} counts from 0, it was read as the mode number.")
        return rest
    elif _nearly_counts(values):
        raise refusal(f"{first.cite(0)} starts a count: these may be k and α, or α and λ. {fix}")
    alpha = np.abs(columns[0].values)
    lam = np.abs(columns[1].values)
    if alpha[-1] <= alpha[0] and lam[-1] > lam[0]:
        notes.append(f"It is {columns[1].label} that grows. Check that α and λ are not swapped.")
    return columns


def _nearly_counts(values: Floats) -> bool:
    """Whether the values could be mode numbers from which some rows were deleted."""
    steps = np.diff(np.sort(values))
    whole = np.all((values >= 0) & (values % 1 == 0))
    return bool(whole and 2 * np.count_nonzero(steps == 1) > len(steps))
