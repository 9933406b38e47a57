"""Pictures that move. Each is the last frame of a film, with cues for a player to draw the others.

A cue says what a layer shows of a track at each frame. `assets/player.js` follows the same rules
as `_Scene.cue` does for the last one.
"""

import math
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from ..numerals import subscript
from ..plot_data.film import FRAMES, Film, Footage
from .look import BAD, GREY, INK, scheme_colour
from .sketch import Layer, Sketch

_DRAWING = "Drawing sample paths…"
_NO_OTHER = "Plain Monte Carlo steers nothing. Choose another sampler to see its paths here."
_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 121))
_COUNT = "{} of {} have exited"
_LONG_TRAIL = 9
_SHORT_TRAIL = 3


class Cue(NamedTuple):
    """Says how one layer follows a track from frame to frame.

    `kind` names one of the rules in `assets/player.js`, such as "trail" or "exited".
    """

    kind: str
    track: Footage
    detail: Any
    """A trail's length in frames, a count's words, or an image's unit."""


class Animation(NamedTuple):
    """A picture of a film's last frame, with the cues from which a player draws the others."""

    still: hv.Overlay
    cues: dict[str, Cue]
    """By the layer's group."""


class _Scene(Sketch):
    def __init__(self, title: str, x: str, y: str, equal_axes: bool = False) -> None:
        super().__init__(title, ("x", x), ("y", y), equal_axes=equal_axes)
        self.cues: dict[str, Cue] = {}

    def cue(
        self, layer: Layer, kind: str, track: Footage, detail: Any = None, **names: str
    ) -> None:
        """Make a layer follow a track, and draw in it what the last frame shows."""
        self.cues[layer.role] = Cue(kind, track, detail)
        x, y, ends = track
        if kind == "trail":
            lasts = enumerate(np.minimum(ends, FRAMES - 1))
            spans = [(slice(max(0, last - detail), last + 1), i) for i, last in lasts]
            layer.show_many(((x[span], y[span]) for span in spans), **names)
        elif kind in ("inside", "exited"):
            # A point that is nowhere keeps the layer in the legend.
            is_shown = (ends < FRAMES) == (kind == "exited")
            layer.show(*(np.append(v[-1, is_shown], np.nan) for v in (x, y)), **names)
        elif kind == "row":
            layer.show(x[-1], y[-1], **names)

    def animation(self, *frame: float) -> Animation:
        """Return the animation, within a frame given as left, right, bottom and top."""
        return Animation(self.draw(*frame), self.cues)

    def blank(self, sentence: str) -> Animation:
        """Return an animation with nothing in it but the sentence that says why."""
        return Animation(self.say(sentence), {})


def _mode_space(film: Film | None, title: str) -> _Scene:
    pair, modes = (film.pair, film.job.model.modes) if film else ((1, 2), 2)
    x, y = (f"x{subscript(k)}" + " (not in this problem)" * (k > modes) for k in pair)
    return _Scene(title, x, y + " " * (x == y), equal_axes=True)


def _name(film: Film) -> str:
    scheme = film.job.scheme
    if scheme.pushed_modes(film.job.model):
        return "Pushed"
    return scheme.label if film.plain else "Plain"


def _joined(*tracks: Footage) -> Footage:
    return Footage(*(np.hstack(parts) for parts in zip(*tracks, strict=True)))


def clouds(film: Film | None) -> Animation:
    """Animate plain and steered paths in one ball.

    It has few layers, as it is on the first screen, where each one delays the page.
    """
    scene = _mode_space(film, "Sample paths in mode space")
    ball = scene.line("Ball", width=1.5)
    trails = scene.line("Trails", width=1, alpha=0.45)
    plain = scene.dots("Plain", "Plain", GREY, 4)
    drawn = scene.dots("Paths", "Pushed", size=4)
    exits = scene.dots("Exits", "Exit", BAD, 8, marker="x", line_width=1.5)
    optimal = scene.dots("Optimal", "Optimal", INK, 11, marker="diamond")
    if film is None:
        return scene.blank(_DRAWING)
    radius = film.job.model.radius
    colour = scheme_colour(film.job.scheme.name)
    ball.show(radius * _CIRCLE.real, radius * _CIRCLE.imag)
    scene.cue(trails, "trail", film.drawn, _LONG_TRAIL, colour=colour)
    label = _name(film) + ": none of these exits" * (not film.drawn.exits)
    scene.cue(drawn, "inside", film.drawn, label=label, colour=colour)
    if film.plain:
        scene.cue(plain, "inside", film.plain)
    both = _joined(*filter(None, (film.drawn, film.plain)))
    if both.exits:
        scene.cue(exits, "exited", both)
    if film.optimal:
        scene.cue(optimal, "inside", film.optimal)
    return scene.animation(*(1.08 * radius * np.array([-1, 1, -1, 1])))


def plain_cloud(film: Film | None) -> Animation:
    """Animate the paths of plain Monte Carlo in the plane of two modes."""
    return _cloud(film, "Plain paths", (film.plain or film.drawn) if film else None, GREY)


def steered_cloud(film: Film | None) -> Animation:
    """Animate the paths of the chosen scheme in the plane of two modes."""
    if film is None or film.plain is None:
        return _cloud(film, "Steered paths", None, GREY)
    return _cloud(film, f"{_name(film)} paths", film.drawn, scheme_colour(film.job.scheme.name))


