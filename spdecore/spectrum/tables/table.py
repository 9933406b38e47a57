"""What every kind of file is turned into: numbered rows of cells."""

from dataclasses import dataclass, field
from typing import NamedTuple

from spdecore.errors import InputError
from spdecore.limits import MAX_MODES

# Titles, comments and the header are looked for in this many rows at the top.
MAX_PREAMBLE = 1000
MAX_ROWS = MAX_MODES + MAX_PREAMBLE
EMPTY_CELL = "the cell is empty. Fill it in, or delete the row."
ADD_HEADER = "Add a header row, such as alpha or alpha,lambda or k,alpha,lambda."


@dataclass(frozen=True)
class Unusable:
    """A cell that is neither text nor a number, with the cause and the fix."""

    problem: str


# An empty cell is "".
Cell = str | float | complex | Unusable


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def cell(self, position: int) -> Cell:
        return self.cells[position] if position < len(self.cells) else ""

    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]

    def text(self) -> str:
        return " ".join(str(cell) for cell in self.filled())


@dataclass
class Table:
    """The rows that are not empty, and the comment lines by line number."""

    rows: list[Row]
    comments: dict[int, str] = field(default_factory=dict)
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Column:
    """One value for each mode. A column that lies along a row has a single line number."""

    label: str
    cells: list[Cell]
    lines: list[int] | int

    def place(self, index: int) -> str:
        if isinstance(self.lines, int):
            return f"Row {self.lines}, value {index + 1}"
        return f"Row {self.lines[index]}, {self.label}"


def refusal(message: str) -> InputError:
    return InputError("spectrum", message)


def too_many_modes() -> InputError:
    return refusal(f"The file has more than {MAX_MODES:,} modes. Keep the first {MAX_MODES:,}.")
