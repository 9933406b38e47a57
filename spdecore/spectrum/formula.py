"""Parse and evaluate arithmetic in named variables, without ever handing the text to Python.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed | power}      a bare power multiplies, as in "pi^2 k^2"
signed  = {"+" | "-"} power
power   = atom ["^" signed]
atom    = number | name | function "(" sum {"," sum} ")" | "(" sum ")"
        | "√" atom | "frac" atom atom

Superscripts, LaTeX and the spellings of NumPy, MATLAB and Mathematica are first rewritten to this.
"""

import math
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np

from ..arrays import Floats, Numbers
from ..errors import quoted
from ..limits import MAX_FORMULA
from .boxes import box_modes
from .numerals import AMBIGUOUS, GROUPED, UNSIGNED, plain, to_number
from .slips import slip_near

NAME = r"[A-Za-z_]+[0-9]*|[Α-Ωα-ωϑϕϵµ]"
"""The pattern of a name: a word that may end in digits, or one Greek letter."""

_TOKEN = re.compile(rf"{UNSIGNED}|{NAME}|\S")
_CONSTANTS = {"pi": math.pi, "e": math.e}
_FUNCTIONS: dict[str, np.ufunc] = {
    "exp": np.exp,
    "log": np.log,
    "ln": np.log,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "floor": np.floor,
    "ceil": np.ceil,
    "sign": np.sign,
    "min": np.minimum,
    "max": np.maximum,
    "pow": np.power,
}
_OTHER_NAMES = {
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "sgn": "sign",
    "minimum": "min",
    "maximum": "max",
    "power": "pow",
}
_ANY_FUNCTION = "|".join([*_FUNCTIONS, *_OTHER_NAMES])
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_OPERATIONS = {**_OPERATORS, **_FUNCTIONS, "negative": np.negative}
_MAX_NESTING = 40

RESERVED = frozenset({*_CONSTANTS, *_FUNCTIONS, *_OTHER_NAMES, "box", "frac"})
"""The names that the grammar gives a meaning, which no variable may have."""
_COORDINATES = ("k", "q", "u", "x", "t")

_SUPERSCRIPT = re.compile("[⁺⁻⁽⁾⁰¹²³⁴-⁹ᵏᐟ]+")
# What is left of 10⁻² when it is copied from a PDF.
_FLATTENED = re.compile(r"(?<![\w.^])(?<!\*\*)10-([0-9]+)(?![\w.])")
_LOOSE_POWER = re.compile(r"(?<=[kqπ)])\^(1|-[0-9])/[0-9]\b")
_FRACTION = re.compile("(?<![0-9])(?<![0-9] )[¼-¾⅐-⅞]")
_SPELLINGS = {
    rf"\\(?:mathrm|operatorname)\{{({_ANY_FUNCTION})\}}": r" \1",
    r"\b(?:np|numpy|math|jnp|torch|sympy|sp)\.|\$|\\(?:left|right|mathrm|operatorname|[,;! ])": " ",
    r"\\sqrt\[([0-9]+)\]\{([^{}]*)\}": r"((\2)^(1/\1))",
    r"\\[dt]?frac ?([0-9])([0-9k])": r"(\1/\2)",
    r"\\[dt]?frac": " frac ",
    r"\\sqrt": "√",
    r"\\(?:cdot|times)|[×·⋅∙∗]|(?<=[0-9]) ?x ?(?=10\^)": "*",
    r"\\div|[÷⁄ᐟ]": "/",
    r"\\pi|π": " pi ",
    r"\*\*": "^",
    r"(?<![0-9])\.(?=[*/^])|\\(?=[a-z])": " ",
    rf"\b({_ANY_FUNCTION})\[([^\[\]]*)\]": r"\1(\2)",
    r"\\?\{": "(",
    r"\\?\}": ")",
    "−": "-",
}


class Node(NamedTuple):
    """One part of a parsed formula.

    It is an operator or a function with its `parts`, a constant with its `value`, or "variable",
    whose `value` is its place among the formula's variables, counted from 0. The seeds of saved
    sweeps are hashes of these trees, so the tree of a given text must never change.
    """

    name: str
    parts: tuple["Node", ...] = ()
    value: float = 0.0


class FormulaError(ValueError):
    """Raised for text that is not a formula, with a message for the user."""


class UnknownWordError(FormulaError):
    """A formula holds `word`, a name or a sign that has no meaning where it stands.

    If a named number could stand there, `name` is the word as it was typed.
    """

    def __init__(self, word: str, advice: str, name: str | None = None) -> None:
        super().__init__(f"{quoted(name or word)} is not understood here. {advice}")
        self.word = word
        self.name = name


