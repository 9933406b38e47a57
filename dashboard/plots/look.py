"""Colours and sizes. A scheme or a mode keeps its colour everywhere."""

import zlib
from typing import NamedTuple

# From the colour-blind-safe palettes of Okabe and Ito and of Paul Tol, in tones that read on white
# and on black.
_SCHEMES = {
    "standard": "#8f96a3",
    "unmollified": "#e69f00",
    "scheme1": "#cc79a7",
    "scheme2": "#1f86cf",
    "conditional": "#009e73",
}
_MODES = ("#d55e00", "#8d6fe0", "#22a7c4", "#a8a032", "#dd5f8e", "#44aa77", "#a9744f")
SERIES = (*_MODES, "#1f86cf")

INK = "ink"
"""Stands for the text colour of the current theme."""
GREY = "#8a8f98"
GOOD, WEAK, BAD = "#009e73", "#e69f00", "#d55e00"


def scheme_colour(name: str) -> str:
    return _SCHEMES.get(name) or _MODES[zlib.crc32(name.encode()) % len(_MODES)]


def mode_colour(k: int) -> str:
    return _MODES[0] if k == 1 else _MODES[1 + (k - 2) % (len(_MODES) - 1)]


class Look(NamedTuple):
    dark: bool = False
    large: bool = False

    @property
    def ink(self) -> str:
        return "#e8eaed" if self.dark else "#1c2530"

    @property
    def muted(self) -> str:
        return "#aab1ba" if self.dark else "#56616d"

    @property
    def paper(self) -> str:
        return "#121212" if self.dark else "#ffffff"

    @property
    def zoom(self) -> float:
        return 1.4 if self.large else 1.0
