"""Read a spectrum as it is typed: a formula, a list, or a list and then a formula."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Floats
from ..errors import InputError, log_notes, quoted
from ..limits import MAX_FORMULA, MAX_MODES
from .brackets import masked, split_outside
from .formula import Formula, FormulaError, UnknownWordError, comma_advice, doubt_about_power
from .named import NO_NUMBERS, NamedNumbers, refusal
from .numerals import (
    AMBIGUOUS,
    DECIMAL_COMMA,
    ELLIPSIS,
    GROUPED,
    IS_COMPLEX,
    REAL,
    literal_value,
    plain,
)
from .printouts import MATRIX, NAMED, strip_printout
from .slips import slip_near

_LATEX = re.compile(r"\$|\\[()\[\],;! ]|\\left|\\right|\\(?=\{[^{}]*\\\})|\\(?=\})")
_BRACKETED = re.compile(r"(?!\{[^{}]*\}[^;])[\[{](.*)[\]}];?|\(([^()]*,[^()]*)\)", re.DOTALL)
_THIN_GROUPS = re.compile(r"\b[0-9]{1,3}(?:(?:[\u2009\u202f]|\\,)[0-9]{3})+\b")
_TIGHT_COMMA = re.compile(
    r"(?<![\w.])([0-9]{1,20}),(?=([0-9]{1,20}(?:[eE][-+]?[0-9]{1,3})?)(?![0-9.])( ?[*/]? ?[kq])?)"
)
_THEN = "then "
_MAX_TEXT = 32 * MAX_MODES
_MAX_EXPRESSIONS = 1000
# The settings that take no formula, so that their messages must not offer one.
_LISTS_ONLY = ("start", "spectrum")
SHARED_NOISE = (
    "Each mode needs noise of its own. One source that several modes share is not this problem, "
    "and taking absolute values gives another answer."
)
NO_NOISE = (
    "Each mode needs noise of its own: give a quiet one a tiny value, such as 1e-9. If these are "
    "the shares of one source, that is not this problem, and the answer would be another."
)
_NO_WAVES = (
    "q, the wave number, exists only for the noise of an equation. Use k, the number of the mode."
)


@dataclass(frozen=True)
class SpectrumText:
    """A typed spectrum has values for its first modes in `head`, and may go on with a `formula`.

    `notes` tell the user where the text may have meant something else.
    """

    text: str
    head: tuple[float, ...]
    formula: Formula | None
    notes: tuple[str, ...] = ()
    numbers: NamedNumbers = NO_NUMBERS
    """The named numbers that the text uses."""

    @property
    def length(self) -> int | None:
        """This is the number of modes, or None if a formula goes on for ever."""
        return None if self.formula else len(self.head)

    def uses(self, name: str) -> bool:
        """Say whether there is a formula that depends on `name`, which is "k" or "q"."""
        return self.formula is not None and self.formula.uses(name)

    def values(self, count: int, q: Floats | None = None) -> Floats:
        """Return the first `count` values. A formula in q needs `q`, these modes' wave numbers."""
        head = np.array(self.head[:count], dtype=np.float64)
        if self.formula is None or count <= len(head):
            return head
        k = np.arange(len(head) + 1.0, count + 1)
        tail = self.formula(k) if q is None else self.formula(k, q[len(head) : count])
        return np.concatenate([head, tail])

    def with_head(self, head: Floats) -> str:
        """Return the text of this spectrum with its first values replaced by `head`."""
        values = list_text([*head, *self.head[len(head) :]])
        if self.formula is None:
            return values
        tail = self.formula.text
        if not self.formula.varies:
            # A last item without k would end the list.
            tail = f"{_THEN}{tail}"
        return f"{values.strip('[]')}, {tail}"


def list_text(values: Iterable[float]) -> str:
    """Write the values as the shortest text that reads back as exactly this list."""
    words = [repr(float(value)).removesuffix(".0") for value in values]
    return f"[{words[0]}]" if len(words) == 1 else ", ".join(words)


