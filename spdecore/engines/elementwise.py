"""The functions that a control may call. The compiled engine supplies its own for each."""

from typing import Any

import numpy as np

EXP_LIMIT = 700.0


def exp(x: Any) -> Any:
    """e^x, held between e^−700 and e^700."""
    return np.exp(np.clip(x, -EXP_LIMIT, EXP_LIMIT))


def where(condition: Any, if_true: Any, if_false: Any) -> Any:
    """Choose between two values, element by element. It stands for `if` in a control."""
    return np.where(condition, if_true, if_false)
