"""The one exception that bad input raises, and the notes that doubtful input gets."""

import logging
from collections.abc import Iterable
from functools import lru_cache


class InputError(ValueError):
    """A value that cannot be used.

    Attributes:
        field: The name of the setting at fault.
        message: What would be accepted.

    >>> try:
    ...     spdecore.Problem(epsilon=-1)
    ... except InputError as error:
    ...     print(error.field, "-", error.message)
    epsilon - Must be a positive, finite number, not '-1'.
    """

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field = field
        self.message = message

    def __str__(self) -> str:
        return f"{self.field}: {self.message}"


def log_notes(field: str, notes: Iterable[str]) -> None:
    """Tell the user how the setting `field` was read."""
    for note in notes:
        logging.getLogger("spdecore").warning("Note on %s: %s", field, note)


@lru_cache(maxsize=256)
def log_once(field: str, note: str) -> None:
    """Log a note, unless it was logged lately: each cell of a sweep reads the settings anew."""
    log_notes(field, [note])


def quoted(value: object, limit: int = 40) -> str:
    """A user's value, cut to a length that fits in a message."""
    text = "".join(c if c.isprintable() else " " for c in str(value)[: limit + 1])
    return f"'{text[:limit]}…'" if len(text) > limit else f"'{text}'"
