"""A pool behind a Dask scheduler. Dask itself repeats the tasks of a worker that dies."""

import copy
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from functools import lru_cache
from typing import Any

from ..engines.base import Interrupt
from ..errors import InputError, quoted
from ..job import Job
from ..version import VERSION
from .batches import Batch, Outcome, Source
from .scheduler import Pool

_CONNECT_SECONDS = 4
_RECOUNT_SECONDS = 1.0
_AGAIN = "Then run the same sweep again."

source_for = lru_cache(8)(Source)


def draw_remotely(release: str, job: Job, batches: tuple[Batch, ...], seconds: float) -> Outcome:
    """Do `Source.draw` on a Dask worker, which must have the same release as the client."""
    if release != VERSION:
        raise RuntimeError(f"it has spdecore {VERSION}")
    source = source_for(job)
    if not (batches and job.max_seconds):
        return source.draw(batches, seconds)
    # No driver can reach in here, so the task watches the time itself.
    source.set_up()
    watched = copy.copy(source)
    watched.interrupt = Interrupt()
    timer = threading.Timer(min(job.max_seconds, threading.TIMEOUT_MAX), watched.interrupt.set)
    timer.start()
    try:
        outcome = watched.draw(batches, seconds)
    finally:
        timer.cancel()
    return Outcome([], timed_out=True) if watched.interrupt else outcome


def _greet(address: str) -> None:
    """Dask's own timeout leaves out the handshake, so a port that stays silent would hang it."""
    import asyncio

    from distributed.comm import connect
    from distributed.security import Security

    async def greet() -> None:
        options = Security().get_connection_args("client")
        comm = await asyncio.wait_for(connect(address, **options), _CONNECT_SECONDS)
        await comm.close()

    # On a thread of its own, because a notebook's thread already runs an event loop.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, greet()).result()


class Cluster(Pool):
    """A pool of Dask workers. Whatever goes wrong with them is raised as an `InputError`."""

    task_seconds = 0.5
    tasks_per_thread = 2

    def __init__(self, address: str) -> None:
        example = "such as tcp://127.0.0.1:8786"
        if not isinstance(address, str) or not address.strip():
            raise InputError("scheduler", f"Must be the address of a Dask scheduler, {example}.")
        try:
            from distributed import Client
        except ImportError:
            message = "This needs Dask. Install it with: pip install 'spdecore[cluster]'"
            raise InputError("scheduler", message) from None
        self._address = quoted(address, 80)
        try:
            _greet(address)
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # another kind of server can make Dask raise anything
            is_malformed = isinstance(error, ValueError | TypeError)
            fault = "is not a valid address" if is_malformed else "does not answer"
            fix = (
                f"Start one with `dask scheduler`, and give the address that it prints, {example}."
            )
            raise InputError("scheduler", f"The scheduler {self._address} {fault}. {fix}") from None
        super().__init__()
        self._counted = -_RECOUNT_SECONDS

    def submit(self, source: Source, batches: tuple[Batch, ...], seconds: float) -> Future[Outcome]:
        """Send the job and these batches to a worker, which makes a source of its own."""
        arguments = VERSION, source.job, batches, seconds
        return self._call(self._client.submit, draw_remotely, *arguments, pure=False)

    def outcome(self, future: Future[Outcome]) -> Outcome:
        """Fetch a task's outcome from the cluster."""
        return self._call(future.result)

    def refresh(self) -> None:
        """Count the workers' threads again, at most once a second."""
        if time.monotonic() - self._counted >= _RECOUNT_SECONDS:
            self.threads = sum(self._call(self._client.nthreads).values())
            self._counted = time.monotonic()

    def close(self) -> None:
        """Disconnect from the scheduler, and leave the cluster running."""
        self._client.close()

    def _call(self, function: Callable[..., Any], *arguments: object, **options: object) -> Any:
        try:
            if self._client.status != "running":
                raise ConnectionError
            return function(*arguments, **options)
        except InputError:
            raise
        except CancelledError:
            if function != self._client.nthreads:  # a lost connection cancels the tasks too
                self._call(self._client.nthreads)
            message = f"The scheduler {self._address} cancelled the work. Check its log."
        except OSError:
            message = f"The connection to {self._address} was lost. Start the scheduler."
        except Exception as error:  # whatever went wrong on another machine
            cause = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0][:200]}"
            message = (
                f"The cluster failed ({cause}). Check its logs, and that the scheduler and every "
                f"worker have spdecore {VERSION}."
            )
        raise InputError("scheduler", f"{message} {_AGAIN}")
