"""Turn a text file into a table, by finding its delimiter and its lists in brackets."""

import csv
import re
from itertools import islice

from ..errors import InputError, quoted
from .comments import take_comments
from .decoding import decode
from .names import WORD, names_alpha_or_lambda, role_of
from .numerals import REAL, plain
from .printouts import strip_printout
from .table import MAX_PREAMBLE, MAX_ROWS, TOO_MANY, Entry, Row, Table, is_numeral, refusal
from .text import parse_spectrum

# In order of preference. The comma is last because it may be a decimal mark.
_DELIMITERS = (";", "\t", "|", " ", ",")

_NO_CONTENT = re.compile(r'[\s,;|"]*|[{}]|(?P<ruler>(?=.*[-=_─-╿]{3})[-=_+:|\s─-╿]*)')
_SEP_LINE = re.compile(r"\"?sep=([,;\t| :])\"?[,;\s]*", re.IGNORECASE)
_LIST = re.compile(
    r"^[ \t{]*?(?:\"?([^\W\d][\w. ]{0,60}?)\"? *(?:=|<-|:)\s*)?"
    r"(\[\s*[-+.0-9(][^\[\]]*\]|\{\s*[-+.0-9][^{}]*\})[;,} \t]*$",
    re.MULTILINE,
)
# Octave prints a lone value on the line of its name.
_ASSIGNED = re.compile(rf"\A(\s*\w+ = *)((?:{REAL.pattern}(?:,? +|(?=;?\s*\Z)))+);?\s*\Z")
# MATLAB prints each variable's name, and then its values.
_LISTING = re.compile(r"(?m)^(\w+) =( *\n\s*)([-+.0-9](?:[-+.0-9eE\s]*[.0-9])?)(?= *$)")
# A unit stays with its name: 'alpha (1/s)'.
_SPACED_ENTRY = re.compile(r'"([^"]*)"(?!\S)|(\S+(?:(?<=[^\W\d]) [(\[](?:1/|[^\s\d])\S*[)\]])?)')
_DIGIT = re.compile("[0-9]")


def read_text(data: bytes) -> Table:
    """Split the bytes of a text file into a table of rows and comments."""
    text, comments = take_comments(plain(decode(data)))
    table = Table(comments=comments)
    text = _ASSIGNED.sub(r"\1[\2]", strip_printout(text, "spectrum", table.notes))
    if sum(names_alpha_or_lambda(found[1]) for found in islice(_LISTING.finditer(text), 4)) == 2:
        text = _LISTING.sub(r"\1 =\2[\3]", text)
    lines: dict[int, str] = {}
    for number, line in enumerate(text.split("\n"), 1):
        blank = _NO_CONTENT.fullmatch(line)
        declared = None if lines else _SEP_LINE.fullmatch(line)
        # pandas and the csv module write "" for a missing value in a single column.
        if blank and not (lines and line == '""'):
            if blank["ruler"] and not _DIGIT.search(lines.get(number - 1, "0")):
                table.comments.append(Row(number, [], ""))
        elif declared:
            table.delimiter = declared[1]
        else:
            lines[number] = line
    table.comments.sort(key=lambda row: row.line)
    table.rows = _take_lists(lines, table.notes) if "[" in text or "{" in text else []
    table.delimiter = table.delimiter or _find_delimiter(lines, table)
    for number, line in lines.items():
        entries: list[Entry] = [line] if line == '""' else [*split_line(line, table.delimiter)]
        if max(len(lines), len(entries)) > MAX_ROWS:
            raise refusal(TOO_MANY)
        if any(entries):
            table.rows.append(Row(number, entries, line[:1000]))
    table.rows.sort(key=lambda row: row.line)
    return table


