"""Chooses the colours and sizes of plots. A scheme or a mode keeps its colour everywhere."""

import math
import zlib
from collections.abc import Sequence
from typing import NamedTuple

# From the colour-blind-safe palettes of Okabe and Ito and of Paul Tol, in tones that read on white
# and on black.
BLUE = "#1f86cf"
GREY = "#8a8f98"
GOOD = "#009e73"
WEAK = "#e69f00"
BAD = "#d55e00"
MODES = (BAD, "#8d6fe0", "#22a7c4", "#a8a032", "#dd5f8e", "#44aa77", "#a9744f")
SERIES = (*MODES, BLUE)
_SCHEMES = {
    "standard": "#8f96a3",
    "unmollified": WEAK,
    "scheme1": "#cc79a7",
    "scheme2": BLUE,
    "conditional": GOOD,
    "profile": "#56b4e9",
    "splitting": "#8d6fe0",
    "custom": "#8f9a1b",
}
_SPARE = (BAD, "#a8a032", "#a9744f", "#b13fd6", "#22a7c4", "#5560e8")
INK = "#1c2530"
"""The colour of text. A dark look replaces it wherever it is used."""


def scheme_colour(name: str) -> str:
    """Return the colour of the scheme with this name. An unlisted scheme gets a fixed one too."""
    return _SCHEMES.get(name) or MODES[zlib.crc32(name.encode()) % len(MODES)]


def rival_colours(schemes: Sequence[str]) -> list[str]:
    """Return each scheme's colour. A second rival with one scheme gets the least like the rest."""
    taken = list(map(scheme_colour, schemes))
    colours = []
    for place, name in enumerate(schemes):
        colour = scheme_colour(name)
        if name in schemes[:place]:
            free = [spare for spare in _SPARE if spare not in taken]
            free = free or [_SPARE[place % len(_SPARE)]]
            colour = max(free, key=lambda spare: min(_distance(spare, other) for other in taken))
            taken.append(colour)
        colours.append(colour)
    return colours


def _distance(one: str, other: str) -> float:
    return math.dist(bytes.fromhex(one[1:]), bytes.fromhex(other[1:]))


def mode_colour(k: int) -> str:
    """Return the colour of mode k, counted from 1. No other mode shares that of mode 1."""
    return MODES[0] if k == 1 else MODES[1 + (k - 2) % (len(MODES) - 1)]


class Look(NamedTuple):
    """How the page shows a picture. `large` is for a projector."""

    dark: bool = False
    large: bool = False

    @property
    def ink(self) -> str:
        """The colour of titles, axis labels and neutral lines."""
        return "#e8eaed" if self.dark else INK

    @property
    def muted(self) -> str:
        """The colour of tick labels and legends."""
        return "#aab1ba" if self.dark else "#56616d"

    @property
    def paper(self) -> str:
        """The colour of the background."""
        return "#121212" if self.dark else "#ffffff"

    @property
    def zoom(self) -> float:
        """The factor by which text and markers are enlarged."""
        return 1.4 if self.large else 1.0
