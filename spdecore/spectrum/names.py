"""Work out what a column's name, or a line of prose, says about the numbers below it."""

import re
import unicodedata
from enum import Enum


class Role(Enum):
    """A role is what a named column holds. Its value is how messages speak of it."""

    ALPHA = "α"
    LAMBDA = "λ"
    INDEX = "the mode number"
    IMAGINARY = "the imaginary part"
    MULTIPLICITY = "the multiplicity"
    OTHER = "another quantity"


_ALPHA = "α|alphas?|alfa|eigenvalues?|eigenvals?|eigvals?|eigs?|evals?|eigenwerte?|decay ?rates?"
_LAMBDA = "λ|lambdas?|lamda|lam|noise(?:strengths?|eigenvalues?|amplitudes?|levels?)?"
_OTHER = (
    r"(?!\w+ (?:matri|term|step|spectrum))(?:(?:eigen)?freq\w*|omega|ω|hz|hertz|radians"
    r"|cycles|periods?|err(?:ors?)?|(?:rel|abs)err\w*"
    r"|res|resid\w*|tol|tolerance|accuracy|uncertainty|norm|iter\w*|conver\w+|temp|temperature"
    r"|pressure|time|mass|stiffness|damping|order|extraction|participation|energy|wavenumber)"
)
_PATTERNS = {
    Role.ALPHA: f"(?:{_ALPHA}|spectrum|re|real|realpart){{1,2}}(?:ofa)?[kijn]?"
    "|(?:computed|approx|approximate|numerical)eigenvalue",
    Role.LAMBDA: f"(?:{_LAMBDA})+[kijn]?",
    Role.INDEX: "[kijn#]|no|nr|id|idx|index|row|unnamed0|number|set"
    f"|(?:mode|root)(?:index|number|no|nr|k|#)?|(?:{_ALPHA})(?:index|number|no|#)",
    Role.IMAGINARY: f"(?:{_ALPHA})?(?:im|imag|imaginary)(?:part|{_ALPHA})?",
    Role.MULTIPLICITY: "mult|multiplicity|multiplicities|degeneracy",
}
_IS_OTHER = re.compile(rf"(?<![^\W_])(?:{_OTHER})(?![^\W_])|\|\|")
_MAY_BE_NOISE = re.compile(
    r"^(?![tf] ?[(\[])\W*[^\W\d]{1,2}(?:_?[k0-9])?\b(?! \w)|noise|lam|λ|sig|std|dev|var|ampl|streng"
    r"|intens|weight|forc|diffus|coef|beta|gamma|rausch|bruit|^(?:col|value|unnamed)"
)
_IN_UNIT = r" in (?:[km]?hz|m?s|k|\w+/s|hertz|seconds|kelvin)(?!\S)"
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
# Operators stay, so that 1/alpha and lambda^2 are not taken for α and λ.
_DECORATION = re.compile(rf"{_IN_UNIT}|[\s_.:='\"$\\{{}}]|(?<=\w)-")
_PART = re.compile(r"\((?=(?:re|real|im|imag|imaginary)(?: part)?\))|(?<=\bim)\(|(?<=\bimag)\(")
_TRANSFORMED = re.compile(r"log|\bln\b|sqrt|squared|[×x*] ?10|10\^|10[-−0-9]|1e|%|thousand|\bim")
MENTION = re.compile(rf"(?<![^\W_])(?:({_ALPHA})|{_LAMBDA})k?(?![^\W_])")
_POWER_OF_TEN = r"(?:10 ?(?:\^|\*\*|[⁻²³⁴-⁹])|1(?:\.0*)?e[-+]?\d|1,?000|0\.0*1\b|thousand|million)"