def split_line(line: str, delimiter: str) -> list[str]:
    """Split one line into its entries, minding quotes.

    Lines are split one by one so that a stray quote cannot swallow rows.
    """
    if delimiter == " ":
        return [in_quotes.strip() or bare for in_quotes, bare in _SPACED_ENTRY.findall(line)]
    if '"' not in line or len(line) > csv.field_size_limit():
        return [entry.strip() for entry in line.split(delimiter)]
    entries = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [entry.strip() for entry in entries]


def _take_lists(lines: dict[int, str], notes: list[str]) -> list[Row]:
    """Remove the lists in brackets from the lines, and read them as typed text is read."""
    text = "\n".join(lines.values())
    numbers = list(lines)
    rows = []
    for found in islice(_LIST.finditer(text), 4):
        start = text.count("\n", 0, found.start())
        end = text.count("\n", 0, found.end())
        try:
            typed = parse_spectrum(found[2], "spectrum")
        except InputError as error:
            raise refusal(f"Row {numbers[start]}: {error.message}") from None
        if typed.formula:
            raise refusal(f"Row {numbers[start]}: a file holds numbers only. Type the formula.")
        notes += typed.notes
        rows.append(Row(numbers[start], [f"{found[1] or ''} =", *typed.head], found[0][:1000]))
        for number in numbers[start : end + 1]:
            del lines[number]
    if len(rows) == 1:
        return [Row(row.line, [e], str(e)) for row in rows for e in row.entries if e != " ="]
    return rows


def _find_delimiter(lines: dict[int, str], table: Table) -> str:
    """The one that yields the most numbers. csv.Sniffer takes decimal commas for delimiters."""
    top = dict(islice(lines.items(), 2 * MAX_PREAMBLE))
    data = {n: line for n, line in top.items() if _DIGIT.search(line) and not WORD.search(line)}
    if data and all(is_numeral(line.strip(" \t;")) for line in data.values()):
        return _delimiter_from_header(lines, min(data), table)
    sample = [line[:1000] for line in list((data or lines).values())[-100:]]

    def score(delimiter: str) -> tuple[int, int]:
        """Count the rows that this delimiter turns wholly into numbers, and then the entries."""
        rows = [[is_numeral(e) for e in split_line(line, delimiter) if e] for line in sample]
        # Single entries count only when a column of text spoils every row.
        whole_rows = sum(map(all, rows))
        return whole_rows, 0 if whole_rows else sum(map(sum, rows))

    joined = "".join(sample).replace("\t", "\t ")
    return max((mark for mark in _DELIMITERS if mark in joined), key=score, default=",")


def _delimiter_from_header(lines: dict[int, str], first: int, table: Table) -> str:
    """Each line could be one number, even if it is 1,5 or 1 234. Only a header can tell."""
    above = [lines[n] for n in islice(lines, MAX_PREAMBLE) if n < first]
    above = above or [row.text for row in table.comments if row.line < first]
    # A row of units may stand between the header and the numbers.
    header = next((line[:1000] for line in above[:-3:-1] if WORD.search(line)), "")
    one_name = names_alpha_or_lambda(header.strip(" \t;"))
    for delimiter in () if one_name else _DELIMITERS:
        names = split_line(header, delimiter)
        # A blank first name is pandas' index, and no sentence has a comma with no space after it.
        known = sum(bool(role_of(name) or not name) for name in names)
        is_tight = delimiter == "," and names[1:] and ", " not in header
        if (known > 1 and any(map(names_alpha_or_lambda, names))) or (
            is_tight and any(map(role_of, names))
        ):
            return delimiter
    data = {n: line for n, line in lines.items() if n >= first}
    for number, line in data.items():
        entry = line.strip(" \t;")
        if re.search("[0-9][, ][0-9]", line) and is_numeral(entry):
            shown = f"Row {number}: {quoted(entry)}"
            if not one_name:
                fix = "Remove any thousands mark, or add a header row: alpha, or alpha,lambda."
                raise refusal(f"{shown} may be one number or two columns. {fix}")
            table.notes.append(f"{shown} was read as one number, as the header has one name.")
            break
    return ";" if any(";" in line for line in data.values()) else "\t"
