"""Reading a stored result. The file is not trusted: every value's type is checked."""

import json
import math
import os
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..job import SCHEME_OPTIONS, SETTINGS
from ..limits import MAX_FILE_BYTES
from ..model.settings import PROBLEM, STOPS, read
from ..spectrum.text import parse_spectrum
from .diagnostics import Diagnostics
from .result import ENDINGS, FORMAT, Histogram, Record, Result, Trace
from .warnings import Caution

_TOO_LARGE = f"A result file may have at most {MAX_FILE_BYTES // 10**6} MB."


def load(path: str | os.PathLike[str]) -> Result:
    """Read a result saved by `Result.save`, the dashboard or `spdecore estimate --json`.

    Args:
        path: The JSON file. One that is no whole result raises `InputError`.

    >>> spdecore.estimate(samples=100).save("result.json")
    >>> load("result.json").samples
    100
    """
    try:
        with Path(path).open("rb") as file:
            return read_result(file.read(MAX_FILE_BYTES + 1))
    except OSError as error:
        raise InputError("result", f"The file cannot be read: {error.strerror}.") from None


def read_result(data: bytes | str) -> Result:
    if len(data) > MAX_FILE_BYTES:
        raise InputError("result", _TOO_LARGE)
    try:
        stored = json.loads(data)
    except (ValueError, RecursionError):
        message = "This is not one JSON object. Use a result saved by spdecore."
        raise InputError("result", message) from None
    return from_dict(stored)


def from_dict(stored: Any) -> Result:
    """The inverse of `Result.to_dict`."""
    if not isinstance(stored, dict) or type(stored.get("format")) is not int:
        raise InputError("result", "This is not a spdecore result: it has no format number.")
    if stored["format"] != FORMAT:
        message = f"This has format {stored['format']}, and format {FORMAT} is the latest known."
        raise InputError("result", f"{message} Upgrade spdecore.")
    try:
        return _build(stored)
    except KeyError as error:
        raise InputError("result", f"This is not a whole result: {error} is missing.") from None
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError("result", f"This result is damaged ({error}).") from None


def _build(stored: dict[str, Any]) -> Result:
    given = {**stored, "samples": stored["requested_samples"]}
    names = [*PROBLEM, "scheme", *(n for n in SCHEME_OPTIONS if n in given), *STOPS]
    inputs = {name: given[name] for name in (*names, "seed", "engine")}
    for name, value in inputs.items():
        if value is None and name not in STOPS:
            raise ValueError(f"{name} is empty")
        inputs[name] = read(SETTINGS[name], value)
    for name in ("alpha", "lam"):
        parse_spectrum(inputs[name], name)
    inputs["start"] = [_number(x) for x in given["start"]]

    samples, hits = _count(stored["samples"]), _count(stored["hits"])
    if hits > samples or stored["stopped"] not in ENDINGS:
        raise ValueError("its counts or its ending are impossible")
    low, high = map(_log10, stored["log10_interval"]) if hits else (0.0, 0.0)
    trace = _trace(stored["trace"]) if "trace" in stored else None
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
        _record=Record(inputs, tuple(map(_caution, stored["warnings"])), trace),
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
    size, share = _size(found["effective_sample_size"]), _size(found["largest_weight_share"])
    return Diagnostics(size, share, _maybe(found["tail_index"]), _maybe(found["efficiency"]))


def _caution(found: dict[str, Any]) -> Caution:
    fix = dict(found["fix"])
    if not fix.keys() <= SETTINGS.keys():
        raise ValueError("a warning's fix names an unknown setting")
    for name, value in fix.items():
        read(SETTINGS[name], value)
    return Caution(str(found["code"]), str(found["message"]), str(found["advice"]), fix)


def _histogram(found: dict[str, Any]) -> Histogram:
    edges, values = tuple(map(_number, found["edges"])), tuple(map(_size, found["values"]))
    if len(values) != max(len(edges) - 1, 0) or list(edges) != sorted(set(edges)):
        raise ValueError("a histogram's edges do not fit its values")
    return Histogram(edges, values)


def _trace(found: dict[str, Any]) -> Trace:
    history = tuple(
        (max(1, _count(n)), _maybe(log10), None if log10 is None else _size(error))
        for n, log10, error in found["history"]
    )
    return Trace(history, _histogram(found["exit_times"]), _histogram(found["weights"]))
