"""What every kind of file is turned into: numbered rows of entries, and then columns."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Mask
from ..errors import InputError, quoted
from ..limits import MAX_MODES
from .formula import read_number, spelled
from .numerals import DECIMAL_COMMA, EITHER, GROUPED, UNSIGNED, literal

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
    """The error for a file that cannot be used."""
    return InputError("spectrum", message)


def value_of(entry: Entry) -> complex | None:
    """The number in an entry, or None. In 1,234 and 1.234 the mark is taken to be for decimals."""
    if not isinstance(entry, str) or _FLOAT.fullmatch(entry):
        return complex(entry)
    if (groups := GROUPED.fullmatch(entry)) and not EITHER.fullmatch(entry):
        entry = entry.replace(groups["group"], "")
    value = literal(entry.replace(",", ".") if DECIMAL_COMMA.fullmatch(entry) else entry)
    is_product = value is None and len(entry) < 50 and _PRODUCT.fullmatch(spelled(entry))
    return read_number(entry) if is_product else value


def is_numeral(entry: Entry) -> bool:
    """Whether the entry is a number under some convention."""
    return value_of(entry) is not None


class Row(NamedTuple):
    """A line of the file, and its text as written."""

    line: int
    entries: list[Entry]
    text: str

    def filled(self) -> list[Entry]:
        return [entry for entry in self.entries if entry != ""]

    def numerals(self) -> list[bool]:
        """Which of the filled entries are numbers."""
        return [is_numeral(entry) for entry in self.filled()]

    def lead(self) -> float:
        """The number that the row starts with, or NaN."""
        value = value_of(self.filled()[0])
        return np.nan if value is None else value.real

    def show(self) -> str:
        return f"Row {self.line}: {quoted(self.text.strip())}"


@dataclass
class Table:
    """The rows that are not empty, and the comments, which are rows with no entries."""

    rows: list[Row] = field(default_factory=list)
    comments: list[Row] = field(default_factory=list)
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Column:
    """One entry for each mode. A column that lies along a row has a single line number."""

    label: str
    entries: list[Entry]
    lines: list[int] | int
    name: Entry = ""

    @cached_property
    def values(self) -> Floats:
        """The numbers, with NaN for whatever is not finite and real."""
        numbers = np.array([value_of(entry) for entry in self.entries], dtype=np.complex128)
        return np.where(np.isfinite(numbers) & (numbers.imag == 0), numbers.real, np.nan)

    def counts_modes(self) -> bool:
        """Whether the entries are 0, 1, 2, … or 1, 2, 3, …, in any order."""
        values = np.sort(self.values)
        return values[0] in (0, 1) and np.array_equal(values, values[0] + np.arange(len(values)))

    def show(self, index: int) -> str:
        if isinstance(self.lines, int):
            return f"Row {self.lines}, value {index + 1}: {quoted(self.entries[index])}"
        return f"Row {self.lines[index]}, {self.label}: {quoted(self.entries[index])}"

    def refuse(self, wrong: Mask | list[bool], problem: str) -> None:
        """Refuse the file for the first entry that is wrong, if there is one."""
        if np.any(wrong):
            raise refusal(f"{self.show(int(np.argmax(wrong)))} {problem}")
