"""Read a reaction as it is typed: `u - u^3`, `x - x**3` or `f(u) = u - u^3`.

A whole equation or a potential holds more than a reaction, or something else. It is refused, and
the message spells out the settings that it stands for wherever they can be derived.
"""

import operator
import re
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.polynomial import Polynomial

from ..errors import quoted
from .brackets import split_outside
from .formula import RESERVED, Formula, FormulaError, Node, check_length, evaluate, words_of
from .named import NO_NUMBERS, NamedNumbers, refusal
from .numerals import plain

_NAME = r"\\?[^\W\d_]+[0-9]*"
# The left side of f(u) = …, V(x) = … or f = ….
_DEFINED = re.compile(rf"(?P<function>{_NAME})\s*(?:\(\s*(?P<variable>{_NAME})\s*\))?")
_POTENTIALS = ("V", "U", "W", "potential")
# Names that stand for something else in an equation, unless f(…) declares them.
_TAKEN = {"k": "the mode number", "t": "time", "xi": "position", "ξ": "position"}
_GREEK = re.compile(
    "alpha|beta|gamma|delta|zeta|eta|theta|kappa|mu|nu|rho|sigma|tau|phi|varphi|chi|psi|omega"
)

# u_t, du/dt, ∂u/∂t, ∂_t u and u'. The one group that matches is the variable.
_TIME_DERIVATIVE = re.compile(
    rf"({_NAME})_\{{?t\}}?|[d∂]\s*({_NAME})\s*/\s*[d∂]\s*t|∂_?t\s*({_NAME})|({_NAME})'"
)
# u_xx, u'', Δu, ∇²u, ∂_xx u and ∂²u/∂x², with # for the variable.
_SECOND_DERIVATIVE = (
    r"#_\{?(?:xx|ξξ)\}?|#''|(?:[Δ∆]|\\Delta|(?:∇|\\nabla)(?:²|\^2)|∂_\{?xx\}?)\s*#"
    r"|[d∂](?:²|\^2)\s*#\s*/\s*[d∂]\s*[xξ](?:²|\^2)"
)
# The place before a sign that starts a term, unlike those in 1e-3, u^-2 and 2 * -u.
_BEFORE_TERM = r"(?<=[^-+*/^×·\s])(?<![0-9.][eEdD])\s*(?=[-+])"

_ARITHMETIC: dict[str, Callable[..., Polynomial]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "negative": operator.neg,
}
_HIGHEST_DEGREE = 16

_ANY_EQUATION = (
    "Enter only the reaction f(u), with no derivatives, no noise and numbers for all constants. "
    "For u_t = 0.1 u_xx + u - u^3, give --reaction 'u - u^3' --diffusion 0.1."
)


def read_reaction(text: str, numbers: NamedNumbers = NO_NUMBERS) -> Formula:
    """Read the setting `reaction` as a formula in one variable, or raise `InputError`.

    The tree is the same whatever the variable is called. The formula's `text` is all that was
    typed, so that it reads back as the same reaction.

    >>> read_reaction("f(x) = x - x**3").root == read_reaction("u - u^3").root
    True
    """
    try:
        check_length(text)
        formula = _read(plain(text).strip(), numbers.used_by(text))
    except FormulaError as error:
        raise refusal("reaction", error) from None
    formula.text = text
    return formula


def _read(text: str, numbers: NamedNumbers) -> Formula:
    left, equals, right = map(str.strip, text.partition("="))
    if not equals:
        if _second_derivative("u").search(text):
            raise FormulaError(_about_equation("u_t", text))
        return _formula(text, numbers=numbers)
    defined = _DEFINED.fullmatch(left)
    if not defined:
        raise FormulaError(_about_equation(left, right))
    formula = _formula(right, defined["variable"], numbers)
    if defined["function"] != "f":
        raise FormulaError(_about_other_function(defined["function"], formula))
    return formula


def _formula(text: str, declared: str | None = None, numbers: NamedNumbers = NO_NUMBERS) -> Formula:
    """The formula in the declared variable, or else in the one that the text implies."""
    if not text:
        raise FormulaError("Enter a formula in u, such as u - u^3.")
    if declared is None:
        return Formula(text, _implied_variable(text, numbers), numbers=numbers)
    variable, *more = words_of(declared)
    if more or variable in RESERVED or variable == "k" or declared in numbers:
        raise FormulaError(f"{quoted(declared)} cannot be the variable. Call it u.")
    return Formula(text, variable, numbers=numbers)


def _implied_variable(text: str, numbers: NamedNumbers) -> str:
    """u, unless the text has no u and one other name that is plainly a variable."""
    words = words_of(text, numbers)
    names = [w for w in words if w[0].isalpha() and w not in RESERVED and w not in numbers]
    if not names or "u" in names:
        return "u"
    name = names[0]
    # Formulas ignore case, but whoever writes r R means two things.
    typed = re.findall(rf"(?i)(?<![^\W\d]){re.escape(name)}(?![^\W\d])", text)
    unknown = list(dict.fromkeys(typed if len(set(typed)) > 1 else names))
    if len(unknown) > 1 and "x" in unknown and len(set(typed)) < 2:
        return "x"
    if len(unknown) > 1:
        both = f"{quoted(unknown[0])} and {quoted(unknown[1])} are both unknown"
        fix = "Call the variable u, give constants by --let, and check the functions' names."
        raise FormulaError(f"{both}. {fix}")
    if name in _TAKEN:
        raise FormulaError(f"A reaction cannot depend on {name}, {_TAKEN[name]}. Use u, the field.")
    # A word that stands once, such as 'none', 'sinu' or 'u3', is likelier a slip than a variable.
    is_symbol = len(name) == 1 or _GREEK.fullmatch(name)
    is_repeated_word = len(names) > 1 and "_" not in name and name[:-1] not in RESERVED
    return name if is_symbol or is_repeated_word else "u"


