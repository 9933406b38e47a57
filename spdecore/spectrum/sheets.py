"""A file as numbered rows of entries, and a column of entries as numbers."""

import csv
import re
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError, quoted
from ..limits import MAX_MODES
from .formula import FormulaError, read_number, spelled
from .names import SCALING, names_values, role_of
from .numerals import (
    DECIMAL_COMMA,
    EITHER,
    ELLIPSIS,
    GROUPED,
    IS_COMPLEX,
    REAL,
    UNSIGNED,
    WHOLE,
    literal,
    plain,
    to_number,
)
from .printouts import undress
from .text import parse_spectrum

# Titles, comments and the header are looked for in this many rows at the top.
MAX_PREAMBLE = 1000
MAX_ROWS = MAX_MODES + MAX_PREAMBLE
TOO_MANY = f"The file has more than {MAX_MODES:,} modes. Keep the first {MAX_MODES:,}."
# In order of preference. The comma is last because it may be a decimal mark.
DELIMITERS = (";", "\t", "|", " ", ",")

# A spreadsheet's #N/A or #DIV/0! stands for a value, and skipping it would lose a mode.
_HASH = r"#(?!N/A|NV\b|[A-ZÄÖÜ/0¡¿]{3,12}[!?])"
COMMENT = re.compile(rf"[\s,;\"]*(?:{_HASH}|%|//|!)[#%/!]*")
# The look-aheads keep '5 %' and the name 'Mode #' whole.
_TRAILING_COMMENT = re.compile(rf"\s(?:(?:{_HASH}|//|!)(?! *[,;\t\"]|  )|%(?= *[^\W\d]))")
_NO_CONTENT = re.compile(r'[\s,;|"]*|[{}]|(?P<ruler>(?=.*[-=_─-╿]{3})[-=_+:|\s─-╿]*)')
_SEP_LINE = re.compile(r"\"?sep=([,;\t| :])\"?[,;\s]*", re.IGNORECASE)
_LIST = re.compile(
    r"^[ \t{]*?(?:\"?([^\W\d][\w. ]{0,60}?)\"? *(?:=|<-|:)\s*)?"
    r"(\[\s*[-+.0-9(][^\[\]]*\]|\{\s*[-+.0-9][^{}]*\})[;,} \t]*$",
    re.MULTILINE,
)
_WORD = re.compile(r"[^\W\d_]{3}|[αλ]", re.IGNORECASE)
_DIGIT = re.compile("[0-9]")
_NOT_FINITE = re.compile("[-+]?(?:nan|inf|infinity)", re.IGNORECASE)
# Of arithmetic, a cell takes no sum and no brackets: 2024-01-02 and 9.87(3) mean something else.
_FACTOR = rf" *(?:{UNSIGNED}|pi) *(?:\^(?:[-+]?{UNSIGNED}|\([-+]?{UNSIGNED}\)))? *"
_PRODUCT = re.compile(rf"(?=.*[*/^])[-+]?{_FACTOR}(?:[*/]{_FACTOR})?")
_OTHER_MARK = {".": ",", ",": "."}


@dataclass(frozen=True)
class Unusable:
    """An entry that is neither text nor a number, with the cause and the fix."""

    problem: str


Entry = str | float | complex | Unusable
_EMPTY = Unusable("the cell is empty. Fill it in, or delete the row.")


class Row(NamedTuple):
    """A line of the file. An empty entry is ""; `source` is the line of a text file."""

    line: int
    entries: list[Entry]
    source: str = ""

    def at(self, position: int) -> Entry:
        return self.entries[position] if position < len(self.entries) else ""

    def filled(self) -> list[Entry]:
        return [entry for entry in self.entries if entry != ""]

    def text(self) -> str:
        return " ".join(str(entry) for entry in self.filled())[:1000]


@dataclass
class Sheet:
    """The rows that are not empty, and the comments by line number."""

    rows: list[Row] = field(default_factory=list)
    comments: dict[int, str] = field(default_factory=dict)
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Column:
    """One entry for each mode. A column that lies along a row has a single line number."""

    label: str
    entries: list[Entry]
    lines: list[int] | int

    def place(self, index: int) -> str:
        if isinstance(self.lines, int):
            return f"Row {self.lines}, value {index + 1}"
        return f"Row {self.lines[index]}, {self.label}"

    def show(self, index: int) -> str:
        return f"{self.place(index)}: {quoted(self.entries[index])}"


def refusal(message: str) -> InputError:
    """The error for a file that cannot be used."""
    return InputError("spectrum", message)