def is_free_name(name: str) -> bool:
    """Say whether this is a name, and one to which no kind of formula gives a meaning."""
    taken = (*RESERVED, *_COORDINATES, "inf", "nan")
    return bool(re.fullmatch(NAME, name)) and name.lower() not in taken and name not in ("L", "π")


def words_of(text: str, cased: Collection[str] = ()) -> list[str]:
    """Split a formula into its numbers, names and signs, in the grammar's own spelling."""
    return [_OTHER_NAMES.get(word, word) for word in _TOKEN.findall(spelled(text, cased))]


def spelled(text: str, cased: Collection[str] = ()) -> str:
    """Rewrite superscripts, LaTeX and other programs' notation in the grammar's own spelling.

    All becomes lower case, except the names in `cased` and those that differ from them in case.
    """
    kept = {name.lower() for name in cased}
    text = re.sub(rf"{NAME}|\S", lambda w: w[0] if w[0].lower() in kept else w[0].lower(), text)
    text = _SUPERSCRIPT.sub(lambda run: f"^({normalize('NFKC', run[0])})", text)
    text = _FRACTION.sub(lambda sign: f"({normalize('NFKC', sign[0])})", text)
    for pattern, replacement in _SPELLINGS.items():
        text = re.sub(pattern, replacement, text)
    return text


def comma_advice(number: str) -> str:
    """Tell the user how to rewrite a number that has a comma, or digits in groups of three."""
    decimal = f"a decimal comma. Write {number.replace(',', '.')}"
    whole = re.sub("[ ,'’]", "", number)
    if AMBIGUOUS.fullmatch(number):
        return f"{quoted(number)} has a thousands mark or {decimal} or {whole}."
    groups = GROUPED.fullmatch(number)
    if groups:
        whole = number.replace(groups["group"], "").replace(",", ".")
        return f"{quoted(number)} has a thousands mark. Write {whole}."
    return f"{quoted(number)} has {decimal}."


def doubt_about_power(text: str) -> str | None:
    """Return a warning if an exponent may be mistyped, as in 10-2 or k^1/2, or else None."""
    power = _FLATTENED.search(text)
    if power:
        fix = f"Write 10^-{power[1]}, or put spaces round a minus"
        return f"{quoted(power[0])} is a difference, but may be meant as a power. {fix}."
    power = _LOOSE_POWER.search(text)
    if power:
        return f"Only {power[1]} is the power. Write ^({power[0][1:]}) if all of that is."
    return None


def read_number(text: str) -> float:
    """Evaluate text that is one constant, such as `0.04`, `1/25`, `4×10⁻²` or `2pi`.

    The value may be infinite or NaN: its range is the caller's to check. Text that is no constant
    raises `FormulaError`.
    """
    text = plain(text).strip()
    with suppress(ValueError):
        return float(text)
    if not text:
        raise FormulaError("Enter a number, such as 0.04 or 1/25.")
    if text.endswith("%"):
        raise FormulaError(f"{quoted(text)} has a percent sign. Write a fraction: 0.05 for 5%.")
    if GROUPED.fullmatch(text[:MAX_FORMULA]):
        raise FormulaError(comma_advice(text[:MAX_FORMULA]))
    doubt = doubt_about_power(text)
    if doubt:
        raise FormulaError(doubt)
    try:
        return float(Formula(text)())
    except UnknownWordError as error:
        if error.word != "k":
            raise
    raise FormulaError(f"{quoted(text)} depends on k. Give one number, such as 0.04 or 1e4.")


class Formula:
    """Text that has been parsed as arithmetic in the given variables.

    Call it with a number or an array for each variable, in the same order. Only a formula whose
    first variable is k, the mode number, may use `box`. The names of `numbers` stand for their
    values, and `synonyms` for variables. Case counts only in the names of numbers, and to tell a
    variable such as T from t.

    >>> Formula("x + 2t", "x", "t")(np.array([1.0, 2.0]), 10)
    array([21., 22.])

    Attributes:
        text: The formula as it was typed.
        variables: The names that it may use.
        numbers: The named numbers that it was given.
        root: Its tree, in which a named number is a plain one.
        boxes: The side lengths of the box that it uses, if it uses one.
    """

    def __init__(
        self,
        text: str,
        *variables: str,
        numbers: Mapping[str, float] | None = None,
        synonyms: Mapping[str, str] | None = None,
    ) -> None:
        check_length(text)
        slip = slip_near(text, numbers or ())
        if slip:
            raise FormulaError(slip)
        parser = _Parser(text, variables, numbers or {}, synonyms or {})
        self.numbers = numbers or {}
        self.text = text
        self.variables = variables
        self.root = parser.read()
        self.boxes = parser.boxes
        self._used = frozenset(parser.used)

    @property
    def varies(self) -> bool:
        """This is true if the formula depends on any of its variables."""
        return bool(self._used)

    def uses(self, name: str) -> bool:
        """Say whether the formula depends on the variable `name`. A box depends on k."""
        return name in self._used

    def __call__(self, *values: Numbers) -> Floats:
        """Evaluate the formula. Last variables that it does not use may be left out.

        A result that is too small to hold comes back tiny, and not as zero.
        """
        for name in self.variables[len(values) :]:
            if self.uses(name):
                raise TypeError(f"{quoted(self.text)} needs the values of {name}.")
        shape = np.broadcast_shapes(*map(np.shape, values))
        underflows = []
        with np.errstate(all="ignore", under="call", call=lambda *_: underflows.append(True)):
            results = np.broadcast_to(evaluate(self.root, *values), shape).astype(np.float64)
        if underflows:
            results[results == 0] = np.finfo(np.float64).tiny
        return results


