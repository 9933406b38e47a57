"""Work out which rows of a table are modes, and how their entries fall into columns."""

import re
from itertools import zip_longest

from ..errors import quoted
from .columns import by_name, by_order
from .headers import contradicts, find_header, names_in
from .matrices import check_not_matrix
from .names import SCALING, WORD, Role, mentions, names_alpha_or_lambda, role_of
from .numerals import ELLIPSIS
from .table import MAX_PREAMBLE, Column, Entry, Row, Table, is_numeral, refusal
from .values import why_no_number

_MAX_CELLS = 5_000_000
# This many lines below the table may still be about it.
_MAX_REMARKS = 5
_ADD_HEADER = "Add a header row, such as alpha or alpha,lambda or k,alpha,lambda."
_BARE = re.compile(r"[-+\s]*[0-9][-+0-9.eE,;|\s]*")
_PROSE = re.compile(r"[^\W\d_]{3}.*?[\W\d_][^\W\d_]{3}|(?:\b[^\W\d_] +){4}")
# What R, MATLAB and spreadsheets put above a column that has no name.
_PLACEHOLDER = re.compile(r"(?i)x|values?|data|(?:v|var|column ?)1|[\w. ]+=|\*{3}.*")


def find_columns(table: Table) -> list[Column]:
    """Return the table's column of α and then, if there is one, that of λ."""
    rows = table.rows
    notes = table.notes
    if len(rows) <= 3 and _start_with_names(rows):
        return by_name([_along(row, row.filled()[0]) for row in rows], rows[0].line, notes)
    header, start = find_header(table)
    if not rows[start:]:
        where = f"{header.cite()} has no numbers below it" if header else "The file has no numbers"
        raise refusal(f"{where}. Give one eigenvalue on each row.")
    if not header and any(all(row.are_numerals()) for row in rows[:MAX_PREAMBLE]):
        # Whatever does not read as prose may be a mistyped first row, so it stays with the data.
        start = next(n for n, row in enumerate(rows) if not _is_title(row))
    titles = [row for row in rows[:start] if not header or row.line != header.line]
    if titles:
        more = f", and {len(titles) - 1} more below it" if titles[1:] else ""
        notes.append(f"{titles[0].cite()} was skipped as a title{more}.")
    rows, remarks = _modes(rows[start:], header, table)
    unusual = (row for row in rows if not _BARE.fullmatch(row.text) and not row.are_numerals()[0])
    for row in [*table.comments, *titles, *remarks, *unusual]:
        text = row.text.strip()
        is_gap = row.line > rows[0].line and ELLIPSIS.match(text) and not WORD.search(text)
        if is_gap or SCALING.search(text):
            raise refusal(f"{row.cite()} {why_no_number(text)}")
    if {"±", "+/-", "+-"} & {*rows[0].entries[len(header.entries) if header else 0 :]}:
        raise refusal(f"{rows[0].cite()} has an uncertainty. Keep the values only.")
    # In a single column, an empty row cannot be told from a missing value.
    if len(rows[0].filled()) == 1:
        top = header if header and "=" not in header.text else rows[0]
        taken = {row.line for row in table.rows + table.comments}
        gap = min(set(range(top.line, rows[-1].line)) - taken, default=0)
        if gap:
            notes.append(f"Empty rows among the values were skipped, such as row {gap}.")
    if header:
        return _under(header, rows, table)
    above = titles + [row for row in table.comments if row.line < rows[0].line and row.text.strip()]
    return _without_header(sorted(above)[-MAX_PREAMBLE:], rows, table)


def _start_with_names(rows: list[Row]) -> bool:
    """Whether the rows are like 'alpha,1,4,9'."""
    names = [row.filled()[0] for row in rows]
    has_numbers = (any(row.are_numerals()) for row in rows)
    return any(map(names_alpha_or_lambda, names)) and all(map(role_of, names)) and all(has_numbers)


def _is_title(row: Row) -> bool:
    text = " ".join(map(str, row.filled()))[:1000]
    return not row.are_numerals()[0] and bool(_PLACEHOLDER.fullmatch(text) or _PROSE.search(text))


def _modes(rows: list[Row], header: Row | None, table: Table) -> tuple[list[Row], list[Row]]:
    """The rows of data, from all the pages of a report, and the text below the last of them."""
    modes = rows[:1]
    text: list[Row] = []
    for row in rows[1:]:
        if (text or _stands_apart(row, modes[-1])) and not _is_data(row, rows[0], table.delimiter):
            text.append(row)
        elif text and not _is_next_page(row, modes[-1], text, header):
            break
        else:
            modes.append(row)
            text.clear()
    if text:
        table.notes.append(f"{text[0].cite()} ends the table; the rest of the file was not used.")
    return modes, text[:_MAX_REMARKS]


def _stands_apart(row: Row, last: Row) -> bool:
    """Whether the row is prose, and not laid out as a faulty mode would be."""
    if _BARE.fullmatch(row.text) or not _PROSE.search(row.text) or ELLIPSIS.match(row.text):
        return False
    is_set_off = row.line > last.line + 1 or len(row.filled()) != len(last.filled())
    return is_set_off and row.leading_number() != last.leading_number() + 1


