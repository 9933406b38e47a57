"""Cells to numbers, with one decimal mark for the whole file."""

import re

import numpy as np

from spdecore.arrays import Floats
from spdecore.errors import quoted
from spdecore.spectrum.tables.names import names_values
from spdecore.spectrum.tables.table import EMPTY_CELL, Cell, Column, Unusable, refusal

_EXPONENT = "(?:[ed][+-]?[0-9]+)?"
_REAL = rf"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}"
_FLAGS = re.IGNORECASE | re.ASCII
# Python's float() alone is too generous: it takes 1_000 and digits of any script.
_POINT = re.compile(rf"[+-]?(?:{_REAL}|nan|inf|infinity)", _FLAGS)
_COMMA = re.compile(rf"[+-]?[0-9]+,[0-9]+{_EXPONENT}", _FLAGS)
_COMPLEX = re.compile(rf"\(?(?:([+-]?{_REAL}) ?(?=[+-]))?[+-]? ?({_REAL})\*?(?:im|[ij])\)?", _FLAGS)
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<group>[., '’])[0-9]{3}(?:(?P=group)[0-9]{3})*"
    r"(?:(?!(?P=group))(?P<mark>[.,])[0-9]+)?"
)
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_WHOLE = re.compile("[+-]?[0-9]+")
_OTHER = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}


def is_numeral(cell: Cell) -> bool:
    """Whether the cell is a number under some convention."""
    if isinstance(cell, str):
        return any(form.fullmatch(cell) for form in (_POINT, _COMMA, _GROUPED, _COMPLEX))
    return not isinstance(cell, Unusable)


def read_numbers(columns: list[Column], delimiter: str, notes: list[str]) -> list[Floats]:
    mark = _decimal_mark(columns, delimiter, notes)
    return [
        np.array([_number(column, index, mark) for index in range(len(column.cells))])
        for column in columns
    ]


def _decimal_mark(columns: list[Column], delimiter: str, notes: list[str]) -> str:
    """The mark that the unambiguous cells use. It settles cells such as 1,234 and 1.234."""
    certain: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    has_groups = False
    for column in columns:
        for index, cell in enumerate(column.cells):
            if not isinstance(cell, str):
                continue
            mark, seen = ("," if "," in cell else "." if "." in cell else ""), certain
            if groups := _GROUPED.fullmatch(cell):
                if _EITHER.fullmatch(cell):
                    seen = doubtful
                else:
                    mark, has_groups = groups["mark"] or _OTHER.get(groups["group"], ""), True
            if mark and mark not in seen and is_numeral(cell):
                seen[mark] = f"{column.place(index)}: {quoted(cell)}"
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
                f"{example} is ambiguous: the {_MARK_NAMES[mark]} may mark decimals or thousands. "
                "Remove thousands marks, use one decimal mark, or write a fourth decimal."
            )
        if not certain and delimiter != ",":
            notes.append(f"{example} and numbers like it were read with a decimal point.")
    if has_groups:
        notes.append("Thousands marks were removed from the numbers.")
    return decimal


def _suggests_thousands(column: Column) -> bool:
    """Whether the column is like 400, 900, 1.600: out of order if the point marks decimals."""
    texts = [cell for cell in column.cells if isinstance(cell, str)]
    if not any(map(_WHOLE.fullmatch, texts)) or not any(map(_EITHER.fullmatch, texts)):
        return False
    values = [abs(_float(text)) for text in texts if _POINT.fullmatch(text)]
    return values != sorted(values)


def _number(column: Column, index: int, mark: str) -> float:
    cell = column.cells[index]
    if isinstance(cell, str):
        text = cell
        if (mark == "," or not _POINT.fullmatch(text)) and _GROUPED.fullmatch(text):
            text = re.sub(f"[ '’{_OTHER[mark]}]", "", text)
        if mark == "," and _COMMA.fullmatch(text):
            text = text.replace(",", ".")
        if _POINT.fullmatch(text):
            return _float(text)
        if parts := _COMPLEX.fullmatch(text):
            cell = complex(_float(parts[1] or "0"), _float(parts[2]))
    if isinstance(cell, float | complex) and cell.imag == 0:
        return cell.real
    raise refusal(f"{column.place(index)}: {_problem(cell, column.cells[index])}")


def _float(text: str) -> float:
    return float(text.lower().replace("d", "e"))


def _problem(cell: Cell, written: Cell) -> str:
    if isinstance(cell, Unusable):
        return cell.problem
    if isinstance(cell, complex):
        return (
            f"{quoted(written)} is complex. The spectrum must be real; "
            "if the imaginary parts are rounding error, save the real parts only."
        )
    if cell == "":
        return EMPTY_CELL
    if names_values(cell):
        return f"{quoted(cell)} is a header below other numbers. Keep one table in the file."
    return (
        f"{quoted(cell)} is not a number. Write a plain number such as 9.87 or 1e-3, "
        "or start the line with # to skip it."
    )
