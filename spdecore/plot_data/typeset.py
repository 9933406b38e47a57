"""An equation as LaTeX. It is made from the parsed formula, so no typed text gets into it."""

import math

from ..model.base import Model
from ..model.posing import equation_of
from ..spectrum.formula import Node

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_SYMBOLS = {"variable": "u", "pi": r"\pi", "e": "e"}
_FENCES = {
    "sqrt": (r"\sqrt{", "}"),
    "abs": (r"\left|", r"\right|"),
    "floor": (r"\left\lfloor ", r"\right\rfloor"),
    "ceil": (r"\left\lceil ", r"\right\rceil"),
}
# The functions whose command in LaTeX is not their own name.
_COMMANDS = {
    "asin": r"\arcsin",
    "acos": r"\arccos",
    "atan": r"\arctan",
    "sign": r"\operatorname{sign}",
}


def equation_latex(model: Model) -> tuple[str, str] | None:
    """The equation, and its interval with what holds at the ends. None if there is no equation."""
    equation = equation_of(model)
    if equation is None:
        return None
    factor = "" if equation.diffusion == 1 else rf"{_number(equation.diffusion)}\,"
    reaction = "f(u)"
    if equation.tree:
        reaction = "" if equation.tree == Node("number") else _typeset(equation.tree)[0]
    reaction = f"+ {reaction}" if reaction and not reaction.startswith("-") else reaction
    noise = r"\sqrt{\varepsilon}\," + ("" if (model.dynamics.lam == 1).all() else "B") + r"\dot W"
    spread = r"\frac{\partial^2 u}{\partial \xi^2}"
    terms = r"\frac{\partial u}{\partial t} =", factor + spread, reaction, "+", noise
    end = _number(equation.length)
    ends = {
        "dirichlet": f"u(0) = u({end}) = {_number(equation.rest)}",
        "neumann": f"u'(0) = u'({end}) = 0",
        "periodic": rf"u(\xi + {end}) = u(\xi)",
    }
    return " ".join(filter(None, terms)), rf"0 < \xi < {end}, \quad {ends[equation.ends]}"


def _number(value: float) -> str:
    digits, _, exponent = f"{value:.10g}".replace("inf", r"\infty").partition("e")
    if exponent:
        return ("" if digits == "1" else rf"{digits} \times ") + f"10^{{{int(exponent)}}}"
    return r"\pi" if value == math.pi else digits


def _bracketed(node: Node, least: int, may_be_negative: bool = False) -> str:
    """In brackets, if it holds together less tightly than its place needs."""
    text, binding = _typeset(node)
    is_safe = binding >= least and (may_be_negative or not text.startswith("-"))
    return text if is_safe else rf"\left({text}\right)"


def _typeset(node: Node) -> tuple[str, int]:
    """The text, and how tightly it holds together."""
    name = node.name
    parts = node.parts
    if name == "number":
        text = _number(node.value)
        return text, _PRODUCT if "^" in text else _ATOM
    if name in _SYMBOLS:
        return _SYMBOLS[name], _ATOM
    if name == "negative":
        return f"-{_bracketed(parts[0], _PRODUCT)}", _PRODUCT
    if name in ("+", "-"):
        return f"{_typeset(parts[0])[0]} {name} {_bracketed(parts[1], _PRODUCT)}", _SUM
    if name == "*":
        left = _bracketed(parts[0], _PRODUCT, True)
        right = _bracketed(parts[1], _PRODUCT)
        has_dot = right[0].isdigit() or right.startswith(r"\frac")
        return left + (r" \cdot " if has_dot else r"\,") + right, _PRODUCT
    if name == "/":
        return rf"\frac{{{_typeset(parts[0])[0]}}}{{{_typeset(parts[1])[0]}}}", _POWER
    if name == "^":
        return f"{_bracketed(parts[0], _ATOM)}^{{{_typeset(parts[1])[0]}}}", _POWER
    arguments = ", ".join(_typeset(part)[0] for part in parts)
    if name in _FENCES:
        opening, closing = _FENCES[name]
        return opening + arguments + closing, _ATOM
    command = _COMMANDS.get(name, rf"\{name}")
    return rf"{command}\left({arguments}\right)", _POWER
