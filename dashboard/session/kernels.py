"""Getting the compiled engine ready, with no wait on first use."""

import logging
import subprocess
import sys
import threading
from pathlib import Path

import spdecore
from spdecore.frontend import SCHEMES, Job, choose_engine, make_job, prepare

_SCRIPT = """
import os, sys
sys.path.insert(0, sys.argv[1])
getattr(os, "nice", int)(10)
import spdecore
spdecore.estimate(scheme=sys.argv[2], samples=1, workers=1)
"""


class _NotCached(Exception):
    """A kernel would have to be compiled."""


def _refuse() -> None:
    raise _NotCached


class Kernels:
    """The compiler holds the interpreter's lock, so it runs in a process of its own.

    That fills the cache on disk, from which this process loads. Until `load` is called, each run
    is left to load or compile its own kernel.
    """

    def __init__(self) -> None:
        self.is_compiling = False
        self._missing: list[str] = []
        self._wanted = "scheme2"

    def load(self) -> None:
        if choose_engine(None) == "numba":
            self._missing = list(reversed(SCHEMES))
            threading.Thread(target=self._load_all, daemon=True).start()

    def is_ready(self, job: Job) -> bool:
        """If it is not, its kernel is the next to be loaded."""
        if job.engine == "numpy" or job.scheme.name not in self._missing:
            return True
        self._wanted = job.scheme.name
        return False

    def _load_all(self) -> None:
        while self._missing:
            name = self._wanted if self._wanted in self._missing else self._missing[0]
            try:
                self._load(name)
            except Exception:  # the visitor's own run meets the same fault, and shows it
                logging.getLogger(__name__).exception("The scheme %s could not be compiled.", name)
            self._missing.remove(name)
        self.is_compiling = False

    def _load(self, name: str) -> None:
        job = make_job({"scheme": name})
        try:
            prepare(job.model, job.scheme, "numba", _refuse)
        except _NotCached:
            self.is_compiling = True
            folder = str(Path(spdecore.__file__).parents[1])
            subprocess.run([sys.executable, "-c", _SCRIPT, folder, name], capture_output=True)
            prepare(job.model, job.scheme, "numba")  # compiles only if no cache can be written
