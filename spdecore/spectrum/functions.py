"""Call a user's Python function of one number as a formula is called, on whole arrays."""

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

    def __init__(self, function: Callable[[Any], Any], field: str) -> None:
        self.function = function
        self.field = field

    def __call__(self, values: Numbers) -> Floats:
        """Evaluate the function. It is NaN outside its domain, as a formula is."""
        flat = np.array(values, dtype=np.float64).ravel()
        with np.errstate(all="ignore"):
            found = self._at_once(flat)
            if found is None:
                found = self._one_by_one(flat)
        return found.reshape(np.shape(values))

    def _at_once(self, values: Floats) -> Floats | None:
        # A lone value is doubled, because an array of one can pass for a number.
        given = np.repeat(values, 2) if len(values) == 1 else values.copy()
        with suppress(Exception):
            found = np.asarray(self.function(given))
            if found.shape == given.shape and found.dtype.kind in "fiu":
                return found[: len(values)].astype(np.float64)
        return None

    def _one_by_one(self, values: Floats) -> Floats:
        found = np.full(len(values), np.nan)
        failures = 0
        for place, value in enumerate(values):
            try:
                result = self.function(value)
            except Exception as error:
                failures += 1
                if failures < len(values) and isinstance(error, ArithmeticError | ValueError):
                    continue
                cause = f"{type(error).__name__}: {quoted(error, 120)}"
                raise InputError(
                    self.field, f"At {value:g} the function raised {cause}."
                ) from error
            found[place] = self._number(result, value)
        return found

    def _number(self, result: Any, value: float) -> float:
        if isinstance(result, float):
            return result
        with suppress(ValueError):
            array = np.asarray(result)
            if array.shape == () and array.dtype.kind in "fiu":
                return float(array)
        message = f"At {value:g} the function returned {quoted(result)}."
        raise InputError(self.field, f"{message} It must return one real number.")
