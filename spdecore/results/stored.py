"""Read a stored result. The file is not trusted: every value's type is checked."""

import json
import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from ..caution import Caution
from ..errors import InputError
from ..job import SCHEME_OPTIONS, SETTINGS
from ..limits import MAX_FILE_BYTES
from ..schemes import SCHEMES
from ..settings import EQUATION, NAMED, PROBLEM, STOPS, has_equation, numbers_in, python_marks, read
from ..spectrum.reactions import read_reaction
from ..spectrum.stored import as_it_was_read
from ..spectrum.text import parse_spectrum
from . import assessment, exit_time, solution
from .assessment import Assessment
from .diagnostics import Diagnostics
from .exit_time import ExitTime
from .rate import ExitRate
from .result import ENDINGS, FORMAT, Histogram, Record, Result, Trace, format_of
from .solution import QUESTION, Solution

Stored = TypeVar("Stored")

_PYTHON_PARTS = ("reaction", "push", "dynamics", "event")
_TOO_LARGE = f"A result file may have at most {MAX_FILE_BYTES // 10**6} MB."


def load(path: str | os.PathLike[str]) -> Any:
    """Read a `Result`, `ExitTime`, `Solution` or `Assessment`, from `save`, the page or `--json`.

    Args:
        path: The JSON file. One that is no whole result raises `InputError`.

    >>> spdecore.estimate(samples=100).save("result.json")
    >>> load("result.json").samples
    100
    """
    try:
        with Path(path).open("rb") as file:
            stored = _parse(file.read(MAX_FILE_BYTES + 1))
    except OSError as error:
        raise InputError("result", f"The file cannot be read: {error.strerror}.") from None
    return _checked(stored, _any_kind)


def read_result(data: bytes | str) -> Result:
    """Read an estimate from JSON text. A solution stands for the estimate at its value."""
    found = _checked(_parse(data), _any_kind)
    if isinstance(found, ExitTime):
        raise InputError("result", "This is a mean exit time. Use a saved probability.")
    if isinstance(found, Assessment):
        raise InputError("result", "This is an assessment, and no run. Use a saved estimate.")
    return found.result if isinstance(found, Solution) else found


def _parse(data: bytes | str) -> Any:
    if len(data) > MAX_FILE_BYTES:
        raise InputError("result", _TOO_LARGE)
    try:
        return json.loads(data)
    except (ValueError, RecursionError):
        message = "This is not one JSON object. Use a result saved by spdecore."
        raise InputError("result", message) from None


def from_dict(stored: Any) -> Result:
    """Make a result again from what `Result.to_dict` gave, or raise `InputError`."""
    return _checked(stored, _build)


def _checked(stored: Any, build: Callable[[dict[str, Any]], Stored]) -> Stored:
    if not isinstance(stored, dict) or type(stored.get("format")) is not int:
        raise InputError("result", "This is not a spdecore result: it has no format number.")
    if not 1 <= stored["format"] <= FORMAT:
        message = f"This has format {stored['format']}, and format {FORMAT} is the latest known."
        raise InputError("result", f"{message} Upgrade spdecore.")
    if "regime" in stored:
        raise InputError("result", "This is a gap analysis, and no result. Use a saved estimate.")
    try:
        is_assessment = stored.get("kind") == assessment.KIND
        if not is_assessment and stored["format"] > format_of(stored.get("result", stored)):
            message = f"This has format {stored['format']}, but not what that format holds here."
            raise InputError("result", f"{message} Upgrade spdecore.")
        return build(stored)
    except KeyError as error:
        raise InputError("result", f"This is not a whole result: {error} is missing.") from None
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError("result", f"This result is damaged ({error}).") from None


def _any_kind(stored: dict[str, Any]) -> Result | ExitTime | Solution | Assessment:
    if stored.get("kind") == assessment.KIND:
        return _assessment(stored)
    if stored.get("kind") not in (None, exit_time.KIND, solution.KIND):
        raise ValueError("its kind is unknown")
    if stored.get("kind") == solution.KIND:
        return _solution(stored)
    return _exit_time(stored) if stored.get("kind") else _build(stored)


def _inputs(stored: dict[str, Any], *without: str) -> dict[str, Any]:
    given = stored if "samples" in without else {**stored, "samples": stored["requested_samples"]}
    marks = {name: given[name] for name in python_marks(given) if name in _PYTHON_PARTS}
    if marks.keys() != given.keys() & {"dynamics", "event", *marks}:
        raise ValueError("its dynamics or its event is unknown")
    problem = [*(n for n in PROBLEM if n != "alpha"), *EQUATION] if has_equation(given) else PROBLEM
    if "dynamics" in marks:
        problem = [name for name in PROBLEM if name not in ("alpha", "lam")]
    names = [*problem, "scheme", *(n for n in (*SCHEME_OPTIONS, *NAMED) if n in given), *STOPS]
    inputs = {name: given[name] for name in (*names, "seed", "engine") if name not in without}
    for name, value in inputs.items():
        if value is None and name not in STOPS:
            raise ValueError(f"{name} is empty")
        if name == "radius" and "event" in marks:  # another event's level may have any sign
            inputs[name] = _number(value)
        else:
            inputs[name] = read(SETTINGS[name], as_it_was_read(name, value))
    numbers = numbers_in(inputs)
    for name in inputs.keys() & {"alpha", "lam"}:
        parse_spectrum(inputs[name], name, waves=has_equation(given), numbers=numbers)
    if "push" not in marks:
        SCHEMES[inputs["scheme"]].read(inputs)
    if "reaction" not in marks:
        read_reaction(inputs.get("reaction", "0"), numbers)
    inputs["start"] = [_number(x) for x in given["start"]]
    return inputs | marks


