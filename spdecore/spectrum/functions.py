"""Call a user's Python function of numbers as a formula is called, on whole arrays."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ..arrays import Floats, Numbers
from ..errors import InputError, quoted


class PythonFunction:
    """The `function` that was given for the setting `field`. It may take arrays or only numbers.

    No two of these are equal, so no cache outlives a change to what the function refers to.
    """

    def __init__(self, function: Callable[..., Any], field: str) -> None:
        self.function = function
        self.field = field

    def __call__(self, *arguments: Numbers) -> Floats:
        """Evaluate the function. It is NaN outside its domain, as a formula is."""
        values = np.array(np.broadcast_arrays(*arguments), dtype=np.float64)
        flat = values.reshape(len(values), -1)
        with np.errstate(all="ignore"):
            found = self._at_once(flat)
            if found is None:
                found = self._one_by_one(flat)
        return found.reshape(values.shape[1:])

    def _at_once(self, values: Floats) -> Floats | None:
        # A lone value is doubled, because an array of one can pass for a number.
        count = values.shape[1]
        given = np.repeat(values, 2, axis=1) if count == 1 else values.copy()
        with suppress(Exception):
            found = np.asarray(self.function(*given))
            if found.shape == given.shape[1:] and found.dtype.kind in "fiu":
                return found[:count].astype(np.float64)
        return None

    def _one_by_one(self, values: Floats) -> Floats:
        found = np.full(values.shape[1], np.nan)
        failures = 0
        for place, value in enumerate(values.T):
            try:
                result = self.function(*value)
            except Exception as error:
                failures += 1
                if failures < len(found) and isinstance(error, ArithmeticError | ValueError):
                    continue
                cause = f"{type(error).__name__}: {quoted(error, 120)}"
                raise InputError(
                    self.field, f"At {_place(value)} the function raised {cause}."
                ) from error
            found[place] = self._number(result, value)
        return found

    def _number(self, result: Any, value: Floats) -> float:
        if isinstance(result, float):
            return result
        with suppress(ValueError):
            array = np.asarray(result)
            if array.shape == () and array.dtype.kind in "fiu":
                return float(array)
        message = f"At {_place(value)} the function returned {quoted(result)}."
        raise InputError(self.field, f"{message} It must return one real number.")


def _place(arguments: Floats) -> str:
    text = ", ".join(f"{argument:g}" for argument in arguments)
    return f"({text})" if len(arguments) > 1 else text
