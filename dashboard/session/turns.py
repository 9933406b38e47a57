"""In a class, pages take turns to build their parts, on the one thread that draws them all."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

_PART_SECONDS = 0.15
_LULL_SECONDS = 2.0


class Turns:
    """A queue of pages that wait to build a part, in order of arrival.

    A page is known by its time of arrival. After each part the thread rests for as long again, in
    which everybody gets estimates.
    """

    def __init__(self) -> None:
        self._line: set[float] = set()
        self._free_at = -math.inf

    def wait(self, arrival: float, is_urgent: bool) -> float:
        """Return the seconds after which a page should ask again. At 0, it may build a part."""
        self.leave(arrival)
        rest = self._free_at - time.monotonic()
        if not is_urgent:
            return _LULL_SECONDS if self._line or rest > -_LULL_SECONDS else 0.0
        wait = max(rest, _PART_SECONDS * sum(other < arrival for other in self._line))
        if wait:
            self._line.add(arrival)
        return wait

    def leave(self, arrival: float) -> None:
        """Take a page out of the queue, if it is in it."""
        self._line.discard(arrival)

    @contextmanager
    def building(self) -> Iterator[None]:
        """Time the building of a part, so that the next one waits for as long again."""
        began = time.monotonic()
        yield
        self._free_at = 2 * time.monotonic() - began