def _exit_time(stored: dict[str, Any]) -> ExitTime:
    log10 = _maybe(stored["log10_mean_exit_time"])
    log10_rate = _maybe(stored["log10_rate"])
    interval = None if log10 is None else _around(log10, stored["log10_interval"])
    error = None if log10 is None else _size(stored["relative_error"])
    if stored["stopped"] not in ENDINGS:
        raise ValueError("its ending is impossible")
    ending = _count(stored["samples"]), _size(stored["seconds"]), stored["stopped"]
    warnings = tuple(map(_caution, stored["warnings"]))
    inputs = _inputs(stored, "horizon")
    return ExitTime(log10, interval, error, log10_rate, *ending, warnings, inputs)


def _assessment(stored: dict[str, Any]) -> Assessment:
    chosen = ["step"] if stored["step"] is None else []
    inputs = _inputs(stored, *chosen, *STOPS, "seed", "engine") | dict.fromkeys(chosen)
    error = stored["relative_error_per_sample"]
    second = _maybe(stored["log10_second_moment"])
    if type(stored["exact"]) is not bool or (error is None) != (second is None):
        raise ValueError("its values do not fit together")
    return Assessment(
        exact=stored["exact"],
        log10_probability=_log10(stored["log10_probability"]),
        relative_error_per_sample=math.inf if error is None else _size(error),
        log10_second_moment=second,
        accuracy=_size(stored["accuracy"]),
        kept_modes=tuple(map(_count, stored["kept_modes"])),
        warnings=tuple(map(_caution, stored["warnings"])),
        _inputs=inputs,
    )


def _solution(stored: dict[str, Any]) -> Solution:
    unknown = read(QUESTION["unknown"], str(stored["unknown"]))
    target = read(QUESTION["probability"], _number(stored["target"]))
    value = _number(stored["value"])
    ends = stored["interval"]
    interval = None if ends is None else _around(value, [read(PROBLEM[unknown], e) for e in ends])
    warnings = tuple(map(_caution, stored["warnings"]))
    result = from_dict(stored["result"])
    if result.settings()[unknown] != value:
        raise ValueError("its estimate is for another value")
    return Solution(unknown, target, interval, _size(stored["seconds"]), warnings, result)


def _around(value: float, ends: Any) -> tuple[float, float]:
    low, high = map(_number, ends)
    if not low <= value <= high:
        raise ValueError("a value is outside its interval")
    return low, high


def _grid(found: dict[str, Any]) -> dict[str, Any]:
    return {"steps": _count(found["steps"]), "refined": found["refined"] is True}


def _exit_rate(found: dict[str, Any]) -> ExitRate:
    sizes = (_size(found[name]) for name in ("settled_after", "drawn_until", "error"))
    return ExitRate(_maybe(found["log10_rate"]), *sizes)


def _build(stored: dict[str, Any]) -> Result:
    inputs = _inputs(stored)
    rate = stored.get("exit_rate")
    samples = _count(stored["samples"])
    hits = _count(stored["hits"])
    if hits > samples or stored["stopped"] not in ENDINGS:
        raise ValueError("its counts or its ending are impossible")
    low, high = map(_log10, stored["log10_interval"]) if hits else (0.0, 0.0)
    trace = _trace(stored["trace"]) if "trace" in stored else None
    grid = _grid(stored["grid"]) if "grid" in stored else None
    return Result(
        log10_probability=_log10(stored["log10_probability"]) if hits else None,
        log10_interval=(low, high) if hits else None,
        relative_error_per_sample=_size(stored["relative_error_per_sample"]) if hits else None,
        upper_bound=_size(stored["interval"][-1]) if stored["interval"] and not hits else None,
        samples=samples,
        hits=hits,
        seconds=_size(stored["seconds"]),
        stopped=stored["stopped"],
        diagnostics=_diagnostics(stored["diagnostics"]) if hits else None,
        exit_rate=None if rate is None else _exit_rate(rate),
        _record=Record(inputs, tuple(map(_caution, stored["warnings"])), trace, grid),
    )


def _number(value: Any) -> float:
    if type(value) not in (int, float) or not math.isfinite(value):
        raise ValueError("a number is not a finite number")
    return float(value)


def _maybe(value: Any) -> float | None:
    return None if value is None else _number(value)


def _size(value: Any) -> float:
    if not 0 <= _number(value) < 1e300:
        raise ValueError("a size is out of range")
    return float(value)


def _log10(value: Any) -> float:
    return 0.0 - _size(-_number(value))


def _count(value: Any) -> int:
    return int(_size(value))


def _diagnostics(found: dict[str, Any]) -> Diagnostics:
    size = _size(found["effective_sample_size"])
    share = _size(found["largest_weight_share"])
    return Diagnostics(size, share, _maybe(found["tail_index"]), _maybe(found["efficiency"]))


def _caution(found: dict[str, Any]) -> Caution:
    fix = dict(found["fix"])
    if not fix.keys() <= SETTINGS.keys():
        raise ValueError("a warning's fix names an unknown setting")
    for name, value in fix.items():
        read(SETTINGS[name], value)
    return Caution(str(found["code"]), str(found["message"]), str(found["advice"]), fix)


def _histogram(found: dict[str, Any]) -> Histogram:
    edges = tuple(map(_number, found["edges"]))
    values = tuple(map(_size, found["values"]))
    if len(values) != max(len(edges) - 1, 0) or list(edges) != sorted(set(edges)):
        raise ValueError("a histogram's edges do not fit its values")
    return Histogram(edges, values)


def _trace(found: dict[str, Any]) -> Trace:
    history = tuple(
        (max(1, _count(n)), _maybe(log10), None if log10 is None else _size(error))
        for n, log10, error in found["history"]
    )
    return Trace(history, _histogram(found["exit_times"]), _histogram(found["weights"]))
