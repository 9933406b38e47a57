"""Named numbers, which any formula may use: `--let a=0.3` gives a value to the a in `u - a u^3`."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from ..errors import InputError
from .formula import NAME, FormulaError, UnknownWordError


class NamedNumbers(Mapping[str, float]):
    """Numbers by name, in alphabetical order. They cannot be changed, so a cache may hold them.

    >>> print(NamedNumbers({"b": 2.0, "a": 0.3}))
    a=0.3,b=2
    """

    def __init__(self, values: Mapping[str, float] | None = None) -> None:
        self._values = dict(sorted((values or {}).items()))

    def __getitem__(self, name: str) -> float:
        return self._values[name]

    def __iter__(self) -> Any:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(tuple(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)

    def __str__(self) -> str:
        return ",".join(f"{name}={value!r}".removesuffix(".0") for name, value in self.items())

    def used_by(self, *texts: object) -> "NamedNumbers":
        """Return those whose names stand in any of these formulas."""
        names = names_in(texts) if self else ()
        return NamedNumbers({name: value for name, value in self.items() if name in names})


NO_NUMBERS = NamedNumbers()


class UndefinedNameError(InputError):
    """A formula holds a `name` that has no meaning, and that could be that of a number."""

    name: str


def names_in(texts: Iterable[object]) -> set[str]:
    """Return every name in these formulas, or lists of them, as it was typed."""
    found: set[str] = set()
    for text in texts:
        if isinstance(text, str):
            found.update(re.findall(NAME, text))
        elif isinstance(text, list | tuple):
            found |= names_in(text)
    return found


def refusal(field: str, error: FormulaError) -> InputError:
    """Return what to raise for this fault in the formula of the setting `field`."""
    if not isinstance(error, UnknownWordError) or error.name is None:
        return InputError(field, str(error))
    advice = f"If it is a number, give its value: --let {error.name[:40]}=1."
    found = UndefinedNameError(field, f"{error} {advice}")
    found.name = error.name
    return found
