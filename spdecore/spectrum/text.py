"""A spectrum as it is typed: a formula, a list, or a list and then a formula."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..limits import MAX_FORMULA, MAX_MODES
from .formula import UNSIGNED, Formula, FormulaError, to_number

_NUMBER = re.compile(rf"[-+]?{UNSIGNED}")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+(?:,[0-9]+)?(?:[eEdD][-+]?[0-9]+)?")
_BRACKETED = re.compile(r"(?:np\.)?(?:array\()?[\[{](.*)[\]}]\)?", re.DOTALL)
_SPELLINGS = str.maketrans(
    {"−": "-", "–": "-", "×": "*", "·": "*", "π": " pi ", "²": "^2", "³": "^3", "\ufeff": ""}
)
_MAX_TEXT = 32 * MAX_MODES
_MAX_EXPRESSIONS = 1000


@dataclass(frozen=True)
class SpectrumText:
    """Values for the first modes, and perhaps a formula for all later ones."""

    text: str
    head: tuple[float, ...]
    formula: Formula | None
    notes: tuple[str, ...] = ()

    @property
    def length(self) -> int | None:
        """How many modes there are, or None if a formula goes on for ever."""
        return None if self.formula else len(self.head)

    def values(self, count: int) -> Floats:
        """The first `count` values."""
        head = np.array(self.head[:count], dtype=np.float64)
        if self.formula is None or count <= len(head):
            return head
        return np.concatenate([head, self.formula(np.arange(len(head) + 1.0, count + 1))])

    def with_head(self, head: Floats) -> str:
        """The text of this spectrum with its first values replaced."""
        if self.formula is None:
            return list_text([*head, *self.head[len(head) :]])
        tail = self.formula.text if self.formula.varies else f"{self.formula.text} k^0"
        return f"{list_text(head).strip('[]')}, {tail}"


def list_text(values: Iterable[float]) -> str:
    """The shortest text that reads back as exactly this list."""
    words = [repr(float(value)).removesuffix(".0") for value in values]
    return f"[{words[0]}]" if len(words) == 1 else ", ".join(words)


@lru_cache(maxsize=8)
def parse_spectrum(text: str, field: str) -> SpectrumText:
    """Read the text of the setting `field`."""
    if len(text) > _MAX_TEXT:
        raise InputError(field, f"This is too long: a list may have {MAX_MODES:,} values.")
    try:
        head, formula = _parse(text.translate(_SPELLINGS).strip())
    except FormulaError as error:
        raise InputError(field, str(error)) from None
    return SpectrumText(text.strip(), tuple(head), formula)


def _parse(text: str) -> tuple[list[float], Formula | None]:
    bracketed = _BRACKETED.fullmatch(text)
    items = _items(bracketed[1].strip() if bracketed else text)
    if len(items) > MAX_MODES:
        raise FormulaError(f"A list may have at most {MAX_MODES:,} values.")
    if len(items) == 1 and not bracketed:
        return [], Formula(items[0])
    head, expressions = [], 0
    for place, item in enumerate(items, 1):
        if _is_number(item):
            head.append(to_number(item))
            continue
        formula = Formula(item)
        if formula.varies and place == len(items):
            return head, formula
        if formula.varies:
            raise FormulaError("Only the last item may depend on k, as in 1, 2, k^2.")
        expressions += 1
        if expressions > _MAX_EXPRESSIONS:
            raise FormulaError(f"A list may hold {_MAX_EXPRESSIONS:,} expressions: use numbers.")
        head.append(float(formula(np.ones(1))[0]))
    return head, None


def _is_number(word: str) -> bool:
    return len(word) <= MAX_FORMULA and _NUMBER.fullmatch(word) is not None


def _items(text: str) -> list[str]:
    """Split a list into its numbers and expressions."""
    if not text:
        raise FormulaError("Enter a formula such as k^2, or a list such as 1, 4, 9.")
    if "\n" in text and any("\t" in line.strip() for line in text.splitlines()):
        raise FormulaError("This has several columns. Paste one, or load the table as a file.")
    words = text.replace(";", " ").split()
    if len(words) > 1 and "," in text and all(map(_DECIMAL_COMMA.fullmatch, words)):
        return [word.replace(",", ".") for word in words]
    items: list[str] = []
    for piece in _pieces(text.rstrip(",;")):
        if not piece.strip():
            raise FormulaError(f"Item {len(items) + 1} of the list is empty. Remove a comma.")
        for line in filter(None, map(str.strip, piece.splitlines())):
            words = line.split()
            items += words if all(map(_is_number, words)) else [line]
    return items


def _pieces(text: str) -> list[str]:
    """Split at the commas and semicolons that stand outside brackets."""
    if "(" not in text:
        return re.split("[,;]", text)
    pieces, depth, start = [], 0, 0
    for mark in re.finditer("[(),;]", text):
        depth += {"(": 1, ")": -1}.get(mark[0], 0)
        if depth == 0 and mark[0] in ",;":
            pieces.append(text[start : mark.start()])
            start = mark.end()
    return [*pieces, text[start:]]
