"""Workers behind a Dask scheduler. Dask itself repeats the groups of a worker that dies."""

import time
from concurrent.futures import CancelledError, ThreadPoolExecutor
from functools import lru_cache
from typing import Any

import spdecore

from ..engines import choose_engine, prepare
from ..engines.base import Interrupt
from ..errors import InputError, quoted
from ..job import Job
from .groups import Group, Outcome, work

_CONNECT_SECONDS = 4
_RECOUNT_SECONDS = 1.0
_AGAIN = "Then run the same sweep again."

_prepare_once = lru_cache(8)(prepare)


def cell_group(version: str, job: Job, group: Group, seconds: float) -> Outcome:
    """Runs on a worker."""
    if version != spdecore.__version__:
        raise RuntimeError(f"it has spdecore {spdecore.__version__}")
    choose_engine(job.engine)
    return work(_prepare_once, job, group, seconds, Interrupt())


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


class Cluster:
    group_seconds = 0.5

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
        self._threads, self._counted = 0, -_RECOUNT_SECONDS

    def threads(self) -> int:
        if time.monotonic() - self._counted >= _RECOUNT_SECONDS:
            self._threads = sum(self._call(self._client.nthreads).values())
            self._counted = time.monotonic()
        return self._threads

    def submit(self, job: Job, group: Group) -> Any:
        arguments = spdecore.__version__, job, group, self.group_seconds
        return self._call(self._client.submit, cell_group, *arguments, pure=False)

    def collect(self, future: Any) -> Outcome:
        return self._call(future.result)

    def close(self) -> None:
        self._client.close()

    def _call(self, function: Any, *arguments: Any, **options: Any) -> Any:
        try:
            if self._client.status != "running":
                raise ConnectionError
            return function(*arguments, **options)
        except InputError:
            raise
        except (OSError, CancelledError):
            message = f"The connection to {self._address} was lost. Start the scheduler."
        except Exception as error:  # whatever went wrong on another machine
            cause = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0][:200]}"
            message = (
                f"The cluster failed ({cause}). Check its logs, and that the scheduler and every "
                f"worker have spdecore {spdecore.__version__}."
            )
        raise InputError("scheduler", f"{message} {_AGAIN}")
