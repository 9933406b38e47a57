"""Arithmetic in one variable, read by recursive descent and never handed to Python.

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
from contextlib import suppress
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from ..arrays import Floats, Numbers
from ..errors import quoted
from ..limits import MAX_FORMULA
from .boxes import box_modes
from .numerals import EITHER, GROUPED, UNSIGNED, plain, to_number

_TOKEN = re.compile(rf"{UNSIGNED}|[a-z_]+[0-9]*|\S")
_CONSTANTS = {"pi": math.pi, "e": math.e}
_FUNCTIONS: dict[str, np.ufunc] = {
    "exp": np.exp,
    "log": np.log,
    "ln": np.log,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "sin": np.sin,
    "cos": np.cos,
    "tanh": np.tanh,
    "floor": np.floor,
    "ceil": np.ceil,
}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_OPERATIONS = {**_OPERATORS, **_FUNCTIONS, "negative": np.negative}
_MAX_NESTING = 40

_SUPERSCRIPT = re.compile("[⁺⁻⁽⁾⁰¹²³⁴-⁹ᵏᐟ]+")
# What is left of 10⁻² when it is copied from a PDF.
_FLATTENED = re.compile(r"(?<![\w.^])(?<!\*\*)10-([0-9]+)(?![\w.])")
_LOOSE_POWER = re.compile(r"(?<=[kπ)])\^(1|-[0-9])/[0-9]\b")
_FRACTION = re.compile("(?<![0-9])(?<![0-9] )[¼-¾⅐-⅞]")
_SPELLINGS = {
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
    rf"\b({'|'.join(_FUNCTIONS)})\[([^\[\]]*)\]": r"\1(\2)",
    r"\{": "(",
    r"\}": ")",
    "−": "-",
}


class Node(NamedTuple):
    """An operator or a function with its `parts`, a constant with its `value`, or "variable"."""

    name: str
    parts: tuple["Node", ...] = ()
    value: float = 0.0


class FormulaError(ValueError):
    """Text that is not a formula. The message is for the user."""


def spelled(text: str) -> str:
    """The text in the grammar's own spelling."""
    text = _SUPERSCRIPT.sub(lambda run: f"^({normalize('NFKC', run[0])})", text.lower())
    text = _FRACTION.sub(lambda sign: f"({normalize('NFKC', sign[0])})", text)
    for pattern, replacement in _SPELLINGS.items():
        text = re.sub(pattern, replacement, text)
    return text


def comma_advice(number: str) -> str:
    """What to do about a number that is written with a comma or in groups of three digits."""
    decimal = f"a decimal comma. Write {number.replace(',', '.')}"
    whole = re.sub("[ ,'’]", "", number)
    if EITHER.fullmatch(number):
        return f"{quoted(number)} has a thousands mark or {decimal} or {whole}."
    if groups := GROUPED.fullmatch(number):
        whole = number.replace(groups["group"], "").replace(",", ".")
        return f"{quoted(number)} has a thousands mark. Write {whole}."
    return f"{quoted(number)} has {decimal}."


def doubt_about_power(text: str) -> str | None:
    """What else an exponent may have been meant as, if anything."""
    if power := _FLATTENED.search(text):
        fix = f"Write 10^-{power[1]}, or put spaces round a minus"
        return f"{quoted(power[0])} is a difference, but may be meant as a power. {fix}."
    if power := _LOOSE_POWER.search(text):
        return f"Only {power[1]} is the power. Write ^({power[0][1:]}) if all of that is."
    return None


