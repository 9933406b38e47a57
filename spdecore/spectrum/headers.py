"""Find the line that names a table's columns, among titles, units and a solver's log."""

import re
from itertools import takewhile

from .delimited import split_line
from .names import (
    AMONG_NAMES,
    CONTRARY,
    FUNCTION_OF_ALPHA,
    SPACED_NAME,
    STAND_IN,
    WORD,
    Role,
    may_be_noise,
    mentions,
    names_alpha_or_lambda,
    role_of,
)
from .table import MAX_PREAMBLE, Entry, Row, Table

_LEAD_IN = re.compile(r"^\s*(?:columns?|fields|format)\s*[:=]", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|1/[a-z]+|s\^?-1|s⁻¹|Hz")
# 'kg' beside '-' is a unit, but 'n/a' is a missing value.
_MAY_BE_UNIT = re.compile(rf"{_UNIT.pattern}|-|%|(?![nN])[^\W\d]{{1,3}}")


def find_header(table: Table) -> tuple[Row | None, int]:
    """Return the header, or None, and the index of the first row of data.

    The header is the last row above the data that names α or λ.
    """
    rows = table.rows
    spaced = table.delimiter == " "
    header = None
    start = 0
    # A solver's log may hold rows of numbers above its table, but none as wide as the table's.
    widths: set[int] = set()
    for n, row in enumerate(rows[:MAX_PREAMBLE]):
        numerals = row.are_numerals()
        if (header and numerals[0]) or (widths and not spaced):
            break
        if all(numerals):
            widths.add(len(numerals))
        if any(numerals) or n < start:
            continue
        following = rows[n + 1 : n + 5] or [row]
        units = list(takewhile(lambda row: _continues_header(row, spaced), following[:-1]))
        first = following[len(units)]
        names = names_in(row.text, first, units) if spaced else row.entries
        if any(map(names_alpha_or_lambda, names)) and len(first.filled()) not in widths:
            header = row._replace(entries=names)
            start = n + 1 + len(units)
    return header, start


def _continues_header(row: Row, spaced: bool) -> bool:
    """Whether the row holds units, or the second halves of names."""
    words = [str(entry) for entry in row.filled()]
    if any(row.are_numerals()) or mentions(row.text):
        return False
    has_unit = any(map(_UNIT.fullmatch, words))
    if spaced and (has_unit or any(map(role_of, words))):
        return True
    has_dash = "-" in words and len(words) > 1
    return (has_unit or has_dash) and all(map(_MAY_BE_UNIT.fullmatch, words))


def _readings(text: str) -> list[tuple[list[Entry], bool]]:
    """The ways to divide a line into names, and whether each is surely no sentence."""
    # SLEPc calls the eigenvalue k.
    text = re.sub(r"^\s*k(?=\s+\|\|[AT])", "eigenvalue ", _LEAD_IN.sub("", text)).strip()
    ways = [(split_line(text, mark), f"{mark} " not in text) for mark in ";\t|," if mark in text]
    ways.append((re.split(r"\s{2,}|\t", text), True))
    aligned = "  " in text or "\t" in text or '"' in text
    ways.append(([name.strip('"') for name in SPACED_NAME.findall(text)], aligned))
    return [([name for name in names if name], sure) for names, sure in ways]


def names_in(text: str, first: Row, units: list[Row]) -> list[Entry]:
    """Split a line into names for the columns of `first`, the first row of data.

    `units` are the rows between the two. The list is empty unless the line is a header that names
    α or λ.
    """
    width = len(first.filled())
    indexed = width > 1 and first.leading_number() in (0, 1)
    for names, sure in sorted(_readings(text), key=lambda reading: len(reading[0]) != width):
        roles = [role_of(name) for name in names]
        # 'Energy eigenvalues' is a title.
        is_known = all(roles) and (sure or "," in text or roles[:1] != [Role.OTHER])
        if not any(map(names_alpha_or_lambda, names)) or not (sure or is_known):
            continue
        # In a solver's report, one name after the eigenvalue may span several columns.
        if indexed and roles[0] is Role.INDEX and Role.LAMBDA not in roles and len(names) < width:
            at = roles.index(Role.ALPHA) + 1
            if any(re.search(r"\(real\)\s+\(imag", row.text, re.IGNORECASE) for row in units):
                names.insert(at, "imag")
            if names[at:] and all(roles[:at]):
                names += names[-1:] * (width - len(names))
        if is_known or width in (len(names), len(names) + indexed):
            return names
    return []


def contradicts(row: Row, width: int, has_noise: bool, is_last: bool) -> bool:
    """Say whether a title or a comment speaks against reading `width` columns by their order.

    `has_noise` says that this order would give a column of λ, and `is_last` that the row is the
    last one above the numbers.
    """
    text = row.text
    roles = mentions(text)
    fits = [(names, sure) for names, sure in _readings(text) if len(names) == width]
    # The last line above the numbers is a header if it has a name for each column.
    if is_last and fits and not re.search(r" [0-9]|:", text):
        is_one_name = SPACED_NAME.fullmatch(text.strip(" =\t"))
        is_other = role_of(text) is Role.OTHER and (width > 1 or is_one_name)
        is_aligned = len(row.filled()) == width or (any(s for _, s in fits) and WORD.search(text))
        if is_other or (width > 1 and is_aligned and "=" not in text):
            return True
    is_stand_in = is_last and not roles and STAND_IN.search(text)
    if "=" not in text and (is_stand_in or FUNCTION_OF_ALPHA.search(text)):
        return True
    if not has_noise:
        return Role.LAMBDA in roles and bool(row.entries)
    if Role.ALPHA in roles and Role.LAMBDA in roles:
        return roles[0] is Role.LAMBDA
    return bool(CONTRARY.search(text) or (is_last and AMONG_NAMES.search(text))) or any(
        names_alpha_or_lambda(first) or (names_alpha_or_lambda(second) and may_be_noise(str(first)))
        for (*_, first, second), _ in fits
    )