def check_length(text: str) -> None:
    """Refuse text that is too long to be a formula."""
    if len(text) > MAX_FORMULA:
        raise FormulaError(f"A formula may have at most {MAX_FORMULA} characters.")


def operate(name: str, *operands: Any) -> Any:
    """Apply the operator or the function of a node with this name."""
    return _OPERATIONS[name](*operands)


def evaluate(node: Node, *values: Numbers) -> Numbers:
    """Compute a parsed formula, or a part of one, from the values of its variables."""
    if node.name in _OPERATIONS:
        operands = [evaluate(part, *values) for part in node.parts]
        result: Floats = _OPERATIONS[node.name](*operands)
        return result
    if node.name == "box":
        sides = tuple(side.value for side in node.parts)
        k = np.asarray(values[0]).astype(np.int64)
        eigenvalues, _ = box_modes(sides, int(k.max()))
        return eigenvalues[k - 1]
    return values[int(node.value)] if node.name == "variable" else np.float64(node.value)


def folded(node: Node, known: Mapping[int, float]) -> Node:
    """Return the tree with the variables at these places filled in, and its constants computed."""
    if node.name == "variable":
        return Node("number", value=known[int(node.value)]) if node.value in known else node
    node = node._replace(parts=tuple(folded(part, known) for part in node.parts))
    if any(part.name != "number" for part in node.parts):
        return node
    with np.errstate(all="ignore"):
        return Node("number", value=float(evaluate(node)))


def typed_name(word: str, text: str, known: Collection[str] = ()) -> str | None:
    """Return an unknown word as the text spells it, or None if no number may have that name."""
    typed = (name for name in re.findall(NAME, text) if name.lower() == word.lower())
    return next((name for name in typed if name not in known and is_free_name(name)), None)