def read_number(text: str) -> float:
    """One constant, such as `0.04`, `1/25`, `4×10⁻²` or `2pi`.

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
    if doubt := doubt_about_power(text):
        raise FormulaError(doubt)
    formula = Formula(text)
    if formula.varies:
        raise FormulaError(f"{quoted(text)} depends on k. Give one number, such as 0.04 or 1e4.")
    return float(formula(np.ones(1))[0])


class Formula:
    """A parsed formula: call it with an array. Only a formula in k may use `box`."""

    def __init__(self, text: str, variable: str = "k") -> None:
        if len(text) > MAX_FORMULA:
            raise FormulaError(f"A formula may have at most {MAX_FORMULA} characters.")
        self.text, self._variable = text, variable
        self._functions = [*_FUNCTIONS, "box"] if variable == "k" else [*_FUNCTIONS]
        self.varies = False
        self.boxes: set[tuple[float, ...]] = set()
        self._tokens = _TOKEN.findall(spelled(text))
        self._at = self._depth = 0
        self.root = self._sum()
        if self._peek():
            raise self._unexpected()

    def __call__(self, k: Floats) -> Floats:
        """The values. One that is too small to hold comes back tiny, and not as zero."""
        underflows = []
        with np.errstate(all="ignore", under="call", call=lambda *_: underflows.append(True)):
            values = np.broadcast_to(evaluate(self.root, k), k.shape).astype(np.float64)
        if underflows:
            values[values == 0] = np.finfo(np.float64).tiny
        return values

    def _peek(self) -> str:
        return self._tokens[self._at] if self._at < len(self._tokens) else ""

    def _take(self) -> str:
        self._at += 1
        return self._tokens[self._at - 1]

    def _unexpected(self) -> FormulaError:
        if not self._peek():
            example = f"as in {self._variable}^2"
            return FormulaError(f"{quoted(self.text)} ends too soon. Complete it, {example}.")
        if self._peek() == "," and (number := re.search("[0-9]+,[0-9]+", self.text)):
            return FormulaError(comma_advice(number[0]))
        *most, last = self._functions
        accepted = f"{self._variable}, numbers, + - * / ^, pi, e, {', '.join(most)} and {last}"
        return FormulaError(f"{quoted(self._peek())} is not understood here. Use {accepted}.")

    def _sum(self) -> Node:
        node = self._product()
        while self._peek() in ("+", "-"):
            node = Node(self._take(), (node, self._product()))
        return node

    def _product(self) -> Node:
        node = self._signed()
        while token := self._peek():
            if token in ("*", "/"):
                node = Node(self._take(), (node, self._signed()))
            elif token in ("(", "√") or token[0].isalpha():
                node = Node("*", (node, self._power()))
            elif re.fullmatch(UNSIGNED, token):
                raise FormulaError(f"Put a comma or an operator before {quoted(token)}.")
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
        token = self._peek()
        if token == "(":
            return self._arguments(most=1)[0]
        names = (self._variable, "√", "frac", *_CONSTANTS, *self._functions)
        if not (token in names or re.fullmatch(UNSIGNED, token)):
            raise self._unexpected()
        self._take()
        if token == self._variable:
            self.varies = True
            return Node("variable")
        if token == "box":
            return self._box()
        if token == "frac":
            return Node("/", (self._atom(), self._atom()))
        if token == "√":
            return Node("sqrt", (self._atom(),))
        if token in _FUNCTIONS:
            return Node(token, tuple(self._arguments(most=1)))
        if token in _CONSTANTS:
            return Node(token, value=_CONSTANTS[token])
        return Node("number", value=to_number(token))

    def _arguments(self, most: int) -> list[Node]:
        if self._peek() != "(":
            example = f"as in exp(-{self._variable})"
            raise FormulaError(f"Put a function's argument in brackets, {example}.")
        self._take()
        nodes = [self._sum()]
        while self._peek() == "," and len(nodes) < most:
            self._take()
            nodes.append(self._sum())
        if not self._peek():
            raise FormulaError(f"{quoted(self.text)} lacks a closing bracket.")
        if self._peek() != ")":
            raise self._unexpected()
        self._take()
        return nodes

    def _box(self) -> Node:
        self.varies = False
        with np.errstate(all="ignore"):
            sides = tuple(float(np.max(evaluate(n, np.ones(1)))) for n in self._arguments(most=3))
        if self.varies or not all(1e-9 <= side <= 1e9 for side in sides):
            raise FormulaError("box takes one to three side lengths from 1e-9 to 1e9: box(1, 2).")
        self.varies = True
        self.boxes.add(sides)
        if len(self.boxes) > 1:
            raise FormulaError("A formula may use one box only.")
        return Node("box", tuple(Node("number", value=side) for side in sides))


def evaluate(node: Node, variable: Floats) -> Numbers:
    """The value of a parsed formula, or of a part of one."""
    if node.name in _OPERATIONS:
        values: Floats = _OPERATIONS[node.name](*(evaluate(part, variable) for part in node.parts))
        return values
    if node.name == "box":
        sides = tuple(side.value for side in node.parts)
        return box_modes(sides, int(variable.max()))[0][variable.astype(np.int64) - 1]
    return variable if node.name == "variable" else np.float64(node.value)
