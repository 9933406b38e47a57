"""Tables whose modes run along the rows."""

import numpy as np

from spdecore.errors import quoted
from spdecore.spectrum.tables.layout import Layout
from spdecore.spectrum.tables.named import named_layout
from spdecore.spectrum.tables.names import names_values, role_of
from spdecore.spectrum.tables.numerals import is_numeral
from spdecore.spectrum.tables.table import Cell, Column, Row, Table, refusal
from spdecore.spectrum.tables.unnamed import counts_modes, rough_values


def _trimmed(row: Row) -> list[Cell]:
    filled = [n for n, cell in enumerate(row.cells) if cell != ""]
    return row.cells[filled[0] : filled[-1] + 1]


def has_row_labels(rows: list[Row]) -> bool:
    """Whether the rows are like 'alpha,1,4,9'."""
    if len(rows) > 3:
        return False
    filled = [row.filled() for row in rows]
    return any(names_values(cells[0]) for cells in filled) and all(
        role_of(cells[0]) and any(map(is_numeral, cells[1:])) for cells in filled
    )


def labelled_rows(table: Table) -> Layout:
    rows = [Row(row.line, _trimmed(row)) for row in table.rows]
    positions = range(1, max(len(row.cells) for row in rows))
    columns = [
        Column(f"row {quoted(row.cells[0])}", [row.cell(n) for n in positions], row.line)
        for row in rows
    ]
    return named_layout([row.cells[0] for row in rows], columns, rows[0].line, table.notes)


def single_row(table: Table, row: Row, header: Row | None) -> Layout:
    column = Column(f"row {row.line}", _trimmed(row), row.line)
    if header is not None:
        return named_layout(header.cells, [column], header.line, table.notes)
    cells = column.cells
    could_be_one_mode = len(cells) == 2
    if len(cells) == 3 and counts_modes(cells[:1]):
        # 1, 4, 9 is far more often three eigenvalues than k, α and λ.
        values = rough_values(cells)
        could_be_one_mode = values[0] == 0 or bool(np.any(values[1:] < values[:-1]))
        table.notes.append(f"Row {row.line} was read as three eigenvalues, not as k, α and λ.")
    if could_be_one_mode and all(map(is_numeral, cells)):
        raise refusal(
            f"Row {row.line}: {quoted(row.text())} is ambiguous: it may be one mode or a list "
            "of eigenvalues. Add a header row such as alpha,lambda, or give each eigenvalue "
            "a row of its own."
        )
    return Layout(column)
