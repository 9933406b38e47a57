"""The Compare tab shows how several schemes do on one problem."""

from functools import partial
from html import escape
from typing import Any

import panel as pn

from spdecore.frontend import (
    SETTINGS,
    duration,
    headline,
    log10_gain,
    percent,
    scientific,
    seconds_to_one_percent,
    short,
    symbol,
    uncertainty,
)
from spdecore.plot import runs, trajectories
from spdecore.plot.look import rival_colours

from ..session.comparison import SCANS, Comparison, Scan, Standing, TrueValue
from ..session.rivals import MOST
from .base import Session, Tab, grid
from .fields import plain_field
from .parts import button, column, fault, row, table, text
from .rivals import RivalsInput

_COLUMNS = (
    *("Scheme", "Estimate", "Exits", "Error per sample", "Time to 1%", "Gain over plain"),
    "Warnings",
)
_NO_VALUE = "—"


def _cells(standing: Standing, truth: TrueValue | None) -> list[str]:
    result = standing.result
    if result is None or not result.samples:
        return [_NO_VALUE, "", "", "", "", ""]
    names = (
        f'<span class="bad" title="{escape(w.message)}">{w.code.replace("-", " ")}</span>'
        for w in result.warnings
        if w.code != "no-exits"
    )
    warnings = ", ".join(names) or '<span class="muted">none</span>'
    exits = f"{result.hits:,} of {result.samples:,}"
    if result.relative_error is None or result.relative_error_per_sample is None:
        bound = f": {uncertainty(result)}" if result.upper_bound else ""
        return [f"No path exited{bound}", exits, _NO_VALUE, _NO_VALUE, _NO_VALUE, warnings]
    seconds = seconds_to_one_percent(result, standing.computed)
    gain = 0.0 if standing.scheme == "standard" else log10_gain(result, truth and truth.log10)
    # An ensemble is no path, and an estimate that ignores the reaction measures no gain.
    if standing.scheme == "splitting" or any(w.code == "nonlinear" for w in result.warnings):
        gain = None
    return [
        f"<b>{headline(result)}</b> ± {percent(result.relative_error)}",
        exits,
        short(result.relative_error_per_sample, 2),
        duration(seconds) if seconds else _NO_VALUE,
        _NO_VALUE if gain is None else scientific(gain, 2),
        warnings,
    ]


def _colours(standings: list[Standing]) -> list[str]:
    return rival_colours([standing.scheme for standing in standings])


def _scan_picture(scan: Scan | None) -> Any:
    words = "Too few paths exited to tell." if scan and scan.is_over else "Scanning…"
    return scan and runs.scan(scan.points, scan.scheme, scan.option, SCANS[scan.option], words)


class CompareTab(Tab):
    """Shows the rivals' menus, their standings, their curves and their sample paths."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._race = race = Comparison(self.state, session.service)
        self.controllers = [race]
        p = race.param
        tall = "clamp(270px, 100vh - 440px, 460px)"
        scans = (button(f"Scan {symbol(SETTINGS[n])}", partial(self._scan, n)) for n in SCANS)
        planes = (
            self.figure(
                pn.bind(partial(self._plane, place), p.paths),
                "250px",
                visible=p.paths.rx.len() > place,
            )
            for place in range(MOST)
        )
        self.layout = column(
            RivalsInput.from_param(self.state.param.rivals),
            row(
                plain_field(self.state.param.race_seconds, 130),
                button("Race again", self.state.repeat, variant="contained", icon="replay"),
                *scans,
                text(pn.bind(fault, p.failure), styles={"flex": "1 1 200px"}),
                wrap=True,
            ),
            text(pn.bind(self._table, p.standings, p.truth, p.racing), css_classes=["standings"]),
            self.figure(pn.bind(_scan_picture, p.scan), "280px", visible=p.scan.rx.bool()),
            grid(
                self.figure(
                    pn.bind(partial(self._curves, runs.race), p.standings, truth=p.truth), tall
                ),
                self.figure(pn.bind(partial(self._curves, runs.race_errors), p.standings), tall),
            ),
            grid(*planes, narrowest="190px"),
            gap=12,
        )

    def _scan(self, option: str) -> None:
        self._race.start_scan(option)
        self.session.wake()

    def _table(self, standings: list[Standing], truth: TrueValue | None, racing: bool) -> str:
        rows = [
            [
                f'<span class="dot" style="background: {c}"></span>{escape(s.label)}',
                *_cells(s, truth),
            ]
            for s, c in zip(standings, _colours(standings), strict=True)
        ]
        words = "Racing…" if racing else f"Finished: {self._race.seconds:g} s of computing each."
        if truth:
            words += f" {truth.label}: {scientific(truth.log10)}. Gain is per path."
        if any(standing.scheme == "splitting" for standing in standings):
            words += " For Splitting, one sample is a whole ensemble of paths."
        figures = f'<div class="figures" tabindex="0">{table(rows, _COLUMNS)}</div>'
        return f'{figures}<p class="caption">{words}</p>' if rows else ""

    def _curves(self, draw: Any, standings: list[Standing], **options: Any) -> Any:
        results = [s.result for s in standings]
        labels = [s.label for s in standings]
        return draw(results, labels, waiting=self._race.failure or "Starting…", **options)

    def _plane(self, place: int, paths: list[Any]) -> Any:
        if place >= len(paths):
            return None
        standing = self._race.standings[place]
        colour = _colours(self._race.standings)[place]
        pair = self.state.across, self.state.up
        return trajectories.paths(standing.job, paths[place], pair, standing.label, colour)
