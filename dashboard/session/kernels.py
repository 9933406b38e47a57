"""Gets a compiled kernel ready in the background, so that no page waits on first use."""

import os
import pickle
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor

from spdecore.frontend import Job, choose_engine, prepare

_SCRIPT = """
import os, pickle, sys
getattr(os, "nice", int)(10)
from spdecore.frontend import prepare
prepare(*pickle.load(sys.stdin.buffer), "numba")
"""


class NotCachedError(Exception):
    """Raised when a kernel is not in the cache, and would have to be compiled."""


def refuse_to_compile() -> None:
    """Raise `NotCachedError`. As an `on_compile` callback, it stops a run that would compile."""
    raise NotCachedError


class Kernels:
    """Gets compiled kernels ready in the background, one at a time.

    The compiler holds the interpreter's lock, so it runs in a process of its own. That fills the
    cache on disk, from which this process then loads.
    """

    def __init__(self) -> None:
        self._queue = ThreadPoolExecutor(1, "kernels")

    def request(self, job: Job) -> Future[None]:
        """Start to load or compile the job's kernel. Once that is done, a run starts at once."""
        return self._queue.submit(self._load, job)

    def _load(self, job: Job) -> None:
        try:
            prepare(job.model, job.scheme, choose_engine(job.engine), refuse_to_compile)
        except NotCachedError:
            subprocess.run(
                [sys.executable, "-P", "-c", _SCRIPT],
                input=pickle.dumps((job.model, job.scheme)),
                env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                capture_output=True,
            )
            prepare(job.model, job.scheme, "numba")  # compiles only if no cache can be written
