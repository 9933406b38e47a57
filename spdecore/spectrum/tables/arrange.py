"""A table's rows to the columns that hold α and λ."""

from spdecore.errors import quoted
from spdecore.spectrum.tables.across import has_row_labels, labelled_rows, single_row
from spdecore.spectrum.tables.layout import Layout
from spdecore.spectrum.tables.named import named_layout
from spdecore.spectrum.tables.numerals import is_numeral
from spdecore.spectrum.tables.preamble import check_prose, header_in_comments, split_preamble
from spdecore.spectrum.tables.table import (
    ADD_HEADER,
    MAX_ROWS,
    Cell,
    Column,
    Row,
    Table,
    refusal,
    too_many_modes,
)
from spdecore.spectrum.tables.unnamed import counts_modes, unnamed_layout

MAX_COLUMNS = 50


def arrange(table: Table) -> Layout:
    if not table.rows:
        raise refusal("The file holds no numbers. Give one eigenvalue on each row.")
    if any(len(row.cells) > MAX_ROWS for row in table.rows):
        raise too_many_modes()
    if has_row_labels(table.rows):
        return labelled_rows(table)
    titles, header, rows = split_preamble(table)
    if header is not None and not rows:
        raise refusal(f"Row {header.line}: there are no numbers below the header. Add the values.")
    if header is not None:
        layout = _under_header(table, header, rows)
    else:
        layout = _without_header(table, titles, rows)
    if titles:
        more = f", and {len(titles) - 1} more below it" if len(titles) > 1 else ""
        table.notes.append(
            f"Row {titles[0].line}, {quoted(titles[0].text())}, was skipped as a title{more}."
        )
    if len(rows[0].filled()) == 1:
        _note_gap(table, rows if header is None else [header, *rows])
    return layout


def _filled_positions(rows: list[Row]) -> list[int]:
    positions = {n for row in rows for n, cell in enumerate(row.cells) if cell != ""}
    if len(positions) > MAX_COLUMNS:
        widest = max(rows, key=lambda row: len(row.cells))
        raise refusal(
            f"Row {widest.line}: the table has more than {MAX_COLUMNS} columns. Give one mode "
            "on each row, or start each row with its name, alpha or lambda."
        )
    return sorted(positions)


def _columns(rows: list[Row], positions: list[int], names: list[Cell]) -> list[Column]:
    lines = [row.line for row in rows]
    return [
        Column(
            f"column {n + 1 if name == '' else quoted(name)}", [row.cell(n) for row in rows], lines
        )
        for n, name in zip(positions, names, strict=True)
    ]


def _under_header(table: Table, header: Row, rows: list[Row]) -> Layout:
    # R and printed data frames leave out the index column's name, and its delimiter too.
    # With commas, the same shape can come from a decimal comma.
    if (
        table.delimiter != ","
        and header.cells[0] != ""
        and all(len(row.filled()) == len(header.cells) + 1 for row in rows)
        and counts_modes([row.cells[0] for row in rows])
    ):
        header = Row(header.line, ["", *header.cells])
    positions = _filled_positions([header, *rows])
    names = [header.cell(n) for n in positions]
    return named_layout(names, _columns(rows, positions, names), header.line, table.notes)


def _without_header(table: Table, titles: list[Row], rows: list[Row]) -> Layout:
    if len(rows) > 1 and _is_pandas_header(rows):
        table.notes.append(f"Row {rows[0].line} was skipped as a row of column numbers.")
        rows = rows[1:]
    first = rows[0]
    header = header_in_comments(table, first.line)
    if len(rows) == 1 and len(first.filled()) > 1 and (header is None or len(header.cells) == 1):
        layout = single_row(table, first, header)
    else:
        positions = _filled_positions(rows)
        _check_first_rows(titles, first, len(positions))
        if header is not None:
            return _under_comment(table, header, rows, positions)
        columns = _columns(rows, positions, [""] * len(positions))
        _check_rectangular(rows, columns)
        layout = unnamed_layout(columns, table.notes, ADD_HEADER)
    check_prose(table, titles, first.line, layout)
    return layout


def _under_comment(table: Table, header: Row, rows: list[Row], positions: list[int]) -> Layout:
    names = header.cells
    # In '#,alpha,lambda' the comment mark is itself the name of the index.
    if len(positions) == len(names) + 1 and counts_modes([r.cell(positions[0]) for r in rows]):
        table.notes.append("The first column was read as the mode number.")
        names = ["", *names]
    if len(names) != len(positions):
        raise refusal(
            f"Row {header.line}: the comment names {len(names)} of the columns, but there are "
            f"{len(positions)}. {ADD_HEADER}"
        )
    return named_layout(names, _columns(rows, positions, names), header.line, table.notes)


def _is_pandas_header(rows: list[Row]) -> bool:
    return rows[0].cells in (["", "0"], ["", "0", "1"], ["", 0], ["", 0, 1]) and counts_modes(
        [row.cells[0] for row in rows[1:]]
    )


def _check_first_rows(titles: list[Row], first: Row, width: int) -> None:
    """Names that are not known must not be dropped, as they may give another order."""
    unknown = None
    if all(isinstance(cell, str) and not is_numeral(cell) for cell in first.filled()):
        unknown = first
    elif titles and len(titles[-1].filled()) == width > 1:
        unknown = titles[-1]
    if unknown is not None:
        raise refusal(
            f"Row {unknown.line}: {quoted(unknown.text())} is not a number or a known header. "
            "Correct it, name the columns alpha or alpha,lambda, or start the line with #."
        )


def _check_rectangular(rows: list[Row], columns: list[Column]) -> None:
    # A short row is an empty cell, but one long row would put the blame on all the others.
    for column in columns:
        filled = [n for n, cell in enumerate(column.cells) if cell != ""]
        if 2 * len(filled) <= len(rows) and filled[0] > 0:
            raise refusal(
                f"{column.place(filled[0])}: {quoted(column.cells[filled[0]])} is in a column "
                "that the rows above leave empty. Give every row the same columns."
            )


def _note_gap(table: Table, rows: list[Row]) -> None:
    """In a single column, an empty row cannot be told from a missing value."""
    taken = {row.line for row in rows} | table.comments.keys()
    gap = next((n for n in range(rows[0].line, rows[-1].line) if n not in taken), None)
    if gap is not None:
        table.notes.append(f"Empty rows among the values were skipped, the first being row {gap}.")