class _Parser:
    """Reads one formula, with a method for each rule of the grammar."""

    def __init__(
        self,
        text: str,
        variables: tuple[str, ...],
        numbers: Mapping[str, float],
        synonyms: Mapping[str, str],
    ) -> None:
        self._text = text
        self._numbers = numbers
        self._variables = variables
        self._is_spectrum = variables[:1] == ("k",)
        self._functions = [*_FUNCTIONS, "box"] if self._is_spectrum else [*_FUNCTIONS]
        # What stands for an argument in the examples that messages give.
        self._sample = variables[0] if variables else "2"
        cased = [*numbers, *filter(str.isupper, variables)]
        self._words = [synonyms.get(word, word) for word in words_of(text, cased)]
        self._at = 0
        self._depth = 0
        self.used: list[str] = []
        self.boxes: set[tuple[float, ...]] = set()

    def read(self) -> Node:
        """Return the tree of the whole text, and fill in `used` and `boxes`."""
        root = self._sum()
        if self._peek():
            raise self._unexpected()
        return root

    def _peek(self, ahead: int = 0) -> str:
        place = self._at + ahead
        return self._words[place] if 0 <= place < len(self._words) else ""

    def _take(self) -> str:
        self._at += 1
        return self._words[self._at - 1]

    def _unexpected(self) -> FormulaError:
        word = self._peek()
        if not word:
            example = f"as in {self._sample}^2"
            return FormulaError(f"{quoted(self._text)} ends too soon. Complete it, {example}.")
        around = f"{self._peek(-1)}{word}{self._peek(1)}"
        number = re.search("[0-9]+,[0-9]+", around)
        if word == "," and number and number[0] in self._text:
            return FormulaError(comma_advice(number[0]))
        if not self._variables:
            return UnknownWordError(word, "Write a number with no unit, such as 20, 1e-3 or 2pi.")
        known = [*self._variables, "numbers", "+ - * / ^", *_CONSTANTS, *self._functions]
        advice = f"Use {', '.join(known[:-1])} and {known[-1]}."
        return UnknownWordError(word, advice, typed_name(word, self._text, self._numbers))

    def _sum(self) -> Node:
        node = self._product()
        while self._peek() in ("+", "-"):
            node = Node(self._take(), (node, self._product()))
        return node

    def _product(self) -> Node:
        node = self._signed()
        while self._peek():
            word = self._peek()
            if word in ("*", "/"):
                node = Node(self._take(), (node, self._signed()))
            elif word in ("(", "√") or word[0].isalpha():
                node = Node("*", (node, self._power()))
            elif re.fullmatch(UNSIGNED, word):
                missing = "a comma or an operator" if self._is_spectrum else "an operator"
                raise FormulaError(f"Put {missing} before {quoted(word)}.")
            else:
                break
        return node

    def _signed(self) -> Node:
        sign = 1.0
        while self._peek() in ("+", "-"):
            sign *= -1.0 if self._take() == "-" else 1.0
        return self._power() if sign > 0 else Node("negative", (self._power(),))

    def _power(self) -> Node:
        self._depth += 1
        if self._depth > _MAX_NESTING:
            raise FormulaError(f"A formula may be nested at most {_MAX_NESTING} deep.")
        node = self._atom()
        if self._peek() == "^":
            node = Node(self._take(), (node, self._signed()))
        self._depth -= 1
        return node

    def _atom(self) -> Node:
        word = self._peek()
        if word == "(":
            return self._arguments(most=1)[0]
        names = (*self._variables, *self._numbers, "√", "frac", *_CONSTANTS, *self._functions)
        # In '20 min' the name is a unit, and not a function that lacks its brackets.
        is_unit = word == "min" and not self._peek(1) and not self._variables
        if is_unit or not (word in names or re.fullmatch(UNSIGNED, word)):
            raise self._unexpected()
        self._take()
        if word in self._variables:
            self.used.append(word)
            return Node("variable", value=float(self._variables.index(word)))
        if word in self._numbers:
            return Node("number", value=self._numbers[word])
        if word == "box":
            return self._box()
        if word == "frac":
            return Node("/", (self._atom(), self._atom()))
        if word == "√":
            return Node("sqrt", (self._atom(),))
        if word in _FUNCTIONS:
            return self._call(word)
        if word in _CONSTANTS:
            return Node(word, value=_CONSTANTS[word])
        for name in re.findall(NAME, word):
            if name in self._numbers:  # as in 2d-1
                raise FormulaError(f"{quoted(word)} reads as one number. Put * before {name}.")
        return Node("number", value=to_number(word))

    def _call(self, function: str) -> Node:
        if _FUNCTIONS[function].nin == 1:
            return Node(function, self._arguments(most=1))
        # No third argument is allowed, since min(k, 2,5) may well hold a decimal comma.
        arguments = self._arguments(most=MAX_FORMULA) if self._peek() == "(" else ()
        if len(arguments) != 2:
            rule = f"{function} takes two arguments, as in {function}({self._sample}, 3)."
            hint = " Write a decimal comma as a point." if len(arguments) > 2 else ""
            raise FormulaError(rule + hint)
        return Node("^" if function == "pow" else function, arguments)

    def _arguments(self, most: int) -> tuple[Node, ...]:
        if self._peek() != "(":
            example = f"as in exp(-{self._sample})"
            raise FormulaError(f"Put a function's argument in brackets, {example}.")
        self._take()
        nodes = [self._sum()]
        while self._peek() == "," and len(nodes) < most:
            self._take()
            nodes.append(self._sum())
        if not self._peek():
            raise FormulaError(f"{quoted(self._text)} lacks a closing bracket.")
        if self._peek() != ")":
            raise self._unexpected()
        self._take()
        return tuple(nodes)

    def _box(self) -> Node:
        rule = "box takes one to three side lengths from 1e-9 to 1e9: box(1, 2)."
        uses_before = len(self.used)
        arguments = self._arguments(most=3)
        if len(self.used) > uses_before:
            raise FormulaError(rule)
        with np.errstate(all="ignore"):
            sides = tuple(float(evaluate(argument)) for argument in arguments)
        if not all(1e-9 <= side <= 1e9 for side in sides):
            raise FormulaError(rule)
        self.used.append("k")
        self.boxes.add(sides)
        if len(self.boxes) > 1:
            raise FormulaError("A formula may use one box only.")
        return Node("box", tuple(Node("number", value=side) for side in sides))
