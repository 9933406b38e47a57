"""What stands above the numbers: titles, comments and the header."""

import re

from spdecore.errors import quoted
from spdecore.spectrum.tables.layout import Layout
from spdecore.spectrum.tables.names import Role, mentions, names_values, role_of
from spdecore.spectrum.tables.numerals import is_numeral
from spdecore.spectrum.tables.table import ADD_HEADER, MAX_PREAMBLE, Row, Table, refusal
from spdecore.spectrum.tables.text import DELIMITERS, split

_WORD = re.compile(r"[^\W\d_]{3,}")
_LEAD_IN = re.compile(r"^\s*(?:columns?|fields|format)\s*[:=]", re.IGNORECASE)
# The names that R, MATLAB and spreadsheets give to a column that has none.
_PLACEHOLDERS = re.compile(r"x|values?|data|(?:v|var|column ?)1")


def split_preamble(table: Table) -> tuple[list[Row], Row | None, list[Row]]:
    """The titles, the header if there is one, and the rows of data."""
    header = None
    start = 0
    for index, row in enumerate(table.rows[:MAX_PREAMBLE]):
        numerals = [is_numeral(cell) for cell in row.filled()]
        if all(numerals) or (header is not None and numerals[0]):
            start = index
            break
        if not any(numerals) and _is_header(row, table.delimiter):
            header = index
    rows = table.rows
    if header is not None:
        return rows[:header], rows[header], rows[header + 1 :]
    # Whatever does not read as prose may be a mistyped first row, so it stays with the data.
    titles = next((n for n in range(start + 1) if not _is_title(rows[n])), start)
    return rows[:titles], None, rows[titles:]


def _is_header(row: Row, delimiter: str) -> bool:
    # Split at spaces, the title 'Eigenvalues and noise' would pass for three names.
    if delimiter == " " and not all(map(role_of, row.filled())):
        return False
    return any(map(names_values, row.cells))


def _is_title(row: Row) -> bool:
    if not all(isinstance(cell, str) for cell in row.cells):
        return False
    text = row.text()[:1000]
    if _PLACEHOLDERS.fullmatch(text.casefold()):
        return True
    return len(_WORD.findall(text)) > 1 and not is_numeral(row.filled()[0])


def header_in_comments(table: Table, before: int) -> Row | None:
    """A comment made of column names alone, as numpy.savetxt writes its header."""
    above = [line for line in table.comments if line < before]
    for line in reversed(above[-MAX_PREAMBLE:]):
        text = _LEAD_IN.sub("", table.comments[line][:1000])
        for delimiter in DELIMITERS:
            names = Row(line, split(text, delimiter)).filled()
            if any(map(names_values, names)) and all(map(role_of, names)):
                return Row(line, names)
    return None


def check_prose(table: Table, titles: list[Row], before: int, layout: Layout) -> None:
    """Refuse a reading by position that the text above the numbers seems to contradict."""
    prose = {row.line: row.text() for row in titles}
    if layout.lam is not None:
        prose |= {line: text for line, text in table.comments.items() if line < before}
    for line, text in prose.items():
        roles = mentions(text)
        if layout.lam is None:
            doubtful = Role.LAMBDA in roles
        else:
            # '# alpha error' names a second column that is not λ.
            words = text[:1000].replace(",", " ").split()
            other_name = len(words) == 2 and names_values(words[0]) and Role.LAMBDA not in roles
            doubtful = other_name or (Role.ALPHA in roles and roles[0] is Role.LAMBDA)
        if doubtful:
            raise refusal(
                f"Row {line}: {quoted(text.strip())} leaves it ambiguous where α and λ are. "
                f"{ADD_HEADER}"
            )
