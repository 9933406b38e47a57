"""Read a push, or the pieces of a subsolution, as formulas in x and t."""

import re
from functools import lru_cache

from ..errors import InputError, quoted
from ..limits import MAX_PIECES, MAX_SUBSOLUTION
from .formula import Formula, FormulaError, check_length, doubt_about_power
from .named import NamedNumbers, names_in, refusal
from .numerals import plain
from .slips import slip_near

VARIABLES = ("x", "t", "alpha", "lam", "epsilon", "T", "L")
"""What such a formula is called with. The last five are the problem's, and of mode 1."""

_SYNONYMS = {
    "horizon": "T",
    "radius": "L",
    **dict.fromkeys(["x1", "x_1"], "x"),
    **dict.fromkeys(["α", "alpha1", "alpha_1"], "alpha"),
    **dict.fromkeys(["λ", "lambda", "lam1", "lam_1", "lambda1", "lambda_1"], "lam"),
    **dict.fromkeys(["ε", "ϵ", "eps", "varepsilon"], "epsilon"),
}
# Elsewhere the x in 2 x 10^3 is a multiplication sign.
_TIMES_TEN = re.compile(r"[0-9] ?[xX] ?10(\^|\*\*|[⁻⁰¹²³⁴-⁹])")
# Elsewhere 2d+1 is 20, as Fortran prints it.
_FORTRAN = re.compile(r"(?<![\w.])[0-9.]+([dD])[-+][0-9]+")


@lru_cache(maxsize=32)
def read_push(text: str, numbers: NamedNumbers, field: str = "push") -> Formula:
    """Read one formula in `VARIABLES`, or raise `InputError` in the name of the setting `field`."""
    try:
        check_length(text)
        return _read(re.sub("(?<=[xαλ])₁", "", plain(text)).strip(), numbers.used_by(text))
    except FormulaError as error:
        raise refusal(field, error) from None


def read_pieces(text: str, numbers: NamedNumbers) -> tuple[Formula, ...]:
    """Read the formulas between semicolons. All of them together may stand in square brackets."""
    if len(text) > MAX_SUBSOLUTION:
        raise InputError("subsolution", f"It may have at most {MAX_SUBSOLUTION} characters.")
    pieces = re.sub(r"(?s)^\[(.*)\]$", r"\1", plain(text).strip()).rstrip("; \n").split(";")
    if len(pieces) > MAX_PIECES:
        raise InputError("subsolution", f"It may have at most {MAX_PIECES} pieces.")
    if not all(map(str.strip, pieces)):
        message = "Enter formulas between semicolons, such as L^2 - x^2; L^2 - epsilon^0.6."
        raise InputError("subsolution", message)
    return tuple(read_push(piece.strip(), numbers, "subsolution") for piece in pieces)


def _read(text: str, numbers: NamedNumbers) -> Formula:
    if not text:
        raise FormulaError("Enter a formula in x and t, such as 2x tanh(8x^2).")
    if "=" in text:
        raise FormulaError("Enter only what follows the equals sign, a formula in x and t.")
    if ";" in text:
        raise FormulaError("A push is one formula. Pieces between semicolons are a subsolution.")
    if _TIMES_TEN.search(text):
        raise FormulaError("Here x is mode 1, and no multiplication sign. Write 2 * 10^3, or 2e3.")
    number = _FORTRAN.search(text)
    if number:
        fix = f"Put * before {number[1]}, or write an exponent with e"
        raise FormulaError(f"{quoted(number[0])} reads as one number. {fix}.")
    doubt = doubt_about_power(text) or slip_near(text, names_in([text]))
    if doubt:
        raise FormulaError(doubt)
    for name in numbers.keys() & _SYNONYMS.keys():
        message = f"Here {quoted(name)} means {_SYNONYMS[name]}, so it cannot be a named number."
        raise FormulaError(f"{message} Choose another name.")
    return Formula(text, *VARIABLES, numbers=numbers, synonyms=_SYNONYMS)
