"""Recognise the ways in which one number is written, in typed text and in files alike."""

import re

# With the exponents of C, Fortran and Mathematica, and Mathematica's mark of precision.
UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:`[0-9.]*)?(?:(?:[eEdD]|\*\^)[-+]?[0-9]+)?"
REAL = re.compile(rf"[-+]?{UNSIGNED}")
WHOLE = re.compile("[-+]?[0-9]+")
DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]+(?:[eEdD][-+]?[0-9]+)?")
GROUPED = re.compile(
    r"[-+]?[1-9][0-9]{0,2}(?P<group>[., '’])[0-9]{3}(?:(?P=group)[0-9]{3})*"
    r"(?:(?!(?P=group))(?P<mark>[.,])[0-9]+)?"
)
# 1,234 and 1.234: the mark may be for decimals or for thousands.
AMBIGUOUS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
ELLIPSIS = re.compile(r"\.\.|\. \. \.|[…⋮⋯]|\\[lcv]?dots|<<[0-9]+>>")
IS_COMPLEX = "is complex. If the imaginary parts are rounding error, keep the real parts only."

_COMPLEX = re.compile(rf"(?i)\(?(?:({REAL.pattern}) ?(?=[-+]))?[-+]? ?({UNSIGNED})\*?(?:im?|j)\)?")
_SPACED_COMPLEX = re.compile(rf"(?<=[0-9.]) {{0,20}}([-+]) {{0,20}}({UNSIGNED}) ?(im|[ijI])\b")
_PLAIN = {
    **dict.fromkeys([0xA0, 0x202F, 0x3000, *range(0x2000, 0x200B)], " "),
    **dict.fromkeys([0x2212, *range(0x2010, 0x2014)], "-"),
    **dict.fromkeys([0xFEFF, 0x2060, *range(0x200B, 0x2010)], ""),
    **dict.fromkeys([0x201C, 0x201D], '"'),
    **dict.fromkeys([0x2502, 0x2503], "|"),
    # Full-width forms only: NFKC would also turn 10² into 102.
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},
}


def plain(text: str) -> str:
    """Return the text with ASCII spaces, signs and digits, and each complex number as one word."""
    text = text.translate(_PLAIN)
    return _SPACED_COMPLEX.sub(r"\1\2\3", text) if any(i in text for i in "ijI") else text


def to_number(token: str) -> float:
    """Convert text that matches `REAL` to a float."""
    if "`" in token:
        token = re.sub("`[0-9.]*", "", token)
    return float(token.lower().replace("d", "e").replace("*^", "e"))


def literal_value(word: str) -> float | complex | None:
    """Return the value of one real or complex number, or None for any other text.

    A decimal mark must be a point. The sign of an imaginary part is not kept.
    """
    if REAL.fullmatch(word):
        return to_number(word)
    parts = _COMPLEX.fullmatch(word)
    return complex(to_number(parts[1] or "0"), to_number(parts[2])) if parts else None