def _is_data(row: Row, first: Row, delimiter: str) -> bool:
    """Between spaces, a sentence may hold numbers too, but not where the first row has them."""
    places = _places_of_numbers(row)
    return places == _places_of_numbers(first) if delimiter == " " else bool(places)


def _places_of_numbers(row: Row) -> list[int]:
    return [place for place, is_number in enumerate(row.are_numerals()) if is_number]


def _is_next_page(row: Row, last: Row, text: list[Row], header: Row | None) -> bool:
    """Whether data below some text go on with the table, or else belong to one of another kind."""
    headers = [names_in(line.text, row, []) for line in text[:MAX_PREAMBLE]]
    if header and role_of(header.filled()[0]) is Role.INDEX:
        if row.leading_number() == last.leading_number() + 1 and header.filled() in headers:
            return True
        if row.leading_number() <= last.leading_number() and not any(headers):
            return False
    raise refusal(f"{text[0].cite()} has more values below it. Keep one table, with no text in it.")


def _along(row: Row, name: Entry) -> Column:
    """The column that lies along a row, after its name if the row starts with that."""
    filled = [n for n, entry in enumerate(row.entries) if entry != ""]
    entries = row.entries[filled[0] + (row.entries[filled[0]] == name) : filled[-1] + 1]
    return Column(f"row {quoted(name) if name else row.line}", entries, row.line, name)


def _down(rows: list[Row], names: list[Entry]) -> list[Column]:
    """The columns, leaving out those that have no name and are empty throughout."""
    grid = [names, *(row.entries for row in rows)]
    if len(rows) * max(map(len, grid)) > _MAX_CELLS:
        raise refusal("The table has too many columns. Keep only those of α and λ.")
    lines = [row.line for row in rows]
    return [
        Column(f"column {quoted(name) if name else n}", entries, lines, name)
        for n, (name, *entries) in enumerate(zip_longest(*grid, fillvalue=""), 1)
        if name or entries.count("") < len(rows)
    ]


def _under(header: Row, rows: list[Row], table: Table) -> list[Column]:
    """The columns by the names in a row, which stand above them, or in a comment, which may not."""
    names = header.entries
    first = rows[0]
    is_comment = any(comment.line == header.line for comment in table.comments)
    if len(header.filled()) == len(rows) == 1 and (is_comment or len(first.filled()) > 2):
        return by_name([_along(first, header.filled()[0])], header.line, table.notes)
    # R and printed data frames leave the index without a name, and in '#,alpha' the comment mark
    # is its name. Between commas, the same shape can come from a decimal comma.
    if (
        (is_comment or (table.delimiter != "," and names[0] != ""))
        and all(len(row.filled()) == len(names) + 1 for row in ([first] if is_comment else rows))
        and _down(rows, [])[0].counts_modes()
    ):
        names = ["", *names]
        if is_comment:
            table.notes.append("The first column was read as the mode number.")
    if is_comment:
        if len(names) != len(first.filled()):
            raise refusal(f"{header.cite()} does not name each column once. {_ADD_HEADER}")
        remaining = iter(names)
        names = [next(remaining) if entry != "" else "" for entry in first.entries]
    return by_name(_down(rows, names), header.line, table.notes)


def _without_header(above: list[Row], rows: list[Row], table: Table) -> list[Column]:
    numbered = rows[0].entries in (["", "0"], ["", "0", "1"], ["", 0], ["", 0, 1])
    if numbered and rows[1:] and _down(rows[1:], [])[0].counts_modes():
        table.notes.append(f"Row {rows[0].line} was skipped as a row of column numbers.")
        rows = rows[1:]
    first = rows[0]
    for row in reversed(above):
        names = names_in(row.text, first, [])
        if names:
            return _under(row._replace(entries=names), rows, table)
    is_list = len(rows) == 1 and len(first.filled()) > 1
    columns = _single_row(first, table.notes) if is_list else _down(rows, [])
    check_not_matrix(columns, table.notes)
    # Of two columns, one that holds 0 can only be the mode number.
    has_noise = len(columns) - (0 in columns[0].values) > 1
    for row in above:
        if contradicts(row, len(columns), has_noise, is_last=row is above[-1]):
            doubt = "is not a known header: it is ambiguous what is named for the eigenvalues"
            raise refusal(f"{row.cite()} {doubt}. They must be the decay rates. {_ADD_HEADER}")
    found = by_order(columns, table.notes, _ADD_HEADER)
    if found[1:] and {role for row in above for role in mentions(row.text)} == {Role.ALPHA}:
        table.notes.append(f"λ was taken from {found[1].label}, which the file does not name.")
    return found


def _single_row(row: Row, notes: list[str]) -> list[Column]:
    column = _along(row, "")
    values = column.values
    could_be_one_mode = len(values) == 2
    if len(values) == 3 and values[0] in (0, 1):
        # 1, 4, 9 is far more often three eigenvalues than k, α and λ.
        could_be_one_mode = values[0] == 0 or any(values[1:] < values[:-1])
        notes.append(f"Row {row.line} was read as three eigenvalues, not as k, α and λ.")
    if could_be_one_mode and all(map(is_numeral, column.entries)):
        raise refusal(f"{row.cite()} is ambiguous: it may be one mode or a list. {_ADD_HEADER}")
    return [column]
