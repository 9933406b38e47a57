"""Every kind of file is turned into these: numbered rows of entries, and then columns."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Mask
from ..errors import InputError, quoted
from ..limits import MAX_MODES
from .formula import read_number, spelled
from .numerals import AMBIGUOUS, DECIMAL_COMMA, GROUPED, UNSIGNED, literal_value

# Titles, comments and the header are looked for in this many rows at the top.
MAX_PREAMBLE = 1000
MAX_ROWS = MAX_MODES + MAX_PREAMBLE
TOO_MANY = f"The file has more than {MAX_MODES:,} modes. Keep the first {MAX_MODES:,}."

# Nearly every entry is of this form, which Python reads itself.
_FLOAT = re.compile(r"(?ai)[-+]?(?:[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]+)?|nan|inf|infinity)")
# Of arithmetic, a cell takes no sum and no brackets: 2024-01-02 and 9.87(3) mean something else.
_FACTOR = rf" *(?:{UNSIGNED}|pi) *(?:\^(?:[-+]?{UNSIGNED}|\([-+]?{UNSIGNED}\)))? *"
_PRODUCT = re.compile(rf"(?=.*[*/^])[-+]?{_FACTOR}(?:[*/]{_FACTOR})?")


# Workbooks and arrays hold numbers as numbers. An empty entry is "".
Entry = str | float | complex
# What stands for a workbook's formula that has no saved value.
UNSAVED = "=…"


def refusal(message: str) -> InputError:
    """Make the error to raise for a file that cannot be used."""
    return InputError("spectrum", message)


def value_of(entry: Entry) -> complex | None:
    """Return the number in an entry, or None. In 1,234 and 1.234 the mark counts as decimal."""
    if not isinstance(entry, str) or _FLOAT.fullmatch(entry):
        return complex(entry)
    groups = GROUPED.fullmatch(entry)
    if groups and not AMBIGUOUS.fullmatch(entry):
        entry = entry.replace(groups["group"], "")
    value = literal_value(entry.replace(",", ".") if DECIMAL_COMMA.fullmatch(entry) else entry)
    is_product = value is None and len(entry) < 50 and _PRODUCT.fullmatch(spelled(entry))
    return read_number(entry) if is_product else value


def is_numeral(entry: Entry) -> bool:
    """Say whether the entry is a number under some convention."""
    return value_of(entry) is not None


class Row(NamedTuple):
    """A row holds a line's number in the file, its entries and the start of its text."""

    line: int
    entries: list[Entry]
    text: str

    def filled(self) -> list[Entry]:
        """Return the entries that are not empty."""
        return [entry for entry in self.entries if entry != ""]

    def are_numerals(self) -> list[bool]:
        """Say for each filled entry whether it is a number."""
        return [is_numeral(entry) for entry in self.filled()]

    def leading_number(self) -> float:
        """Return the number that the row starts with, or NaN if it starts with text."""
        value = value_of(self.filled()[0])
        return np.nan if value is None else value.real

    def cite(self) -> str:
        """Quote the row with its line number, to start a message."""
        return f"Row {self.line}: {quoted(self.text.strip())}"


@dataclass
class Table:
    """A table holds a file's rows that are not empty, and its comments as rows with no entries.

    `notes` collects what the user is to be told about the reading.
    """

    rows: list[Row] = field(default_factory=list)
    comments: list[Row] = field(default_factory=list)
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Column:
    """A column holds one entry for each mode, and the `label` by which messages call it.

    `lines` has each entry's line number, or a single one if the column lies along a row. `name` is
    its header as written.
    """

    label: str
    entries: list[Entry]
    lines: list[int] | int
    name: Entry = ""

    @cached_property
    def values(self) -> Floats:
        """These are the entries as floats, with NaN for whatever is not finite and real."""
        numbers = np.array([value_of(entry) for entry in self.entries], dtype=np.complex128)
        return np.where(np.isfinite(numbers) & (numbers.imag == 0), numbers.real, np.nan)

    def counts_modes(self) -> bool:
        """Say whether the entries are 0, 1, 2, … or 1, 2, 3, …, in any order."""
        values = np.sort(self.values)
        return values[0] in (0, 1) and np.array_equal(values, values[0] + np.arange(len(values)))

    def cite(self, index: int) -> str:
        """Quote the entry at `index` with its place in the file, to start a message."""
        if isinstance(self.lines, int):
            return f"Row {self.lines}, value {index + 1}: {quoted(self.entries[index])}"
        return f"Row {self.lines[index]}, {self.label}: {quoted(self.entries[index])}"

    def refuse_where(self, wrong: Mask | list[bool], problem: str) -> None:
        """Refuse the file for the first entry that is wrong, if there is one."""
        if np.any(wrong):
            raise refusal(f"{self.cite(int(np.argmax(wrong)))} {problem}")
