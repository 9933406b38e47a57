"""Arithmetic in k, read by recursive descent and never handed to Python.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed | power}      a bare power multiplies, as in "pi^2 k^2"
signed  = {"+" | "-"} power
power   = atom ["^" signed]
atom    = number | name | function "(" sum {"," sum} ")" | "(" sum ")"
"""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from unicodedata import normalize

import numpy as np

from ..arrays import Floats
from ..errors import quoted
from ..limits import MAX_FORMULA
from .boxes import box_modes

UNSIGNED = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{UNSIGNED}|[a-z_]+[0-9]*|\*\*|\S")
_CONSTANTS = {"pi": math.pi, "e": math.e}
_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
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
_ACCEPTED = f"Use k, numbers, + - * / ^, pi, e, {', '.join(_FUNCTIONS)} and box."
_MAX_NESTING = 40

Node = Callable[[Floats], Any]


class FormulaError(ValueError):
    """Text that is not a formula. The message is for the user."""


def to_number(token: str) -> float:
    """A number as Python, C or Fortran writes it."""
    return float(token.lower().replace("d", "e"))


def read_number(text: str) -> float:
    """One constant, such as `0.04`, `1/25`, `4×10⁻²` or `2pi`."""
    with suppress(ValueError):
        return float(text.replace("−", "-"))
    if re.search("[0-9],[0-9]", text) and "(" not in text:
        raise FormulaError(
            f"{quoted(text)} has a comma. Use a decimal point and no thousands mark."
        )
    text = re.sub("[⁺⁻⁰¹²³⁴-⁹]+", lambda run: f"^({normalize('NFKC', run[0])})", text)
    formula = Formula(text.translate({ord("−"): "-", ord("×"): "*", ord("π"): " pi "}))
    if formula.varies:
        raise FormulaError(f"{quoted(text)} depends on k. Give one number.")
    return float(formula(np.ones(1))[0])


class Formula:
    """A parsed formula: call it with an array of k."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_FORMULA:
            raise FormulaError(f"A formula may have at most {MAX_FORMULA} characters.")
        self.text = text
        self.varies = False
        self.boxes: set[tuple[float, ...]] = set()
        self._tokens = ["^" if t == "**" else t for t in _TOKEN.findall(text.lower())]
        self._at = self._depth = 0
        self._root = self._sum()
        if self._peek():
            raise self._unexpected()

    def __call__(self, k: Floats) -> Floats:
        """The values. One that is too small to hold comes back tiny, and not as zero."""
        underflows = []
        with np.errstate(all="ignore", under="call", call=lambda *_: underflows.append(True)):
            values = np.broadcast_to(self._root(k), k.shape).astype(np.float64)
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
            return FormulaError(f"{quoted(self.text)} ends too soon. Complete it, as in k^2.")
        return FormulaError(f"{quoted(self._peek())} is not understood here. {_ACCEPTED}")

    def _sum(self) -> Node:
        node = self._product()
        while self._peek() in ("+", "-"):
            node = _combine(self._take(), node, self._product())
        return node

    def _product(self) -> Node:
        node = self._signed()
        while token := self._peek():
            if token in ("*", "/"):
                node = _combine(self._take(), node, self._signed())
            elif token == "(" or token[0].isalpha():
                node = _combine("*", node, self._power())
            elif re.fullmatch(UNSIGNED, token):
                raise FormulaError(f"Put a comma or an operator before {quoted(token)}.")
            else:
                break
        return node

    def _signed(self) -> Node:
        sign = 1.0
        while self._peek() in ("+", "-"):
            sign *= -1.0 if self._take() == "-" else 1.0
        return _combine("*", _constant(sign), self._power())

    def _power(self) -> Node:
        self._depth += 1
        if self._depth > _MAX_NESTING:
            raise FormulaError(f"A formula may be nested at most {_MAX_NESTING} deep.")
        node = self._atom()
        if self._peek() == "^":
            node = _combine(self._take(), node, self._signed())
        self._depth -= 1
        return node

    def _atom(self) -> Node:
        token = self._peek()
        if token == "(":
            return self._arguments(most=1)[0]
        if not (re.fullmatch(UNSIGNED, token) or token in ("k", "box", *_CONSTANTS, *_FUNCTIONS)):
            raise self._unexpected()
        self._take()
        if token == "k":
            self.varies = True
            return lambda k: k
        if token == "box":
            return self._box()
        if token in _FUNCTIONS:
            function, (argument,) = _FUNCTIONS[token], self._arguments(most=1)
            return lambda k: function(argument(k))
        return _constant(_CONSTANTS[token] if token in _CONSTANTS else to_number(token))

    def _arguments(self, most: int) -> list[Node]:
        if self._peek() != "(":
            raise FormulaError("Put a function's argument in brackets, as in exp(-k).")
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
            sides = tuple(float(np.max(n(np.ones(1)))) for n in self._arguments(most=3))
        if self.varies or not all(1e-9 <= side <= 1e9 for side in sides):
            raise FormulaError("box takes one to three side lengths from 1e-9 to 1e9: box(1, 2).")
        self.varies = True
        self.boxes.add(sides)
        if len(self.boxes) > 1:
            raise FormulaError("A formula may use one box only.")
        return lambda k: box_modes(sides, int(k.max()))[0][k.astype(np.int64) - 1]


def _constant(value: float) -> Node:
    return lambda k: np.float64(value)


def _combine(operator: str, left: Node, right: Node) -> Node:
    return lambda k: _OPERATORS[operator](left(k), right(k))