@lru_cache(maxsize=8)
def parse_spectrum(
    text: str, field: str, waves: bool = False, numbers: NamedNumbers = NO_NUMBERS
) -> SpectrumText:
    """Read the text of the setting `field`, or raise `InputError`.

    A formula may use the mode number k and the named `numbers`, and with `waves` the wave
    number q.
    """
    if len(text) > _MAX_TEXT:
        raise InputError(field, f"This is too long: a list may have {MAX_MODES:,} values.")
    notes: list[str] = []
    numbers = numbers.used_by(text)
    variables = ("k", "q") if waves else ("k",)
    try:
        number = _THIN_GROUPS.search(text)
        if number:
            raise FormulaError(comma_advice(re.sub("[^0-9]+", " ", number[0])))
        # With a number that is called c, c(1 + k) is a product, and no list of R.
        bare = plain(text) if "c" in numbers else strip_printout(plain(text), field, notes)
        bare = NAMED.sub("", _LATEX.sub(" ", bare).strip()).strip()
        head, formula = _parse(bare, variables, numbers, notes, may_be_zero=field == "start")
    except UnknownWordError as error:
        raise _about_unknown_word(error, field, waves) from None
    except FormulaError as error:
        raise InputError(field, str(error)) from None
    _log_once(text, field, tuple(notes))
    return SpectrumText(text.strip(), tuple(head), formula, tuple(notes), numbers)


@lru_cache(maxsize=8)
def _log_once(text: str, field: str, notes: tuple[str, ...]) -> None:
    """The same text may be read both with and without wave numbers."""
    log_notes(field, notes)


def _about_unknown_word(error: UnknownWordError, field: str, waves: bool) -> InputError:
    if field in _LISTS_ONLY:
        error = UnknownWordError(error.word, "Write numbers with no unit, such as 0.5, 1/4.")
    elif error.word == "q" and not waves:
        return InputError(field, _NO_WAVES)
    return refusal(field, error)


def _parse(
    text: str,
    variables: tuple[str, ...],
    numbers: NamedNumbers,
    notes: list[str],
    may_be_zero: bool,
) -> tuple[list[float], Formula | None]:
    if ELLIPSIS.search(text):
        raise FormulaError("An ellipsis leaves values out. End with a formula, as in 1, 4, k^2.")
    bracketed = _BRACKETED.fullmatch(text)
    if bracketed:
        text = (bracketed[2] or bracketed[1]).strip()
    if not text:
        raise FormulaError("Enter a formula such as k^2, or a list such as 1, 4, 9.")
    doubt = doubt_about_power(text) or slip_near(text, variables)
    if doubt:
        notes.append(doubt)
    items = _with_decimal_commas(text, bool(bracketed), notes)
    if items is None:
        _check_commas(text, notes, may_be_zero)
        items = _items(text, bool(bracketed), notes)
    if len(items) > MAX_MODES:
        raise FormulaError(f"A list may have at most {MAX_MODES:,} values.")
    if len(items) == 1 and _may_be_list(items[0], variables, numbers):
        doubt = f"{quoted(items[0])} is one number. Put commas between the items of a list"
        if bracketed:
            raise FormulaError(f"{doubt}, or * in a product.")
        notes.append(f"{doubt}.")
    if len(items) == 1 and not bracketed and not isinstance(_literal(items[0], numbers), complex):
        return [], Formula(items[0], *variables, numbers=numbers)
    head = []
    expressions = 0
    for place, item in enumerate(items, 1):
        value = _literal(item, numbers) if len(item) <= MAX_FORMULA else None
        if value is not None:
            if value.imag:
                raise FormulaError(f"{quoted(item)} {IS_COMPLEX}")
            head.append(value.real)
            continue
        if place == len(items) and item.startswith(_THEN):
            return head, Formula(item.removeprefix(_THEN), *variables, numbers=numbers)
        formula = Formula(item, *variables, numbers=numbers)
        if formula.varies and place == len(items):
            return head, formula
        if formula.varies:
            hint = " Write a decimal comma as a point." * bool(_TIGHT_COMMA.search(masked(text)))
            names = " or ".join(variables)
            raise FormulaError(f"Only the last item may depend on {names}, as in 1, 2, k^2.{hint}")
        expressions += 1
        if expressions > _MAX_EXPRESSIONS:
            raise FormulaError(f"A list may hold {_MAX_EXPRESSIONS:,} expressions: use numbers.")
        head.append(float(formula()))
    return head, None


def _literal(item: str, numbers: NamedNumbers) -> float | complex | None:
    """The value of a plain number. With a number that is called j, 2j is none."""
    return None if numbers.used_by(item) else literal_value(item)


