"""Differentiate a formula exactly, by carrying its derivatives up the tree beside its values."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .formula import Node, evaluate, operate


class Jet(NamedTuple):
    """A value, with its derivatives ∂/∂x, ∂²/∂x² and ∂/∂t. None stands for one that is always 0.

    That saves work, and keeps 0 · ∞ from spoiling a part that does not depend on a variable.
    """

    value: Any
    x: Any = None
    xx: Any = None
    t: Any = None

    @property
    def is_constant(self) -> bool:
        """Whether it has no derivative."""
        return self.x is None and self.t is None


# From the argument v and the function's value f, to its first and second derivatives.
_RULES: dict[str, Callable[[Any, Any], tuple[Any, Any]]] = {
    "negative": lambda v, f: (-1.0, None),
    "exp": lambda v, f: (f, f),
    "log": lambda v, f: (1 / v, -1 / v**2),
    "ln": lambda v, f: (1 / v, -1 / v**2),
    "sqrt": lambda v, f: (0.5 / f, -0.25 / (f * v)),
    "abs": lambda v, f: (np.sign(v), None),
    "sin": lambda v, f: (np.cos(v), -f),
    "cos": lambda v, f: (-np.sin(v), -f),
    "tan": lambda v, f: (1 + f**2, 2 * f * (1 + f**2)),
    "asin": lambda v, f: ((1 - v**2) ** -0.5, v * (1 - v**2) ** -1.5),
    "acos": lambda v, f: (-((1 - v**2) ** -0.5), -v * (1 - v**2) ** -1.5),
    "atan": lambda v, f: (1 / (1 + v**2), -2 * v / (1 + v**2) ** 2),
    "sinh": lambda v, f: (np.cosh(v), f),
    "cosh": lambda v, f: (np.sinh(v), f),
    "tanh": lambda v, f: (1 - f**2, -2 * f * (1 - f**2)),
    "floor": lambda v, f: (None, None),
    "ceil": lambda v, f: (None, None),
    "sign": lambda v, f: (None, None),
}


def differentiate(node: Node, variables: Sequence[Jet], bends: bool = True) -> Jet:
    """Return the jet of a tree, from those of its variables. Without `bends`, ∂²/∂x² is left out.

    At a kink or a jump it gives the derivative of one side, or the mean of the two.

    >>> from spdecore.spectrum.formula import Formula
    >>> jet = differentiate(Formula("t x^3", "x", "t").root, [Jet(2.0, x=1.0), Jet(5.0, t=1.0)])
    >>> [float(part) for part in jet]
    [40.0, 60.0, 60.0, 8.0]
    """
    if not node.parts:
        return variables[int(node.value)] if node.name == "variable" else Jet(evaluate(node))
    parts = [differentiate(part, variables, bends) for part in node.parts]
    value = operate(node.name, *(part.value for part in parts))
    if all(part.is_constant for part in parts):
        return Jet(value)
    if node.name in _RULES:
        return _chained(value, *_RULES[node.name](parts[0].value, value), parts[0], bends)
    return _of_two(node.name, value, parts[0], parts[1], bends)


def _of_two(name: str, value: Any, left: Jet, right: Jet, bends: bool) -> Jet:
    pairs = list(zip(left[1:], right[1:], strict=True))
    if name == "+":
        return Jet(value, *(_sum(a, b) for a, b in pairs))
    if name == "-":
        return Jet(value, *(_sum(a, _product(-1.0, b)) for a, b in pairs))
    if name == "*":
        return _multiplied(value, left, right, bends)
    if name == "/":
        inverse = np.divide(1.0, right.value)
        reciprocal = _chained(inverse, -(inverse**2), 2 * inverse**3, right, bends)
        return _multiplied(value, left, reciprocal, bends)
    if name == "^":
        return _raised(value, left, right, bends)
    is_left = value == left.value  # of min or max
    return Jet(value, *(np.where(is_left, or_zero(a), or_zero(b)) for a, b in pairs))


def _raised(value: Any, base: Jet, power: Jet, bends: bool) -> Jet:
    v = base.value
    if power.is_constant:
        n = np.asarray(power.value)
        slope = None if not n.any() else n * np.power(v, n - 1)
        is_straight = not bends or not (n * (n - 1)).any()
        bend = None if is_straight else n * (n - 1) * np.power(v, n - 2)
        return _chained(value, slope, bend, base, bends)
    log = _chained(np.log(v), np.divide(1.0, v), np.divide(-1.0, v * v), base, bends)
    return _chained(value, value, value, _multiplied(None, power, log, bends), bends)


def _chained(value: Any, slope: Any, bend: Any, inner: Jet, bends: bool) -> Jet:
    """The jet of a function of `inner`, from the function's value and its two derivatives."""
    xx = _sum(_product(slope, inner.xx), _product(bend, inner.x, inner.x)) if bends else None
    return Jet(value, _product(slope, inner.x), xx, _product(slope, inner.t))


def _multiplied(value: Any, a: Jet, b: Jet, bends: bool) -> Jet:
    x = _sum(_product(a.x, b.value), _product(a.value, b.x))
    t = _sum(_product(a.t, b.value), _product(a.value, b.t))
    if not bends:
        return Jet(value, x, None, t)
    ends = _sum(_product(a.xx, b.value), _product(a.value, b.xx))
    return Jet(value, x, _sum(ends, _product(2.0, a.x, b.x)), t)


def _sum(a: Any, b: Any) -> Any:
    if a is None or b is None:
        return b if a is None else a
    return a + b


def _product(first: Any, *others: Any) -> Any:
    for other in others:
        first = None if first is None or other is None else first * other
    return first


def or_zero(derivative: Any) -> Any:
    """Return a derivative of a jet as a number or an array."""
    return 0.0 if derivative is None else derivative
