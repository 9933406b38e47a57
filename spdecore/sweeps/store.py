"""The sweep file: one JSON object a line, one line a cell. Its content is not trusted."""

import codecs
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..results.result import Result
from ..results.stored import from_dict
from .plan import AdmitGrid, Plan, plan_from_dict
from .sweep import Sweep, plan_of, results_by_cell

FORMAT = 1
_REPEATED_PLAN = 2000
"""A plan of up to this many characters is on every line, and a longer one on the first only."""


class Line(NamedTuple):
    """One line of a sweep's file, as it was read. `plan` is None if the line does not hold it."""

    number: int
    identity: str
    cell: int
    plan: Any
    result: Result


class LineWriter:
    """Makes the lines of one sweep's file. `has_plan` says that the file holds the plan already."""

    def __init__(self, plan: Plan, has_plan: bool = False) -> None:
        self._plan = plan.to_dict()
        self._has_plan = has_plan
        self._is_short = len(json.dumps(self._plan)) <= _REPEATED_PLAN
        self._mark = {"format": FORMAT, "id": plan.identity}
        self.opening = json.dumps({"sweep": self._mark}).removesuffix("}}")
        """What every line of this sweep begins with."""

    def line(self, cell: int, result: Result) -> str:
        """The text that stores one cell's result, with its line break."""
        mark = {**self._mark, "cell": cell}
        if self._is_short or not self._has_plan:
            mark["plan"] = self._plan
            self._has_plan = True
        return json.dumps({"sweep": mark, **result.to_dict()}, allow_nan=False) + "\n"


def to_text(sweep: Sweep) -> str:
    """The content of the sweep's file. A cell that was cut short by its owner is left out."""
    writer = LineWriter(plan_of(sweep))
    cells = sorted(results_by_cell(sweep).items())
    return "".join(writer.line(i, r) for i, r in cells if r.stopped not in (None, "cancelled"))


def load_sweep(path: str | os.PathLike[str]) -> Sweep:
    """Read the file of `sweep`, `spdecore sweep` or the dashboard, finished or not.

    Args:
        path: The file. One that is no sweep's raises `InputError`.

    >>> _ = spdecore.sweep(vary={"horizon": [1, 2]}, samples=100, out="two.jsonl", progress=False)
    >>> load_sweep("two.jsonl")
    <Sweep of horizon: 2 of 2 cells>
    """
    try:
        return read_sweep(Path(path).read_bytes())
    except OSError as error:
        raise _refusal(f"The file cannot be read: {error.strerror}.") from None


def read_sweep(data: bytes, admit: AdmitGrid | None = None) -> Sweep:
    """Read a sweep from the bytes of its file.

    `admit` may refuse a grid before the work of checking its cells.
    """
    encoding = json.detect_encoding(data)
    if encoding not in ("utf-8", "utf-8-sig"):
        data = data.decode(encoding, errors="replace").encode()
    lines, _ = read_lines(data)
    if not lines:
        raise _refusal("This holds no finished cell of a sweep. Use a file from spdecore sweep.")
    described = next((line for line in lines if line.plan is not None), None)
    if described is None:
        raise _refusal("The line with the sweep's plan is missing. Run the sweep again to mend it.")
    try:
        plan = plan_from_dict(described.plan, admit)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        problem = error.message if isinstance(error, InputError) else "It is damaged."
        raise _refusal(f"The plan on line {described.number} cannot be used. {problem}") from None
    return Sweep(plan, results_of(lines, plan))


def read_lines(data: bytes) -> tuple[list[Line], int]:
    """The whole lines, and how many bytes they take. A torn last line is in neither."""
    lines: list[Line] = []
    kept = 0
    for number, text, end in _split(data):
        try:
            stored = json.loads(text.decode())
        except (ValueError, RecursionError) as error:
            # An editor may add a newline to a torn line. One that also ends as whole lines do
            # was changed by hand, and dropping it would lose a cell unseen.
            looks_whole = text.endswith((b"}", b"},")) and data[end - 1] in b"\r\n"
            if not looks_whole and not data[end:].strip():
                break
            kind = "UTF-8 text" if isinstance(error, UnicodeError) else "one JSON object"
            fix = "Delete it, and run the sweep again." if lines else "Use a file from a sweep."
            raise _refusal(f"Line {number} is not {kind}. {fix}") from None
        lines.append(_line(number, stored))
        kept = end
    return lines, kept


def results_of(lines: list[Line], plan: Plan) -> dict[int, Result]:
    """Each cell's result. Of two lines for one cell, as in joined files, the first counts."""
    results: dict[int, Result] = {}
    for line in lines:
        if line.identity != plan.identity:
            raise _refusal(f"Line {line.number} is from a different sweep. Delete it.")
        if not 0 <= line.cell < len(plan) or line.result.seed != plan.seeds[line.cell]:
            raise _refusal(f"Line {line.number} is not the cell that it claims to be. Delete it.")
        results.setdefault(line.cell, line.result)
    return results


def _split(data: bytes) -> Iterator[tuple[int, bytes, int]]:
    """The lines that are not blank: their number, their content and where they end."""
    end = 0
    for number, raw in enumerate(data.splitlines(keepends=True), 1):
        end += len(raw)
        text = raw.removeprefix(codecs.BOM_UTF8).strip()
        if text:
            yield number, text, end


def _line(number: int, stored: Any) -> Line:
    mark = stored.get("sweep") if isinstance(stored, dict) else None
    if not isinstance(mark, dict) or type(mark.get("format")) is not int:
        raise _refusal(f"Line {number} is not a cell of a sweep. Use a file from spdecore sweep.")
    if mark["format"] != FORMAT:
        message = f"This sweep has format {mark['format']}, and {FORMAT} is the latest known."
        raise _refusal(f"{message} Upgrade spdecore.")
    if type(mark.get("cell")) is not int or not isinstance(mark.get("id"), str):
        raise _refusal(f"Line {number} does not say which cell it is. Delete it.")
    try:
        return Line(number, mark["id"], mark["cell"], mark.get("plan"), from_dict(stored))
    except InputError as error:
        raise _refusal(f"Line {number}: {error.message}") from None


def _refusal(message: str) -> InputError:
    return InputError("sweep", message)
