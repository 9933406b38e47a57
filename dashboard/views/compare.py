"""The Compare tab shows how several schemes do on one problem."""

from collections import defaultdict
from functools import partial
from html import escape
from typing import Any

import panel as pn

from spdecore import Result
from spdecore.frontend import (
    Job,
    TrueValue,
    axis_title,
    best_values,
    duration,
    headline,
    log10_gain,
    percent,
    scientific,
    seconds_to_one_percent,
    short,
    uncertainty,
)
from spdecore.plot import runs, trajectories
from spdecore.plot.look import rival_colours

from ..session.comparison import Comparison, Scan, Standing, scannable
from ..session.rivals import MOST
from .base import Session, Tab, grid
from .fields import plain_field
from .parts import Notice, Notices, button, column, fault, row, table, text
from .pause import paused_notices
from .rivals import RivalsInput

_COLUMNS = (
    *("Scheme", "Estimate", "Exits", "Error per sample", "Time to 1%", "Gain over plain"),
    "Warnings",
)
_NO_VALUE = "—"


def _warnings(result: Result, truth: TrueValue | None) -> str:
    found = {w.code.replace("-", " "): w.message for w in result.warnings if w.code != "no-exits"}
    if truth and result.stopped and truth.refutes(result):
        found["misses the true value"] = "It is further from it than its error bar allows."
    names = (
        f'<span class="bad" title="{escape(why)}">{name}</span>' for name, why in found.items()
    )
    return ", ".join(names) or '<span class="muted">none</span>'


def _cells(standing: Standing, truth: TrueValue | None) -> list[str]:
    result = standing.result
    if result is None or not result.samples:
        return [_NO_VALUE] * (len(_COLUMNS) - 1)
    warnings = _warnings(result, truth)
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
        f"<b>{headline(result)}</b> ±&nbsp;{percent(result.relative_error)}",
        exits,
        short(result.relative_error_per_sample, 2),
        duration(seconds) if seconds else _NO_VALUE,
        _NO_VALUE if gain is None else scientific(gain, 2),
        warnings,
    ]


def _colours(standings: list[Standing]) -> list[str]:
    return rival_colours([standing.scheme for standing in standings])


def _outcome(standings: list[Standing], leaders: list[int]) -> str:
    names = " and ".join(standings[place].label for place in leaders)
    if not leaders:
        return "There is no winner: the estimates are missing, in doubt, or at odds."
    if len(leaders) > 1:
        return f"There is no clear winner: the times of {names} are within the noise."
    return f"{names} wins: of the sound estimates, it reaches 1% soonest."


def _scan_picture(scan: Scan | None) -> Any:
    if scan is None:
        return None
    return runs.scan(
        scan.points, scan.scheme, scan.option, scan.values, scan.is_over, scan.computed
    )


def scan_notices(scan: Scan | None) -> list[Notice]:
    """Return the lines that say which values of a scan are in doubt, and why it has no best."""
    if scan is None:
        return []
    name = axis_title(scan.option)
    if not scan.is_over:
        return [Notice(f"The scan of {name} is not finished.")]
    notices = []
    if scan.points and not best_values(scan.points):
        notices.append(Notice(f"There is no best {name}: no sound value clearly beats another."))
    doubted = defaultdict(list)
    for value, point in scan.points.items():
        if point.doubts:
            doubted[point.doubts[0].code].append(value)
    for values in doubted.values():
        named = ", ".join(f"{value:g}" for value in values)
        reason = scan.points[values[0]].doubts[0].message
        notices.append(Notice(f"The runs at {name} = {named} are in doubt. {reason}", True))
    return notices


class CompareTab(Tab):
    """Shows the rivals' menus, their standings, their curves and their sample paths."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._race = race = Comparison(self.state, session.service)
        self.controllers = [race]
        p = race.param
        tall = "clamp(270px, 100vh - 440px, 460px)"
        self._buttons = dict[str, Any]()
        self._scans = row(wrap=True, sizing_mode=None)
        self._scans.align = "center"
        pn.bind(self._offer_scans, self.state.param.job, watch=True)()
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
                self._scans,
                text(pn.bind(fault, p.failure), styles={"flex": "1 1 200px"}),
                wrap=True,
            ),
            Notices(notices=pn.bind(paused_notices, self.state, p.is_paused)),
            text(
                pn.bind(self._table, p.standings, p.truth, p.leaders, p.racing, p.is_paused),
                css_classes=["standings"],
            ),
            self.figure(pn.bind(_scan_picture, p.scan), "280px", visible=p.scan.rx.bool()),
            Notices(notices=pn.bind(scan_notices, p.scan)),
            grid(
                self.figure(
                    pn.bind(
                        partial(self._curves, runs.race), p.standings, p.is_paused, truth=p.truth
                    ),
                    tall,
                ),
                self.figure(
                    pn.bind(partial(self._curves, runs.race_errors), p.standings, p.is_paused), tall
                ),
            ),
            grid(*planes, narrowest="calc(225px * var(--zoom, 1))"),
            gap=12,
        )

    def _offer_scans(self, job: Job) -> None:
        names = scannable(job)
        for name in names:
            if name not in self._buttons:
                self._buttons[name] = button(f"Scan {axis_title(name)}", partial(self._scan, name))
        wanted = [self._buttons[name] for name in names]
        if wanted != self._scans.objects:
            self._scans.objects = wanted

    def _scan(self, option: str) -> None:
        self._race.start_scan(option)
        self.session.wake()

    def _table(
        self,
        standings: list[Standing],
        truth: TrueValue | None,
        leaders: list[int],
        racing: bool,
        is_paused: bool,
    ) -> str:
        rows = []
        for place, (standing, colour) in enumerate(
            zip(standings, _colours(standings), strict=True)
        ):
            name = f'<span class="dot" style="background: {colour}"></span>{escape(standing.label)}'
            if place in leaders:
                name += f' <b class="good">{"★ Winner" if len(leaders) == 1 else "☆ Tied"}</b>'
            # On a phone a row is a card, in which each figure carries its column's name.
            cells = zip(_COLUMNS[1:], _cells(standing, truth), strict=True)
            rows.append([name, *(f'<small class="label">{c}</small>{cell}' for c, cell in cells)])
        if racing:
            words = "Paused." if is_paused else "Racing…"
        else:
            outcome = escape(_outcome(standings, leaders))
            words = f"Finished: {self._race.seconds:g} s of computing each. {outcome}"
        if truth:
            words += f" {escape(truth.label)}: {scientific(truth.log10)}. Gain is per path."
        if any(standing.scheme == "splitting" for standing in standings):
            words += " For Splitting, one sample is a whole ensemble of paths."
        figures = f'<div class="figures" tabindex="0">{table(rows, _COLUMNS)}</div>'
        return f'{figures}<p class="caption">{words}</p>' if rows else ""

    def _curves(self, draw: Any, standings: list[Standing], is_paused: bool, **options: Any) -> Any:
        results = [s.result for s in standings]
        labels = [s.label for s in standings]
        waiting = self._race.failure or ("Paused." if is_paused else "Starting…")
        return draw(results, labels, waiting=waiting, colours=_colours(standings), **options)

    def _plane(self, place: int, paths: list[Any]) -> Any:
        if place >= len(paths):
            return None
        standing = self._race.standings[place]
        colour = _colours(self._race.standings)[place]
        pair = self._race.request.pair
        return trajectories.paths(standing.job, paths[place], pair, standing.label, colour)