def read_text(text: str) -> Sheet:
    """Split a text file into rows."""
    sheet = Sheet()
    try:
        every = undress(plain(text), sheet.notes).split("\n")
    except FormulaError as error:
        raise refusal(str(error)) from None
    lines: dict[int, str] = {}
    for number, line in enumerate(every, 1):
        # pandas and the csv module write "" for a missing value in a single column.
        if (blank := _NO_CONTENT.fullmatch(line)) and not (lines and line == '""'):
            if blank["ruler"] and not _DIGIT.search(lines.get(number - 1, "0")):
                sheet.comments[number] = ""
            continue
        if mark := COMMENT.match(line):
            sheet.comments[number] = line[mark.end() :][:1000]
        elif not lines and (declared := _SEP_LINE.fullmatch(line)):
            sheet.delimiter = declared[1]
        else:
            trailing = _TRAILING_COMMENT.search(line)
            lines[number] = line[: trailing.start()] if trailing else line
        if len(lines) > MAX_ROWS:
            raise refusal(TOO_MANY)
    sheet.rows = _take_lists(lines, sheet.notes)
    sheet.delimiter = sheet.delimiter or _find_delimiter(lines, sheet)
    for number, line in lines.items():
        entries: list[Entry] = [_EMPTY] if line == '""' else [*split(line, sheet.delimiter)]
        if any(entries):
            sheet.rows.append(Row(number, entries, line[:1000]))
    sheet.rows.sort(key=lambda row: row.line)
    return sheet


def split(line: str, delimiter: str) -> list[str]:
    """One line's entries. Lines are read one by one so that a stray quote cannot swallow rows."""
    if delimiter == " ":
        return [a.strip() or b for a, b in re.findall(r'"([^"]*)"(?!\S)|(\S+)', line)]
    if '"' not in line or len(line) > csv.field_size_limit():
        return [entry.strip() for entry in line.split(delimiter)]
    entries = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [entry.strip() for entry in entries]


def _take_lists(lines: dict[int, str], notes: list[str]) -> list[Row]:
    """Remove the lists in brackets from the lines, and read them as typed text is read."""
    text, numbers = "\n".join(lines.values()), list(lines)
    rows = []
    for found in islice(_LIST.finditer(text), 4):
        start, end = (text.count("\n", 0, place) for place in found.span())
        try:
            typed = parse_spectrum(found[2], "spectrum")
        except InputError as error:
            raise refusal(f"Row {numbers[start]}: {error.message}") from None
        if typed.formula:
            raise refusal(f"Row {numbers[start]}: a file holds numbers only. Type the formula.")
        notes += typed.notes
        rows.append(Row(numbers[start], [f"{found[1] or ''} =", *typed.head]))
        for number in numbers[start : end + 1]:
            del lines[number]
    if len(rows) == 1:
        return [Row(rows[0].line, [entry]) for entry in rows[0].entries if entry != " ="]
    return rows


def _find_delimiter(lines: dict[int, str], sheet: Sheet) -> str:
    """The one that yields the most numbers. csv.Sniffer takes decimal commas for delimiters."""
    top = dict(islice(lines.items(), 2 * MAX_PREAMBLE))
    data = {n: line for n, line in top.items() if _DIGIT.search(line) and not _WORD.search(line)}
    if data and all(is_numeral(line.strip(" \t;")) for line in data.values()):
        # The first number with a comma in it may come at any depth.
        data |= {n: line for n, line in lines.items() if n not in top and _DIGIT.search(line)}
        return _delimiter_from_header(lines, data, sheet)
    sample = [line[:1000] for line in list((data or lines).values())[-100:]]

    def score(delimiter: str) -> tuple[int, int]:
        rows = [[is_numeral(e) for e in split(line, delimiter) if e] for line in sample]
        # Single entries count only when a column of text spoils every row.
        whole_rows = sum(map(all, rows))
        return whole_rows, 0 if whole_rows else sum(map(sum, rows))

    joined = "".join(sample).replace("\t", "\t ")
    return max((mark for mark in DELIMITERS if mark in joined), key=score, default=",")


def _delimiter_from_header(lines: dict[int, str], data: dict[int, str], sheet: Sheet) -> str:
    """Each line could be one number, even if it is 1,5 or 1 234. Only a header can tell."""
    first = next(iter(data))
    above = [lines[n] for n in islice(lines, MAX_PREAMBLE) if n < first]
    above = above or [comment for n, comment in sheet.comments.items() if n < first]
    # A row of units may stand between the header and the numbers.
    header = next((line[:1000] for line in above[:-3:-1] if _WORD.search(line)), "")
    one_name = names_values(header.strip(" \t;"))
    for delimiter in () if one_name else DELIMITERS:
        names = split(header, delimiter)
        # A blank first name is pandas' index.
        if any(map(names_values, names)) and sum(bool(role_of(n) or not n) for n in names) > 1:
            return delimiter
    for number, line in data.items():
        entry = line.strip(" \t;")
        if ("," in entry or " " in entry) and is_numeral(entry) and not _is_product(entry):
            if not one_name:
                raise refusal(
                    f"Row {number}: {quoted(entry)} is ambiguous: it may be one number or two "
                    "columns. Remove any thousands mark, or add a header row: alpha for one "
                    "column with decimal commas, or alpha,lambda for two."
                )
            sheet.notes.append(
                f"Row {number}: {quoted(entry)} was read as one number, as the header has one name."
            )
            break
    return ";" if any(";" in line for line in data.values()) else "\t"


