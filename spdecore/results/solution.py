"""Define `Solution`, the value of a setting at which θ meets a target."""

import json
import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import param

from ..caution import Caution
from ..numerals import duration, scientific, supported_digits
from ..settings import FRACTION, PROBLEM, declared, symbol
from .display import html_table, text_table
from .result import Result, describe, format_of, headline, uncertainty

KIND = "solution"
_SHARED_ROWS = ("Exit rate", "Equation", "Problem", "Method", "Push", "Pieces", "Where", "Note")


# fmt: off
class Question(param.Parameterized):
    """These settings say what `solve` looks for, and which probability it must reach."""

    unknown = param.Selector(
        default=None, allow_None=True, label="Unknown", doc="The setting to solve for.",
        objects={PROBLEM[name].label: name for name in ("epsilon", "radius", "horizon")})
    probability = param.Number(
        None, **FRACTION, label="Probability θ", doc="The exit probability to reach.")
# fmt: on


QUESTION = declared(Question)


@dataclass(frozen=True, repr=False)
class Solution:
    """`solve` returns this: the ε, L or T at which θ has the given value.

    Attributes:
        unknown: "epsilon", "radius" or "horizon".
        target: The probability that was asked for.
        interval: The 95% interval of `value`. None if the search was stopped before it had one.
        seconds: Set-up and sampling, over all the runs of the search.
        warnings: Why it may not be trusted: those of `result`, and of the search.
        result: An estimate at `value`, from paths that took no part in finding it.

    >>> found = spdecore.solve(alpha=[1], unknown="horizon", probability=0.5)
    >>> low, high = found.interval
    >>> low < found.value < high, round(found.result.probability, 1)
    (True, 0.5)
    """

    unknown: str
    target: float
    interval: tuple[float, float] | None
    seconds: float
    warnings: tuple[Caution, ...]
    result: Result

    @property
    def value(self) -> float:
        """This is the value that was found for the unknown."""
        return float(self.result.settings()[self.unknown])

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `spdecore solve --json` prints.

        >>> spdecore.solve(unknown="radius", probability=1e-6, tolerance=0.05).to_dict()["target"]
        1e-06
        """
        return {
            "format": format_of(self.result.settings()),
            "kind": KIND,
            "unknown": self.unknown,
            "target": self.target,
            "value": self.value,
            "interval": self.interval and list(self.interval),
            "seconds": self.seconds,
            "warnings": [dict(vars(warning)) for warning in self.warnings],
            "result": self.result.to_dict(),
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the JSON that `spdecore.load` reads.

        >>> spdecore.solve(unknown="radius", probability=1e-6, tolerance=0.05).save("radius.json")
        """
        data = {**self.to_dict(), "result": json.loads(self.result.to_json())}
        Path(path).write_text(json.dumps(data, allow_nan=False) + "\n", encoding="utf-8")

    def _rows(self) -> list[tuple[str, str]]:
        value, ends = value_in_words(self)
        there = f"{headline(self.result)} ({uncertainty(self.result)})"
        return [
            ("Solution" if self.interval else "Last tried", f"{value} for θ = {self.target:g}"),
            ("95% interval", ends),
            ("θ there", there),
            *(row for row in describe(self.result) if row[0] in _SHARED_ROWS),
            ("Time", duration(self.seconds)),
            *(("Warning", str(warning)) for warning in self.warnings),
        ]

    def __str__(self) -> str:
        return text_table(self._rows())

    def __repr__(self) -> str:
        warned = "".join(f", {warning.code}" for warning in self.warnings)
        return f"<Solution {value_in_words(self)[0]} for θ = {self.target:g}{warned}>"

    def _repr_html_(self) -> str:
        return html_table(self._rows())


def value_in_words(found: Solution) -> tuple[str, str]:
    """Write the value, as in ε = 0.0372, and its interval, to the digits that are supported."""
    name = symbol(PROBLEM[found.unknown])
    log10 = math.log10(found.value)
    if found.interval is None:
        return f"{name} ≈ {scientific(log10, 2)}", "none: the search was stopped"
    digits = supported_digits(log10, math.log(found.interval[1] / found.interval[0]) / 4)
    ends = " to ".join(scientific(math.log10(end), digits) for end in found.interval)
    return f"{name} = {scientific(log10, digits)}", ends
