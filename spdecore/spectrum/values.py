"""Check that the columns of α and λ hold finite, real numbers of one sign and decimal mark."""

import re

import numpy as np

from ..arrays import Floats
from .names import MENTION, SCALING
from .numerals import AMBIGUOUS, ELLIPSIS, GROUPED, IS_COMPLEX, WHOLE
from .table import UNSAVED, Column, Table, refusal, value_of
from .text import NO_NOISE, SHARED_NOISE

_OTHER_MARK = {".": ",", ",": "."}
# Why text is no number, by the first pattern that is found in it.
_CAUSES = {
    '^(?:"*|-|n/?a)$': "is empty, or marks a missing value. Fill it in, or delete the row.",
    UNSAVED: "is a formula with no saved value. Open the workbook and save it again.",
    "^(?:true|false)$": "is not a number but TRUE or FALSE. Replace it with a number.",
    "^#": "is not a number but a spreadsheet's error. Correct the cell's formula.",
    r"^\d+([-./:])\d+\1\d": "is not a number but a date or a time. Type the value as a number.",
    rf"^[^a-z]*(?:{ELLIPSIS.pattern})": "is an ellipsis for missing rows. Save all the values.",
    SCALING.pattern: "looks like a scale factor. Apply it to the values, and then remove it.",
    rf"^\D*{MENTION.pattern}\D*$": "is a header below other numbers. Keep one table in the file.",
    r"^\D+ \D+$": "is not a number but text among the values. Correct it, or delete the row.",
    "": "is not a number or a known header. Write a number such as 9.87 with no unit, or alpha.",
}


def read_values(columns: list[Column], table: Table) -> list[Floats]:
    """Return the values of α, made positive, and then those of λ if it has a column."""
    for column in columns:
        check_numbers(column)
    thousands = _OTHER_MARK[_decimal_mark(columns, table)]
    alpha, *noise = (_without(thousands, column) for column in columns)
    for lam in noise:
        columns[1].refuse_where(lam < 0, f"is not a positive noise strength. {SHARED_NOISE}")
        columns[1].refuse_where(lam == 0, f"is not a positive noise strength. {NO_NOISE}")
    columns[0].refuse_where(alpha == 0, "is a zero eigenvalue, whose mode never decays. Remove it.")
    negative = alpha < 0
    # The rarer sign is the likelier mistake.
    rare = negative if negative.mean() <= 0.5 else ~negative
    columns[0].refuse_where(rare, "gives the eigenvalues mixed signs. Give them all the same sign.")
    if negative.all():
        table.notes.append("All eigenvalues were negative, as A's are: their signs were flipped.")
    return [np.abs(alpha), *noise]


def check_numbers(column: Column) -> None:
    """Refuse the first entry that is no finite, real number."""
    wrong = np.isnan(column.values)
    column.refuse_where(wrong, why_no_number(str(column.entries[wrong.argmax()])[:1000]))


def why_no_number(text: str) -> str:
    """Give the cause and the fix for text that stands where a number should, to end a message."""
    value = value_of(text)
    if value is not None:
        return IS_COMPLEX if value.imag else "is not a finite number. Correct or remove it."
    return next(why for sign, why in _CAUSES.items() if re.search(sign, text, re.IGNORECASE))


def _decimal_mark(columns: list[Column], table: Table) -> str:
    """The mark that the unambiguous entries use. It settles those such as 1,234 and 1.234."""
    certain: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    has_groups = False
    for column in columns:
        for index, entry in enumerate(column.entries):
            text = entry if isinstance(entry, str) else ""
            mark = "," if "," in text else "." if "." in text else ""
            seen = certain
            groups = GROUPED.fullmatch(text)
            if groups and AMBIGUOUS.fullmatch(text):
                seen = doubtful
            elif groups:
                mark = groups["mark"] or _OTHER_MARK.get(groups["group"], "")
                has_groups = True
            if mark and mark not in seen:
                seen[mark] = column.cite(index)
    if len(certain) == 2:
        raise refusal(f"{certain[',']} has a comma, unlike {certain['.']}. Use one decimal mark.")
    decimal = next(iter(certain), ".")
    for mark, example in doubtful.items():
        # Semicolons come from the countries where a point may well group thousands.
        usual = mark == "." and table.delimiter != ";" and not any(map(_seems_grouped, columns))
        if not ((mark == decimal or has_groups) if certain else usual):
            fix = "Remove thousands marks, or write a fourth decimal."
            raise refusal(f"{example} is ambiguous: '{mark}' may mark decimals or thousands. {fix}")
        if not certain and table.delimiter != ",":
            table.notes.append(f"{example} and numbers like it were read with a decimal point.")
    if has_groups:
        table.notes.append("Thousands marks were removed from the numbers.")
    return decimal


def _seems_grouped(column: Column) -> bool:
    """Whether the column is like 400, 900, 1.600: out of order if the point marks decimals."""
    texts = [entry for entry in column.entries if isinstance(entry, str)]
    mixed = any(map(WHOLE.fullmatch, texts)) and any(map(AMBIGUOUS.fullmatch, texts))
    return mixed and bool(np.any(np.diff(np.abs(column.values)) < 0))


def _without(thousands: str, column: Column) -> Floats:
    """The values, where this mark in 1,234 or 1.234 is now known to group thousands."""
    entries = [e.replace(thousands, "") if isinstance(e, str) else e for e in column.entries]
    return column.values if entries == column.entries else Column("", entries, 0).values