@lru_cache(maxsize=4096)
def _is_product(text: str) -> bool:
    return bool(_DIGIT.search(text) or "²" in text) and bool(_PRODUCT.fullmatch(spelled(text)))


def value_of(entry: Entry, mark: str = "") -> float | complex | None:
    """The number in an entry, or None. Without a decimal `mark`, either one will do."""
    if not isinstance(entry, str):
        return None if isinstance(entry, Unusable) else entry
    if mark != "," and REAL.fullmatch(entry):
        return to_number(entry)
    if groups := GROUPED.fullmatch(entry):
        is_decimal = EITHER.fullmatch(entry) and mark in ("", groups["group"])
        entry = entry if is_decimal else entry.replace(groups["group"], "")
    if mark != "." and DECIMAL_COMMA.fullmatch(entry):
        entry = entry.replace(",", ".")
    if (value := literal(entry)) is not None:
        return value
    if _NOT_FINITE.fullmatch(entry) or (len(entry) < 50 and _is_product(entry)):
        return read_number(entry)
    return None


def is_numeral(entry: Entry) -> bool:
    """Whether the entry is a number under some convention."""
    return value_of(entry) is not None


def rough_values(entries: list[Entry]) -> Floats:
    """Values that are good enough to judge a layout by, with NaN for whatever is unclear."""
    values = np.array([np.nan if (v := value_of(e)) is None else v.real for e in entries])
    return np.where(np.isfinite(values), values, np.nan)


def read_numbers(columns: list[Column], delimiter: str, notes: list[str]) -> list[Floats]:
    """The columns' values, with one decimal mark for all of them."""
    mark = _decimal_mark(columns, delimiter, notes)
    return [np.array([_number(c, n, mark) for n in range(len(c.entries))]) for c in columns]


def _decimal_mark(columns: list[Column], delimiter: str, notes: list[str]) -> str:
    """The mark that the unambiguous entries use. It settles those such as 1,234 and 1.234."""
    certain: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    has_groups = False
    for column in columns:
        for index, entry in enumerate(column.entries):
            if not isinstance(entry, str):
                continue
            mark, seen = ("," if "," in entry else "." if "." in entry else ""), certain
            if EITHER.fullmatch(entry):
                seen = doubtful
            elif groups := GROUPED.fullmatch(entry):
                mark, has_groups = groups["mark"] or _OTHER_MARK.get(groups["group"], ""), True
            if mark and mark not in seen and is_numeral(entry):
                seen[mark] = column.show(index)
    if len(certain) == 2:
        raise refusal(
            f"{certain[',']} has a decimal comma, but other numbers have a decimal point "
            f"({certain['.']}). Use one decimal mark throughout."
        )
    decimal = next(iter(certain), ".")
    for mark, example in doubtful.items():
        # Semicolons come from the countries where a point may well group thousands.
        usual = mark == "." and delimiter != ";" and not any(map(_suggests_thousands, columns))
        if not ((mark == decimal or has_groups) if certain else usual):
            raise refusal(
                f"{example} is ambiguous: the '{mark}' may mark decimals or thousands. "
                "Remove thousands marks, use one decimal mark, or write a fourth decimal."
            )
        if not certain and delimiter != ",":
            notes.append(f"{example} and numbers like it were read with a decimal point.")
    if has_groups:
        notes.append("Thousands marks were removed from the numbers.")
    return decimal


def _suggests_thousands(column: Column) -> bool:
    """Whether the column is like 400, 900, 1.600: out of order if the point marks decimals."""
    texts = [entry for entry in column.entries if isinstance(entry, str)]
    mixed = any(map(WHOLE.fullmatch, texts)) and any(map(EITHER.fullmatch, texts))
    return mixed and bool(np.any(np.diff(np.abs(rough_values([*texts]))) < 0))


def _number(column: Column, index: int, mark: str) -> float:
    entry = column.entries[index] if column.entries[index] != "" else _EMPTY
    if isinstance(entry, Unusable):
        raise refusal(f"{column.place(index)}: {entry.problem}")
    value = value_of(entry, mark)
    if value is None or value.imag:
        raise refusal(f"{column.show(index)} {IS_COMPLEX if value else why_no_number(str(entry))}")
    return value.real


def why_no_number(text: str) -> str:
    """The cause and the fix, for text that stands where a number should."""
    if ELLIPSIS.search(text) and not _WORD.search(text.replace("dots", "")):
        return "is an ellipsis, which stands for missing rows. Print or save all the values."
    if SCALING.search(text[:1000]):
        return "looks like a scale factor. Apply it to the values, and then remove it."
    if any(map(names_values, [text, *text[:1000].split()])):
        return "is a header below other numbers. Keep one table in the file."
    return "is not a number. Write a plain number such as 9.87 or 1e-3, with no unit."
