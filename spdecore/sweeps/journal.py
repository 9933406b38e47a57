"""A sweep's file while it is written: locked, resumed, and never left with half a line."""

import contextlib
import json
import os
import stat
import time
import warnings
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..results.result import Result
from .plan import Plan
from .store import Line, LineWriter, read_lines, results_of

_IS_WINDOWS = os.name == "nt"
_SYNC_SECONDS = 1.0
_UNTOUCHED = "The file is unchanged."
_ELSEWHERE = f"{_UNTOUCHED} Choose another name, or delete it to start again."


class Journal:
    """A sweep's open file. `results` holds the cells that it had when it was opened.

    Opening it writes nothing until the content is known to be this sweep's.
    """

    def __init__(self, path: str | os.PathLike[str], plan: Plan) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError("out", "Must be the name of a file, such as run.jsonl.")
        self._path = Path(path)
        self._plan = plan
        self._synced = time.monotonic()
        try:
            self._is_new = not self._path.exists()
            if not self._is_new and not stat.S_ISREG(self._path.stat().st_mode):
                raise InputError("out", "Must be an ordinary file, such as run.jsonl.")
            self._file = self._path.open("a+b", buffering=0)
        except OSError as error:
            raise InputError("out", f"The file cannot be opened: {error.strerror}.") from None
        with contextlib.ExitStack() as held:
            held.enter_context(self._file)
            self._lock(held)
            self.results = self._resume()
            self._held = held.pop_all()

    def append(self, cell: int, result: Result) -> None:
        """Write a finished cell to the file, as one whole line or not at all."""
        self._write(self._writer.line(cell, result).encode())

    def __enter__(self) -> "Journal":
        return self

    def __exit__(self, *exception: object) -> None:
        with self._held, contextlib.suppress(OSError):
            os.fsync(self._file.fileno())
            if self._is_new and not os.fstat(self._file.fileno()).st_size:
                if _IS_WINDOWS:  # it cannot remove an open file
                    self._file.close()
                self._path.unlink()

    def _lock(self, held: contextlib.ExitStack) -> None:
        """A lock on the file itself leaves nothing behind, but on Windows it would bar readers."""
        from filelock import FileLock, Timeout, lock_descriptor

        try:
            if _IS_WINDOWS:
                is_ours = bool(held.enter_context(FileLock(f"{self._path}.lock", timeout=0)))
            else:
                is_ours = lock_descriptor(self._file.fileno(), blocking=False)
        except Timeout:
            is_ours = False
        except OSError:
            message = f"{self._path} cannot be locked on this file system. Run one sweep at a time."
            warnings.warn(message, stacklevel=1)
            return
        if not is_ours or not os.fstat(self._file.fileno()).st_nlink:
            message = "Another process is writing this file. Let it finish, or choose another name."
            raise InputError("out", message)

    def _resume(self) -> dict[int, Result]:
        self._file.seek(0)
        data = self._file.readall()
        self._writer = LineWriter(self._plan)
        if data.strip(b"\0") and json.detect_encoding(data) not in ("utf-8", "utf-8-sig"):
            raise InputError("out", f"This is not UTF-8 text, as a sweep's file is. {_ELSEWHERE}")
        try:
            lines, self._size = read_lines(data)
            is_foreign = lines and lines[0].identity != self._plan.identity
            results = {} if is_foreign else results_of(lines, self._plan)
        except InputError as error:
            raise InputError("out", f"{error.message} {_UNTOUCHED}") from None
        if is_foreign:
            differences = self._differences(lines[0])
            raise InputError("out", f"This holds a different sweep{differences}. {_ELSEWHERE}")
        # With no whole line to vouch for it, a fragment must begin as our lines do.
        opening = self._writer.opening.encode()
        fragment = data.rstrip(b"\0").strip()
        if not lines and not opening.startswith(fragment[: len(opening)]):
            raise InputError("out", f"This is not a file of this sweep. {_ELSEWHERE}")

        self._writer = LineWriter(self._plan, any(line.plan is not None for line in lines))
        if self._size < len(data):
            self._file.truncate(self._size)
        if lines and not data[: self._size].endswith(b"\n"):
            self._write(b"\n")
        return results

    def _differences(self, line: Line) -> str:
        try:
            theirs = _flat(line.plan)
            ours = _flat(self._plan.to_dict())
        except (KeyError, TypeError, ValueError):
            return ""
        names = [name for name in {**ours, **theirs} if ours.get(name) != theirs.get(name)]
        return f" (it differs in {', '.join(names or ['the order of the axes'])})"

    def _write(self, data: bytes) -> None:
        try:
            left = memoryview(data)
            while left:
                left = left[self._file.write(left) :]
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            with contextlib.suppress(OSError):
                self._file.truncate(self._size)
            message = f"The file cannot be written: {error.strerror}. The cells in it are safe."
            raise InputError("out", f"{message} Make room, and run the same sweep again.") from None
        self._size += len(data)


def _flat(plan: Any) -> dict[str, Any]:
    return {**plan["settings"], **dict(plan.get("axes", ())), "tables": plan.get("tables")}
