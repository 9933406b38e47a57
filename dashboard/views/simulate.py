"""The Simulate tab shows the main run as it converges."""

from html import escape
from typing import Any

import panel as pn

from spdecore.frontend import HEAVY_TAIL, Job, LinearModel, percent, short, uncertainty

from ..figure import Figure
from ..session.simulation import Snapshot
from .base import Session, Tab, grid
from .catalogue import FIRST, FURTHER, landscape_of
from .fields import plain_field
from .motion import side_by_side, tile
from .parts import column, hint, island, maths, row, table, text

HALF_SCREEN = (
    "clamp(250px, (100vh - 120px - (45px + var(--above, 0px)) * var(--zoom, 1)) / 2 - 8px, 480px)"
)
_TILE = f"var(--tile, {HALF_SCREEN})"
# In Present the first four fill what is left of the screen, in three columns. Where warnings leave
# too little for two plots in one column, the fourth goes below.
_PRESENTING = """@media (min-width: 1000px) {
  :host {
    grid-template-columns: minmax(0, 6fr) minmax(0, 7fr) minmax(0, 4.6fr) !important;
    --room: max(230px, 100vh - var(--top, 250px) - 14px);
  }
  .tile { grid-column: 2; --tile: calc(var(--room) / 2 - 5px); }
  .estimate-tile { grid-area: 1 / 1 / span 2; --tile: var(--room); }
  .paths-tile { grid-area: 1 / 3 / span 2; --tile: var(--room); }
  @container style(--space: tight) {
    .error-tile { grid-area: 1 / 2 / span 2; --tile: var(--room); }
    .gap-tile, .energy-tile { grid-area: 3 / 1 / auto / -1; --tile: 320px; }
  }
}"""
_EQUATION = (
    r"dX_k = (-\alpha_k X_k %s + \lambda_k u_k)\,dt + \sqrt{%s}\,\lambda_k\,dW_k, \ k \le %d"
)
_EVENT = r"\theta = \mathbb{P}\big(\|X(t)\| \ge %s \text{ for some } t \le %s\big)"


def diagnostics_markup(run: Snapshot) -> str:
    """Return the HTML table of figures that say how far to trust the run's estimate."""
    result = run.result
    facts = run.facts
    model = run.job.model
    rows = []
    if result and result.diagnostics:
        found = result.diagnostics
        hits = "ensembles with an exit" if run.job.scheme.name == "splitting" else "exits"
        rows += [
            ("95% interval", uncertainty(result), f"from {result.hits:,} {hits}"),
            (
                "Effective sample size",
                f"{found.effective_sample_size:,.0f}",
                "equal weights' worth",
            ),
            ("Largest weight", percent(found.largest_weight_share), "of the total"),
        ]
        if found.tail_index is not None:
            rows.append(("Tail index", short(found.tail_index, 2), f"heavy above {HEAVY_TAIL}"))
        if found.efficiency is not None:
            rows.append(("log Q / log θ", f"{found.efficiency:.2f}", "2 is perfect, 1 is no push"))
    if facts and facts.reference:
        rows.append(("With no sampling", str(facts.reference), ""))
    if facts and facts.cut_factor and facts.cut_factor < 3:
        rows.append(("Modes past N", f"× {facts.cut_factor:.3f}", "what they would add"))
    then = " and then the exit rate" * bool(model.windows)
    if run.job.refines:
        rows.append(("Time step", "adaptive", f"refined near the sphere{then}, continuous exit"))
    else:
        steps = f"{model.drawn[0].steps:,} steps{then}"
        rows.append(("Time step", short(model.step), f"{steps}, {model.exit} exit"))
    cells = [
        (name, f"<b>{escape(value)}</b>", f'<span class="muted">{note}</span>')
        for name, value, note in rows
    ]
    return f"<h3>How far to trust it</h3>{table(cells)}"


def _latex(number: float) -> str:
    digits, _, power = f"{number:.4g}".partition("e")
    return rf"{digits} \times 10^{{{int(power)}}}" if power else digits


def _equations(job: Job) -> str:
    model = job.model
    equation = _EQUATION % (
        "" if isinstance(model, LinearModel) else "+ R_k(X)",
        _latex(model.epsilon),
        model.modes,
    )
    lines = equation, _EVENT % (_latex(model.radius), _latex(model.horizon)), job.scheme.latex
    return "".join(f'<p class="equation">\\(\\displaystyle {escape(line)}\\)</p>' for line in lines)


class SimulateTab(Tab):
    """Shows four plots of the main run at once, and the rest below when the page has loaded."""

    shows_run = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._first = grid()
        for name in FIRST:
            self._add_tile(name, tile(self, name, _TILE, eager=True))
        sheets = self._first.stylesheets
        self._first.stylesheets = pn.bind(
            lambda is_on: [*sheets, _PRESENTING] if is_on else sheets, self.state.param.present
        )
        self._landscapes: dict[str, Figure] = {}
        pn.bind(self._show_landscape, session.simulation.param.dragged, watch=True)()
        self.layout = column(island(self._first), gap=14)
        pn.state.onload(lambda: session.later(self._complete, is_urgent=False))

    def _add_tile(self, name: str, part: Any) -> None:
        self._first.append(part)
        self._first[-1].css_classes = ["tile", f"{name}-tile"]

    def _show_landscape(self, job: Job) -> None:
        wanted = landscape_of(job)
        if wanted not in self._landscapes:
            self._landscapes[wanted] = self.figure(wanted, _TILE, eager=True)
            self._add_tile(wanted, self._landscapes[wanted])
        for name, figure in self._landscapes.items():
            figure.visible = name == wanted

    def _complete(self) -> None:
        """What is below the fold waits until the rest is on screen."""
        state = self.state
        run = self.session.simulation

        def paths_doubled(result: object) -> int:
            return run.result.samples.bit_length() if run.result else 0

        # While it runs, the table is written only each time that the paths have doubled.
        progress = run.param.result.rx.pipe(paths_doubled)
        diagnostics = pn.bind(
            lambda *_: diagnostics_markup(run), progress, run.param.busy, run.param.facts
        )
        pickers = (plain_field(state.param[name], 120) for name in ("across", "up"))
        further = (self.figure(name, HALF_SCREEN) for name in FURTHER)
        picking = row(*pickers, hint("The two modes that the path plots show."), wrap=True)
        below = (
            maths(pn.bind(_equations, run.param.job)),
            grid(*further, text(diagnostics, align="start")),
        )
        parts = (
            island(picking),
            island(side_by_side(self)),
            island(column(*below, gap=14)),
        )
        with pn.io.hold():
            self.layout.extend(parts)
