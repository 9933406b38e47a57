"""Keeps machine code on disk, under a name that changes with anything that went into it.

The name is a hash of the live functions and of the values that they refer to, never of files. A
file may have changed since it was imported, and a function typed at a prompt has none.
"""

import contextlib
import hashlib
import inspect
import sys
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

import numpy as np

# Their versions stand for their code.
_LIBRARIES = {"math", "numba", "numpy"}
_CHECKSUM = hashlib.sha256().digest_size


def fingerprint(value: object, stand_ins: Mapping[object, object] | None = None) -> str:
    """A hash of `value` and all that it refers to. A function in `stand_ins` brings its entry."""
    seen: dict[object, int] = {}

    def describe(value: object, names: tuple[str, ...] = ()) -> object:
        value = getattr(value, "py_func", value)  # a function under numba.njit
        if isinstance(value, tuple | list):
            return getattr(value, "_fields", ()), [describe(item, names) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(map(repr, value))
        if isinstance(value, dict):
            return describe(list(value.items()), names)
        if isinstance(value, np.ndarray):
            return value.dtype, value.shape, value.tobytes()
        if isinstance(value, CodeType):
            return value.co_code, value.co_names, value.co_varnames, describe(value.co_consts)
        if not isinstance(value, FunctionType | ModuleType):
            return repr(value)
        home = value.__name__ if isinstance(value, ModuleType) else value.__module__ or ""
        if home.partition(".")[0] in _LIBRARIES:
            return home, value.__name__
        if (value, names) in seen:
            return seen[value, names]
        seen[value, names] = len(seen)
        if isinstance(value, ModuleType):
            return describe(_pick(vars(value), names), names)
        return describe_function(value)

    def describe_function(function: FunctionType) -> object:
        if function not in seen:
            seen[function] = len(seen)
            names = tuple(_names(function.__code__))
            closure = [cell.cell_contents for cell in function.__closure__ or ()]
            used = _pick(function.__globals__, names), closure, function.__defaults__
            return describe((function.__code__, used, (stand_ins or {}).get(function)), names)
        return seen[function]

    return hashlib.sha256(repr((sys.version, describe(value))).encode()).hexdigest()[:24]


def _names(code: CodeType) -> Iterator[str]:
    """The globals and attributes that some code may read."""
    yield from code.co_names
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _names(inner)


def _pick(namespace: Mapping[str, object], names: tuple[str, ...]) -> dict[str, object]:
    return {name: namespace[name] for name in names if name in namespace}


def read(path: Path) -> bytes | None:
    """The content that `write` stored, or None if the file is missing or damaged."""
    try:
        data = path.read_bytes()
    except OSError:
        return None
    checksum = data[:_CHECKSUM]
    content = data[_CHECKSUM:]
    return content if checksum == hashlib.sha256(content).digest() else None


def write(path: Path, content: bytes) -> None:
    """Store the content whole or not at all. A failure only costs a later compilation."""
    partial = path.with_suffix(f".{uuid.uuid4().hex[:8]}")
    try:
        partial.write_bytes(hashlib.sha256(content).digest() + content)
        partial.replace(path)
    except OSError:
        with contextlib.suppress(OSError):
            partial.unlink()
