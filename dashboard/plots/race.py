"""Rivals side by side, and a scan of one option."""

from itertools import zip_longest

import numpy as np

from spdecore.job import PARAMETERS
from spdecore.schemes import SCHEMES

from ..session.race import MOST, SCANS, Race, Scan
from .chart import Chart
from .convergence import Track, error_span, path_span, scaled
from .look import INK, SERIES, scheme_colour


def rival_colours(race: Race) -> list[str]:
    """The scheme's colour, except for a second rival with the same scheme."""
    names = [rival["scheme"] for rival in race.rivals]
    return [SERIES[i] if name in names[:i] else scheme_colour(name) for i, name in enumerate(names)]


class RacePlots:
    def __init__(self) -> None:
        self.estimates = Chart("Estimates, with 95% bands", "paths K", "probability θ", "xy")
        self.errors = Chart("Errors, after equal time", "paths K", "relative error (%)", "xy")
        self.bands = [self.estimates.band(alpha=0.15) for _ in range(MOST)]
        self.lines = [self.estimates.line() for _ in range(MOST)]
        self.error_lines = [self.errors.line() for _ in range(MOST)]
        self.yardstick = self.estimates.line(colour=INK, width=1.5, line_dash="dashed")

    def draw(self, race: Race, labels: list[str]) -> None:
        tracks = {i: Track.of(r) for i, r in enumerate(race.results) if r and r.hits}
        for chart in (self.estimates, self.errors):
            if tracks:
                chart.reveal()
            else:
                chart.blank("No path has exited." if any(race.results) else "Starting…")
        if not tracks:
            return
        best, colours = race.yardstick, rival_colours(race)
        ends = [end[-1] for track in tracks.values() for end in (track.low, track.high)]
        ends += [best.log10] if best else []
        margin = max(0.12, 0.3 * (max(ends) - min(ends)))
        low, high = (
            np.floor(20 * (min(ends) - margin)) / 20,
            np.ceil(20 * (max(ends) + margin)) / 20,
        )
        across = path_span(
            min(t.paths[0] for t in tracks.values()), max(t.paths[-1] for t in tracks.values())
        )
        exponent = round(high)
        self.estimates.scale_y(exponent)
        self.estimates.frame(*across, *scaled((low, high), exponent))
        self.errors.frame(*across, *error_span(e for t in tracks.values() for e in t.error))
        for i, label in zip_longest(range(MOST), labels):
            if track := tracks.get(i):
                track.draw(self.lines[i], self.bands[i], exponent, colours[i])
                errors = np.where(track.error > 0, 100 * track.error, np.nan)
                self.error_lines[i].show(track.paths, errors, label=label, colour=colours[i])
            else:
                for layers in (self.lines, self.bands, self.error_lines):
                    layers[i].show()
        line = (across, scaled([best.log10] * 2, exponent)) if best else ()
        self.yardstick.show(*line, label=best and best.label)


class ScanPlot:
    def __init__(self) -> None:
        self.chart = chart = Chart("The error per sample", "κ", "error per sample", "y")
        self.band, self.line, self.dots = chart.band("95% band"), chart.line(), chart.dots()

    def draw(self, scan: Scan) -> None:
        symbol, points = PARAMETERS[scan.option].symbol, scan.points()
        self.chart.name(
            f"{SCHEMES[scan.scheme].label}: the error per sample against {symbol}", symbol
        )
        if not points:
            self.chart.blank(
                scan.crew.failure
                or ("Scanning…" if scan.crew.busy else "Too few paths exited to tell.")
            )
            return
        values, (error, low, high) = list(points), np.array(list(points.values())).T
        colour, tried = scheme_colour(scan.scheme), SCANS[scan.option]
        self.band.show(values, low, high, colour=colour)
        self.line.show(values, error, colour=colour)
        best = f"Best: {symbol} = {values[np.argmin(error)]:g}"
        self.dots.show(
            values,
            error,
            colour=colour,
            label=best
            + (", gaps had no exits" if len(values) < len(tried) and not scan.crew.busy else ""),
        )
        self.chart.frame(0, tried[-1] + tried[0], error.min() / 1.5, error.max() * 1.5)
        self.chart.reveal()
