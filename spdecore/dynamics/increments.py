"""Evaluate a formula near a point without losing small changes to rounding.

In 1e12 (1 − exp(u/1e12)), the exponential rounds to 1 for every small u. So each part of the
formula is held as its value at the point and its change from there, which are added last.
"""

from typing import Any

import numpy as np

from ..arrays import Floats
from ..spectrum.formula import Node, evaluate

_SMALL = 1e-4
_PROBE = 1e-30
_BILINEAR = ("+", "-", "*", "negative")
# These bend on the scale of their arguments, and the other functions on the scale of 1.
_SCALE_FREE = ("/", "^", "log", "ln", "sqrt")
_ROUGH = ("abs", "sign", "floor", "ceil", "min", "max")


def evaluate_near(root: Node, point: float, offsets: Floats) -> Floats:
    """Return the formula's values at point + offsets."""
    with np.errstate(all="ignore"):
        value, change = _value_and_change(root, point, offsets)
        return np.asarray(value + change, dtype=np.float64)


def _value_and_change(node: Node, point: float, offsets: Floats) -> tuple[Any, Any]:
    if not node.parts:
        return evaluate(node, point), offsets * (node.name == "variable")
    parts = [_value_and_change(part, point, offsets) for part in node.parts]
    value = _apply(node, [x for x, _ in parts])
    difference = _apply(node, [x + dx for x, dx in parts]) - value
    if node.name in _ROUGH:
        return value, difference
    # The slope half way, times the way. A tiny imaginary step gives it with no subtraction.
    halfway = [x + dx / 2 + 1j * _PROBE * dx for x, dx in parts]
    tangent = np.imag(_apply(node, halfway)) / _PROBE
    if node.name in _BILINEAR:
        return value, tangent
    is_small = [abs(dx) <= _SMALL * (abs(x) if node.name in _SCALE_FREE else 1) for x, dx in parts]
    # Complex numbers go on where real ones end, and a power of a negative number picks up a phase.
    is_real = np.isfinite(difference) & (node.name != "^" or parts[0][0] > 0)
    return value, np.where(np.all(is_small, axis=0) & is_real, tangent, difference)


def _apply(node: Node, operands: list[Any]) -> Any:
    """The node's own operation on these operands."""
    places = tuple(Node("variable", value=place) for place in range(len(operands)))
    return evaluate(node._replace(parts=places), *operands)
