"""Delimited text to a table."""

import csv
import re
from itertools import islice

from spdecore.errors import quoted
from spdecore.spectrum.tables.names import names_values, role_of
from spdecore.spectrum.tables.numerals import is_numeral
from spdecore.spectrum.tables.table import (
    EMPTY_CELL,
    MAX_PREAMBLE,
    MAX_ROWS,
    Cell,
    Row,
    Table,
    Unusable,
    refusal,
    too_many_modes,
)

# In order of preference. The comma is last because it may be a decimal mark.
DELIMITERS = (";", "\t", "|", " ", ",")

# A spreadsheet's #N/A or #DIV/0! stands for a value, and skipping it would lose a mode.
_HASH = r"#(?!N/A|NV\b|[A-ZÄÖÜ/0¡¿]{3,12}[!?])"
_COMMENT = re.compile(rf"[\s,;\"]*(?:{_HASH}|%|//|!)")
# The look-aheads keep '5 %' and the name 'Mode #' whole.
_TRAILING_COMMENT = re.compile(rf"\s(?:(?:{_HASH}|//|!)(?! *[,;\t\"])|%(?= *[^\W\d]))")
_SEP_LINE = re.compile(r"\"?sep=([,;\t| :])\"?[,;\s]*", re.IGNORECASE)
_LINE_END = re.compile(r"\r\n|[\r\n\x85\u2028]")
_SPACED_COMPLEX = re.compile(r" (?<=[0-9] )([+-]) (?=[0-9][0-9.eE+-]{0,40}[ij])")
_SPACED_CELL = re.compile(r'"([^"]*)"(?!\S)|(\S+(?: [(\[][^\s0-9][^\s]*[)\]]| \(1/\S+\))?)')
_WORD = re.compile(r"[^\W\d_]{3}|[αλ]", re.IGNORECASE)
_DIGIT = re.compile("[0-9]")
# What pandas and the csv module write for a missing value in a single column.
_LONE_EMPTY_CELL = '""'
_BLANK = ' \t\f\v,;|"'


def comment_in(line: str) -> str | None:
    """The text of a comment line, or None for any other line."""
    match = _COMMENT.match(line)
    return line[match.end() :].lstrip("#%/!") if match else None


def read_text(text: str) -> Table:
    table = Table([])
    lines: dict[int, str] = {}
    for number, line in enumerate(_LINE_END.split(_SPACED_COMPLEX.sub(r"\1", text)), 1):
        if not line.strip(_BLANK) and not (lines and line == _LONE_EMPTY_CELL):
            continue
        if (comment := comment_in(line)) is not None:
            table.comments[number] = comment
        elif not lines and (declared := _SEP_LINE.fullmatch(line)):
            table.delimiter = declared[1]
        else:
            trailing = _TRAILING_COMMENT.search(line)
            lines[number] = line[: trailing.start()] if trailing else line
        if len(lines) > MAX_ROWS:
            raise too_many_modes()
    if lines and not table.delimiter:
        table.delimiter = _find_delimiter(lines, table)
    for number, line in lines.items():
        cells = split(line, table.delimiter)
        if line == _LONE_EMPTY_CELL:
            cells = [Unusable(EMPTY_CELL)]
        if any(cells):
            table.rows.append(Row(number, cells))
    return table


def split(line: str, delimiter: str) -> list[Cell]:
    """One line's cells. Lines are read one by one so that a stray quote cannot swallow rows."""
    if delimiter == " ":
        return [inside.strip() or bare for inside, bare in _SPACED_CELL.findall(line)]
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            # A cell too long for the csv module, and so no number.
            cells = [line]
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def _find_delimiter(lines: dict[int, str], table: Table) -> str:
    """The delimiter that yields the most numbers.

    csv.Sniffer counts characters only, and so takes decimal commas for delimiters.
    """
    top = dict(islice(lines.items(), 2 * MAX_PREAMBLE))
    data = {n: line for n, line in top.items() if _DIGIT.search(line) and not _WORD.search(line)}
    if data and all(is_numeral(line.strip(" \t;")) for line in data.values()):
        # The first number with a comma in it may come at any depth.
        data |= {n: line for n, line in lines.items() if n not in top and _DIGIT.search(line)}
        return _delimiter_from_header(lines, data, table)
    sample = [line[:1000] for line in list((data or lines).values())[-100:]]

    def score(delimiter: str) -> tuple[int, int]:
        rows = [[is_numeral(cell) for cell in split(line, delimiter) if cell] for line in sample]
        # Single cells count only when a column of text spoils every row.
        whole_rows = sum(map(all, rows))
        return whole_rows, 0 if whole_rows else sum(map(sum, rows))

    present = [mark for mark in DELIMITERS if any(mark in line for line in sample)]
    if "\t" in present and " " not in present:
        present.append(" ")
    return max(present, key=score, default=",")


def _delimiter_from_header(lines: dict[int, str], data: dict[int, str], table: Table) -> str:
    """Each line could be one number, even if it is 1,5 or 1 234. Only a header can tell."""
    first = next(iter(data))
    above = [lines[n] for n in list(lines)[:MAX_PREAMBLE] if n < first]
    above = above or [comment for n, comment in table.comments.items() if n < first]
    header = above[-1][:1000] if above else ""
    if not names_values(header.strip(" \t;")):
        for delimiter in DELIMITERS:
            names = split(header, delimiter)
            known = sum(role_of(name) is not None for name in names)
            # A blank first name is pandas' index.
            if any(map(names_values, names)) and (known > 1 or names[0] == ""):
                return delimiter
    for number, line in data.items():
        cell = line.strip(" \t;")
        if ("," in cell or " " in cell) and is_numeral(cell):
            shown = f"Row {number}: {quoted(cell)}"
            if not names_values(header.strip(" \t;")):
                raise refusal(
                    f"{shown} is ambiguous: it may be one number or two columns. "
                    "Add a header row: alpha for one column, or alpha,lambda for two."
                )
            table.notes.append(f"{shown} was read as one number, as the header has one name.")
            break
    return ";" if any(";" in line for line in data.values()) else "\t"
