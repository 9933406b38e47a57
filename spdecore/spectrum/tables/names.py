"""What a column's name says about its contents."""

import re
import unicodedata
from enum import Enum

from spdecore.spectrum.tables.table import Cell


class Role(Enum):
    ALPHA = "α"
    LAMBDA = "λ"
    INDEX = "the mode number"
    IMAGINARY = "the imaginary part"
    MULTIPLICITY = "the multiplicity"


_ALPHA = "α|alphas?|alfa|eigenvalues?|eigenvals?|eigvals?|eigs?|evals?|eigenwerte?|decayrates?"
_LAMBDA = "λ|lambdas?|lamda|lam|noise(?:strengths?|eigenvalues?)?"
_PATTERNS = {
    Role.ALPHA: re.compile(f"(?:{_ALPHA}|spectrum|re|real|realpart){{1,2}}(?:ofa)?[kijn]?"),
    Role.LAMBDA: re.compile(f"(?:{_LAMBDA})+[kijn]?"),
    Role.INDEX: re.compile(r"[kijn#]|no|nr|id|idx|index|row|unnamed0|mode(?:index|number|no|k|#)?"),
    Role.IMAGINARY: re.compile(f"(?:{_ALPHA})?(?:im|imag|imaginary)(?:part|{_ALPHA})?"),
    Role.MULTIPLICITY: re.compile("mult|multiplicity|multiplicities|degeneracy"),
}
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
# Operators stay, so that 1/alpha and lambda^2 are not taken for α and λ.
_DECORATION = re.compile(r"[\s_.:'\"$\\{}]|(?<=\w)-")
_MENTION = re.compile(rf"(?<![^\W_])(?:({_ALPHA})|{_LAMBDA})k?(?![^\W_])")
_TRANSFORMED = re.compile(r"log|\bln\b|sqrt|squared|[×x*] ?10|10\^|1e|%|thousand|\bim")
_LONGEST_NAME = 80


def role_of(cell: Cell) -> Role | None:
    if not isinstance(cell, str) or len(cell) > _LONGEST_NAME:
        return None
    name = unicodedata.normalize("NFKC", cell).casefold()
    # Brackets usually hold a unit, but 'alpha (log)' is not α.
    if any(_TRANSFORMED.search(aside) for aside in _BRACKETS.findall(name)):
        return None
    name = _DECORATION.sub("", _BRACKETS.sub("", name))
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(name)), None)


def names_values(cell: Cell) -> bool:
    return role_of(cell) in (Role.ALPHA, Role.LAMBDA)


def mentions(text: str) -> list[Role]:
    """α and λ, in the order in which a line of prose speaks of them."""
    found = _MENTION.finditer(text[:1000].casefold())
    return [Role.ALPHA if match[1] else Role.LAMBDA for match in found]