def _about_other_function(function: str, formula: Formula) -> str:
    """What to type in place of a definition such as V(u) = …, which may be a potential."""
    potential = _polynomial(formula.root)
    if potential is None:
        force = f"minus its derivative, as --reaction '-sin(u)' for {function}(u) = 1 - cos(u)"
    else:
        force = f"minus its derivative: --reaction '{_polynomial_text(-potential.deriv())}'"
    if function in _POTENTIALS:
        return f"This is a potential, not a reaction. Give {force}."
    itself = f"If {quoted(function)} is the reaction, call it f."
    return f"{itself} If it is a potential, give {force}."


def _about_equation(left: str, right: str) -> str:
    """What to type in place of the equation left = right."""
    with suppress(FormulaError):
        reaction, diffusion = _take_apart(left, right)
        if diffusion > 0:
            flags = f"--reaction '{reaction}' --diffusion {diffusion:.15g}"
            return f"This is an equation. Give its reaction and its diffusion apart: {flags}."
        if diffusion == 0:
            flags = f"--reaction '{reaction}' --ends neumann --length 1 --modes 1"
            return f"This is an equation with no diffusion. Give it as a single mode: {flags}."
    return f"This is an equation. {_ANY_EQUATION}"


def _take_apart(left: str, right: str) -> tuple[str, float]:
    """The text of f, and D, in u_t = D u_xx + f(u). Any other equation raises `FormulaError`."""
    first, *moved = _terms(left)
    rate = _TIME_DERIVATIVE.fullmatch(first.removeprefix("+ "))
    if not rate or not right:
        raise FormulaError(_ANY_EQUATION)
    variable = next(filter(None, rate.groups()))
    negated = [("-" if term[0] == "+" else "+") + term[1:] for term in moved]
    diffusion = 0.0
    others = []
    for term in [*_terms(right), *negated]:
        marked, count = _second_derivative(variable).subn("(curvature)", term)
        if count:
            diffusion += _linear_factor(Formula(marked, "curvature"))
        elif term != "+ 0":
            others.append(term)
    reaction = _sum_text(others)
    if _formula(reaction).root != _formula(reaction, variable).root:
        raise FormulaError(_ANY_EQUATION)
    return reaction, diffusion


def _terms(side: str) -> list[str]:
    """The terms of a sum, each after its sign and a space."""
    terms = split_outside(side.replace(r"\partial", "∂"), _BEFORE_TERM)
    signed = (term if term.startswith(("+", "-")) else f"+{term}" for term in terms)
    return [f"{term[0]} {term[1:].strip()}" for term in signed]


def _second_derivative(variable: str) -> re.Pattern[str]:
    return re.compile(_SECOND_DERIVATIVE.replace("#", re.escape(variable)))


def _linear_factor(term: Formula) -> float:
    """The number that the term's variable is multiplied by, if the term is no more than that."""
    line = _polynomial(term.root)
    if line is None or line.degree() != 1 or line.coef[0]:
        raise FormulaError(_ANY_EQUATION)
    return float(line.coef[1])


def _polynomial(node: Node) -> Polynomial | None:
    """The tree as a polynomial of modest degree with finite coefficients, if it is one."""
    if node.name == "variable":
        return Polynomial([0.0, 1.0])
    parts = [part for part in map(_polynomial, node.parts) if part is not None]
    if len(parts) < len(node.parts):
        return None
    with np.errstate(all="ignore"):
        if all(part.degree() == 0 for part in parts):
            found = Polynomial([evaluate(node, 0.0)])
        elif node.name in _ARITHMETIC:
            found = _ARITHMETIC[node.name](*parts)
        elif node.name not in ("/", "^") or parts[1].degree():
            return None
        elif node.name == "/":
            found = Polynomial(parts[0].coef / parts[1].coef[0])
        elif parts[1].coef[0] in range(_HIGHEST_DEGREE + 1):
            found = parts[0] ** int(parts[1].coef[0])
        else:
            return None
    return found if found.degree() <= _HIGHEST_DEGREE and np.isfinite(found.coef).all() else None


def _polynomial_text(polynomial: Polynomial) -> str:
    """The polynomial as a formula in u, lowest power first."""
    terms = []
    for degree, coefficient in enumerate(map(float, polynomial.coef)):
        if coefficient:
            power = {0: "", 1: " u"}.get(degree, f" u^{degree}")
            size = f"{abs(coefficient):.15g}{power}".removeprefix("1 ")
            terms.append(f"{'-' if coefficient < 0 else '+'} {size}")
    return _sum_text(terms)


def _sum_text(terms: list[str]) -> str:
    """Join terms that each start with a sign and a space."""
    return re.sub(r"^\+ |(?<=^-) ", "", " ".join(terms)) or "0"
