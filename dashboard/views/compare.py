"""The Compare tab."""

from functools import partial
from html import escape
from typing import Any

import panel_material_ui as pmui

from spdecore import InputError, Result
from spdecore.job import PARAMETERS
from spdecore.numerals import duration, percent, scientific, short
from spdecore.results.comparison import log10_gain, seconds_to_one_percent
from spdecore.results.result import headline, uncertainty

from ..plots.paths import DRAWING, PlanePlot
from ..plots.race import RacePlots, ScanPlot, rival_colours
from ..session.controller import Controller, Scene
from ..session.race import (
    MOST,
    SCANS,
    Race,
    Scan,
    parse_rivals,
    rival_label,
    write_rivals,
)
from ..session.state import State
from .base import Tab
from .controls import sized
from .parts import button, column, fault, row, table, text
from .rivals import RivalRow

_COLUMNS = (
    "Scheme",
    "Estimate",
    "Exits",
    "Error per sample",
    "Time to 1%",
    "Gain over plain",
    "Warnings",
)
_NOBODY = "—"


def _standing(race: Race, i: int, result: Result | None) -> list[str]:
    if result is None or not result.samples:
        return [escape(race.crew.failure or "Starting…"), "", "", "", "", ""]
    names = (
        f'<span class="bad" title="{escape(w.message)}">{w.code.replace("-", " ")}</span>'
        for w in result.warnings
        if w.code != "no-exits"
    )
    warnings = ", ".join(names) or '<span class="muted">none</span>'
    exits = f"{result.hits:,} of {result.samples:,}"
    if result.relative_error is None or result.relative_error_per_sample is None:
        bound = f": {uncertainty(result)}" if result.upper_bound else ""
        return [f"No path exited{bound}", exits, _NOBODY, _NOBODY, _NOBODY, warnings]
    seconds = seconds_to_one_percent(result, race.crew.computed[i])
    gain = (
        0.0
        if race.rivals[i]["scheme"] == "standard"
        else log10_gain(result, race.yardstick and race.yardstick.log10)
    )
    return [
        f"<b>{headline(result)}</b> ± {percent(result.relative_error)}",
        exits,
        short(result.relative_error_per_sample, 2),
        duration(seconds) if seconds else _NOBODY,
        _NOBODY if gain is None else scientific(gain, 2),
        warnings,
    ]


class CompareTab(Tab):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._race: Race | None = None
        self._scan: Scan | None = None
        self._entered: tuple[Any, ...] = ()
        self._quiet = False
        self._race_plots, self._scan_plot = RacePlots(), ScanPlot()
        self._planes = [PlanePlot() for _ in range(MOST)]
        self._drawn: list[Any] = [None] * MOST
        self._rows = [RivalRow(place, self._edit) for place in range(MOST)]
        self._seconds = pmui.FloatInput(
            label="Seconds each", start=0.05, end=60, step=0.5, **sized(130)
        )
        self._seconds.param.watch(
            lambda event: event.new and self.state.param.update(race_seconds=event.new), "value"
        )
        self._side_by_side = self.add_grid([], "250px", "190px")
        self._scanned = self.add_grid([], "280px")
        self._table, self._message = text(css_classes=["standings"]), text()
        scans = [
            button(f"Scan {PARAMETERS[name].symbol}", partial(self._start_scan, name))
            for name in SCANS
        ]
        again = button("Race again", controller.repeat, variant="contained", icon="replay")
        self.layout = column(
            row(
                *(line.layout for line in self._rows),
                wrap=True,
                align="flex-start",
                margin=(6, 0, 0, 0),
            ),
            row(self._seconds, again, *scans, self._message, wrap=True),
            self._table,
            self._scanned,
            self.add_grid(
                [self._race_plots.estimates, self._race_plots.errors],
                "clamp(270px, 100vh - 440px, 460px)",
            ),
            self._side_by_side,
            gap=12,
        )
        self._message.styles = {"flex": "1 1 200px"}

    @property
    def busy(self) -> bool:
        return bool((self._race and self._race.busy) or (self._scan and self._scan.crew.busy))

    def _edit(self, _: object) -> None:
        if self._quiet:
            return
        try:
            self.state.rivals = write_rivals(
                [rival for line in self._rows if (rival := line.read())]
            )
            self._message.object = ""
        except InputError as error:
            self._message.object = fault(f"{PARAMETERS[error.field].symbol}: {error.message}")

    def _start_scan(self, option: str) -> None:
        if self._scan:
            self._scan.crew.cancel()
        try:
            self._scan = Scan(self.controller, option)
        except InputError as error:
            self._message.object = fault(error.message)
        self.controller.wake()

    def refresh(self) -> None:
        try:
            rivals = parse_rivals(self.state.rivals)
        except InputError as error:
            self.state.news = [
                *self.state.news,
                f"The link's 'rivals' was ignored. {error.message}",
            ]
            self.state.rivals = State.param.rivals.default
            return
        self._quiet = True
        for place, line in enumerate(self._rows):
            line.show(rivals[place] if place < len(rivals) else None)
        self._quiet, self._seconds.value = False, self.state.race_seconds

    def attend(self, is_watched: bool) -> None:
        entry = (
            self.state.job,
            self.state.rivals,
            self.state.race_seconds,
            self.controller.repeats,
            self.state.across,
            self.state.up,
        )
        if is_watched and entry != self._entered:
            if self._scan and entry[:1] != self._entered[:1] and self._entered:
                self._scan.crew.cancel()
                self._scan = None
            if self._race:
                self._race.cancel()
            self._entered, self._race, self._message.object = entry, None, ""
            try:
                self._race = Race(self.controller)
            except InputError as error:
                self._message.object = fault(f"{PARAMETERS[error.field].label}: {error.message}")
        for work in (self._race, self._scan):
            if work:
                work.crew.pause(not is_watched or self.controller.paused)
                work.crew.poll()

    def draw(self, scene: Scene) -> None:
        self._scanned.charts = [self._scan_plot.chart] if self._scan else []
        if self._scan:
            self._scan_plot.draw(self._scan)
        if (race := self._race) is None:
            self._table.object = ""
            for chart in set(self.charts()) - {self._scan_plot.chart}:
                chart.blank("These rivals do not fit this problem.")
            return
        labels, colours = [rival_label(rival) for rival in race.rivals], rival_colours(race)
        rows = [
            [
                f'<span class="dot" style="background: {colours[i]}"></span>{escape(labels[i])}',
                *_standing(race, i, result),
            ]
            for i, result in enumerate(race.results)
        ]
        progress = (
            "Racing…" if race.crew.busy else f"Finished: {race.seconds:g} s of computing each."
        )
        if best := race.yardstick:
            progress += f" {best.label}: {scientific(best.log10)}. Gain is per path."
        self._table.object = (
            f'<div class="figures">{table(rows, _COLUMNS)}</div><p class="caption">{progress}</p>'
        )
        self._race_plots.draw(race, labels)
        self._side_by_side.charts = [plane.chart for plane in self._planes[: len(labels)]]
        for i, plane in enumerate(self._planes[: len(labels)]):
            plane.chart.name(labels[i])
            if (paths := race.paths[i].value) is None:
                plane.chart.blank(DRAWING)
            elif paths is not self._drawn[i]:
                self._drawn[i] = paths
                plane.show(race.jobs[i], paths, scene.pair, colours[i])
                plane.chart.reveal()

    def close(self) -> None:
        if self._race:
            self._race.cancel()
        if self._scan:
            self._scan.crew.cancel()
