"""A sweep's results, and their conversion to tables."""

import csv
import io
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from ..job import SETTINGS
from ..results.display import overview
from ..results.result import Result, record_of
from ..settings import EQUATION, has_equation, numbers_in
from ..spectrum.text import list_text
from .agreement import compare
from .latex import latex
from .plan import Plan

if TYPE_CHECKING:
    import pandas

_INPUTS = tuple(name for name in SETTINGS if name not in ("preset", "workers", "samples"))
_SPECTRAL_INPUTS = tuple(name for name in _INPUTS if name not in EQUATION)
# These have a column only if some cell has a value.
_OCCASIONAL = ("let", "push", "subsolution", "delta")
_FORMULA = re.compile(r"(?!-[0-9.]+(e[-+]?[0-9]+)?$)[-+=@]")
_QUANTITIES = {"probability": "probability", "relative_error": "relative_error_per_sample"}


class Sweep(Sequence[Result]):
    """What `sweep` returns: the result of each finished cell. The last axis changes fastest.

    >>> found = spdecore.sweep(vary={"epsilon": [0.1, 0.2]}, samples=500, progress=False)
    >>> [result.problem.epsilon for result in found]
    [0.1, 0.2]
    """

    def __init__(self, plan: Plan, results: dict[int, Result]) -> None:
        self._plan = plan
        self._results = results
        self._order = sorted(results)

    def __len__(self) -> int:
        return len(self._results)

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...
    def __getitem__(self, index: int | slice) -> Result | list[Result]:
        if isinstance(index, slice):
            return [self._results[i] for i in self._order[index]]
        return self._results[self._order[index]]

    def __repr__(self) -> str:
        plan = self._plan
        subject = " × ".join(plan.axes) or f"tables {', '.join(map(str, plan.tables))}"
        return f"<Sweep of {subject}: {len(self):,} of {len(plan):,} cells>"

    def to_pandas(self) -> "pandas.DataFrame":
        """One row for each finished cell: the varied settings, the estimate, then the inputs.

        >>> found = spdecore.sweep(vary={"horizon": [1, 2]}, samples=100, progress=False)
        >>> list(found.to_pandas().columns[:2])
        ['horizon', 'probability']
        """
        import pandas

        rows = list(self._rows())
        frame = pandas.DataFrame(rows, columns=None if rows else list(self._plan.axes))
        empty = [name for name in frame if frame[name].isna().all()]
        return frame.astype(dict.fromkeys(empty, float))

    def to_csv(self, path: str | os.PathLike[str] | None = None) -> str | None:
        """Write the rows of `to_pandas` to a file, or with no path, return them as text.

        >>> spdecore.sweep(vary={"horizon": [1, 2]}, samples=100, progress=False).to_csv()[:19]
        'horizon,probability'
        """
        rows = list(self._rows())
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(rows[0] if rows else self._plan.axes)
        writer.writerows(map(inert, row.values()) for row in rows)
        if path is None:
            return text.getvalue()
        Path(path).write_text(text.getvalue(), encoding="utf-8")
        return None

    def to_latex(self) -> str:
        """The table as LaTeX, with the digits that each error supports and with warnings marked.

        >>> found = spdecore.sweep(vary={"horizon": [1, 2]}, samples=100, progress=False)
        >>> found.to_latex().count("tabular")
        2
        """
        return latex(self._plan, self._results)

    def plot(self) -> Any:
        """The cells as a table, and as curves, in a HoloViews layout.

        >>> figure = spdecore.sweep(vary={"horizon": [1, 2]}, samples=100, progress=False).plot()
        """
        return overview(self)

    def _rows(self) -> Iterator[dict[str, Any]]:
        inputs = [record_of(result).inputs for result in self._results.values()]
        names = _INPUTS if any(map(has_equation, inputs)) else _SPECTRAL_INPUTS
        absent = [name for name in _OCCASIONAL if not any(name in cell for cell in inputs)]
        names = tuple(name for name in names if name not in absent)
        for i in self._order:
            result = self._results[i]
            varied = self._plan.coordinates(i) if self._plan.axes else {}
            # A varied seed or number of paths is not what the cell records under that name.
            renamed = {"seed": "sweep_seed", "samples": "requested_samples"}
            row = {renamed.get(name, name): value for name, value in varied.items()}
            for name, value in _columns(result, names).items():
                row.setdefault(name, value)
            yield {**row, **self._printed_columns(i, result)}

    def _printed_columns(self, number: int, result: Result) -> dict[str, Any]:
        columns: dict[str, Any] = {}
        for quantity, name in _QUANTITIES.items() if self._plan.tables else ():
            cell = next((c for c in self._plan.printed(number) if c.quantity == quantity), None)
            columns[f"{name}_table"] = cell and cell.table
            columns[f"{name}_printed"] = cell and cell.value
            columns[f"{name}_agreement"] = cell and compare(cell, result).status
        return columns


def plan_of(sweep: Sweep) -> Plan:
    """The plan of a sweep, which the public class keeps from its users."""
    return sweep._plan


def results_by_cell(sweep: Sweep) -> dict[int, Result]:
    """The results of a sweep, by the number of their cell in its plan."""
    return sweep._results


def _columns(result: Result, names: tuple[str, ...]) -> dict[str, Any]:
    low, high = result.interval or (None, None)
    inputs = dict(record_of(result).inputs)
    inputs["start"] = list_text(inputs["start"]).strip("[]")
    inputs["let"] = str(numbers_in(inputs)) or None
    return {
        "probability": result.probability,
        "log10_probability": result.log10_probability,
        "relative_error": result.relative_error,
        "relative_error_per_sample": result.relative_error_per_sample,
        "interval_low": low,
        "interval_high": high,
        "samples": result.samples,
        "hits": result.hits,
        "seconds": result.seconds,
        "stopped": result.stopped,
        "warnings": " ".join(warning.code for warning in result.warnings),
        **{name: inputs.get(name) for name in names},
        "requested_samples": inputs["samples"],
    }


def inert(value: Any) -> Any:
    """A value for a CSV file. An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