WORD = re.compile(r"[^\W\d_]{3}|[αλ]", re.IGNORECASE)
# One name among others that single spaces divide: 'decay rate', 'relative error (%)'.
SPACED_NAME = re.compile(
    r'(?i)"[^"]*"|(?:(?:rel|abs)(?:ative|olute|\.)? |(?:generali[sz]ed|composite|modal|angular'
    r"|natural|effective|estimated|computed|decay) )*\S+(?: (?:no|nr|number|strengths?|amplitudes?"
    r"|part|ratio|factor|norm|estimate)\b\.?)?(?: [(\[](?:[^\s0-9]\S*|1/\S+)[)\]]"
    rf"|{_IN_UNIT}| in %)?"
)
# '×10^3' and 'in units of 1e3', but not the '2 × 10^3' of some other number.
SCALING = re.compile(
    rf"(?i)(?:(?<![\w.])(?<!\d )[×x*]|\b(?:(?:scal|multipl|divid)\w+(?: factor| by)?|units of|in)"
    rf"(?= thousand| million|(?<!in))[ :=]*) ?{_POWER_OF_TEN}|^\W*{_POWER_OF_TEN}\S* ?[×x*]\W*$"
)
# 'eigenvalues and their errors', 'column 2: frequency', 'column 1: noise'.
CONTRARY = re.compile(
    rf"(?i)(?:{_ALPHA}).*(?:\b(?:and|with|vs\.?|then)|,) (?:\w+ ){{0,2}}(?:{_OTHER})\b"
    rf"(?! ?[=:0-9])|\b[23] ?[:=).] *(?:\w+ )?(?:{_OTHER})\b|\b1 ?[:=).] *(?:{_LAMBDA})\b"
)
# A title has 'eigenvalues' or 'eigenvalue problem'. 'eigenvalue heat flux' is a row of names.
AMONG_NAMES = re.compile(
    rf"(?i)(?<![^\W_])(?:(?:{_ALPHA}) (?:{_OTHER}|number of)\b|(?:{_ALPHA})(?<![sn])(?:_?k)?"
    r"(?: ?[(\[]\S*[)\]])?(?: *$|,? +(?!(?:problem|solver|spectrum|list|table|data|file|output"
    r"|analysis|values|of|for|from|in|on|is|with)\b)[^\W\d]))"
)
# 'log10(eigenvalue)', 'sqrt of the eigenvalues', '1/alpha', 'eigenvalues / pi^2'.
FUNCTION_OF_ALPHA = re.compile(
    r"(?i)(?:\b(?:log(?:10|2|arithm)?|ln|sqrt|square(?: root)?|inverse|reciprocal)s?"
    rf"(?: ?\(| of (?:the )?)|\b(?:log10|squared|inverse|reciprocal) |\b1 ?/ ?)(?:{_ALPHA})\b"
    rf"|\b(?:{_ALPHA})(?:_?k)? ?(?:(?:/|divided by|over) ?\(?(?:\d|pi|π)|\^|\*\*|²|squared)"
)
# What people list in place of the decay rates, unless one value of it follows.
STAND_IN = re.compile(
    r"(?i)\b(?:(?:eigen)?frequenc(?:y|ies)|periods|(?:relaxation|decay|correlation) times?"
    r"|time ?(?:constants|scales)|wave ?numbers|variances|half-li(?:fe|ves))\b(?! ?[=:]? ?\d)"
)


def role_of(entry: object) -> Role | None:
    """Return what a column of this name holds, or None if the name is not known."""
    if not isinstance(entry, str) or len(entry) > 80:
        return None
    name = unicodedata.normalize("NFKC", entry).casefold()
    name = _PART.sub(" ", name).replace(")", "") if _PART.search(name) else name
    # Brackets usually hold a unit, but 'alpha (log)' is not α.
    if not any(_TRANSFORMED.search(aside) for aside in _BRACKETS.findall(name)):
        bare = _DECORATION.sub("", _BRACKETS.sub("", name))
        for role, pattern in _PATTERNS.items():
            if re.fullmatch(pattern, bare):
                return role
    return Role.OTHER if _IS_OTHER.search(name) and Role.LAMBDA not in mentions(name) else None


def names_alpha_or_lambda(entry: object) -> bool:
    """Say whether the entry is one of the names of α or of λ."""
    return role_of(entry) in (Role.ALPHA, Role.LAMBDA)


def may_be_noise(name: str) -> bool:
    """Say whether a name is unknown, but is a bare symbol or a usual word for noise strengths."""
    return role_of(name) is None and _MAY_BE_NOISE.search(name[:80].casefold()) is not None


def mentions(text: str) -> list[Role]:
    """List α and λ as often as a line of prose speaks of them, and in that order."""
    return [Role.ALPHA if m[1] else Role.LAMBDA for m in MENTION.finditer(text.casefold())]
