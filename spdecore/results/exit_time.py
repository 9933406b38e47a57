"""Define `ExitTime`, the mean time to exit with its error bar, and put it into words."""

import json
import math
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..caution import Caution
from ..numerals import duration, percent, scientific, short, supported_digits
from ..settings import STOPS, storable
from .display import html_table, overview, text_table
from .result import ENDINGS, Result, equation_rows, format_of, formula_rows, python_rows, record_of

KIND = "exit-time"


@dataclass(frozen=True, repr=False)
class ExitTime:
    """`exit_time` returns this: the mean of the first time at which the norm reaches the radius.

    Values that need an exit are None when no path exited. A value past the range of a float is
    None too, and its logarithm still holds.

    Attributes:
        log10_mean_exit_time: log₁₀ of the mean.
        log10_interval: log₁₀ of the ends of its 95% interval.
        relative_error: Its standard error over the mean.
        log10_rate: log₁₀ of the exits in unit time, among the paths that have settled inside.
        samples: The number of paths.
        seconds: Set-up and sampling, without imports or compilation.
        stopped: "samples", "tolerance", "time" or "cancelled"; None while the run goes on.
        warnings: Why it may not be trusted, as for a `Result`.

    >>> found = spdecore.exit_time(alpha=[1], epsilon=0.04)
    >>> low, high = found.interval
    >>> low < found.mean_exit_time < high, round(found.rate * found.mean_exit_time, 3)
    (True, 1.0)
    """

    log10_mean_exit_time: float | None
    log10_interval: tuple[float, float] | None
    relative_error: float | None
    log10_rate: float | None
    samples: int
    seconds: float
    stopped: str | None
    warnings: tuple[Caution, ...]
    _inputs: dict[str, Any] = field(hash=False)

    @property
    def mean_exit_time(self) -> float | None:
        """This is the estimate of the mean time until the exit."""
        return _power(self.log10_mean_exit_time)

    @property
    def rate(self) -> float | None:
        """This is the settled exit rate: 1 over the mean, for rare exits and a harmless start."""
        return _power(self.log10_rate)

    @property
    def interval(self) -> tuple[float, float] | None:
        """These are the two ends of the 95% interval of the mean."""
        low, high = map(_power, self.log10_interval or (None, None))
        return None if low is None or high is None else (low, high)

    def settings(self) -> dict[str, Any]:
        """Return the arguments with which `exit_time` gives these very numbers again.

        >>> first = spdecore.exit_time(tolerance=0.05, seed=7)
        >>> spdecore.exit_time(**first.settings()).rate == first.rate
        True
        """
        kept = {name: value for name, value in self._inputs.items() if name not in STOPS}
        return {**kept, "samples": max(self.samples, 1)}

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `spdecore exit-time --json` prints.

        >>> spdecore.exit_time(alpha=[1], epsilon=0.001, samples=100).to_dict()["mean_exit_time"]
        """
        inputs = storable(self._inputs)
        inputs["requested_samples"] = inputs.pop("samples")
        return {
            "format": format_of(inputs),
            "kind": KIND,
            "mean_exit_time": self.mean_exit_time,
            "log10_mean_exit_time": self.log10_mean_exit_time,
            "rate": self.rate,
            "log10_rate": self.log10_rate,
            "relative_error": self.relative_error,
            "interval": self.interval and list(self.interval),
            "log10_interval": self.log10_interval and list(self.log10_interval),
            "samples": self.samples,
            "seconds": self.seconds,
            "stopped": self.stopped,
            "warnings": [dict(vars(warning)) for warning in self.warnings],
            **inputs,
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the JSON that `spdecore.load` reads.

        >>> spdecore.exit_time(samples=100).save("time.json")
        """
        Path(path).write_text(json.dumps(self.to_dict(), allow_nan=False) + "\n", encoding="utf-8")

    def plot(self) -> Any:
        """Draw the chance of an exit against time that the settled rate implies, and the mean.

        >>> figure = spdecore.exit_time(samples=1000).plot()
        """
        return overview(self)

    def _rows(self) -> list[tuple[str, str]]:
        s = self._inputs
        rows = [("Mean time", mean_in_words(self))]
        if self.log10_interval and self.relative_error is not None:
            digits = supported_digits(self.log10_interval[0], self.relative_error)
            ends = " to ".join(scientific(end, digits) for end in self.log10_interval)
            rows += [("95% interval", ends), ("Std. error", percent(self.relative_error))]
        if self.log10_rate is not None:
            rows.append(("Exit rate", f"{scientific(self.log10_rate, 2)}, once settled"))
        return [
            *rows,
            ("Paths", f"{self.samples:,} in {duration(self.seconds)} ({ENDINGS[self.stopped]})"),
            *equation_rows(s),
            ("Problem", f"N = {s['modes']}, ε = {s['epsilon']:g}, L = {s['radius']:g}"),
            (
                "Method",
                f"{s['scheme']}, {s['exit']} exit, h = {short(s['step'])}, seed {s['seed']}",
            ),
            *formula_rows(s),
            *python_rows(s),
            *(("Warning", str(warning)) for warning in self.warnings),
        ]

    def __str__(self) -> str:
        return text_table(self._rows())

    def __repr__(self) -> str:
        warned = "".join(f", {warning.code}" for warning in self.warnings)
        error = "" if self.relative_error is None else f" ± {percent(self.relative_error)}"
        return f"<ExitTime {mean_in_words(self)}{error}, {self.samples:,} paths{warned}>"

    def _repr_html_(self) -> str:
        return html_table(self._rows())


def exit_time_of(result: Result) -> ExitTime:
    """Make an `ExitTime` from the result that the driver reports for a job with no horizon."""
    rate = result.exit_rate.log10_rate if result.exit_rate else None
    inputs = {name: value for name, value in record_of(result).inputs.items() if name != "horizon"}
    log10, interval = record_of(result).mean_time or (None, None)
    ending = result.samples, result.seconds, result.stopped
    return ExitTime(log10, interval, result.relative_error, rate, *ending, result.warnings, inputs)


def mean_in_words(found: ExitTime) -> str:
    """Write the mean to the digits that its error supports, or say why there is none."""
    log10 = found.log10_mean_exit_time
    error = found.relative_error
    if log10 is None or error is None:
        return f"No path exited in {found.samples:,} tries"
    return scientific(log10, supported_digits(log10, error))


def _power(log10: float | None) -> float | None:
    return math.pow(10, log10) if log10 is not None and -307.6 < log10 < 308.25 else None