def _may_be_list(item: str, variables: tuple[str, ...], numbers: NamedNumbers) -> bool:
    """Whether only spaces part its constants, as in '1 a', which looks like the list '1 2'."""
    if not numbers.used_by(item):
        return False
    words = split_outside(item, r"\s+")
    try:
        parts = [Formula(word, *variables, numbers=numbers) for word in words]
    except FormulaError:
        return False
    return len(parts) > 1 and not any(part.varies for part in parts)


def _with_decimal_commas(text: str, bracketed: bool, notes: list[str]) -> list[str] | None:
    """The items of a list such as '1,5 4,25 9', or None for any other text."""
    lines = [line.strip() for line in text.splitlines()]
    if len(lines) > 1 and any("\t" in line for line in lines):
        raise FormulaError("This has several columns. Paste one, or load the table as a file.")
    if len(lines) > 1 and all(len(line.split()) < 2 or GROUPED.fullmatch(line) for line in lines):
        for line in lines:
            if GROUPED.fullmatch(line) and not AMBIGUOUS.fullmatch(line):
                raise FormulaError(comma_advice(line))
    words = text.replace(";", " ").split()
    marked = [word for word in words if "," in word or "." in word or not REAL.fullmatch(word)]
    if len(words) < 2 or not marked or not all(map(DECIMAL_COMMA.fullmatch, marked)):
        return None
    if bracketed and ";" in text and len(marked) == len(words):
        raise FormulaError(f"{MATRIX} If these are decimal commas, write points.")
    if all(map(AMBIGUOUS.fullmatch, marked)):
        least = min(abs(float(word.replace(",", "."))) for word in marked)
        if any(abs(literal_value(word) or 0) > least for word in words if "," not in word):
            raise FormulaError(comma_advice(marked[0]))
        notes.append(f"{quoted(marked[0])} was read with a decimal comma, not a thousands mark.")
    return [word.replace(",", ".") for word in words]


def _check_commas(text: str, notes: list[str], may_be_zero: bool) -> None:
    """A comma between digits separates items. Say so, or refuse, where it seems to be a mark."""
    text = masked(text)
    stands_out = text.count(",") == 1 or ", " in text
    doubts = []
    for comma in _TIGHT_COMMA.finditer(text):
        before, after, factor = comma.groups()
        number = f"{before},{after}"
        padded = after != "0" and after.startswith("0")
        among_spaced = ", " in text and AMBIGUOUS.fullmatch(number)
        if padded or among_spaced or (before == "0" and not may_be_zero):
            raise FormulaError(f"{comma_advice(number)} In a list, put a space after each comma.")
        if stands_out or factor:
            doubts.append(f"'{number}' was read as two items. Write {before}.{after} for one.")
    notes += doubts[:1]


def _items(text: str, bracketed: bool, notes: list[str]) -> list[str]:
    """Split a list into its numbers and expressions."""
    items: list[str] = []
    for piece in map(str.strip, split_outside(text.rstrip(",;"), "[,;]")):
        if not piece:
            raise FormulaError(f"Item {len(items) + 1} of the list is empty. Remove a comma.")
        if " " in piece and GROUPED.fullmatch(piece) and "," in text:
            raise FormulaError(comma_advice(piece))
        for line in filter(None, map(str.strip, piece.splitlines())):
            words = line.split()
            items += [line] if None in map(literal_value, words) else words
    # Inside brackets, a line break only wraps the list.
    rows = re.split(";" if bracketed or ";" in text else "(?<![,\r])[\r\n]", text)
    widths = [_width(row) for row in rows if row.strip()]
    if len(widths) > 1 and len(set(widths)) == 1 < widths[0] and sum(widths) == len(items):
        values = [(literal_value(item) or 0).real for item in items]
        if ";" in text or values not in (sorted(values), sorted(values, reverse=True)):
            raise FormulaError(MATRIX)
        notes.append(f"The {len(widths)} lines were read as one list, not as columns.")
    return items


def _width(row: str) -> int:
    """How many entries the row would have as a row of a matrix."""
    entries = re.sub(r"[\s,]+", ",", row).strip(",")
    return len(split_outside(entries, "[,;]", kinds="()"))