def _cloud(film: Film | None, title: str, track: Footage | None, colour: str) -> Animation:
    scene = _mode_space(film, title)
    ball = scene.line("Ball", width=1.5)
    route = scene.line("Route", "", INK, 1, "dashed")
    trails = scene.line("Trails", "", colour, 0.8, alpha=0.3)
    short_trails = scene.line("Necks", "", colour, 1.1, alpha=0.5)
    trace = scene.line("Trace", "", INK, 0.8, alpha=0.7)
    dots = scene.dots("Paths", "", colour, 5)
    exits = scene.dots("Exits", "Exit", BAD, 10, marker="x", line_width=1.5)
    optimal = scene.dots("Optimal", "Optimal", INK, 12, marker="diamond")
    followed = scene.dots("Followed", "Followed", INK, 14, fill_alpha=0, line_width=1.5)
    count = scene.add(hv.Labels, "Count", "", ("text",), text_color=INK, text_font_size="15px")
    if film is None or track is None:
        return scene.blank(_NO_OTHER if film else _DRAWING)
    radius = film.job.model.radius
    size = len(track.ends)
    ball.show(radius * _CIRCLE.real, radius * _CIRCLE.imag)
    scene.cue(trails, "trail", track, _LONG_TRAIL)
    scene.cue(short_trails, "trail", track, _SHORT_TRAIL)
    scene.cue(dots, "inside", track)
    if track.exits:
        scene.cue(exits, "exited", track)
    scene.cue(count, "count", track, _COUNT.format("#", size))
    count.show([0.0], [1.13 * radius], [_COUNT.format(track.exits, size)])
    if film.optimal:
        route.show(film.optimal.x[[0, -1], 0], film.optimal.y[[0, -1], 0])
        scene.cue(optimal, "inside", film.optimal)
    if track is film.drawn:
        first = Footage(*(part[..., :1] for part in track))
        scene.cue(trace, "trail", first, FRAMES)
        scene.cue(followed, "row", first)
    return scene.animation(*(1.24 * radius * np.array([-1, 1, -1, 1])))


def moving_field(film: Film | None) -> Animation:
    """Animate the followed path's field in space, or its modes if no eigenfunctions are known."""
    scene = _Scene("The followed path's field", "position ξ", "field at time t")
    image = scene.image("Field")
    stems = scene.line("Stems", width=2)
    rest = scene.line("Rest", "Rest state", GREY, 1.2)
    profile = scene.line("Profile", "Now")
    dots = scene.dots("Amplitudes", size=9)
    last = scene.line("Last", "At the exit", BAD, 1.2, "dashed")
    if film is None:
        return scene.blank(_DRAWING)
    track = film.field
    domain = film.domain
    colour = scheme_colour(film.job.scheme.name)
    if domain and len(domain.sides) > 1:
        scene.title += ", on the middle plane" * (len(domain.sides) == 3)
        scene.x = "x", "ξ₁"
        scene.y = "y", "ξ₂"
        plane = film.unit * track.y[-1].reshape(math.isqrt(track.y.shape[1]), -1)
        image.show(domain.points(0)[::2], domain.points(1)[::2], plane)
        scene.cue(image, "image", track, film.unit)
        return scene.animation(0, domain.sides[0], 0, domain.sides[1])
    low = float(track.y.min())
    high = float(track.y.max())
    if domain and domain.equation:
        equation = domain.equation
        scene.y = "y", "u at time t"
        rest.show([0, equation.length], [equation.rest] * 2)
        low = min(low, equation.rest)
        high = max(high, equation.rest)
    margin = 0.08 * (high - low) or 1.0
    if domain:
        scene.cue(profile, "row", track, colour=colour)
        if film.paths.drawn[0].exited:
            last.show(track.x[0], track.y[-1])
        return scene.animation(0, domain.sides[0], low - margin, high + margin)
    scene.title = "The followed path's modes"
    scene.x = "x", "mode k"
    scene.y = "y", "amplitude"
    upright = (track.y[..., None] * np.array([0, 1, np.nan], np.float32)).reshape(FRAMES, -1)
    scene.cue(stems, "row", Footage(track.x.repeat(3, axis=1), upright, track.ends), colour=colour)
    scene.cue(dots, "row", track, colour=colour)
    right = max(track.x.max() + 0.5, 5)  # on a shorter axis there are ticks between the modes
    return scene.animation(0.5, right, min(low, 0) - margin, max(high, 0) + margin)


def reel(film: Film, animations: list[Animation]) -> dict[str, Any]:
    """Return all that a player needs as plain values, with each shared track in it once."""
    tracks = {
        id(cue.track): cue.track for animation in animations for cue in animation.cues.values()
    }
    places = {key: place for place, key in enumerate(tracks)}
    return {
        "times": film.times.tolist(),
        "tracks": [[t.x.tobytes(), t.y.tobytes(), t.ends.tolist()] for t in tracks.values()],
        "cues": [
            [place, role, cue.kind, places[id(cue.track)], cue.detail]
            for place, animation in enumerate(animations)
            for role, cue in animation.cues.items()
        ],
    }
